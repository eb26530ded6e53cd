"""A robot, as its URDF, SRDF and joint limits describe it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, FilePath, State, from_bytes, to_rows
from .errors import InvalidInput
from .geometry import Pose, Solid


class Joint(NamedTuple):
    name: str
    #: "fixed", "revolute", "continuous" or "prismatic".
    kind: str
    lower: float
    upper: float
    max_velocity: float
    max_acceleration: float
    max_jerk: float | None


class Group(NamedTuple):
    """Joints that are planned together."""

    name: str
    joint_names: list[str]
    tip: str
    #: The SRDF's named states.
    states: dict[str, dict[str, float]]


class _Source(NamedTuple):
    urdf: str | None
    urdf_text: str | None
    srdf: str | None
    srdf_text: str | None
    joint_limits: str | None
    moveit_config: str | None
    package_paths: list[str]
    xacro_args: dict[str, str]
    chains: dict[str, tuple[str, str]]


def _absolute(path: FilePath | None) -> str | None:
    return None if path is None else os.path.abspath(os.path.expanduser(path))


def _file_or_text(given: FilePath | None) -> tuple[str | None, str | None]:
    return (None, given) if isinstance(given, str) and given.lstrip().startswith("<") else (_absolute(given), None)


class Robot:
    """`urdf` and `srdf` are files or XML text, and may hold xacro macros.

    `moveit_config` is a MoveIt config package, by folder or name, that gives what the other arguments do not. `chains`
    adds groups, each by its base and tip links. A pickled robot holds the names of its files, not their content.
    """

    def __init__(
        self,
        urdf: FilePath | None = None,
        *,
        srdf: FilePath | None = None,
        joint_limits: FilePath | None = None,
        moveit_config: FilePath | None = None,
        package_paths: FilePath | Sequence[FilePath] = (),
        xacro_args: Mapping[str, object] | None = None,
        chains: Mapping[str, tuple[str, str]] | None = None,
    ) -> None:
        paths = [package_paths] if isinstance(package_paths, str | os.PathLike) else package_paths
        config = _absolute(moveit_config)
        if moveit_config is not None and not os.path.exists(str(config)):
            config = os.fspath(moveit_config)
        arguments = {k: str(v).lower() if isinstance(v, bool) else str(v) for k, v in (xacro_args or {}).items()}
        folders = [str(_absolute(path)) for path in paths]
        links = {name: (base, tip) for name, (base, tip) in (chains or {}).items()}
        documents = (*_file_or_text(urdf), *_file_or_text(srdf))
        self.__setstate__(_Source(*documents, _absolute(joint_limits), config, folders, arguments, links))

    def __getstate__(self) -> Any:
        return self._source

    def __setstate__(self, source: _Source) -> None:
        self._source, self._native = source, _native.Robot(source)
        self.name, self.world_frame, self.warnings, scaling = self._native.summary()
        #: The limits file's default factors. No request uses them unless it is given them.
        self.default_velocity_scaling, self.default_acceleration_scaling = scaling
        self.joints: Mapping[str, Joint] = {joint.name: joint for joint in self._native.joints()}
        self.groups: Mapping[str, Group] = {group.name: group for group in self._native.groups()}

    def __repr__(self) -> str:
        return f"<Robot {self.name!r} with the groups {list(self.groups)}>"

    @cached_property
    def links(self) -> Mapping[str, tuple[Solid, ...]]:
        """Each link's collision geometry, the root first."""
        return dict(self._native.links())

    def group(self, name: str = "") -> Group:
        """A group that can be planned for. The empty name means the only one."""
        return self.groups[self._native.group(name)]

    def named(self, state: State, group: str = "") -> dict[str, float]:
        """A state as positions by name."""
        if isinstance(state, Mapping):
            return dict(state)
        names = self.group(group).joint_names
        if len(state) != len(names):
            message = f"{len(state)} values were given for the {len(names)} joints {', '.join(names)}"
            raise InvalidInput(message, "missing_joint" if len(state) < len(names) else "unknown_joint")
        return dict(zip(names, state.tolist() if isinstance(state, np.ndarray) else state, strict=True))

    def link_poses(self, state: State, group: str = "") -> dict[str, Pose]:
        """Every link's pose in the world. A joint with no value is at 0, or at the limit nearest to it."""
        poses = self._native.link_poses(self.named(state, group))
        return {name: Pose(tuple(at), tuple(turn)) for name, (at, turn) in zip(self.links, poses, strict=True)}

    def forward_kinematics(self, state: State, group: str = "", link: str = "") -> Pose:
        """The pose of a link, or of the group's tip."""
        position, orientation = self._native.link_poses(self.named(state, group))[self._link_index(link, group)]
        return Pose(tuple(position), tuple(orientation))

    def link_path(
        self, states: ArrayLike, group: str = "", link: str = "", others: Mapping[str, float] | None = None
    ) -> Array:
        """For each row of `states`, a link's position and orientation as 7 numbers. `others` places other joints."""
        names = self.group(group).joint_names
        rows = to_rows(states, len(names), "states").tobytes()
        return from_bytes(self._native.link_path(self._link_index(link, group), dict(others or {}), names, rows), 7)

    def _link_index(self, link: str, group: str) -> int:
        link = link or self.group(group).tip
        if link not in self.links:
            raise InvalidInput(f"there is no link '{link}'; the links are: {', '.join(self.links)}", "unknown_link")
        return list(self.links).index(link)
