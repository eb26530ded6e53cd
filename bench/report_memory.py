"""The figures of docs/memory.md."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from judge import Row
from matplotlib.figure import Figure
from reporting import CELLS, IMAGES, alternate, hindsight, in_turn, solved, table
from scoreboard import Score, run, score
from suites import Suite

SKIP = 200  # requests that warm the cache, and are left out of the figures
COLD, WARM = "--no-cache --no-optimize", "--cache {tmp} --no-optimize"
# A seed gives all of a run's requests the same samples, so it takes many for a steady mean.
PAPER_SEEDS = {"fast": {"desk_pr2": 16, "shelf_pr2": 16, "bins_panda": 3}, "mesh": {"desk_pr2": 1, "shelf_pr2": 1}}


def part(suite: Suite, name: str, numbers: range, noise: bool = False) -> Suite:
    """A copy of some of a cell's problems. Noise moves each object by up to 1 mm, and the other joints by 1e-4."""
    copy, random = Suite(f"{name}_{suite.name}"), np.random.default_rng(0)
    shutil.rmtree(copy.folder, ignore_errors=True)
    copy.folder.mkdir()
    for number in numbers:
        files = [f"{kind}{number:04}.yaml" for kind in ("scene", "request")]
        scene, request = (yaml.load((suite.folder / file).read_text(), yaml.CSafeLoader) for file in files)
        if noise:
            for pose in (pose for item in scene["world"]["collision_objects"] for pose in item["primitive_poses"]):
                pose["position"] = (pose["position"] + random.uniform(-1e-3, 1e-3, 3)).tolist()
            planned = {constraint["joint_name"] for constraint in request["goal_constraints"][0]["joint_constraints"]}
            state = request["start_state"]["joint_state"]
            for at, joint in enumerate(state["name"]):
                state["position"][at] += 0 if joint in planned else float(random.uniform(-1e-4, 1e-4))
        for file, content in zip(files, (scene, request), strict=True):
            (copy.folder / file).write_text(yaml.dump(content, Dumper=yaml.CSafeDumper))
    return copy


def compared(cold: Score, hot: Score) -> list[Any]:
    pairs = [(cold.median_us, hot.median_us), (cold.p95_us, hot.p95_us)]
    cells = [f"{before:.0f} → {after:.0f} ({after / before:.2f})" for before, after in pairs]
    length = f"{cold.median_length:.2f} → {hot.median_length:.2f}"
    return [f"{hot.solved}/{hot.problems - hot.infeasible}", *cells, length]


def times(rows: list[Row]) -> list[float]:
    return [row["time_us"]["path"] for row in rows]


def cold_and_warm(suite: Suite) -> list[list[Row]]:
    return alternate(lambda: run(suite, COLD), lambda: run(suite, WARM))


def warm() -> None:
    figure = Figure(figsize=(11, 3.4), layout="constrained")

    def rows() -> Iterator[list[Any]]:
        for cell, axes in zip(CELLS, figure.subplots(1, 3), strict=True):
            for suite in (cell, part(cell, "noisy", range(1, 401), noise=True)):
                runs = dict(zip(("cold", "warm"), cold_and_warm(suite), strict=True))
                cold, hot = (score(suite, found[SKIP:], 0) for found in runs.values())
                yield [suite.name, *compared(cold, hot)]
                if suite.name == "bins_panda":
                    yield ["bins_panda, VAMP → warm", *compared(score(suite, run(suite, "vamp")[SKIP:], 0), hot)]
                for label, found in runs.items() if suite == cell else ():
                    medians = np.median(np.lib.stride_tricks.sliding_window_view(times(found), 21), axis=1)
                    (line,) = axes.plot(np.arange(len(medians)) + 11, medians, label=label)
                    axes.plot(np.arange(len(found)) + 1, times(found), ".", color=line.get_color(), alpha=0.2, ms=3)
            axes.set(title=cell.name, yscale="log", xlabel="request", ylabel="time to a path (µs)")
            axes.legend(loc="upper right")
        new = Suite("mbm_panda")
        yield [new.name, *compared(*(score(new, found, 0) for found in cold_and_warm(new)))]

    table(["suite", "solved", "median (µs), cold → warm", "p95 (µs)", "length"], rows())
    figure.savefig(IMAGES / "warm.png", dpi=80)


def practice() -> None:
    def row(cell: Suite) -> list[Any]:
        early, late = part(cell, "early", range(1, SKIP + 1)), part(cell, "late", range(SKIP + 1, 401))
        with tempfile.TemporaryDirectory() as scratch:
            run(early, f"--cache {scratch} --no-optimize")
            hindsight(
                cell,
                "learn",
                "--scene",
                cell.folder / f"scene{SKIP:04}.yaml",
                "--cache",
                Path(scratch),
                "--no-optimize",
            )
            cold, hot = run(late, COLD), run(late, f"--cache {scratch} --no-optimize")
        straight = np.median([np.linalg.norm(np.subtract(plan["path"][-1], plan["path"][0])) for plan in solved(cold)])
        before, after = score(late, cold, 0), score(late, hot, 0)
        ratios = f"{after.median_length / before.median_length:.2f}", f"{straight / before.median_length:.2f}"
        first = f"{cold[0]['checks']['states']} → {hot[0]['checks']['states']}"
        return [cell.name, *compared(before, after), *ratios, first]

    header = ["cell", "solved", "median (µs), cold → practised", "p95 (µs)", "length", "ratio", "straight line's"]
    table([*header, "checks of the first request"], map(row, CELLS))


def paper(checker: str) -> None:
    """Times here are over all requests that are scored, so a time-out counts in full."""

    def row(suite: Suite, planner: str) -> list[Any]:
        flags = f"--checker {checker} --cache {{tmp}} --no-optimize --planner "
        runs = in_turn(suite, [flags + planner, f"{flags}i_{planner}"], PAPER_SEEDS[checker][suite.name], SKIP)
        means, medians = ([summary(times(found)) / 1e3 for found in runs] for summary in (np.mean, np.median))
        checks = [np.mean([plan["checks"]["states"] for plan in found]) for found in runs]
        cells = [f"{before:.3g} → {after:.3g} ({before / after:.2f}×)" for before, after in (means, medians)]
        counts = " → ".join(str(len(solved(found))) for found in runs)
        return [suite.name, planner, counts, *cells, f"{checks[0] / checks[1]:.1f}×"]

    planners = ["prm", "lazy_prm", "rrt", "rrt_star"]
    rows = (row(cell, planner) for cell in map(Suite, PAPER_SEEDS[checker]) for planner in planners)
    table(["cell", "planner", "solved", "mean (ms), → `i_`", "median (ms)", "fewer checks"], rows)
