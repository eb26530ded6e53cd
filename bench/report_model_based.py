"""The figures of docs/papers/model-based.md."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from report_examples import CHECKERS, SEEDS, compare
from reporting import CELLS, IMAGES, in_turn, solved, table
from suites import Suite

PLANNERS = ["prm", "lazy_prm", "bridge_prm", "active_prm", "predictive_prm"]
SCENES = ["arm_9", "arm_12"]
TIME_LIMITS = {"mesh": 0.9, "fast": 0.25}


def main() -> None:
    """A run that times out counts with what it had spent, so the gain over a planner that often does is too low."""
    figure = Figure(figsize=(9, 6), layout="constrained")
    grid = figure.subplots(len(CHECKERS), len(SCENES), sharey=True)

    def rows() -> Iterator[list[Any]]:
        for checker, plots in zip(CHECKERS, grid, strict=True):
            for scene, axes in zip(SCENES, plots, strict=True):
                limit = TIME_LIMITS[checker]
                runs = compare(scene, PLANNERS, "--checker", checker, "--time-limit", limit)
                times = {name: [row["time_us"]["path"] / 1e3 for row in found] for name, found in runs.items()}
                for planner, found in runs.items():
                    ends = sorted(row["time_us"]["path"] / 1e3 for row in solved(found))
                    axes.step([0, *ends, limit * 1e3], [*range(len(ends) + 1), len(ends)], where="post", label=planner)
                    checks = [f"{np.mean([row['checks'][kind] for row in found]):,.0f}" for kind in ("states", "exact")]
                    mean, median = np.mean(times[planner]), np.median(times[planner])
                    gain = f"{np.mean(times['prm']) / mean:.1f}×"
                    yield [scene, checker, f"`{planner}`", len(ends), f"{median:.0f}", f"{mean:.0f}", gain, *checks]
                axes.set(title=f"{scene}, {checker}", xlabel="time (ms)", ylabel=f"solved, of {SEEDS}")

    table(["scene", "checker", "planner", "solved", "median (ms)", "mean (ms)", "faster", "states", "exact"], rows())
    figure.legend(*grid[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=len(PLANNERS))
    figure.savefig(IMAGES / "model_based.png", dpi=80)


def cells() -> None:
    """In the PR2's cells, with the fast checker and a memory that starts empty."""

    def rows(cell: Suite) -> Iterator[list[Any]]:
        planners = ["prm", "active_prm", "predictive_prm"]
        runs = in_turn(cell, [f"--no-optimize --planner {planner}" for planner in planners], 6)
        times = [[row["time_us"]["path"] / 1e3 for row in found] for found in runs]
        for planner, found, own in zip(planners, runs, times, strict=True):
            figures = [f"{of(own):.2f} ({of(times[0]) / of(own):.1f}×)" for of in (np.median, np.mean)]
            states = np.mean([row["checks"]["states"] for row in found])
            yield [cell.name, f"`{planner}`", f"{len(solved(found))}/{len(found)}", *figures, f"{states:,.0f}"]

    table(["cell", "planner", "solved", "median (ms)", "mean (ms)", "states"], (r for c in CELLS[:2] for r in rows(c)))


def departures() -> None:
    """What each part gives, on the 9-joint arm with the mesh checker."""

    def row(planner: str, *settings: str) -> list[Any]:
        flags = [f"--set={planner}.{setting}" for setting in settings]
        found = compare("arm_9", [planner], "--checker", "mesh", "--time-limit", TIME_LIMITS["mesh"], *flags)[planner]
        mean = np.mean([run["time_us"]["path"] / 1e3 for run in found])
        states = np.mean([run["checks"]["states"] for run in found])
        return [f"`{planner}`", " ".join(settings), len(solved(found)), f"{mean:.0f}", f"{states:,.0f}"]

    variants = ["active_prm references=0", "active_prm candidates=1", "predictive_prm repairs=0"]
    variants += ["predictive_prm doubt=0.01", "predictive_prm doubt=1", "predictive_prm doubt=1 candidates=1"]
    table(["planner", "settings", "solved", "mean (ms)", "states"], (row(*variant.split()) for variant in variants))
