"""The figures of docs/moving.md: takeovers, stops, sequences and speed limits on the real PR2, each judged."""

import json
import os
import subprocess
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
import yaml
from judge import Row, fault
from motion import Bench
from oracle import Vector
from reporting import table
from suites import Obstacle, Problem, Suite

KINDS = "positions", "velocities", "accelerations"
TRIALS = 100
JUDGED_EVERY = 5  # for collisions; every answer is judged for the rest
TOOL_SPEED = 0.25
BLEND_RADIUS = 0.05


class Cell:
    """Runs the command line on a workcell's problems, and judges what it answers."""

    def __init__(self, name: str, scratch: Path) -> None:
        self.bench, self.scratch, self.faults = Bench(Suite(name), every=400 // TRIALS), scratch, list[str]()
        self.plans = self.bench.run("--no-cache")

    def run(self, command: str, problem: Problem, *flags: object, **files: Any) -> Row:
        files["scene"] = self._scene(problem)
        arguments = [os.environ["HINDSIGHT"], command, *self.bench.robot_flags(), "--json", *map(str, flags)]
        for flag, content in files.items():
            (path := self.scratch / flag).write_text(json.dumps(content))
            arguments += [f"--{flag}", str(path)]
        row: Row = json.loads(subprocess.run(arguments, capture_output=True, check=False).stdout)
        return row

    def _scene(self, problem: Problem) -> Row:
        source = self.bench.suite.folder / problem.name
        scene: Row = yaml.load(source.with_name(f"scene{source.name}.yaml").read_text(), Loader=yaml.CSafeLoader)
        for box in (obstacle for obstacle in problem.obstacles if obstacle.name == "jumped"):
            shape = {"primitives": [{"type": "box", "dimensions": box.dimensions}]}
            place = {"primitive_poses": [{"position": box.pose.translation.tolist()}]}
            scene["world"]["collision_objects"].append({"id": box.name} | shape | place)
        scene["robot_state"] = {"joint_state": {"name": [*problem.start], "position": [*problem.start.values()]}}
        return scene

    def request(self, problem: Problem) -> Row:
        source = self.bench.suite.folder / problem.name
        request: Row = yaml.load(source.with_name(f"request{source.name}.yaml").read_text(), Loader=yaml.CSafeLoader)
        return request

    def judge(self, problem: Problem, row: Row, collisions: bool, taken_over: Vector | None = None) -> None:
        curve, joints = self.bench.curve(row), self.bench.oracle.joints
        if np.any(np.abs(curve[1:]).max(axis=1) > 1.001 * self.bench.limits):
            self.faults.append(f"{problem.name}: over a limit")
        if taken_over is not None and np.abs(curve[:3, 0] - taken_over).max() > 1e-6:
            self.faults.append(f"{problem.name}: jumps where it takes over")
        start, goal = (dict(zip(joints, end, strict=True)) for end in curve[0, [0, -1]])
        ends = replace(problem, start=problem.start | start, goal=goal)
        if collisions and (wrong := fault(self.bench.oracle, ends, row, starts_at_rest=False)):
            self.faults.append(f"{problem.name}: {wrong}")

    def tips(self, row: Row) -> Vector:
        return np.array([self.bench.tip_pose(q).translation for q in self.bench.curve(row)[0]])


def state(row: Row, point: int) -> Vector:
    return np.array([row["trajectory"][kind][point] for kind in KINDS])


def duration(row: Row) -> float:
    return float(row["trajectory"]["time"][-1])


def milliseconds(rows: list[Row]) -> str:
    return "{:.1f}, {:.1f}".format(*np.percentile([sum(row["time_us"].values()) / 1e3 for row in rows], [50, 99]))


def replanning(cell: Cell, random: np.random.Generator) -> list[Any]:
    """At a random point of each plan, the goal becomes another problem's."""
    rows, problems = [], cell.bench.problems
    for trial, (problem, plan) in enumerate(zip(problems, cell.plans, strict=True)):
        point = int(random.integers(1, len(plan["trajectory"]["time"]) - 1))
        other, at = problems[(trial + 1) % len(problems)], plan["trajectory"]["time"][point]
        row = cell.run("plan", problem, "--at", at, running=plan, request=cell.request(other))
        if row["status"] == "solved":
            cell.judge(problem, row, trial % JUDGED_EVERY == 0, state(plan, point))
        rows.append(row)
    possible = [row for row in rows if row["status"] != "goal_in_collision"]
    return [f"{sum(row['status'] == 'solved' for row in rows)}/{len(possible)}", milliseconds(possible)]


def guarding(cell: Cell, random: np.random.Generator) -> list[Any]:
    """In the first half of each plan, a box jumps onto the tip's way ahead."""
    verdicts: Counter[str] = Counter()
    for trial, (problem, plan) in enumerate(zip(cell.bench.problems, cell.plans, strict=True)):
        points = len(plan["trajectory"]["time"])
        point = int(random.integers(1, points // 2))
        cell.bench.oracle.enter(problem)
        ahead = cell.bench.tip_pose(state(plan, int(random.integers(point + points // 4, points)))[0]).translation
        box = Obstacle("jumped", "box", [0.08] * 3, pin.SE3(np.eye(3), ahead))
        blocked = replace(problem, obstacles=[*problem.obstacles, box])
        row = cell.run("guard", blocked, "--at", plan["trajectory"]["time"][point], running=plan)
        verdicts["off the path" if row["guard"] == "braking" and row["message"] else row["guard"]] += 1
        if row["status"] == "solved":
            cell.judge(blocked, row, trial % JUDGED_EVERY == 0, state(plan, point))
    return [", ".join(str(verdicts[verdict]) for verdict in ("braking", "off the path", "unavoidable"))]


def capped(cell: Cell) -> list[Any]:
    """The tip's top speed and its mean speed, as shares of a limit."""
    peaks, means = [], []
    for problem in cell.bench.problems[::JUDGED_EVERY]:
        limit = {"max_cartesian_speed": TOOL_SPEED, "cartesian_speed_limited_link": cell.bench.tip}
        row = cell.run("plan", problem, request=cell.request(problem) | limit)
        cell.judge(problem, row, True)
        knots = np.array(row["trajectory"]["time"])
        steps = np.linalg.norm(np.diff(cell.tips(row).reshape(-1, 9, 3), axis=1), axis=2)
        peaks.append((steps / (np.diff(knots)[:, None] / 8)).max() / TOOL_SPEED)
        means.append(steps.sum() / knots[-1] / TOOL_SPEED)
    return [f"{max(peaks):.3f}, {np.mean(means):.2f}"]


def pick_and_place(cell: Cell) -> list[Any]:
    """Picks at one problem's goal and places at the next one's. The lines are 10 cm, along the gripper and upwards."""
    seconds, problems, tip = list[list[float]](), cell.bench.problems, cell.bench.tip
    for problem, other in zip(problems, problems[1:], strict=False):
        pick, place = cell.bench.target(problem), cell.bench.target(other)
        back, up = pin.SE3(np.eye(3), np.array([-0.1, 0, 0])), pin.SE3(np.eye(3), np.array([0, 0, 0.1]))
        corners = [pick * back, pick, up * pick, up * place, place]
        poses = [pin.SE3ToXYZQUAT(corner).tolist() for corner in corners]
        requests = [
            {"cartesian_path": {"link_name": tip, "waypoints": [{"position": pose[:3], "orientation": pose[3:]}]}}
            if is_line
            else {"goal_constraints": [cell.bench.pose_goal(pose)]}
            for pose, is_line in zip(poses, (False, True, True, False, True), strict=True)
        ]
        requests[0] |= {key: cell.request(problem)[key] for key in ("group_name", "start_state")}
        rows = []
        for radius in (BLEND_RADIUS, 0.0):
            radii = radius, 0.0, radius, radius, 0.0
            items = [{"req": req, "blend_radius": r} for req, r in zip(requests, radii, strict=True)]
            rows.append(cell.run("plan", problem, "--time-limit", 0.2, request={"items": items}))
            if rows[-1]["status"] != "solved":
                break
        else:
            cell.judge(problem, rows[0], len(seconds) % JUDGED_EVERY == 0)
            cell.bench.oracle.enter(problem)
            misses = [np.linalg.norm(cell.tips(rows[0]) - corner.translation, axis=1).min() for corner in corners]
            if np.any(misses > np.array([1, 0, 1, 1, 0]) * BLEND_RADIUS + 1e-3):
                cell.faults.append(f"{problem.name}: passes outside a radius")
            seconds.append([duration(row) for row in rows])
        if len(seconds) == 20:
            break
    blended, stopping = np.sum(seconds, axis=0) if seconds else (np.nan, np.nan)
    return [f"{blended / stopping:.2f} of {len(seconds)}"]


def main() -> None:
    def row(name: str) -> list[Any]:
        with tempfile.TemporaryDirectory() as scratch:
            cell, random = Cell(name, Path(scratch)), np.random.default_rng(0)
            figures = [*replanning(cell, random), *guarding(cell, random), *capped(cell), *pick_and_place(cell)]
        return [name, *figures, "; ".join(cell.faults) or 0]

    header = ["cell", "replanned", "ms: median, p99", "stops: on the path, off it, unavoidable"]
    table([*header, "capped speed: peak, mean", "pick and place", "wrong"], map(row, ["desk_pr2", "shelf_pr2"]))
