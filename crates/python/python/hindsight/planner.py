"""Plans, checks and remembers for one robot."""

from __future__ import annotations

import weakref
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Array, FilePath, State, from_bytes, to_rows
from .errors import Contact
from .geometry import Cloud, Pose
from .goals import Goal
from .motion import CacheInfo, Guard, Learned, Motion
from .request import Request, RequestOptions, native_fields
from .robot import Robot
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack

_IDENTITY = Pose()


class PlannerOptions(TypedDict, total=False):
    #: A folder that keeps what is learned; False to learn nothing. By default it lasts as long as the planner.
    cache: FilePath | bool | None
    #: For requests that name none.
    planner: str
    #: By "planner.setting".
    settings: dict[str, float]
    time_limit: float
    seed: int
    #: How many threads search for one request.
    threads: int
    #: Metres that every link must keep from every object.
    padding: float
    #: Metres that a motion keeps from objects wherever it can.
    clearance: float
    optimize: bool
    #: For every joint that has no lower limit.
    max_jerk: float | None
    checker: Literal["fast", "mesh"]


class PlannerInfo(NamedTuple):
    name: str
    summary: str
    #: Each setting's default.
    settings: dict[str, float]


def planners() -> list[PlannerInfo]:
    return [PlannerInfo(*row) for row in _native.planners()]


class Planner:
    """Threads may share one and plan at once. Its cache is saved when it is closed or collected, and at exit."""

    def __init__(self, robot: Robot, **options: Unpack[PlannerOptions]) -> None:
        self.robot, self._engine = robot, _native.Engine(robot._native, dict(options))
        #: The robot's warnings, and with no SRDF the pairs of links that are not checked.
        self.warnings = self._engine.warnings()
        # A scene holds its worlds under this key, which unlike the planner keeps no cache open.
        self._key = object()
        self._finalizer = weakref.finalize(self, self._engine.close)

    def close(self) -> None:
        """Saves the cache and lets another process have it."""
        self._finalizer()

    def __enter__(self) -> Planner:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _world(self, scene: Scene) -> _native.World:
        worlds = scene._worlds
        if self._key not in worlds:
            for shape, _ in [solid for found in scene.objects.values() for solid in found.solids]:
                if isinstance(shape, Cloud) and shape._built is None and shape._arguments is not None:
                    shape._built = self._engine.cloud(*shape._arguments)
            worlds[self._key] = self._engine.world(scene)
        return worlds[self._key]

    def _fields(self, request: Request, group: str = "") -> dict[str, Any]:
        return native_fields(self.robot, request.start, request.goal, request.group or group, request.options)

    def plan(
        self, scene: Scene, start: State, goal: Goal, group: str = "", **options: Unpack[RequestOptions]
    ) -> Motion:
        """A motion from `start` to `goal`. If there is none, a `PlanningFailed` says why."""
        return Motion(*self._engine.plan(self._world(scene), native_fields(self.robot, start, goal, group, options)))

    def solve(self, scene: Scene, request: Request) -> Motion:
        """As `plan`."""
        return Motion(*self._engine.plan(self._world(scene), self._fields(request)))

    def plan_sequence(self, scene: Scene, requests: Sequence[Request]) -> Motion:
        """One motion through the goals of several requests. The first gives the start and the group."""
        items = [(self._fields(request, requests[0].group), request.blend_radius) for request in requests]
        return Motion(*self._engine.plan_sequence(self._world(scene), items))

    def replan(self, scene: Scene, running: Motion, time: float, request: Request) -> Motion:
        """A motion that takes over from `running` at its `time`. Any start only places the other joints."""
        return Motion(*self._engine.replan(self._world(scene), _running(running, time), self._fields(request)))

    def plan_stop(
        self, scene: Scene, running: Motion, time: float, others: Mapping[str, float] | None = None
    ) -> Motion:
        """A stop within the limits that takes over from `running` at its `time`."""
        return Motion(*self._engine.plan_stop(self._world(scene), dict(others or {}), _running(running, time)))

    def guard(
        self,
        scene: Scene,
        running: Motion,
        time: float,
        replan: Request | None = None,
        others: Mapping[str, float] | None = None,
    ) -> Guard:
        """Checks the rest of a running motion. If it is blocked, plans `replan` if given, and failing that a stop."""
        fields = None if replan is None else self._fields(replan)
        verdict, contact, plan = self._engine.guard(
            self._world(scene), dict(others or {}), _running(running, time), fields
        )
        return Guard(verdict, contact, None if plan is None else Motion(*plan))

    def inverse_kinematics(
        self,
        scene: Scene,
        start: State,
        goal: Goal,
        group: str = "",
        *,
        avoid_collisions: bool = True,
        **options: Unpack[RequestOptions],
    ) -> Array:
        """Positions of the group's joints that meet `goal`: of those found, the nearest to `start`."""
        fields = native_fields(self.robot, start, goal, group, options)
        values = self._engine.reach(self._world(scene), fields, avoid_collisions)
        return np.array([values[name] for name in self.robot.group(group).joint_names])

    def contact(self, scene: Scene, state: State, group: str = "") -> Contact | None:
        """What the links that the group moves touch at `state`, if anything."""
        return self._engine.contact(self._world(scene), group, self.robot.named(state, group))

    def in_collision(
        self, scene: Scene, states: ArrayLike, group: str = "", others: Mapping[str, float] | None = None
    ) -> NDArray[np.bool_]:
        """For each row of `states`, whether anything touches. `others` places the joints outside the group."""
        verdicts = self._engine.in_collision(self._world(scene), group, dict(others or {}), self._rows(states, group))
        return np.frombuffer(verdicts, dtype=np.bool_).copy()

    def distances(
        self, scene: Scene, states: ArrayLike, group: str = "", others: Mapping[str, float] | None = None
    ) -> Array:
        """For each row of `states`, the least distance between an obstacle and a link that the group moves.

        It is 0 wherever `in_collision` is true, and infinite beyond 10 m.
        """
        metres = self._engine.distances(self._world(scene), group, dict(others or {}), self._rows(states, group))
        return from_bytes(metres).copy()

    def _rows(self, states: ArrayLike, group: str) -> bytes:
        return bytes(to_rows(states, len(self.robot.group(group).joint_names), "states").tobytes())

    def check_motion(
        self, scene: Scene, motion: Motion, others: Mapping[str, float] | None = None
    ) -> tuple[float, Contact] | None:
        """The first time at which a motion touches something in this scene, and what."""
        return self._engine.check_trajectory(
            self._world(scene), dict(others or {}), motion.joint_names, motion._trajectory
        )

    def check_trajectory(
        self,
        scene: Scene,
        times: ArrayLike,
        positions: ArrayLike,
        velocities: ArrayLike = (),
        accelerations: ArrayLike = (),
        *,
        group: str = "",
        others: Mapping[str, float] | None = None,
    ) -> tuple[float, Contact] | None:
        """As `check_motion`, for any points. They are joined by lines, by cubics with velocities, or by quintics."""
        names = self.robot.group(group).joint_names
        rows = (self._rows(values, group) for values in (positions, velocities, accelerations))
        trajectory = _native.Trajectory(len(names), np.asarray(times, dtype=np.float64).tobytes(), *rows)
        return self._engine.check_trajectory(self._world(scene), dict(others or {}), names, trajectory)

    def cloud(
        self,
        scene: Scene,
        points: ArrayLike,
        state: State,
        group: str = "",
        *,
        sensor: Pose = _IDENTITY,
        resolution: float | None = None,
        robot_margin: float | None = None,
    ) -> Cloud:
        """An obstacle for `Scene.add`, from points in the frame of `sensor` that were seen with the robot at `state`.

        Points within `robot_margin` of the robot or its payload are left out. Every other finite point lies in a cube
        with sides of `resolution`.
        """
        seen = scene.copy()
        seen._objects = {name: found for name, found in scene.objects.items() if found.attached}
        seen._allowed_pairs, seen._allowed_with_all = [], []
        seen.joint_values = {**scene.joint_values, **self.robot.named(state, group)}
        arguments = (seen, sensor, to_rows(points, 3, "points").tobytes(), resolution, robot_margin)
        return Cloud(self._engine.cloud(*arguments), arguments)

    def learn(self, scene: Scene, budget: float, others: Mapping[str, float] | None = None) -> Learned:
        """Improves the remembered motions in a scene, for at most `budget` seconds."""
        return Learned(*self._engine.learn(self._world(scene), dict(others or {}), budget))

    def build_cells(self, scene: Scene, request: Request, budget: float) -> tuple[int, int]:
        """Builds the cells that `plrc_star` needs for such requests. Returns how many are built, and of how many."""
        return self._engine.build_cells(self._world(scene), self._fields(request), budget)

    def cache_info(self) -> CacheInfo:
        return self._engine.cache_info()

    def remembered_states(self, group: str = "", most: int = 10_000) -> tuple[Array, NDArray[np.bool_]]:
        """States that the memory holds, evenly spread, and whether each collided when it was checked."""
        states, verdicts = self._engine.instances(group, most)
        return from_bytes(states, len(self.robot.group(group).joint_names)), np.frombuffer(verdicts, dtype=np.bool_)

    def save_cache(self) -> None:
        self._engine.save_cache()

    def clear_cache(self) -> None:
        self._engine.clear_cache()

    def merge_cache(self, directory: FilePath) -> None:
        """Adds what another folder holds for the same robot."""
        self._engine.merge_cache(directory)


def _running(motion: Motion, time: float) -> tuple[list[str], _native.Trajectory, float]:
    return motion.joint_names, motion._trajectory, time
