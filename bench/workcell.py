"""Writes a stream of requests in one workcell: `workcell.py cells/desk_pr2.yaml OUT [--seed N] [--count N]`.

The furniture stays, one loose object moves before every fifth request, each request starts where the last ended,
and no goal comes twice: each is a fresh tool pose at another station, solved from one of that station's postures.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
import suites
import yaml
from oracle import Oracle, Vector
from suites import Obstacle, Problem

Item = dict[str, Any]
POSTURES = 2  # ways to reach one station
RETREAT = 0.12  # metres that the tool must be free to back off from a goal


class Cell:
    def __init__(self, layout: Item, seed: int) -> None:
        self.layout, self.random = layout, np.random.default_rng(seed)
        self.oracle = Oracle(suites.robot(layout["robot"]), layout["joints"])
        self.tool = self.oracle.model.getFrameId(layout["tool"])
        self.loose = [self.place(item) for item in layout["loose"]]
        self.enter()

    def place(self, item: Item) -> Item:
        return item | {"at": self.random.uniform(*item["within"]).round(4).tolist()}

    def enter(self) -> None:
        obstacles = [
            Obstacle(i["id"], i["type"], i["size"], pin.SE3(np.eye(3), np.array(i["at"], float)))
            for i in self.layout["furniture"] + self.loose
        ]
        self.oracle.enter(Problem("", obstacles, frozenset(), self.layout["rest"], {}))

    def move_one(self, arm: Vector) -> None:
        i = self.random.integers(len(self.loose))
        while True:
            self.loose[i] = self.place(self.loose[i])
            self.enter()
            if not self.oracle.collides(arm):
                return

    def solve(self, q: Vector, position: Vector, direction: Vector) -> Vector | None:
        """Damped least squares for the tool's position and pointing direction; its roll is free."""
        o = self.oracle
        for _ in range(80):
            jacobian = pin.computeFrameJacobian(o.model, o.data, o.configuration(q), self.tool, pin.LOCAL_WORLD_ALIGNED)
            pose = pin.updateFramePlacement(o.model, o.data, self.tool)
            axis = pose.rotation @ np.array(self.layout["tool_axis"], float)
            error = np.r_[position - pose.translation, direction - axis]
            if np.linalg.norm(error) < 1e-4:
                return None if o.collides(q) else q
            j = np.vstack([jacobian[:3], -pin.skew(axis) @ jacobian[3:]])[:, o.columns]
            q = np.clip(
                q + 0.7 * j.T @ np.linalg.solve(j @ j.T + 1e-3 * np.eye(6), error), o.lower + 0.01, o.upper - 0.01
            )
        return None

    def reach(self, station: Item, posture: Vector) -> Vector | None:
        position = self.random.uniform(*station["within"])
        direction = station["pointing"] + self.random.normal(0, 0.1, 3)
        direction /= np.linalg.norm(direction)
        goal = q = self.solve(posture + self.random.normal(0, 0.1, len(posture)), position, direction)
        for back in np.linspace(0, RETREAT, 7)[1:]:
            q = None if q is None else self.solve(q, position - back * direction, direction)
        return None if q is None else goal

    def goal(self, station: Item, postures: list[Vector]) -> Vector:
        low, high = np.maximum(self.oracle.lower, -np.pi), np.minimum(self.oracle.upper, np.pi)
        for _ in range(5000):
            seed = postures[self.random.integers(len(postures))] if postures else self.random.uniform(low, high)
            if (q := self.reach(station, seed)) is not None:
                return np.where(self.oracle.continuous, (q + np.pi) % (2 * np.pi) - np.pi, q).round(6)
        raise SystemExit(f"station {station['id']} is out of reach")

    def scene(self) -> Item:
        objects = [
            {
                "id": i["id"],
                "primitives": [{"type": i["type"], "dimensions": list(i["size"])}],
                "primitive_poses": [{"position": list(i["at"]), "orientation": [0, 0, 0, 1]}],
            }
            for i in self.layout["furniture"] + self.loose
        ]
        return {"world": {"collision_objects": objects}}

    def request(self, start: Vector, goal: Vector) -> Item:
        joints = self.layout["joints"]
        state = self.layout["rest"] | dict(zip(joints, start.tolist(), strict=True))
        constraints = [{"joint_name": j, "position": x} for j, x in zip(joints, goal.tolist(), strict=True)]
        return {
            "group_name": self.layout["group"],
            "start_state": {"joint_state": {"name": list(state), "position": list(state.values())}},
            "goal_constraints": [{"joint_constraints": constraints}],
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("layout", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=400)
    args = parser.parse_args()
    cell = Cell(yaml.safe_load(args.layout.read_text()), args.seed)
    stations = cell.layout["stations"]
    postures = [[cell.goal(station, []) for _ in range(POSTURES)] for station in stations]
    args.out.mkdir(parents=True, exist_ok=True)
    at, arm = 0, postures[0][0]
    for n in range(1, args.count + 1):
        if n % 5 == 0:
            cell.move_one(arm)
        at = (at + cell.random.integers(1, len(stations))) % len(stations)
        goal = cell.goal(stations[at], postures[at])
        for kind, content in ("scene", cell.scene()), ("request", cell.request(arm, goal)):
            (args.out / f"{kind}{n:04}.yaml").write_text(
                yaml.safe_dump(content, default_flow_style=None, sort_keys=False)
            )
        arm = goal


if __name__ == "__main__":
    main()
