"""Runs `hindsight bench` on the scenes in examples/, for the sections on the papers."""

import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import yaml
from judge import Row
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle
from reporting import CRATES

SEEDS = 30
FIRST_SEED = 100  # the defaults were tuned on lower ones
CHECKERS = ("mesh", "fast")
EXAMPLES = CRATES.parent / "examples"


def bench(folder: Path, *flags: object) -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "rows.jsonl")
        command = [os.environ["HINDSIGHT"], "bench", "--urdf", folder / "robot.urdf", "--problems", folder]
        command += ["--seed", FIRST_SEED, "--no-optimize", "--jsonl", out, *flags]
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        return [json.loads(line) for line in out.read_text().splitlines()]


def compare(example: str, planners: Sequence[str], *flags: object, seeds: int = SEEDS) -> dict[str, list[Row]]:
    """Each planner's rows. The planners take turns seed by seed, and nothing carries from one run to the next."""
    rows = bench(EXAMPLES / example, "--compare", ",".join(planners), "--repeat", seeds, "--no-cache", *flags)
    return {planner: [row for row in rows if row["planner"] == planner] for planner in planners}


def draw_objects(axes: Axes, example: str) -> None:
    """The boxes and upright cylinders of a scene, where they cut the plane z = 0."""
    for item in yaml.safe_load((EXAMPLES / example / "scene1.yaml").read_text())["world"]["collision_objects"]:
        (x, y, z), size = item["primitive_poses"][0]["position"], item["primitives"][0]["dimensions"]
        if item["primitives"][0]["type"] == "cylinder":
            axes.add_patch(Circle((x, y), size[1], color="dimgray"))
        elif abs(z) < size[2] / 2:
            axes.add_patch(Rectangle((x - size[0] / 2, y - size[1] / 2), size[0], size[1], color="dimgray"))
