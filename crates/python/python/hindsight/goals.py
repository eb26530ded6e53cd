"""Goals and path constraints.

In each, `link` is a link or a payload, and the group's tip if empty. `frame` is a link, where it is at the start, and
the world if empty.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from ._arrays import State, Vector
from .geometry import Box, Cylinder, Pose, Sphere

Angles: TypeAlias = Literal["rotation_vector", "euler_xyz"]


@dataclass(frozen=True)
class PoseGoal:
    """Where a link must be. A motion ends on the pose itself if it can, and within the tolerances if not."""

    kind: ClassVar[str] = "pose"
    position: Vector
    #: None for any.
    orientation: Vector | None = None
    link: str = ""
    frame: str = ""
    #: Around the pose, where the link may be; None for anywhere.
    region: Sphere | Box | Cylinder | None = Sphere(1e-4)
    #: Radians, for all three `angles` or for each; pi leaves one free.
    orientation_tolerance: float | Vector = 1e-3
    angles: Angles = "rotation_vector"
    #: The point and the axes that must reach the pose, in the link's frame.
    offset: Pose = Pose()


@dataclass(frozen=True)
class AllOf:
    """Poses of several links at once."""

    kind: ClassVar[str] = "all"
    goals: Sequence[PoseGoal]


@dataclass(frozen=True)
class AnyOf:
    """Alternatives. `Motion.goal_index` says which is reached."""

    kind: ClassVar[str] = "any"
    goals: Sequence[Goal]


@dataclass(frozen=True)
class CartesianMove:
    """Straight lines for a link, from its start through each waypoint."""

    kind: ClassVar[str] = "cartesian"
    waypoints: Sequence[Pose]
    link: str = ""
    frame: str = ""
    #: The share of the way that must be reached.
    min_fraction: float = 1.0
    position_tolerance: float = 1e-3
    orientation_tolerance: float = 1e-2
    max_speed: float | None = None


@dataclass(frozen=True)
class OrientationConstraint:
    """An orientation that a link keeps along the whole motion."""

    orientation: Vector
    #: Radians, for all three `angles` or for each; pi leaves one free.
    tolerance: float | Vector
    link: str = ""
    frame: str = ""
    angles: Angles = "rotation_vector"


#: Joint positions, a named state of the SRDF, a pose of the group's tip, or one of the classes above.
Goal: TypeAlias = State | str | Pose | PoseGoal | AllOf | AnyOf | CartesianMove
