"""Robots and objects in viser's scene.

Its nodes are named by number, since a name of the user's could hold a slash and so become a path.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import trimesh

from .._arrays import Array
from ..geometry import Box, Cloud, Cone, Cylinder, Mesh, Plane, Pose, Shape, Solid, Sphere
from ..robot import Robot
from ..scene import Scene

Color: TypeAlias = tuple[int, int, int]

RED: Color = (225, 50, 50)
GREEN: Color = (60, 175, 95)
BLUE: Color = (70, 130, 220)
#: How many metres of a plane are drawn.
_SHEET = 6.0


def place(node: Any, pose: Pose) -> None:
    x, y, z, w = np.array(pose.orientation) / np.linalg.norm(pose.orientation)
    node.position, node.wxyz = np.array(pose.position, dtype=float), (w, x, y, z)


def pose_of(node: Any) -> Pose:
    w, x, y, z = map(float, node.wxyz)
    return Pose(tuple(map(float, node.position)), (x, y, z, w))


def _triangles(shape: Shape) -> Any:
    match shape:
        case Box(size):
            return trimesh.creation.box(size)
        case Sphere(radius):
            return trimesh.creation.icosphere(2, radius)
        case Cylinder(radius, height):
            return trimesh.creation.cylinder(radius, height)
        case Cone(radius, height):
            return trimesh.creation.cone(radius, height).apply_translation((0, 0, -height / 2))
        case Plane(coefficients):
            normal = np.array(coefficients[:3], dtype=float)
            onto_plane = trimesh.geometry.align_vectors((0, 0, 1), normal)
            onto_plane[:3, 3] = -coefficients[3] * normal / (normal @ normal)
            return trimesh.creation.box((_SHEET, _SHEET, 1e-3), onto_plane)
        case Mesh():
            return trimesh.Trimesh(shape.vertices, shape.triangles, process=False)
        case Cloud():
            cube, centres = trimesh.creation.box([shape.resolution] * 3), shape.centres
            faces = cube.faces + len(cube.vertices) * np.arange(len(centres))[:, None, None]
            return trimesh.Trimesh(
                (cube.vertices + centres[:, None]).reshape(-1, 3), faces.reshape(-1, 3), process=False
            )


def add_solids(scene: Any, path: str, solids: Sequence[Solid], color: Color, opacity: float | None = None) -> Any:
    mesh = trimesh.util.concatenate([_triangles(shape).apply_transform(pose.matrix()) for shape, pose in solids])
    vertices, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    return scene.add_mesh_simple(path, vertices, faces, color=color, opacity=opacity, flat_shading=True, side="double")


class Figure:
    """Some of a robot's links, with their payloads, at one state."""

    def __init__(
        self,
        view: Any,
        path: str,
        robot: Robot,
        scene: Scene,
        shown: Collection[str],
        color: Color,
        opacity: float | None = None,
    ) -> None:
        self._robot, self._color, self.root = robot, color, view.add_frame(path, show_axes=False)
        links = [(name, name, Pose(), solids) for name, solids in robot.links.items() if solids]
        payloads = [(name, held.frame, held.pose, held.solids) for name, held in scene.objects.items() if held.attached]
        self._parts = {
            name: (link, pose, add_solids(view, f"{path}/{index}", solids, color, opacity))
            for index, (name, link, pose, solids) in enumerate(links + payloads)
            if link in shown
        }

    def show(self, state: Mapping[str, float]) -> None:
        poses = self._robot.link_poses(state)
        for link, pose, node in self._parts.values():
            place(node, poses[link] @ pose)

    def mark(self, touching: Collection[str]) -> None:
        for name, (_, _, node) in self._parts.items():
            node.color = RED if name in touching else self._color


def segments(points: Array) -> Array:
    return np.stack([points[:-1], points[1:]], axis=1)
