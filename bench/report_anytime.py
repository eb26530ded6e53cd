"""The figures of docs/papers/dancing-prm.md."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from judge import Row
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from report_examples import CHECKERS, compare, draw_objects
from reporting import IMAGES, table

BASELINES = {"dancing_prm_star": "lazy_prm_star", "bdt_star": "bt_star"}
PLANNERS = ["prm_star", "lazy_prm_star", "dancing_prm_star", "bt_star", "bdt_star"]
SCENES = ["wall_2d", "wall_8d", "arm_9"]
TIME_LIMIT = 0.22
SEARCHED = 0.8 * TIME_LIMIT  # the rest is kept for certification


def uniform(planners: Sequence[str]) -> list[str]:
    return [f"--set={planner}.near_ends=0" for planner in planners]


def median_cost(rows: list[Row], measure: str, spent: float) -> float:
    """Over all runs, once each has spent so much. A run with no path yet costs infinity."""
    costs = ([found["cost"] for found in row.get("improvements", []) if found[measure] <= spent] for row in rows)
    return float(np.median([min(found, default=math.inf) for found in costs]))


def sooner(ours: list[Row], baseline: list[Row], measure: str, spent: float) -> str:
    """How many times less we spend than the baseline has, for its median cost at that point."""
    target = median_cost(baseline, measure, spent)
    if math.isinf(target):
        return "–"
    marks = sorted(found[measure] for row in ours for found in row.get("improvements", []))
    first = next((mark for mark in marks if median_cost(ours, measure, mark) <= target), None)
    return "not reached" if first is None else f"{spent / max(first, 1):.1f}×"


def held(rows: list[Row]) -> str:
    bent, bends = (sum(row["figures"].get(name, 0) for row in rows) for name in ("bent_edges", "bends"))
    return f"{bent / bends:.1%}"


def costs(axes: Axes, runs: dict[str, list[Row]]) -> None:
    times = np.geomspace(SEARCHED / 50, SEARCHED, 60)
    for planner, rows in runs.items():
        colour = f"C{PLANNERS.index(BASELINES.get(planner, planner))}"
        medians = [median_cost(rows, "time_us", time * 1e6) for time in times]
        axes.plot(times * 1e3, medians, "-" if planner in BASELINES else "--", color=colour, label=planner)
    axes.set(xscale="log", xlabel="time (ms)", ylabel="median cost", xlim=(times[0] * 1e3, times[-1] * 1e3))


def balls() -> None:
    figure, planner = Figure(figsize=(9, 4.6), layout="constrained"), "dancing_prm_star"
    for samples, axes in zip((100, 1000), figure.subplots(1, 2), strict=True):
        flags = [*uniform([planner]), f"--set={planner}.samples={samples}", "--graph", 100_000]
        (row,) = compare("wall_2d", [planner], *flags, seeds=1)[planner]
        for centre, radius in row["graph"]["balls"]:
            axes.add_patch(Circle(centre, radius, facecolor="#dbe9f6", zorder=0))
            axes.add_patch(Circle(centre, radius, fill=False, color="C0", alpha=0.3, linewidth=0.3, zorder=1))
        draw_objects(axes, "wall_2d")
        axes.scatter(*np.transpose([ball[0] for ball in row["graph"]["balls"]]), s=2, color="C0")
        axes.add_collection(LineCollection([row["path"]], color="C3"))
        title = f"{row['figures']['vertices']:.0f} vertices, {row['figures']['bent_edges']:.0f} bent edges"
        axes.set(title=title, xlim=(-1, 1), ylim=(-1, 1), aspect="equal")
    figure.savefig(IMAGES / "balls.png", dpi=80)


def main() -> None:
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    grid = figure.subplots(len(CHECKERS), len(SCENES))

    def rows() -> Iterator[list[Any]]:
        for checker, plots in zip(CHECKERS, grid, strict=True):
            for scene, axes in zip(SCENES, plots, strict=True):
                flags = uniform(PLANNERS) if scene.startswith("wall") else []
                runs = compare(scene, PLANNERS, "--checker", checker, "--time-limit", TIME_LIMIT, *flags)
                costs(axes, runs)
                axes.set(title=f"{scene}, {checker}")
                for planner, found in runs.items():
                    solved = sum(row["status"] == "solved" for row in found)
                    checks = [
                        f"{np.median([row['checks'][kind] for row in found]):,.0f}" for kind in ("states", "exact")
                    ]
                    cost = f"{median_cost(found, 'time_us', math.inf):.4g}".replace("inf", "–")
                    gains = ["", "", ""]
                    if baseline := runs.get(BASELINES.get(planner, "")):
                        states = float(np.median([row["checks"]["states"] for row in baseline]))
                        gains = [sooner(found, baseline, "time_us", SEARCHED * 1e6)]
                        gains += [sooner(found, baseline, "states", states), held(found)]
                    yield [scene, checker, f"`{planner}`", solved, cost, *checks, *gains]

    header = ["scene", "checker", "planner", "solved", "cost", "states", "exact"]
    table([*header, "sooner, in time", "in states", "bends that hold"], rows())
    grid[0][0].legend()
    figure.savefig(IMAGES / "anytime.png", dpi=80)
    balls()


def departures() -> None:
    """What each departure from the paper gives, on the plane with the fast checker."""

    def row(*settings: str) -> list[Any]:
        planners = ["lazy_prm_star", "dancing_prm_star"]
        flags = [*uniform(planners), *(f"--set=dancing_prm_star.{setting}" for setting in settings)]
        baseline, ours = compare("wall_2d", planners, "--time-limit", TIME_LIMIT, *flags).values()
        cost = f"{median_cost(ours, 'time_us', math.inf):.4g}"
        return [" ".join(settings), cost, sooner(ours, baseline, "time_us", SEARCHED * 1e6), held(ours)]

    variants = ["widths=1", "probes=0", "widths=1 probes=0 clearance=0.005"]
    table(["settings", "cost", "sooner, in time", "bends that hold"], (row(*variant.split()) for variant in variants))
