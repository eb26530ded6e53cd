"""Runs `hindsight bench` on the scenes in examples/, for the sections on the papers."""

import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from judge import Row
from reporting import CRATES

SEEDS = 30
FIRST_SEED = 100  # the defaults were tuned on lower ones
CHECKERS = ("mesh", "fast")
EXAMPLES = CRATES.parent / "examples"


def compare(example: str, planners: Sequence[str], *flags: object, seeds: int = SEEDS) -> dict[str, list[Row]]:
    """Each planner's rows. The planners take turns seed by seed, and nothing carries from one run to the next."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = EXAMPLES / example, Path(scratch, "rows.jsonl")
        command = [os.environ["HINDSIGHT"], "bench", "--urdf", folder / "robot.urdf", "--problems", folder]
        command += ["--compare", ",".join(planners), "--seed", FIRST_SEED, "--repeat", seeds]
        command += ["--no-cache", "--jsonl", out, *flags]
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        rows = [json.loads(line) for line in out.read_text().splitlines()]
    return {planner: [row for row in rows if row["planner"] == planner] for planner in planners}
