#!/usr/bin/env python3
"""Asks the node to take the bundled arm around the desk, and prints what comes back."""

import argparse
import contextlib
import itertools
import time
from typing import Any

import rclpy
from desk import start_positions
from hindsight_msgs.action import Plan
from hindsight_msgs.msg import Status
from hindsight_msgs.srv import GetCacheInfo
from rclpy.action import ActionClient
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import JointState

# Named states of the SRDF.
PLACES = ["under_desk", "above_desk", "in_crate", "beside_desk", "under_desk"]
PATIENCE = 30.0


class Tour:
    def __init__(self, node: Node, wait_for_arm: bool) -> None:
        self.node, self.wait_for_arm = node, wait_for_arm
        self.positions = start_positions()
        self.planner = ActionClient(node, Plan, "hindsight/plan")
        self.cache = node.create_client(GetCacheInfo, "hindsight/cache_info")
        if not (self.planner.wait_for_server(PATIENCE) and self.cache.wait_for_service(PATIENCE)):
            raise SystemExit(f"The hindsight node did not appear within {PATIENCE:.0f} s.")

    def lap(self, number: int) -> None:
        print(f"\n{f'Lap {number}':28}{'planning':>11}{'length':>11}{'motion':>9}{'checks':>9}{'saved':>9}  source")
        for here, there in itertools.pairwise(PLACES):
            result = self.plan(there)
            end, work = result.trajectory.points[-1], result.statistics
            duration = end.time_from_start.sec + end.time_from_start.nanosec * 1e-9
            print(
                f"{f'{here} -> {there}':28}{1e3 * (work.path_time + work.trajectory_time):8.2f} ms"
                f"{work.path_length:7.2f} rad{duration:7.2f} s{work.checks:9}{work.checks_saved:9}"
                f"  {'the cache' if work.recalled else work.planner}",
                flush=True,
            )
            self.positions.update(zip(result.trajectory.joint_names, end.positions, strict=True))
            if self.wait_for_arm:
                time.sleep(duration + 1)
        info = self.answer(self.cache.call_async(GetCacheInfo.Request()))
        print(
            f"The cache holds {info.free_instances} free states, {info.colliding_instances} colliding ones"
            f" and {info.roadmap_edges} certified edges.",
            flush=True,
        )

    def plan(self, place: str) -> Plan.Result:
        start = JointState(name=list(self.positions), position=list(self.positions.values()))
        goal = self.answer(self.planner.send_goal_async(Plan.Goal(group="right_arm", start=start, goal_state=place)))
        result = self.answer(goal.get_result_async()).result
        if result.status != Status.OK:
            raise SystemExit(f"No plan to {place} (status {result.status}): {result.message}")
        return result

    def answer(self, future: Future) -> Any:
        rclpy.spin_until_future_complete(self.node, future, timeout_sec=PATIENCE)
        if not future.done():
            raise SystemExit(f"The hindsight node did not answer within {PATIENCE:.0f} s.")
        return future.result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loop", action="store_true", help="go on for ever, and give the arm time to play each plan")
    loop = parser.parse_known_args()[0].loop
    rclpy.init()
    tour = Tour(Node("tour"), wait_for_arm=loop)
    for number in itertools.count(1) if loop else (1, 2):
        tour.lap(number)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        main()
