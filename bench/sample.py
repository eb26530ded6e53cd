"""Judges a small sample of each suite, on real meshes and on the curve that a controller draws. CI runs this."""

import sys

import scoreboard
import suites
from judge import Row, fault
from oracle import Oracle
from suites import Suite

# Each suite, every how many problems are taken, and the flags. In a workcell the later answers come from the memory.
SAMPLES = [
    ("mbm_panda", 50, "--no-cache"),
    ("mbm_ur5", 100, "--no-cache"),
    ("mbm_fetch", 140, "--no-cache"),
    ("bins_panda", 40, ""),
    ("desk_pr2", 50, ""),
]
TIME_LIMIT = 120.0  # seconds; no machine should be too slow for it


def misses_a_collision(suite: Suite, rows: list[Row]) -> bool:
    """Whether the judge passes every straight line between the ends of a detour, which it must not."""
    oracle = Oracle(suites.robot(suite.robot_name), list(suite.problem(rows[0]["problem"]).goal))
    for row in (row for row in rows if len(row["path"]) > 2):
        straight = {key: row[key] for key in ("status", "joint_names")} | {"path": [row["path"][0], row["path"][-1]]}
        if "collides" in (fault(oracle, suite.problem(row["problem"]), straight) or ""):
            return False
    return True


def main() -> int:
    faults: list[str] = []
    for name, every, flags in SAMPLES:
        suite = Suite(name)
        rows = scoreboard.run(suite, flags, every, TIME_LIMIT)
        score = scoreboard.score(suite, rows, judged=len(rows))
        print(f"{name}: solved {score.solved} of {score.problems}, wrong {len(score.faults)}", flush=True)
        faults += [f"{name} {wrong}" for wrong in score.faults]
        if score.solved + score.infeasible < score.problems:
            faults.append(f"{name}: some problems were not solved")
        if misses_a_collision(suite, rows):
            faults.append(f"{name}: the judge passed paths that collide")
    print(*faults, sep="\n", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
