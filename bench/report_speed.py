"""The figures of docs/performance.md."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import suites
import toppra
from judge import Row
from matplotlib.figure import Figure
from oracle import Oracle
from reporting import CELLS, IMAGES, alternate, hindsight, solved, table, wrong
from scipy.interpolate import CubicHermiteSpline
from scoreboard import Score, run, score
from suites import Suite

PEERED = {"mbm_panda": "vamp", "mbm_ur5": "vamp", "mbm_fetch": "vamp", "bins_panda": "vamp"}
PEERED |= {"desk_pr2": "ompl", "shelf_pr2": "ompl"}
DEFAULT_ACCELERATION = 1.0  # what a joint gets when no file gives it a limit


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


def over_optimal(row: Row, max_velocity: Any) -> float:
    """A trajectory's duration over that of toppra's time-optimal motion along the same curve."""
    times, positions, velocities = (np.array(row["trajectory"][key]) for key in ("time", "positions", "velocities"))
    drawn = CubicHermiteSpline(times, positions, velocities)(np.linspace(0, times[-1], 600))
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(drawn, axis=0), axis=1))]
    apart = np.r_[True, np.diff(along) > 1e-5]
    curve = toppra.SplineInterpolator(along[apart], drawn[apart])
    limits = [
        toppra.constraint.JointVelocityConstraint(max_velocity),
        toppra.constraint.JointAccelerationConstraint(np.full(len(max_velocity), DEFAULT_ACCELERATION)),
    ]
    speeds = toppra.algorithm.TOPPRA(limits, curve, gridpoints=along[apart]).compute_parameterization(0, 0)[1]
    return float(times[-1] / np.sum(2 * np.diff(along[apart]) / (speeds[:-1] + speeds[1:])))


def trajectories() -> None:
    def row(suite: Suite) -> list[Any]:
        plans = solved(run(suite, "--no-cache"))
        speeds = Oracle(suites.robot(suite.robot_name), plans[0]["joint_names"]).max_velocity
        ratios = [over_optimal(plan, speeds) for plan in plans[:: len(plans) // 30]]
        scene, timing = (np.median([plan["time_us"][part] for plan in plans]) for part in ("scene", "trajectory"))
        return [suite.name, f"{scene:.0f}", f"{timing:.0f}", f"{np.median(ratios):.3f}", f"{max(ratios):.3f}"]

    header = ["suite", "scene (µs)", "trajectory (µs)", "duration over the optimal: median", "worst"]
    table(header, (row(Suite(name)) for name in PEERED))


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
