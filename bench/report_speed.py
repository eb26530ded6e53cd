"""The figures of docs/performance.md."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from reporting import CELLS, IMAGES, alternate, hindsight, in_turn, solved, table, wrong
from scoreboard import Score, run, score
from suites import Suite

PEERED = {"mbm_panda": "vamp", "mbm_ur5": "vamp", "mbm_fetch": "vamp", "bins_panda": "vamp"}
PEERED |= {"desk_pr2": "ompl", "shelf_pr2": "ompl"}


def cells(result: Score) -> list[Any]:
    counts = f"{result.solved}/{result.problems - result.infeasible}"
    return [counts, f"{result.median_us:.0f}", f"{result.p95_us:.0f}", f"{result.median_length:.2f}"]


def peers() -> None:
    figure = Figure(figsize=(11, 6), layout="constrained")

    def rows() -> Iterator[list[Any]]:
        for (name, peer), axes in zip(PEERED.items(), figure.subplots(2, 3).flat, strict=True):
            suite, every = Suite(name), 4 if peer == "ompl" else 1
            both = partial(run, suite, peer, every), partial(run, suite, "--no-cache", every)
            found_by = alternate(*both) if peer == "vamp" else [make() for make in both]
            runs = dict(zip((peer.upper(), "Hindsight"), found_by, strict=True))
            for label, found in runs.items():
                axes.ecdf([row["time_us"]["path"] / 1e3 for row in solved(found)], label=label)
            axes.set(title=name, xscale="log", xlabel="time to a path (ms)", ylabel="share of solved problems")
            axes.legend(loc="lower right")
            theirs, ours = (score(suite, found, judged=0) for found in runs.values())
            ratios = [ours.median_us / theirs.median_us, ours.p95_us / theirs.p95_us]
            ratios.append(ours.median_length / theirs.median_length)
            yield [name, peer.upper(), *cells(theirs), ""]
            yield ["", "Hindsight", *cells(ours), ", ".join(f"{ratio:#.2g}" for ratio in ratios)]

    table(["suite", "planner", "solved", "median (µs)", "p95 (µs)", "length", "ratios to the peer"], rows())
    figure.savefig(IMAGES / "times.png", dpi=80)


def hard() -> None:
    """The hardest quarter of the problems is chosen by a run with a seed of its own."""

    def rows(suite: Suite) -> Iterator[list[Any]]:
        flags = "--no-cache --no-optimize"
        first = sorted(solved(run(suite, flags)), key=lambda row: row["checks"]["states"])
        hardest = {row["problem"] for row in first[len(first) * 3 // 4 :]}
        runs = in_turn(suite, [f"{flags} --threads {threads}" for threads in (1, 2)], 2)
        for name, wanted in (("all", {row["problem"] for row in first}), ("the hardest quarter", hardest)):
            chosen = [[row for row in found if row["problem"] in wanted] for found in runs]
            times = [[row["time_us"]["path"] for row in found] for found in chosen]
            figures = [[np.median(some), np.mean(some), np.percentile(some, 95)] for some in times]
            changes = [f"{one:.0f} → {two:.0f} ({two / one:.2f})" for one, two in zip(*figures, strict=True)]
            yield [suite.name, name, " → ".join(f"{len(solved(found))}/{len(found)}" for found in chosen), *changes]

    suites = map(Suite, ("mbm_fetch", "mbm_baxter"))
    header = ["suite", "problems", "solved", "median (µs), 1 → 2 threads", "mean (µs)", "p95 (µs)"]
    table(header, (row for suite in suites for row in rows(suite)))


def loading() -> None:
    def seconds(name: str) -> str:
        began = time.perf_counter()
        hindsight(Suite(name), "check")
        return f"{time.perf_counter() - began:.2f}"

    names = ["pr2", "panda", "fetch", "baxter", "ur5"]
    table(["robot", "first run (s)", "second run (s)"], ([name, seconds(name), seconds(name)] for name in names))


def judge() -> None:
    runs = [(Suite(name), "--no-cache", 1) for name in PEERED] + [(Suite("mbm_baxter"), "--no-cache", 9)]
    runs += [(cell, "--cache {tmp}", 1) for cell in CELLS]
    rows = ([suite.name, f"`{flags}`", wrong(suite, run(suite, flags, every))] for suite, flags, every in runs)
    table(["suite", "flags", "wrong"], rows)
