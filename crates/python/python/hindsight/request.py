"""A motion to plan."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict

from ._arrays import FilePath, State, Vector
from .geometry import Pose
from .goals import AllOf, AnyOf, CartesianMove, Goal, OrientationConstraint, PoseGoal
from .robot import Robot
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack


class RequestOptions(TypedDict, total=False):
    #: One of `hindsight.planners()`.
    planner: str
    time_limit: float | None
    seed: int | None
    #: The share of each joint's limit to use, above 0 and at most 1.
    velocity_scaling: float
    acceleration_scaling: float
    #: Metres a second, for the group's tip or for `cartesian_speed_limited_link`.
    max_cartesian_speed: float | None
    cartesian_speed_limited_link: str
    #: For a robot that is moving.
    start_velocities: State
    start_accelerations: State
    #: Lets a start that is up to this many metres inside an object, or inside its padding, move out.
    escape_depth: float | None
    #: False only rounds and times the planner's path.
    optimize: bool | None
    #: Metres to keep from objects wherever possible.
    clearance: float | None
    #: Use most of the time limit, and return the best motion found.
    best_path: bool
    #: Only the straight line in joint space will do.
    straight_only: bool
    #: For each alternative of a joint goal, by joint: how far below and how far above it may end.
    joint_tolerances: Sequence[dict[str, tuple[float, float]]]
    path_constraints: Sequence[OrientationConstraint]
    #: Poses that links stay near, within each one's region and tolerances.
    path_regions: Sequence[PoseGoal]
    #: By joint, the lowest and the highest position on the way.
    path_joint_ranges: dict[str, tuple[float, float]]
    #: Opposite corners of the box that a mobile base stays in.
    workspace: tuple[Vector, Vector] | None
    #: Called about every 50 ms with the phase, the best cost so far and the number of states checked.
    progress: Callable[[str, float | None, int], object] | None
    #: Set it from another thread to raise `Cancelled`.
    cancel: threading.Event | None
    #: How many edges of the search to put in the report.
    graph_edges: int


class Request:
    """The arguments of `Planner.plan`, for sequences, batches and files.

    The later items of a sequence have no start. The tip passes within `blend_radius` metres of an item's goal without
    stopping; with 0 it stops there.
    """

    def __init__(
        self,
        start: State | None,
        goal: Goal,
        group: str = "",
        *,
        blend_radius: float = 0.0,
        **options: Unpack[RequestOptions],
    ) -> None:
        self.start, self.goal, self.group, self.blend_radius, self.options = start, goal, group, blend_radius, options

    def __repr__(self) -> str:
        return f"Request({self.start!r}, {self.goal!r}, {self.group!r}, **{self.options!r})"

    @classmethod
    def read(cls, path: FilePath, robot: Robot, scene: Scene) -> Request:
        """A MoveIt `MotionPlanRequest` as YAML. What its start carries is attached in `scene`."""
        fields, scene_fields = robot._native.read_request(path, scene)
        for name, new in scene_fields["_objects"].items():
            # Obstacles stay as they were, since the copy of a cloud could not be pickled.
            if not new.attached and name in scene.objects and not scene.objects[name].attached:
                scene_fields["_objects"][name] = scene.objects[name]
        vars(scene).update(scene_fields)
        scene._changed()
        return cls(**fields)


def native_fields(
    robot: Robot, start: State | None, goal: Goal, group: str, options: Mapping[str, Any]
) -> dict[str, Any]:
    """A request with every joint named."""
    fields = {"group": group, "goal": _native_goal(robot, goal, group), **options}
    fields["start"] = {} if start is None else robot.named(start, group)
    for key in ("start_velocities", "start_accelerations"):
        if key in fields:
            fields[key] = robot.named(fields[key], group)
    return fields


def _native_goal(robot: Robot, goal: Goal, group: str) -> Goal:
    if isinstance(goal, str | PoseGoal | AllOf | CartesianMove):
        return goal
    if isinstance(goal, Pose):
        return PoseGoal(goal.position, goal.orientation)
    if isinstance(goal, AnyOf):
        return AnyOf([_native_goal(robot, alternative, group) for alternative in goal.goals])
    return robot.named(goal, group)
