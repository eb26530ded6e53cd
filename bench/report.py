"""Builds Hindsight, and prints the tables of the pages in docs/ as Markdown.

The plots go to docs/images. Run it on a quiet machine; all sections together take about an hour on two cores.
"""

import argparse
import os
import subprocess
from collections.abc import Callable

import report_anytime
import report_cells
import report_limits
import report_memory
import report_model_based
import report_motion
import report_moving
import report_planners
import report_robots
import report_speed
import report_workspace
import suites
from reporting import CRATES, table


def cargo_bench(name: str, *arguments: str, cell: str = "desk_pr2") -> Callable[[], None]:
    def run() -> None:
        robot = suites.robot(suites.Suite(cell).robot_name)
        paths = {"URDF": robot.urdf, "SRDF": robot.srdf, "PACKAGE_PATH": robot.package_path}
        paths["PROBLEMS"] = suites.Suite(cell).folder
        paths["SHELF_PROBLEMS"] = suites.Suite("shelf_pr2").folder
        command = ["cargo", "bench", "-q", "--features", "hindsight-core/measure", "--bench", name]
        environment = os.environ | {key: str(path) for key, path in paths.items()}
        subprocess.run([*command, "--", *arguments], cwd=CRATES, env=environment, check=True)

    return run


def poses() -> None:
    table(
        ["robot", "joint goals: solved", "median (µs)", "p95 (µs)", "poses: solved", "median (µs)", "p95 (µs)"],
        [],
        end="",
    )
    for cell in ("desk_pr2", "bins_panda"):
        cargo_bench("requests", "poses", cell=cell)()


def clouds() -> None:
    table(["robot", "cubes", "ready (ms)", "solved", "median (µs)", "p95 (µs)"], [], end="")
    cargo_bench("requests", "clouds")()


PAPERS: dict[str, Callable[[], None]] = {
    "anytime": report_anytime.main,
    "anytime_departures": report_anytime.departures,
    "model_based": report_model_based.main,
    "model_based_cells": report_model_based.cells,
    "model_based_departures": report_model_based.departures,
    "workspace": report_workspace.main,
    "workspace_departures": report_workspace.departures,
    "workspace_gaps": report_workspace.gaps,
    "cells": report_cells.main,
}
SECTIONS: dict[str, Callable[[], None]] = {
    "peers": report_speed.peers,
    "hard": report_speed.hard,
    "motion": report_motion.cold,
    "motion_memory": report_motion.warm,
    "motion_threads": report_motion.threads,
    "moving": report_moving.main,
    "motion_plot": report_motion.plot,
    "loading": report_speed.loading,
    "scaling": cargo_bench("figures", "scaling"),
    "kernels": cargo_bench("kernels"),
    "judge": report_speed.judge,
    "planners": report_planners.main,
    "poses": poses,
    "clouds": clouds,
    "limits": report_limits.main,
    "robots": report_robots.main,
    "warm": report_memory.warm,
    "practice": report_memory.practice,
    "paper": lambda: report_memory.paper("fast"),
    "paper_mesh": lambda: report_memory.paper("mesh"),
    "learning": cargo_bench("requests", "learning"),
    "indexes": cargo_bench("figures", "indexes"),
    "accuracy": cargo_bench("figures", "accuracy"),
    "endurance": cargo_bench("figures", "endurance"),
} | PAPERS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.epilog = "`papers` stands for the sections that compare a paper's planners with their baselines."
    named = parser.parse_args().sections or list(SECTIONS)
    sections = [
        section for name in named for section in (["paper", "paper_mesh", *PAPERS] if name == "papers" else [name])
    ]
    if unknown := [name for name in sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}")
    if "HINDSIGHT" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=CRATES, check=True)
        os.environ["HINDSIGHT"] = str(CRATES / "target/release/hindsight")
    for name in sections:
        print(f"\n## {name}\n", flush=True)
        SECTIONS[name]()


if __name__ == "__main__":
    main()
