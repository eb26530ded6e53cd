"""What the report's sections share."""

import os
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import suites
from judge import Row
from scoreboard import run, score
from suites import Suite

CRATES = Path(__file__).resolve().parents[1] / "crates"
IMAGES = CRATES.parent / "docs/images"
CELLS = [Suite(name) for name in ("desk_pr2", "shelf_pr2", "bins_panda")]


def table(header: list[str], rows: Iterable[list[Any]], end: str = "\n") -> None:
    print("| " + " | ".join(header) + " |\n|" + " --- |" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print(end=end)


def hindsight(suite: Suite, command: str, *flags: object) -> None:
    robot = suites.robot(suite.robot_name)
    arguments = [command, "--urdf", robot.urdf, "--srdf", robot.srdf, "--package-path", robot.package_path, *flags]
    subprocess.run([os.environ["HINDSIGHT"], *map(str, arguments)], check=True, capture_output=True)


def solved(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["status"] == "solved"]


def alternate(*runs: Callable[[], list[Row]]) -> list[list[Row]]:
    """Makes some runs in turn, three times over, and keeps for each run each problem's row with the median time."""
    rounds = [[make() for make in runs] for _ in range(3)]
    return [
        [sorted(rows, key=lambda row: row.get("time_us", {}).get("path", 0))[1] for rows in zip(*repeats, strict=True)]
        for repeats in zip(*rounds, strict=True)
    ]


def in_turn(suite: Suite, contenders: list[str], seeds: int, skip: int = 0) -> list[list[Row]]:
    """Runs some contenders in turn, once for each seed, and pools each one's rows. That is fair to one that does not
    repeat itself, which `alternate` would flatter."""
    rounds = [[run(suite, f"{flags} --seed {seed}")[skip:] for flags in contenders] for seed in range(1, seeds + 1)]
    return [[row for rows in repeats for row in rows] for repeats in zip(*rounds, strict=True)]


def wrong(suite: Suite, rows: list[Row]) -> str:
    """Judges every row, on all cores."""
    workers = os.cpu_count() or 1
    with ProcessPoolExecutor(workers) as pool:
        scores = list(pool.map(partial(score, suite, judged=len(rows)), [rows[i::workers] for i in range(workers)]))
    return f"{sum(len(part.faults) for part in scores)}/{sum(part.judged for part in scores)}"
