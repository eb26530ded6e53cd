"""Collision truth from Pinocchio and Coal on the URDF's own collision meshes. Shares no code with the planner.

Meshes are surfaces here: a body wholly inside a mesh is not seen.
"""

import itertools
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import TypeAlias

import coal
import numpy as np
import pinocchio as pin
from numpy.typing import NDArray
from suites import Obstacle, Problem, Robot

Vector: TypeAlias = NDArray[np.float64]


class Oracle:
    def __init__(self, robot: Robot, joints: list[str], margin: float = 0.0) -> None:
        """Bodies nearer than `margin` count as touching."""
        self.joints, self._margin = joints, margin
        self.model = pin.buildModelFromUrdf(str(robot.urdf))
        self.data = self.model.createData()
        self._body = pin.buildGeomFromUrdf(
            self.model, str(robot.urdf), pin.COLLISION, package_dirs=[str(robot.package_path), str(robot.urdf.parent)]
        )
        for solid in self._body.geometryObjects:
            if solid.meshPath.lower().endswith(".obj"):
                solid.geometry = _read_obj(Path(solid.meshPath), solid.meshScale)
        self._links = [self.model.frames[g.parentFrame].name for g in self._body.geometryObjects]
        self._disabled = {
            frozenset((pair.attrib["link1"], pair.attrib["link2"]))
            for pair in ET.parse(robot.srdf).iter("disable_collisions")
        }
        self._mimics = {
            joint.attrib["name"]: mimic.attrib
            for joint in ET.parse(robot.urdf).findall("joint")
            if (mimic := joint.find("mimic")) is not None
        }
        planned = [self.model.joints[self.model.getJointId(name)] for name in joints]
        self.columns = [joint.idx_v for joint in planned]
        self.continuous = np.array([joint.nq == 2 for joint in planned])
        rows = [joint.idx_q for joint in planned]
        self.lower = np.where(self.continuous, -np.inf, self.model.lowerPositionLimit[rows])
        self.upper = np.where(self.continuous, np.inf, self.model.upperPositionLimit[rows])
        self.max_velocity = self.model.velocityLimit[self.columns]
        ids = {joint.id for joint in planned}
        self._movers = [ids & set(self.model.supports[g.parentJoint]) for g in self._body.geometryObjects]
        self._neutral = pin.neutral(self.model)

    def enter(self, problem: Problem) -> None:
        """Takes the problem's obstacles, and its start state for the joints that are not planned."""
        values = dict(problem.start)
        for name, mimic in self._mimics.items():
            leader = values.get(mimic["joint"], 0.0)
            values[name] = leader * float(mimic.get("multiplier", 1)) + float(mimic.get("offset", 0))
        self._offsets = np.zeros(self.model.nv)
        for name, value in values.items():
            if self.model.existJointName(name):
                self._offsets[self.model.joints[self.model.getJointId(name)].idx_v] = value

        self._world = self._body.copy()
        self._names = self._links + [o.name for o in problem.obstacles]
        for i, obstacle in enumerate(problem.obstacles):
            self._world.addGeometryObject(pin.GeometryObject(f"obstacle{i}", 0, 0, obstacle.pose, _shape(obstacle)))
        movers = self._movers + [set() for _ in problem.obstacles]
        allowed = self._disabled | problem.allowed
        for a, b in itertools.combinations(range(len(movers)), 2):
            if movers[a] != movers[b] and frozenset((self._names[a], self._names[b])) not in allowed:
                self._world.addCollisionPair(pin.CollisionPair(a, b))
        self._world_data = pin.GeometryData(self._world)
        for request in self._world_data.collisionRequests if self._margin else ():
            request.security_margin = self._margin
        self._tree = pin.BroadPhaseManager_DynamicAABBTreeCollisionManager(self.model, self._world, self._world_data)

    def configuration(self, q: Vector) -> Vector:
        self._offsets[self.columns] = q
        return pin.integrate(self.model, self._neutral, self._offsets)

    def collides(self, q: Vector) -> bool:
        return bool(pin.computeCollisions(self.model, self.data, self._tree, self.configuration(q), True))

    def clearance(self, q: Vector) -> float:
        """The least distance between a link that moves and an obstacle; 0 if they touch."""
        pin.updateGeometryPlacements(self.model, self.data, self._world, self._world_data, self.configuration(q))
        shapes, places = [g.geometry for g in self._world.geometryObjects], self._world_data.oMg
        pairs = [
            (i, p.first, p.second) for i, p in enumerate(self._world.collisionPairs) if p.second >= len(self._links)
        ]
        centres = np.array([place.act(shape.aabb_center) for shape, place in zip(shapes, places, strict=True)])
        radii, (indexes, a, b) = np.array([shape.aabb_radius for shape in shapes]), np.array(pairs).T
        bounds = np.linalg.norm(centres[a] - centres[b], axis=1) - radii[a] - radii[b]
        least = np.inf
        for at in np.argsort(bounds):
            if bounds[at] >= least:
                break
            least = min(least, pin.computeDistance(self._world, self._world_data, int(indexes[at])).min_distance)
        return max(float(least), 0.0)

    def contacts(self, q: Vector) -> list[tuple[str, str]]:
        pin.computeCollisions(self.model, self.data, self._world, self._world_data, self.configuration(q), False)
        hits = zip(self._world.collisionPairs, self._world_data.collisionResults, strict=True)
        return [(self._names[p.first], self._names[p.second]) for p, r in hits if r.isCollision()]

    def contact(self, q: Vector) -> str:
        """Names a colliding pair."""
        return next((" / ".join(pair) for pair in self.contacts(q)), "")


def _read_obj(path: Path, scale: Vector) -> coal.BVHModelOBBRSS:
    """Coal's own reader scrambles the triangles of a file that also has lines, as the Panda's link6.obj does."""
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    vertices = np.array([row[1:4] for row in rows if row[0] == "v"], float) * scale
    faces = [[int(corner.split("/")[0]) - 1 for corner in row[1:]] for row in rows if row[0] == "f"]
    mesh = coal.BVHModelOBBRSS()
    mesh.beginModel(0, 0)
    mesh.addVertices(vertices)
    mesh.addTriangles(np.array([(face[0], *edge) for face in faces for edge in itertools.pairwise(face[1:])]))
    mesh.endModel()
    mesh.computeLocalAABB()
    return mesh


def _shape(obstacle: Obstacle) -> coal.ShapeBase:
    match obstacle.kind, obstacle.dimensions:
        case "box", sides:
            return coal.Box(*sides)
        case "cylinder", [height, radius]:
            return coal.Cylinder(radius, height)
        case "sphere", [radius]:
            return coal.Sphere(radius)
    raise ValueError(f"{obstacle.name}: unknown shape {obstacle.kind}")
