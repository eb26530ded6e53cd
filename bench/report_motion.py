"""The figures and the plot of docs/motion.md."""

import copy
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from judge import Row
from matplotlib.figure import Figure
from motion import Bench, Quality, quality
from reporting import CELLS, IMAGES, hindsight, table
from suites import Suite

SUITES = ["mbm_panda", "bins_panda", "mbm_ur5", "desk_pr2", "shelf_pr2"]
EVERY = 5
EARLY = 200  # the requests that warm a cell
PRACTICE_SECONDS = 60


def over_floor(result: Quality) -> str:
    solved = np.isfinite(result.seconds)
    return f"{result.seconds[solved].sum() / result.floors[solved].sum():.3f}"


def answer(result: Quality) -> str:
    return "{:.2f}, {:.1f}".format(*np.nanpercentile(result.answer_ms, [50, 95]))


def cold() -> None:
    def rows(name: str, poses: bool) -> list[list[Any]]:
        bench, found = Bench(Suite(name), poses, EVERY), []
        for mode, flags in [("optimized", ""), ("`--no-optimize`", "--no-optimize")]:
            result = quality(bench, bench.run(f"--no-cache {flags}"))
            solved = f"{np.isfinite(result.seconds).sum()}/{len(result.seconds)}"
            motion = [f"{np.nanmean(result.seconds):.3f}", "" if poses else over_floor(result)]
            faults = [(result.loads > 1.001).any(axis=1).sum(), f"{len(result.faults)}/{result.judged}"]
            near = f"{np.mean(result.clearances < 0.005):.0%}"
            found.append([name + ", poses" * poses, mode, solved, answer(result), *motion, near, *faults])
        return found

    header = ["suite", "", "solved", "answer (ms): median, p95", "motion (s)", "over the floor"]
    runs = [*((name, False) for name in SUITES), ("mbm_panda", True)]
    table([*header, "within 5 mm", "over a limit", "wrong"], (row for run in runs for row in rows(*run)))


def warm() -> None:
    def row(cell: Suite) -> list[Any]:
        whole = Bench(cell)
        early, late = copy.copy(whole), copy.copy(whole)
        early.problems, late.problems = whole.problems[:EARLY], whole.problems[EARLY:]
        runs = [late.run("--no-cache"), whole.run("--cache {tmp}")[EARLY:]]
        with tempfile.TemporaryDirectory() as scratch:
            early.run(f"--cache {scratch}")
            flags = ["--joint-limits", whole.limits_file, "--cache", Path(scratch), "--budget", PRACTICE_SECONDS]
            hindsight(cell, "learn", "--scene", cell.folder / f"scene{EARLY:04}.yaml", *flags)
            runs.append(late.run(f"--cache {scratch}"))
        runs.append(late.run("--no-cache --best-path --time-limit 0.05"))
        results = [quality(late, rows, judged=10) for rows in runs]
        wrong = f"{sum(len(result.faults) for result in results)}/{sum(result.judged for result in results)}"
        return [cell.name, *(f"{over_floor(result)} ({answer(result)})" for result in results), wrong]

    header = ["cell", "cold", f"after {EARLY} requests", "and practice", "cold, `--best-path` for 50 ms", "wrong"]
    table(header, map(row, CELLS))


def threads() -> None:
    """The slowest quarter is chosen by the optimizer's rounds on one thread."""

    def rows(name: str) -> Iterator[list[Any]]:
        bench = Bench(Suite(name), every=2)
        runs = [[bench.run(f"--no-cache --threads {count}") for count in (1, 2)] for _ in range(3)]
        answers = np.array([[[sum(row["time_us"].values()) / 1e3 for row in found] for found in both] for both in runs])
        rounds = [row.get("figures", {}).get("optimizer_rounds", 0) for row in runs[0][0]]
        results = [quality(bench, found, judged=20) for found in runs[0]]
        motions = [" → ".join(map(over_floor, results)), f"{len(results[1].faults)}/{results[1].judged}"]
        for label, count in (("all", len(rounds)), ("the slowest quarter", len(rounds) // 4)):
            times = np.median(answers, axis=0)[:, np.argsort(rounds)[-count:]]
            figures = np.median(times, axis=1), np.mean(times, axis=1), np.percentile(times, 95, axis=1)
            changes = [f"{one:.2f} → {two:.2f} ({two / one:.2f})" for one, two in figures]
            yield [name, label, *changes, *(motions if label == "all" else ["", ""])]

    header = ["suite", "problems", "answer (ms), 1 → 2 threads: median", "mean", "p95", "over the floor", "wrong"]
    table(header, (row for name in ("mbm_panda", "mbm_ur5", "desk_pr2") for row in rows(name)))


def plot() -> None:
    """Draws the desk's problem whose gain from the optimizer is the median one."""
    bench = Bench(Suite("desk_pr2"), every=20)
    pairs = list(zip(bench.run("--no-cache --no-optimize"), bench.run("--no-cache"), strict=True))
    pairs.sort(key=lambda pair: pair[0]["trajectory"]["time"][-1] / pair[1]["trajectory"]["time"][-1])
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    grid = figure.subplots(3, 2, sharex=True, sharey=True)
    shown: tuple[Row, Row] = pairs[len(pairs) // 2]
    for column, (title, row) in enumerate(zip(("--no-optimize", "optimized"), shown, strict=True)):
        knots = np.array(row["trajectory"]["time"])
        times = (knots[:-1, None] + np.diff(knots)[:, None] * np.linspace(0, 1, 9)).ravel()
        grid[0, column].set_title(f"{title}: {knots[-1]:.2f} s")
        grid[2, column].set_xlabel("time (s)")
        for order, name in enumerate(("velocity", "acceleration", "jerk")):
            axes = grid[order, column]
            axes.plot(times, bench.curve(row)[order + 1] / bench.limits[order], linewidth=1)
            for limit in (-1, 1):
                axes.axhline(limit, color="black", linestyle=":", linewidth=1)
            grid[order, 0].set_ylabel(f"{name} / limit")
    figure.savefig(IMAGES / "motion.png", dpi=100)
