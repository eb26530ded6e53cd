"""The Python package's figures. Run it where the package is installed, with `calls`, `cluster` or neither."""

import statistics
import sys
import time
from pathlib import Path

import hindsight
import numpy as np
from hindsight import cluster

DEMO = Path(hindsight.__file__).parent / "viewer/demo"
GROUP = "right_arm"
CALLS, REQUESTS, ROUNDS = 300, 2000, 3


def desk(count: int) -> tuple[hindsight.Planner, hindsight.Scene, list[hindsight.Request]]:
    """The demo's arm and desk, and requests between random free states."""
    robot = hindsight.Robot(
        DEMO / "pr2_right_arm.urdf", srdf=DEMO / "pr2_right_arm.srdf", joint_limits=DEMO / "joint_limits.yaml"
    )
    planner, scene = hindsight.Planner(robot, cache=False), hindsight.Scene.read(DEMO / "desk_scene.yaml", robot)
    joints = [robot.joints[name] for name in robot.group(GROUP).joint_names]
    low, high = np.clip(np.transpose([(joint.lower, joint.upper) for joint in joints]), -np.pi, np.pi)
    states = np.random.default_rng(0).uniform(low, high, (20 * count, len(joints)))
    free = states[~planner.in_collision(scene, states, GROUP)]
    return planner, scene, [hindsight.Request(free[2 * i], free[2 * i + 1], GROUP) for i in range(count)]


def calls() -> None:
    """What a call of `plan` takes beyond the library's own timers."""
    planner, scene, requests = desk(CALLS)
    added = []
    for request in requests:
        began = time.perf_counter()
        report = planner.solve(scene, request).report
        added.append(time.perf_counter() - began - report.path_seconds - report.trajectory_seconds)
    print(f"a call adds a median of {1e6 * statistics.median(added):.0f} us")


def workers() -> None:
    planner, scene, requests = desk(REQUESTS)
    seconds: dict[int, list[float]] = {1: [], 2: []}
    with cluster.local(2):
        cluster.plan_batch(planner.robot, scene, requests[:2], workers=2)
        for count in [1, 2] * ROUNDS:
            began = time.perf_counter()
            cluster.plan_batch(planner.robot, scene, requests, workers=count, cache=False)
            seconds[count].append(time.perf_counter() - began)
    one, two = (statistics.median(each) for each in seconds.values())
    print(f"{REQUESTS} requests take {one:.2f} s on one worker and {two:.2f} s on two: {one / two:.2f} times as fast")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["calls", "cluster"]:
        {"calls": calls, "cluster": workers}[name]()
