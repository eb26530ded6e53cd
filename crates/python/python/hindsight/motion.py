"""What a planner returns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, from_bytes

if TYPE_CHECKING:
    from .errors import Contact

_MAX_SAMPLES = 10_000_000


class Report(NamedTuple):
    """The work that a request caused."""

    planner: str
    #: Whether the motion came from the memory, with no search.
    recalled: bool
    scene_seconds: float
    path_seconds: float
    trajectory_seconds: float
    states_checked: int
    exact_checks: int
    checks_saved: int
    #: The time and the cost of each better path that an anytime planner found.
    improvements: list[tuple[float, float]]
    #: Counts that the planner keeps. Their names may change between releases.
    figures: dict[str, float]
    #: The two ends of each edge of the search, if `graph_edges` asked for them.
    graph_edges: list[list[list[float]]]


class Samples(NamedTuple):
    """One row for each time, and one column for each joint."""

    times: Array
    positions: Array
    velocities: Array
    accelerations: Array


class Motion:
    """A trajectory that is free of collision along its whole length.

    Between two of its points it is the quintic that matches their positions, velocities and accelerations, as a
    trajectory controller draws it. Straight lines between the points are not certified: use `sample`.
    """

    def __init__(
        self,
        joint_names: list[str],
        trajectory: _native.Trajectory,
        path: bytes,
        length: float,
        clearance: float | None,
        fraction: float,
        goal_index: int,
        message: str,
        report: Sequence[Any],
    ) -> None:
        self.joint_names, self._trajectory, self._path = joint_names, trajectory, path
        #: Of `path`, in joint space.
        self.length = length
        #: The least distance to an obstacle on the way; None if there is none within 10 m.
        self.clearance = clearance
        #: The share of a Cartesian move that is covered.
        self.fraction = fraction
        #: Which alternative of an `AnyOf` is reached.
        self.goal_index = goal_index
        #: What the caller should know, such as a goal that was moved onto a joint limit; often empty.
        self.message = message
        self.report = Report(*report)

    def __repr__(self) -> str:
        return f"<Motion of {len(self.joint_names)} joints in {self.duration:.3f} s>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_trajectory": self._trajectory.arrays()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _trajectory=_native.Trajectory(len(state["joint_names"]), *state["_trajectory"]))

    @cached_property
    def _points(self) -> Samples:
        times, *rows = self._trajectory.arrays()
        return Samples(from_bytes(times), *(from_bytes(data, len(self.joint_names)) for data in rows))

    @property
    def duration(self) -> float:
        return self._trajectory.duration()

    @property
    def times(self) -> Array:
        return self._points.times

    @property
    def positions(self) -> Array:
        return self._points.positions

    @property
    def velocities(self) -> Array:
        return self._points.velocities

    @property
    def accelerations(self) -> Array:
        return self._points.accelerations

    @property
    def path(self) -> Array:
        """The corners of a certified polyline between the same ends. An optimized motion need not follow it."""
        return from_bytes(self._path, len(self.joint_names))

    def at(self, times: ArrayLike) -> Samples:
        """The motion at one time or several. Before its start and after its end it stays there."""
        times = np.asarray(times, dtype=np.float64).reshape(-1)
        states = from_bytes(self._trajectory.sample(times.tobytes()), 3, len(self.joint_names))
        return Samples(times, states[:, 0], states[:, 1], states[:, 2])

    def sample(self, dt: float) -> Samples:
        """The motion every `dt` seconds, from 0 to the first such time at which it has ended."""
        if not 0 < dt < math.inf or self.duration / dt > _MAX_SAMPLES:
            raise ValueError(f"dt is {dt}; it must be above 0, and give at most {_MAX_SAMPLES} samples")
        return self.at(np.arange(math.ceil(self.duration / dt) + 1) * dt)


class Guard(NamedTuple):
    """What to do about a running motion. With "unavoidable", no stop within the limits is free: halt at once."""

    verdict: Literal["clear", "replanned", "braking", "unavoidable"]
    contact: Contact | None
    #: What to follow instead. Its time 0 is the time that was asked about.
    motion: Motion | None


class Learned(NamedTuple):
    attempts: int
    improvements: int
    length_saved: float
    seconds_saved: float


class CacheInfo(NamedTuple):
    """What the memory holds."""

    directory: Path | None
    free_instances: int
    colliding_instances: int
    routes: int
    motions: int
    models: int
    bytes: int
