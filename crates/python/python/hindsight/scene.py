"""Obstacles, payloads, and what may touch what."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypedDict

from ._arrays import FilePath, State, Vector
from .errors import InvalidInput
from .geometry import NO_ROTATION, ORIGIN, Box, Cloud, Cone, Cylinder, Mesh, Plane, Pose, Shape, Solid, Sphere
from .robot import Robot

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _native


@dataclass(frozen=True)
class Object:
    """An obstacle in the frame of a link or the world, or if `attached` a payload that moves with that link."""

    solids: tuple[Solid, ...]
    pose: Pose = Pose()
    frame: str = ""
    attached: bool = False
    #: The other links that a payload may touch.
    touch_links: tuple[str, ...] = ()
    subframes: Mapping[str, Pose] = field(default_factory=dict)


class Placement(TypedDict, total=False):
    position: Vector
    orientation: Vector
    #: The link whose frame that pose is in, with the robot at the scene's `joint_values`.
    frame: str
    #: In place of `frame`, the link that carries the object.
    attach_to: str
    touch_links: Sequence[str]


def _copied(pose: Pose) -> Pose:
    """A planner keeps what it derives from a scene, so the scene must not share the caller's arrays."""
    return Pose(tuple(pose[0]), tuple(pose[1]))


def _with_own_arrays(shape: Shape) -> Shape:
    return shape if isinstance(shape, Mesh | Cloud) else copy.deepcopy(shape)


class Scene:
    """A planner takes a scene in once, and again only after it has changed. Adding to a name replaces its object."""

    def __init__(self, *, padding: float = 0.0, joint_values: Mapping[str, float] | None = None) -> None:
        self._objects: dict[str, Object] = {}
        self._allowed_pairs: list[tuple[str, str]] = []
        self._allowed_with_all: list[str] = []
        self._padding = padding
        self._link_padding: dict[str, float] = {}
        self._joint_values = dict(joint_values or {})
        self._fixed_frames: dict[str, Pose] = {}
        self._changed()

    def _changed(self) -> None:
        # A new dictionary, so that a world that another thread is still building goes into the old one.
        self._worlds: dict[object, _native.World] = {}

    @classmethod
    def read(cls, path: FilePath, robot: Robot) -> Scene:
        """A MoveIt `PlanningScene` as YAML, or a `.scene` file."""
        scene = cls()
        vars(scene).update(robot._native.read_scene(path))
        return scene

    def __getstate__(self) -> dict[str, Any]:
        return {name: copy.copy(value) for name, value in vars(self).items()} | {"_worlds": {}}

    def copy(self) -> Scene:
        return copy.copy(self)

    def __repr__(self) -> str:
        return f"<Scene with {list(self._objects)}>"

    @property
    def objects(self) -> Mapping[str, Object]:
        return MappingProxyType(self._objects)

    @property
    def joint_values(self) -> Mapping[str, float]:
        """Where the joints are that a request's start does not name."""
        return MappingProxyType(self._joint_values)

    @joint_values.setter
    def joint_values(self, values: Mapping[str, float]) -> None:
        self._joint_values = dict(values)
        self._changed()

    def set_padding(self, metres: float, link: str = "") -> None:
        """What a link, or every link, keeps from every object."""
        if link:
            self._link_padding[link] = metres
        else:
            self._padding = metres
        self._changed()

    def allow(self, first: str, second: str = "") -> None:
        """Lets two links or objects touch, or one touch anything."""
        if second:
            self._allowed_pairs.append((first, second))
        else:
            self._allowed_with_all.append(first)
        self._changed()

    def forbid(self, first: str, second: str = "") -> None:
        """Takes back the same call of `allow`."""
        if second:
            self._allowed_pairs = [pair for pair in self._allowed_pairs if {*pair} != {first, second}]
        else:
            self._allowed_with_all = [name for name in self._allowed_with_all if name != first]
        self._changed()

    def add(self, name: str, shape: Shape | Sequence[Solid], **placement: Unpack[Placement]) -> None:
        """Adds an object of one shape, or of several solids."""
        if unknown := placement.keys() - Placement.__annotations__.keys():
            raise TypeError(f"there is no argument {min(unknown)!r}; there are {', '.join(Placement.__annotations__)}")
        link = placement.get("attach_to", "")
        if placement.get("frame") if link else placement.get("touch_links"):
            raise TypeError("give either frame, or attach_to with any touch_links")
        parts = shape if isinstance(shape, Sequence) else [Solid(shape)]
        solids = tuple(Solid(_with_own_arrays(form), _copied(pose)) for form, pose in parts)
        pose = _copied(Pose(placement.get("position", ORIGIN), placement.get("orientation", NO_ROTATION)))
        touch_links = tuple(placement.get("touch_links", ()))
        self._put(name, Object(solids, pose, link or placement.get("frame", ""), bool(link), touch_links))

    def add_box(self, name: str, size: Vector, **placement: Unpack[Placement]) -> None:
        self.add(name, Box(size), **placement)

    def add_sphere(self, name: str, radius: float, **placement: Unpack[Placement]) -> None:
        self.add(name, Sphere(radius), **placement)

    def add_cylinder(self, name: str, radius: float, height: float, **placement: Unpack[Placement]) -> None:
        self.add(name, Cylinder(radius, height), **placement)

    def add_cone(self, name: str, radius: float, height: float, **placement: Unpack[Placement]) -> None:
        self.add(name, Cone(radius, height), **placement)

    def add_plane(self, name: str, coefficients: Vector = (0, 0, 1, 0), **placement: Unpack[Placement]) -> None:
        self.add(name, Plane(coefficients), **placement)

    def add_mesh(self, name: str, mesh: Mesh | FilePath, **placement: Unpack[Placement]) -> None:
        self.add(name, mesh if isinstance(mesh, Mesh) else Mesh.read(mesh), **placement)

    def move(self, name: str, position: Vector | None = None, orientation: Vector | None = None) -> None:
        """Gives an object a new position, orientation or both, in the frame that it has."""
        old = self._get(name)
        new = Pose(old.pose[0] if position is None else position, old.pose[1] if orientation is None else orientation)
        self._put(name, replace(old, pose=_copied(new)))

    def remove(self, name: str) -> None:
        """Removes an object, and forgets what it may touch."""
        self._get(name)
        del self._objects[name]
        self._allowed_pairs = [pair for pair in self._allowed_pairs if name not in pair]
        self.forbid(name)

    def attach(
        self, name: str, robot: Robot, state: State, *, group: str = "", link: str = "", touch_links: Sequence[str] = ()
    ) -> None:
        """Fixes an object to a link, or to the group's tip, where both are with the robot at `state`."""
        values, link = self._joint_values | robot.named(state, group), link or robot.group(group).tip
        pose = robot.forward_kinematics(values, link=link).inverse() @ self.pose_in_world(name, robot, values)
        self._put(name, replace(self._get(name), pose=pose, frame=link, attached=True, touch_links=tuple(touch_links)))

    def detach(self, name: str, robot: Robot, state: State, *, group: str = "") -> None:
        """Leaves a payload where it is with the robot at `state`."""
        pose = self.pose_in_world(name, robot, robot.named(state, group))
        self._put(name, replace(self._get(name), pose=pose, frame="", attached=False, touch_links=()))

    def pose_in_world(self, name: str, robot: Robot, state: Mapping[str, float] | None = None) -> Pose:
        """Where an object is. `state` moves a payload; an obstacle is placed by the scene's `joint_values` alone."""
        found = self._get(name)
        if found.frame not in robot.links and robot._native.has_frame(found.frame):
            return found.pose
        values = self._joint_values | dict(state or {}) if found.attached else self._joint_values
        return robot.forward_kinematics(values, link=found.frame) @ found.pose

    def _get(self, name: str) -> Object:
        if name not in self._objects:
            message = f"there is no object '{name}'; the objects are: {', '.join(self._objects)}"
            raise InvalidInput(message, "unknown_object")
        return self._objects[name]

    def _put(self, name: str, new: Object) -> None:
        self._objects[name] = new
        self._changed()
