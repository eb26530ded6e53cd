"""Poses and shapes. Cylinders and cones run along z, and every shape is centred on its origin."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Array, FilePath, Vector, from_bytes, to_rows

ORIGIN = (0.0, 0.0, 0.0)
NO_ROTATION = (0.0, 0.0, 0.0, 1.0)


class Pose(NamedTuple):
    """A position, and a quaternion as x, y, z, w. `a @ b` is b, given in a's frame, in the frame that a is given in."""

    position: Vector = ORIGIN
    orientation: Vector = NO_ROTATION

    @staticmethod
    def from_rpy(position: Vector = ORIGIN, rpy: Vector = ORIGIN) -> Pose:
        """With roll, pitch and yaw about the fixed axes, as in a URDF."""
        pose = Pose(position)
        for axis in (2, 1, 0):
            half = rpy[axis] / 2
            pose @= Pose(ORIGIN, (*(math.sin(half) * (axis == other) for other in range(3)), math.cos(half)))
        return pose

    def __matmul__(self, inner: Pose) -> Pose:
        return _native.compose(self, inner)

    def inverse(self) -> Pose:
        return _native.inverse(self)

    def matrix(self) -> Array:
        """The 4 by 4 homogeneous transform."""
        turn, matrix = Pose(ORIGIN, self.orientation), np.eye(4)
        matrix[:3] = np.transpose([*((turn @ Pose(axis)).position for axis in np.eye(3)), self.position])
        return matrix


@dataclass(frozen=True)
class Box:
    """`size` is the full length of each side."""

    kind: ClassVar[str] = "box"
    size: Vector


@dataclass(frozen=True)
class Sphere:
    kind: ClassVar[str] = "sphere"
    radius: float


@dataclass(frozen=True)
class Cylinder:
    kind: ClassVar[str] = "cylinder"
    radius: float
    height: float


@dataclass(frozen=True)
class Cone:
    """Its tip is towards +z."""

    kind: ClassVar[str] = "cone"
    radius: float
    height: float


@dataclass(frozen=True)
class Plane:
    """The surface ax + by + cz + d = 0. The robot may be on either side."""

    kind: ClassVar[str] = "plane"
    coefficients: Vector


class Mesh:
    """Triangles: a solid if they are closed, and a surface if not. Use one mesh in many scenes to prepare it once."""

    kind: ClassVar[str] = "mesh"

    def __init__(self, vertices: ArrayLike, triangles: ArrayLike) -> None:
        indices = to_rows(triangles, 3, "triangles")
        if not np.all((indices >= 0) & (indices < 2**32) & (indices == np.floor(indices))):
            raise ValueError("triangles must hold indices of vertices")
        self._native = _native.Mesh(to_rows(vertices, 3, "vertices").tobytes(), indices.astype(np.uint32).tobytes())

    @classmethod
    def read(cls, path: FilePath, scale: float | Vector = 1.0) -> Mesh:
        """An STL, OBJ or DAE file."""
        return cls._wrap(_native.Mesh.read(path, np.broadcast_to(scale, 3).tolist()))

    @classmethod
    def _wrap(cls, native: _native.Mesh) -> Mesh:
        mesh = cls.__new__(cls)
        mesh._native = native
        return mesh

    @property
    def vertices(self) -> Array:
        return from_bytes(self._native.vertices(), 3)

    @property
    def triangles(self) -> NDArray[np.uint32]:
        return np.frombuffer(self._native.triangles(), dtype=np.uint32).reshape(-1, 3)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mesh, (self.vertices, self.triangles)


class Cloud:
    """Solid cubes around sensed points, made by `Planner.cloud`."""

    kind: ClassVar[str] = "cloud"

    def __init__(self, native: _native.Cloud, arguments: tuple[Any, ...] | None = None) -> None:
        self._built: _native.Cloud | None = native
        # A pickle holds these, from which the planner that is next given the cloud builds it again.
        self._arguments = arguments

    @property
    def _native(self) -> _native.Cloud:
        if self._built is None:
            raise ValueError("an unpickled cloud is empty until a planner has used its scene")
        return self._built

    @property
    def centres(self) -> Array:
        return from_bytes(self._native.centres(), 3)

    @property
    def resolution(self) -> float:
        return self._native.resolution()

    @property
    def robot_points(self) -> int:
        """How many points were left out as lying on the robot or its payload."""
        return self._native.robot_points()

    def __reduce__(self) -> tuple[Any, ...]:
        if self._arguments is None:
            raise TypeError("a cloud from a scene file cannot be pickled")
        return Cloud, (None, self._arguments)


Shape: TypeAlias = Box | Sphere | Cylinder | Cone | Plane | Mesh | Cloud


class Solid(NamedTuple):
    """A shape, placed in the frame of an object or a link."""

    shape: Shape
    pose: Pose = Pose()


def read_points(path: FilePath) -> Array:
    """The points of a PCD file, one a row."""
    return from_bytes(_native.read_points(path), 3)
