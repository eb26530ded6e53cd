"""The bundled arm chases a goal that swings to and fro, past a ball that drifts through its way, and never stops.

python follow.py [picture.png]      # the picture needs matplotlib
"""

import sys
import time
from dataclasses import dataclass
from math import cos, sin
from pathlib import Path

import hindsight
import numpy as np
from numpy.typing import NDArray

URDF = Path(__file__).resolve().parents[3] / "urdf"
GROUP, PERIOD, STEPS, RADIUS = "right_arm", 0.1, 120, 0.06
# It aims for where the goal will be in this many seconds.
LEAD = 0.3
START = [-1.0, 0.0, 0.0, -0.8, 0.0, -0.5, 0.0]


@dataclass
class Run:
    """A row every 10 ms, and the seconds that each plan took."""

    times: NDArray[np.float64]
    tool: NDArray[np.float64]
    velocities: NDArray[np.float64]
    answers: list[float]


def goal_at(now: float) -> tuple[float, float, float]:
    return 0.62, -0.2 - 0.45 * cos(1.1 * now), 0.95 + 0.08 * sin(1.1 * now)


def ball_at(now: float) -> tuple[float, float, float]:
    return 0.72 + 0.03 * sin(0.9 * now), -0.2 + 0.05 * sin(0.5 * now), 0.95 + 0.06 * cos(0.7 * now)


def follow() -> Run:
    robot = hindsight.Robot(
        URDF / "pr2_right_arm.urdf", srdf=URDF / "pr2_right_arm.srdf", joint_limits=URDF / "joint_limits.yaml"
    )
    # The clearance leaves the ball room to move between two plans.
    planner, scene = hindsight.Planner(robot, cache=False, clearance=0.04), hindsight.Scene()
    scene.add_sphere("ball", RADIUS, position=ball_at(0.0))

    def goal(now: float) -> hindsight.PoseGoal:
        return hindsight.PoseGoal(goal_at(now), region=hindsight.Sphere(0.01))

    motion, began, rows, answers = planner.plan(scene, START, goal(0.0), group=GROUP), 0.0, [], []
    for now in PERIOD * np.arange(STEPS):
        scene.move("ball", ball_at(now))
        asked = time.perf_counter()
        try:
            request = hindsight.Request(None, goal(now + LEAD), group=GROUP)
            motion, began = planner.replan(scene, motion, now - began, request), now
        except hindsight.PlanningFailed:
            # The goal is inside the ball. The last motion serves, unless the ball now blocks it.
            verdict, contact, instead = planner.guard(scene, motion, now - began)
            if verdict == "unavoidable":
                raise SystemExit(f"halted at {now:.1f} s: {contact}") from None
            if instead:
                motion, began = instead, now
        answers.append(time.perf_counter() - asked)
        rows.append(motion.at(now - began + np.arange(10) * PERIOD / 10))
    positions, velocities = (np.vstack([row[column] for row in rows]) for column in (1, 2))
    tool = robot.link_path(positions, GROUP)[:, :3]
    return Run(np.arange(len(positions)) * PERIOD / 10, tool, velocities, answers)


def draw(run: Run, path: str) -> None:
    import matplotlib.pyplot as plt

    figure, (across, gap, speeds) = plt.subplots(3, sharex=True, figsize=(9, 5.5), layout="constrained")
    goals, balls = (np.array([at(now) for now in run.times]) for at in (goal_at, ball_at))
    across.fill_between(run.times, balls[:, 1] - RADIUS, balls[:, 1] + RADIUS, color="0.85", label="ball")
    across.plot(run.times, goals[:, 1], "k--", label="goal")
    across.plot(run.times, run.tool[:, 1], label="tool")
    across.set(ylabel="y (m)")
    across.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    gap.plot(run.times, np.linalg.norm(run.tool - balls, axis=1) - RADIUS)
    gap.set(ylabel="tool to ball (m)", ylim=(0, None))
    speeds.plot(run.times, run.velocities, linewidth=1)
    speeds.set(xlabel="time (s)", ylabel="joints (rad/s)")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    run = follow()
    print(f"{len(run.answers)} plans, median {1000 * np.median(run.answers):.1f} ms")
    print(f"the fastest joint never fell below {np.abs(run.velocities[10:]).max(axis=1).min():.2f} rad/s")
    if sys.argv[1:]:
        draw(run, sys.argv[1])
