"""Runs contenders on one suite, one after the other, judges their answers and prints them side by side.

A contender is `vamp`, `ompl`, or the flags to give `hindsight bench`:
    score mbm_panda -- vamp '--no-cache'
    score desk_pr2 --skip 200 -- '--no-cache' '--cache {tmp}'
"""

import argparse
import json
import os
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import suites
from judge import Row, fault
from oracle import Oracle
from peers import PEERS
from suites import Suite


@dataclass(frozen=True)
class Score:
    """Times (`time_us.path`) and lengths are of the solved problems, so read them beside `solved`."""

    problems: int
    solved: int
    infeasible: int  # start or goal reported to collide
    median_us: float
    p95_us: float
    median_length: float
    judged: int
    faults: list[str]

    def __str__(self) -> str:
        return (
            f"solved {self.solved}/{self.problems - self.infeasible}, "
            f"median {self.median_us:.0f} us, p95 {self.p95_us:.0f} us, "
            f"length {self.median_length:.2f}, wrong {len(self.faults)}/{self.judged}"
        )


def run(suite: Suite, contender: str, every: int = 1, time_limit: float = 5.0, threads: int = 1) -> list[Row]:
    if contender in PEERS:
        return list(PEERS[contender](suite, every, time_limit))
    robot = suites.robot(suite.robot_name)
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "rows.jsonl")
        command = [os.environ.get("HINDSIGHT", "hindsight"), "bench", "--urdf", robot.urdf, "--srdf", robot.srdf]
        command += ["--package-path", robot.package_path, "--problems", suite.folder, "--jsonl", out]
        command += ["--every", every, "--time-limit", time_limit, "--threads", threads]
        command += shlex.split(contender.replace("{tmp}", f"{scratch}/cache"))
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
        rows = [json.loads(line) for line in out.read_text().splitlines()]
    if [row["problem"] for row in rows] != suite.names(every):
        raise SystemExit(f"{contender}: the rows are not the suite's problems, in order")
    return rows


def score(suite: Suite, rows: list[Row], judged: int = 50) -> Score:
    """Judges about `judged` solutions, evenly spread, and every claim that a start or goal collides."""
    solved = [row for row in rows if row["status"] == "solved"]
    infeasible = [row for row in rows if row["status"] in ("start_in_collision", "goal_in_collision")]
    sample = (solved[:: max(1, len(solved) // judged)] if judged else []) + infeasible
    oracle = Oracle(suites.robot(suite.robot_name), list(suite.problem(rows[0]["problem"]).goal))
    faults = [f"{row['problem']}: {f}" for row in sample if (f := fault(oracle, suite.problem(row["problem"]), row))]
    median, p95 = np.percentile([row["time_us"]["path"] for row in solved] or [np.nan], [50, 95])
    length = np.median([np.linalg.norm(np.diff(row["path"], axis=0), axis=1).sum() for row in solved] or [np.nan])
    return Score(len(rows), len(solved), len(infeasible), median, p95, float(length), len(sample), faults)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suite", type=Suite)
    parser.add_argument("contenders", nargs="+")
    parser.add_argument("--every", type=int, default=1, help="take every Nth problem")
    parser.add_argument("--skip", type=int, default=0, help="plan the first N problems but leave them out of the score")
    parser.add_argument("--judge", type=int, default=50, help="how many answers to judge")
    parser.add_argument("--time-limit", type=float, default=5.0, help="seconds for one problem")
    args = parser.parse_args()
    for contender in args.contenders:
        rows = run(args.suite, contender, args.every, args.time_limit)[args.skip :]
        result = score(args.suite, rows, args.judge)
        print(f"{contender}: {result}", *result.faults[:3], sep="\n    ", flush=True)


if __name__ == "__main__":
    main()
