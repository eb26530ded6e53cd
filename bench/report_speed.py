"""The figures of docs/performance.md."""

import time
from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure
from reporting import CELLS, IMAGES, alternate, hindsight, solved, table, wrong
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
            runs = {peer.upper(): run(suite, peer, every), "Hindsight": run(suite, "--no-cache", every)}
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
    baxter, fetch = Suite("mbm_baxter"), Suite("mbm_fetch")
    one, two = alternate(lambda: run(fetch, "--no-cache"), lambda: run(fetch, "--no-cache", threads=2))
    runs = [(baxter, 1, run(baxter, "--no-cache")), (fetch, 1, one), (fetch, 2, two)]
    rows = ([suite.name, threads, *cells(score(suite, found, 0))] for suite, threads, found in runs)
    table(["suite", "threads", "solved", "median (µs)", "p95 (µs)", "length"], rows)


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
