"""The figures of docs/papers/workspace-biasing.md."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from judge import Row
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from report_examples import CHECKERS, EXAMPLES, FIRST_SEED, SEEDS, bench, draw_objects
from reporting import IMAGES, solved, table

PLANNER = "workspace_rrt"
SCENES = ["beam_planar", "beam_doors", "beam_small", "beam_large", "planar_arm"]
FEATURES = ["near", "far", "visibility", "detour"]
TRAINING_PROBLEMS, TEST_PROBLEMS = 30, 10
PAPER = {"slide": 0, "share": 0.95}
MOST_SAMPLES = 20_000
# The beams of the paper's Table I, each uniform and then learned: tree nodes, samples, state checks and seconds.
TABLE_I = {
    "planar": [(1584, 4490, 37692, 1.161), (125, 636, 3894, 0.052)],
    "small": [(3171, 7021, 111529, 3.945), (657, 4126, 23357, 0.569)],
    "large": [(3159, 7471, 111668, 4.573), (806, 9821, 39474, 1.265)],
}
RANDOM_WEIGHTS = 16

Settings = dict[str, float]


def flags(settings: Settings) -> list[str]:
    return [f"--set={PLANNER}.{name}={value}" for name, value in ({"samples": MOST_SAMPLES} | settings).items()]


class Problems:
    """Each scene's problems to train on, and others to measure on."""

    def __init__(self, folder: str, *options: str) -> None:
        self.training, self.test = Path(folder, "training"), Path(folder, "test")
        script = [sys.executable, "-B", str(EXAMPLES / "make_beams_and_planar_arm.py"), *options]
        subprocess.run([*script, f"--into={self.training}", f"--count={TRAINING_PROBLEMS}", "--shift=30"], check=True)
        subprocess.run([*script, f"--into={self.test}", f"--count={TEST_PROBLEMS}", f"--seed={FIRST_SEED}"], check=True)

    def train(self, scene: str, settings: Settings, *more: str) -> Settings:
        """The settings with the weights that `hindsight learn` finds."""
        with tempfile.TemporaryDirectory() as cache:
            folder = self.training / scene
            command = [os.environ["HINDSIGHT"], "learn", f"--urdf={folder}/robot.urdf", f"--problems={folder}"]
            command += [f"--planner={PLANNER}", f"--cache={cache}", "--no-optimize", *flags(settings), *more]
            lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
        return settings | {words[0]: float(words[1]) for words in map(str.split, lines) if words[0] in FEATURES}

    def train_all(self, settings: Settings, checker: str) -> dict[str, Settings]:
        """As in the paper, the other beams start from the planar one's weights. Three doors get no more training."""
        planar = self.train("beam_planar", settings, checker)
        starts = {"beam_small": planar, "beam_large": planar, "planar_arm": settings}
        trained = {scene: self.train(scene, start, checker) for scene, start in starts.items()}
        return trained | {"beam_planar": planar, "beam_doors": planar}

    def run(self, scene: str, settings: Settings, *more: object) -> list[Row]:
        """Where a beam starts hardly matters, so it gets fewer problems."""
        runs = ["--repeat", SEEDS, "--every", 5 if scene.startswith("beam") else 1]
        return bench(self.test / scene, "--planner", PLANNER, *runs, *flags(settings | {"rate": 0}), *more)


def means(rows: list[Row]) -> list[float]:
    """Over all runs. One that gave up counts with what it had spent."""
    spent = [[row["time_us"]["path"] / 1e3, row["figures"]["samples"], *row["checks"].values()] for row in rows]
    return list(np.mean(spent, axis=0)[:4])


def beside(baseline: list[Row], ours: list[Row]) -> list[str]:
    (before, *old), (after, *new) = means(baseline), means(ours)
    fewer = [f"{a / b:.1f}×" if b else "–" for a, b in zip(old, new, strict=True)]
    time = f"{before:.3g} → {after:.3g} ({before / after:.1f}×)"
    shares = " → ".join(f"{len(solved(rows)) / len(rows):.0%}" for rows in (baseline, ours))
    return [shares, time, f"{old[0]:,.0f} → {new[0]:,.0f}", *fewer[1:]]


BESIDE = ["solved", "mean (ms)", "samples", "fewer states", "fewer exact"]


def distribution(axes: Axes, problems: Problems, scene: str, settings: Settings) -> None:
    (row,) = problems.run(scene, settings, "--graph", 100_000, "--every", TEST_PROBLEMS, "--repeat", 1)
    voxels = sorted(row["graph"]["voxels"], key=lambda voxel: (voxel[0][1], voxel[0][0]))
    (x, y, _), half = np.transpose([voxel[0] for voxel in voxels]), voxels[0][1] / 2
    shares = np.reshape([voxel[2] for voxel in voxels], (-1, len(set(x))))
    extent = (x[0] - half, x[-1] + half, y[0] - half, y[-1] + half)
    image = axes.imshow(shares, cmap="YlOrRd", norm=LogNorm(1e-5, 1, clip=True), origin="lower", extent=extent)
    draw_objects(axes, scene)
    if scene.startswith("beam"):
        axes.plot(*np.transpose(row["path"])[:2], ".-", color="C0")
    else:
        axes.figure.colorbar(image, label="probability, as a share of the greatest")
    axes.set(title=scene, xlim=extent[:2], ylim=extent[2:])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        problems = Problems(folder)

        def rows(settings: Settings) -> Iterator[list[Any]]:
            for checker in CHECKERS:
                trained = problems.train_all(settings, flag := f"--checker={checker}")
                for scene in SCENES:
                    baseline = problems.run(scene, settings | {"share": 0}, flag)
                    yield [scene, checker, *beside(baseline, problems.run(scene, trained[scene], flag))]

        table(["scene", "checker", *BESIDE], rows(PAPER))
        table(["scene", "checker", *BESIDE], rows({}))
        plain = problems.train_all(PAPER, "--checker=fast")
        table(["scene", *FEATURES], ([scene, *(f"{plain[scene][name]:.1f}" for name in FEATURES)] for scene in SCENES))
        figure = Figure(figsize=(8, 6.4), layout="constrained")
        plots = figure.subplot_mosaic([["beam_planar", "planar_arm"], ["beam_doors", "beam_doors"]])
        for scene, axes in plots.items():
            distribution(axes, problems, str(scene), plain[str(scene)])
        figure.savefig(IMAGES / "workspace.png", dpi=80)


def departures() -> None:
    """What each part of the training gives, with the fast checker."""
    with tempfile.TemporaryDirectory() as folder:
        problems = Problems(folder)
        variants = [
            ("beam_planar", "untrained", PAPER),
            ("beam_planar", "20 episodes", problems.train("beam_planar", PAPER, "--episodes=20")),
            ("beam_planar", "`credit=0`", problems.train("beam_planar", PAPER | {"credit": 0})),
            (
                "beam_planar",
                "`credit=0`, ten times as long",
                problems.train("beam_planar", PAPER | {"credit": 0}, "--episodes=2000"),
            ),
            ("beam_planar", "`range=0.2`, for both", problems.train("beam_planar", PAPER | {"range": 0.2})),
            *((scene, "the planar beam's weights", problems.train("beam_planar", PAPER)) for scene in SCENES[2:4]),
        ]
        rows = (
            [scene, name, *beside(problems.run(scene, settings | {"share": 0}), problems.run(scene, settings))[:-1]]
            for scene, name, settings in variants
        )
        table(["scene", "variant", *BESIDE[:-1]], rows)


def work(nodes: float, samples: float, checks: float) -> list[float]:
    """What a search costs if each sample scans the tree for its nearest node."""
    return [checks, samples * nodes]


def gaps() -> None:
    """Why the planar beam and the planar arm gain less than the paper's, with the mesh checker."""
    costs = np.linalg.solve([work(*row[:3]) for row in TABLE_I["planar"]], [row[3] for row in TABLE_I["planar"]])
    check, scan = costs * 1e6
    print(f"The paper's planar beam gives {check:.1f} µs a check and {scan:.2f} µs a sample and node.\n")
    fitted = ([name, *(f"{costs @ work(*row[:3]):.2f} ({row[3]})" for row in rows)] for name, rows in TABLE_I.items())
    table(["the paper's beam", "uniform: seconds at those costs (as printed)", "learned"], fitted)

    def at_the_papers_costs(rows: list[Row]) -> float:
        counts = [[row["figures"]["nodes"], row["figures"]["samples"], row["checks"]["states"]] for row in rows]
        return float(costs @ work(*np.mean(counts, axis=0)))

    def beam(hole: float) -> list[Any]:
        with tempfile.TemporaryDirectory() as folder:
            problems, mesh = Problems(folder, f"--hole={hole}"), "--checker=mesh"
            trained = problems.train("beam_planar", PAPER, mesh)
            uniform, learned = (problems.run("beam_planar", one, mesh) for one in (PAPER | {"share": 0}, trained))
        gain = at_the_papers_costs(uniform) / at_the_papers_costs(learned)
        return [hole, *beside(uniform, learned)[:-1], f"{gain:.1f}×"]

    table(["hole", *BESIDE[:-1], "faster at the paper's costs"], map(beam, (25, 24, 23)))
    with tempfile.TemporaryDirectory() as folder:
        problems, random = Problems(folder), np.random.default_rng(0)

        def arm(settings: Settings) -> list[float]:
            rows = problems.run("planar_arm", settings, "--repeat", 4)
            samples = [row["figures"]["samples"] for row in rows]
            micros = sum(row["time_us"]["path"] for row in rows) / sum(samples)
            return [float(np.mean(samples)), sum(row["figures"]["nodes"] for row in rows) / sum(samples), micros]

        drawn = (dict(zip(FEATURES, random.uniform(-30, 30, 4), strict=True)) for _ in range(RANDOM_WEIGHTS))
        found = {
            "uniform": arm(PAPER | {"share": 0}),
            "trained": arm(problems.train("planar_arm", PAPER)),
            f"the best of {RANDOM_WEIGHTS} random weights": min(arm(PAPER | weights) for weights in drawn),
        }
        rows = (
            [name, f"{samples:,.0f}", f"{grown:.0%}", f"{each:.1f}"] for name, (samples, grown, each) in found.items()
        )
        table(["the arm's samples", "samples", "nodes a sample", "µs a sample, fast checker"], rows)
