"""Ties the controls to the planner. One thread plans and draws; the page's callbacks only hand it changes."""

from __future__ import annotations

import contextlib
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import viser

from ..errors import Cancelled, Contact, GoalInCollision, HindsightError, InvalidInput
from ..geometry import Pose
from ..goals import Goal, PoseGoal
from ..motion import Motion
from ..planner import Planner
from ..request import Request, RequestOptions
from ..robot import Joint, Robot
from ..scene import Scene
from .drawing import BLUE, GREEN, RED, Figure, add_solids, place, pose_of, segments
from .panel import DRAGGED, NO_OBJECT, Panel

_FRAME_SECONDS = 1 / 30
#: How long the robot rests at the goal before the motion is played again.
_PAUSE = 0.7
_TIME_LIMIT = 1.0
_SHOWN_STATES = 5000
_OBSTACLE_COLOR = (190, 175, 150)


class _PrivateServer(viser.ViserServer):  # type: ignore[misc, unused-ignore]
    def request_share_url(self, verbose: bool = True) -> None:
        """viser would publish the page through its own servers if any client asked."""


def _largest_group(robot: Robot) -> str:
    return max(robot.groups.values(), key=lambda group: len(group.joint_names)).name if robot.groups else ""


class Viewer:
    """Serves the page at `url` until it is closed. It works on a copy of the scene."""

    def __init__(
        self,
        planner: Planner,
        scene: Scene,
        request: Request | None = None,
        *,
        group: str = "",
        host: str = "127.0.0.1",
        port: int = 8080,
    ) -> None:
        self._planner, self._robot, self._scene = planner, planner.robot, scene.copy()
        self._group = self._robot.group(group or (request.group if request else "") or _largest_group(self._robot))
        joints = [self._robot.joints[name] for name in self._group.joint_names]
        rest = {joint.name: min(max(0.0, joint.lower), joint.upper) for joint in joints}
        given = {} if request is None or request.start is None else self._robot.named(request.start, self._group.name)
        self._start = rest | dict(scene.joint_values) | given
        if not rest.keys() & (given.keys() | scene.joint_values.keys()):
            self._start = self._free_state(joints)
        self._goal: Goal = request.goal if request else {name: self._start[name] for name in rest}
        self._options: RequestOptions = request.options.copy() if request else {}
        self._options["time_limit"] = self._options.get("time_limit") or _TIME_LIMIT
        self._motion: Motion | None = None
        self._changes: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._cancel, self._closed = threading.Event(), threading.Event()
        self._needs_plan, self._is_goal_dragged = True, False
        # This raises what is wrong with the scene or the start before a port is opened.
        planner.contact(self._scene, self._start, self._group.name)

        self._server = _PrivateServer(host, port, label="Hindsight", verbose=False)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._server.get_port()}"
        self._draw_scene()
        self._panel = Panel(
            self._server.gui, self._group, joints, list(self._obstacles), self._options.get("planner", "")
        )
        self._connect()
        self._thread = threading.Thread(target=self._run, name="hindsight-viewer", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._cancel.set()
        self._thread.join()
        self._server.stop()

    def __enter__(self) -> Viewer:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _free_state(self, joints: list[Joint]) -> dict[str, float]:
        """Many arms touch themselves with every joint at 0, and the page has no other way to leave its start."""
        low, high = np.transpose([(joint.lower, joint.upper) for joint in joints])
        low, high = np.clip(-np.pi, low, high), np.clip(np.pi, low, high)
        drawn = np.random.default_rng(0).uniform(low, high, (100, len(joints)))
        named = [self._start | state for state in self._group.states.values()]
        for state in [*named, self._start, *map(self._state, [(low + high) / 2, *drawn])]:
            with contextlib.suppress(InvalidInput):
                if self._planner.contact(self._scene, state, self._group.name) is None:
                    return state
        return self._start

    def _draw_scene(self) -> None:
        view, robot, scene = self._server.scene, self._robot, self._scene
        # Shadows would make the page slow on a machine with no GPU.
        view.configure_default_lights(cast_shadow=False)
        view.add_grid("/floor", 10, 10, cell_size=0.25, position=(0, 0, -1e-3))
        self._figure = Figure(view, "/robot", robot, scene, robot.links, (205, 210, 220))
        at_start = robot.link_poses(self._start)
        nudged = robot.link_poses(self._start | {name: self._start[name] + 0.1 for name in self._group.joint_names})
        moving = [link for link in robot.links if at_start[link] != nudged[link]]
        self._ghost = Figure(view, "/goal_state", robot, scene, moving, GREEN, opacity=0.45)
        self._obstacles: dict[str, Any] = {}
        for index, (name, found) in enumerate(scene.objects.items()):
            if not found.attached:
                self._obstacles[name] = add_solids(view, f"/obstacles/{index}", found.solids, _OBSTACLE_COLOR, 0.6)
                place(self._obstacles[name], scene.pose_in_world(name, robot))
        poses = [*at_start.values(), *robot.link_poses(self._goal_state() or self._start).values()]
        points = np.array([each.position for each in [*poses, *self._obstacles.values()]])
        size = max(float(np.linalg.norm(np.ptp(points, axis=0))), 0.3)
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self._server.initial_camera.look_at = middle
        self._server.initial_camera.position = middle + size * np.array([0.35, 1.15, 0.55])
        self._goal_handle = view.add_transform_controls("/goal", scale=0.12 * size, depth_test=False)
        self._obstacle_handle = view.add_transform_controls(
            "/obstacle", scale=0.15 * size, depth_test=False, visible=False
        )
        self._contact = view.add_icosphere("/contact", 0.015 * size, RED, visible=False)
        self._line = view.add_line_segments("/tip_path", np.zeros((1, 2, 3)), BLUE, thickness=0.004 * size)
        self._dot_size = 0.005 * size
        place(self._goal_handle, robot.forward_kinematics(self._start, self._group.name))

    def _connect(self) -> None:
        def hand_over(change: Callable[[], object], replans: bool = True) -> Callable[[Any], None]:
            def callback(event: Any) -> None:
                # What this program itself sets has no client.
                if event.client is not None:
                    self._changes.put(change)
                    if replans:
                        self._changes.put(self._ask_for_plan)
                        self._cancel.set()

            return callback

        panel = self._panel
        self._goal_handle.on_update(hand_over(self._drag_goal))
        self._obstacle_handle.on_update(hand_over(self._drag_obstacle))
        panel.keeps_orientation.on_update(hand_over(self._drag_goal))
        panel.goal.on_update(hand_over(self._choose_goal))
        panel.planner.on_update(hand_over(lambda: self._options.update({"planner": panel.planner.value})))
        panel.again.on_click(hand_over(lambda: None))
        panel.go.on_click(hand_over(self._start_from_goal))
        panel.forget.on_click(hand_over(self._forget, replans=False))
        panel.shows_memory.on_update(hand_over(self._draw_memory, replans=False))
        panel.obstacle.on_update(hand_over(lambda: self._select(panel.obstacle.value), replans=False))
        panel.time.on_update(hand_over(lambda: setattr(panel.playing, "value", False), replans=False))

    def _ask_for_plan(self) -> None:
        self._needs_plan = True

    def _drag_goal(self) -> None:
        position, orientation = pose_of(self._goal_handle)
        self._goal = PoseGoal(position, orientation if self._panel.keeps_orientation.value else None)
        self._panel.goal.value, self._is_goal_dragged = DRAGGED, True

    def _choose_goal(self) -> None:
        self._goal, self._is_goal_dragged = self._panel.goal.value, False
        if self._panel.goal.value == DRAGGED:
            self._drag_goal()

    def _select(self, name: str) -> None:
        self._obstacle_handle.visible = name != NO_OBJECT
        if name in self._obstacles:
            place(self._obstacle_handle, pose_of(self._obstacles[name]))

    def _drag_obstacle(self) -> None:
        name, pose = self._panel.obstacle.value, pose_of(self._obstacle_handle)
        if name in self._obstacles:
            frame = self._scene.pose_in_world(name, self._robot) @ self._scene.objects[name].pose.inverse()
            self._scene.move(name, *frame.inverse() @ pose)
            place(self._obstacles[name], pose)

    def _start_from_goal(self) -> None:
        if self._motion is not None:
            self._start = self._state(self._motion.positions[-1])

    def _forget(self) -> None:
        self._planner.clear_cache()
        self._draw_memory()

    def _state(self, positions: Any) -> dict[str, float]:
        return self._start | self._robot.named(positions, self._group.name)

    def _run(self) -> None:
        began, shown = time.monotonic(), None
        while not self._closed.wait(_FRAME_SECONDS):
            self._cancel.clear()
            try:
                while not self._changes.empty():
                    self._changes.get()()
                if self._needs_plan and not self._closed.is_set():
                    self._plan()
                    began, shown = time.monotonic(), None
            except HindsightError as error:
                self._panel.show_failure(error)
            motion, slider = self._motion, self._panel.time
            if motion is not None and motion.duration > 0 and self._panel.playing.value:
                elapsed = (time.monotonic() - began) % (motion.duration + _PAUSE)
                slider.value = round(100 * min(1.0, elapsed / motion.duration), 1)
            if shown != slider.value:
                shown = slider.value
                now = (
                    self._start
                    if motion is None
                    else self._state(motion.at(shown / 100 * motion.duration).positions[0])
                )
                with self._server.atomic():
                    self._figure.show(now)

    def _plan(self) -> None:
        self._options["cancel"] = self._cancel
        try:
            self._motion = self._planner.plan(self._scene, self._start, self._goal, self._group.name, **self._options)
        except Cancelled:
            return
        except HindsightError as error:
            self._motion = None
            self._panel.show_failure(error)
            self._draw_goal(self._goal_state() if isinstance(error, GoalInCollision) else None)
            self._draw_contacts(error.contacts, self._ghost if isinstance(error, GoalInCollision) else self._figure)
        else:
            self._panel.show_motion(self._motion)
            self._draw_goal(self._state(self._motion.positions[-1]))
            self._draw_contacts((), self._figure)
            self._line.points = segments(
                self._tips(self._motion.at(np.linspace(0, self._motion.duration, 100)).positions)
            )
        self._line.visible, self._needs_plan = self._motion is not None, False
        self._draw_memory()

    def _goal_state(self) -> dict[str, float] | None:
        """A state at the goal, even one that collides."""
        with contextlib.suppress(HindsightError):
            arguments = (self._scene, self._start, self._goal, self._group.name)
            return self._state(
                self._planner.inverse_kinematics(*arguments, avoid_collisions=False, time_limit=_TIME_LIMIT)
            )
        return None

    def _tips(self, states: Any) -> Any:
        return self._robot.link_path(states, self._group.name, others=self._start)[:, :3]

    def _draw_goal(self, state: dict[str, float] | None) -> None:
        self._ghost.root.visible = state is not None
        if state is not None:
            self._ghost.show(state)
            if not self._is_goal_dragged:
                place(self._goal_handle, self._robot.forward_kinematics(state, self._group.name))

    def _draw_contacts(self, contacts: tuple[Contact, ...], figure: Figure) -> None:
        touching = {name for contact in contacts for name in (contact.link, contact.other)}
        for each in (self._figure, self._ghost):
            each.mark(touching if each is figure else ())
        for name, node in self._obstacles.items():
            node.color = RED if name in touching else _OBSTACLE_COLOR
        self._contact.visible = bool(contacts)
        if contacts:
            place(self._contact, Pose(contacts[0].point))

    def _draw_memory(self) -> None:
        self._panel.show_memory(self._planner.cache_info())
        most = _SHOWN_STATES if self._panel.shows_memory.value else 0
        states, collides = self._planner.remembered_states(self._group.name, most)
        colors = np.where(collides[:, None], RED, GREEN).astype(np.uint8)
        self._server.scene.add_point_cloud(
            "/memory", self._tips(states), colors, point_size=self._dot_size, point_shape="circle", precision="float32"
        )
