"""The figures of docs/planners.md."""

import os
import subprocess

from reporting import CELLS, table
from scoreboard import run, score

EVERY, TIME_LIMIT, JUDGED = 13, 0.5, 5
TOO_FEW_JOINTS = ["plrc_star"]


def main() -> None:
    listing = subprocess.run([os.environ["HINDSIGHT"], "planners"], check=True, capture_output=True, text=True).stdout
    names = [line.split(":")[0] for line in listing.splitlines() if not line.startswith(" ")]
    planners, cells = [name for name in names if name not in TOO_FEW_JOINTS], CELLS[:2]
    runs = {
        name: [run(cell, f"--planner {name} --no-optimize", EVERY, TIME_LIMIT) for cell in cells] for name in planners
    }

    def row(planner: str) -> list[str]:
        desk, shelf = (score(cell, rows, JUDGED) for cell, rows in zip(cells, runs[planner], strict=True))
        return [
            f"`{planner}`",
            f"{desk.solved + shelf.solved}/{desk.problems + shelf.problems}",
            f"{desk.median_us / 1e3:.3g}, {shelf.median_us / 1e3:.3g}",
            f"{desk.median_length:.2f}, {shelf.median_length:.2f}",
            f"{len(desk.faults + shelf.faults)}/{desk.judged + shelf.judged}",
        ]

    table(["planner", "solved", "median (ms)", "length", "wrong"], map(row, planners))
