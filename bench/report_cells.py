"""The figures of docs/papers/plrc.md."""

import itertools
import json
import math
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import yaml
from judge import Row
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from report_examples import CHECKERS, EXAMPLES, FIRST_SEED, SEEDS
from reporting import IMAGES, table

SCENES = ["maze", "doors", "arm_3", "car"]
PLANAR = SCENES[:2]
VERTICES = 10_000  # of PRM* in the paper, and of the cells' roadmaps together
PRM_STAR = ["--planner=prm_star", f"--set=prm_star.samples={VERTICES}", "--set=prm_star.near_ends=0"]
PLRC_STAR = ["--planner=plrc_star", f"--set=plrc_star.samples={VERTICES}"]
Box = tuple[complex, complex]  # the low and the high corner


def plan(scene: str, seed: int, *flags: object) -> Row:
    folder = EXAMPLES / scene
    command = [os.environ["HINDSIGHT"], "plan", "--urdf", folder / "robot.urdf", "--srdf", folder / "robot.srdf"]
    command += ["--scene", folder / "scene1.yaml", "--request", folder / "request1.yaml"]
    command += ["--json", "--time-limit", 600, "--seed", seed, *flags]
    row: Row = json.loads(subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout)
    return row


def boxes(scene: str) -> Iterator[Box]:
    for wall in yaml.safe_load((EXAMPLES / scene / "scene1.yaml").read_text())["world"]["collision_objects"]:
        centre, size = wall["primitive_poses"][0]["position"], wall["primitives"][0]["dimensions"]
        yield complex(*centre[:2]) - complex(*size[:2]) / 2, complex(*centre[:2]) + complex(*size[:2]) / 2


def crosses(start: complex, end: complex, box: Box) -> bool:
    """Whether a line passes through the inside of a box."""
    enters, leaves = 0.0, 1.0
    for here, there, low, high in zip(*((at.real, at.imag) for at in (start, end, *box)), strict=True):
        shares = sorted((side - here) / (there - here or 1e-30) for side in (low + 1e-9, high - 1e-9))
        enters, leaves = max(enters, shares[0]), min(leaves, shares[1])
    return enters < leaves


def optimum(scene: str, row: Row) -> float:
    """The shortest path of a point between a plan's ends, by Dijkstra's search of the visibility graph."""
    walls, start, goal = list(boxes(scene)), complex(*row["path"][0]), complex(*row["path"][-1])
    corners = {complex(a.real, b.imag) for wall in walls for a, b in itertools.product(wall, repeat=2)}
    half = row["graph"]["cells"][-1][1][0]
    costs = {at: math.inf for at in [*corners, goal] if max(abs(at.real), abs(at.imag)) <= half} | {start: 0.0}
    while (here := min(costs, key=costs.__getitem__)) != goal:
        cost = costs.pop(here)
        for there in costs:
            if cost + abs(there - here) < costs[there] and not any(crosses(here, there, wall) for wall in walls):
                costs[there] = cost + abs(there - here)
    return costs[goal]


def runs(scene: str, checker: str, seeds: int, *flags: str) -> dict[str, list[Row]]:
    """For each seed PRM*, a request that builds the complex, and two that find it stored by that process."""
    found: dict[str, list[Row]] = {"prm": [], "first": [], "optimizer": [], "roadmaps": []}
    for seed in range(FIRST_SEED, FIRST_SEED + seeds):
        with tempfile.TemporaryDirectory() as cache:
            ours = [*PLRC_STAR, "--cache", cache, "--graph=1024", *flags]
            variants = [[*PRM_STAR, "--no-cache"], ours, ours, [*ours, "--set=plrc_star.optimizer=0"]]
            for rows, variant in zip(found.values(), variants, strict=True):
                rows.append(plan(scene, seed, "--checker", checker, *variant))
    return found


def median(rows: list[Row], measure: Callable[[Row], float]) -> float:
    return float(np.median([measure(row) for row in rows]))


def cost(row: Row) -> float:
    """The planner's own, before the shortening that every planner's path gets."""
    return float(row["improvements"][-1]["cost"] if row["planner"] == "prm_star" else row["figures"]["refined_cost"])


def numbers(row: Row) -> float:
    """PRM* has a position for each joint of a vertex, and two ends and a cost for an edge."""
    figures = row["figures"]
    return float(figures.get("numbers") or len(row["joint_names"]) * figures["vertices"] + 3 * figures["edges"])


def sizes_and_lengths(all_runs: dict[str, dict[str, list[Row]]]) -> None:
    def size(scene: str, found: dict[str, list[Row]]) -> list[Any]:
        theirs, ours = median(found["prm"], numbers), median(found["first"], numbers)
        formula = VERTICES * (len(found["prm"][0]["joint_names"]) + 1.5 * math.log2(VERTICES))
        counts = [
            f"{ours:,.0f}",
            f"{theirs:,.0f}",
            f"{theirs / ours:.0f}×",
            f"{formula:,.0f}",
            f"{formula / ours:.1f}×",
        ]
        return [scene, f"{found['first'][0]['figures']['cells']:.0f}", *counts]

    def lengths(scene: str, found: dict[str, list[Row]]) -> Iterator[list[Any]]:
        best = optimum(scene, found["first"][0]) if scene in PLANAR else None
        for name in ("prm", "roadmaps", "optimizer"):
            rows = found[name]
            costs = [median(rows, cost), max(map(cost, rows))]
            shown = [f"{x:.3f}" + (f" ({x / best - 1:+.2%})" if best else "") for x in costs]
            estimate = "" if name == "prm" else f"{median(rows, lambda row: row['figures']['estimated_cost']):.3f}"
            returned = f"{median(rows, lambda row: row['length']):.3f}"
            yield [f"{scene}, {best:.3f}" if best else scene, name, estimate, *shown, returned]

    header = ["scene", "cells", "`plrc_star`", "`prm_star`", "ratio", "by the paper's formula", "ratio"]
    table(header, itertools.starmap(size, all_runs.items()))
    header = ["scene, optimum", "path from", "estimate", "cost", "worst", "shortened"]
    table(header, itertools.chain.from_iterable(itertools.starmap(lengths, all_runs.items())))


def effort(found: dict[str, list[Row]]) -> Iterator[str]:
    for rows in found.values():
        time, exact = median(rows, lambda row: row["time_us"]["path"]), median(rows, lambda row: row["checks"]["exact"])
        yield f"{time / 1e3:,.0f} ms, {exact:,.0f}"


def draw(axes: Axes, scene: str) -> None:
    row = plan(scene, FIRST_SEED, *PLRC_STAR, "--no-cache", "--graph=100000")
    graph, crossings = row["graph"], int(row["figures"]["crossings"])
    for low, high in boxes(scene):
        axes.add_patch(Rectangle((low.real, low.imag), (high - low).real, (high - low).imag, color="0.3", linewidth=0))
    for (left, bottom, *_), (right, top, *_) in graph["cells"]:
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, color="C4", linewidth=0.8))
    if scene in PLANAR:
        axes.add_collection(LineCollection(graph["edges"][crossings:], color="#dbe9f6", linewidth=0.3, zorder=0))
    ends = np.array(graph["edges"][:crossings])[:, :, :2].reshape(-1, 2)
    axes.plot(*ends.T, "o:", color="C3", markersize=4, linewidth=1)
    axes.plot(*np.array(row["trajectory"]["positions"])[:, :2].T, color="C0")
    axes.set(title=f"{scene}: {row['figures']['numbers']:,.0f} numbers", aspect="equal", xticks=[], yticks=[])
    axes.set(xlim=(-2, 2), ylim=(-2, 2))


def picture() -> None:
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    for axes, scene in zip(figure.subplots(1, 3), [*PLANAR, "car"], strict=True):
        draw(axes, scene)
    figure.savefig(IMAGES / "cells.png", dpi=80)


def main() -> None:
    measured = {checker: {scene: runs(scene, checker, SEEDS) for scene in SCENES} for checker in CHECKERS}
    sizes_and_lengths(measured["fast"])
    header = ["scene", "checker", "`prm_star`", "first request", "later, optimizer", "later, roadmaps"]
    table(header, ([scene, checker, *effort(measured[checker][scene])] for scene in SCENES for checker in CHECKERS))
    picture()
