#!/usr/bin/env python3
"""Stands in for the arm: plays each planned trajectory on joint_states."""

import contextlib
import time

import numpy as np
import rclpy
from desk import start_positions
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

PERIOD = 1 / 50


class Player:
    def __init__(self, node: Node) -> None:
        self.clock = node.get_clock()
        self.positions = start_positions()
        self.trajectory = JointTrajectory()
        self.began = 0.0
        self.states = node.create_publisher(JointState, "joint_states", 1)
        node.create_subscription(JointTrajectory, "hindsight/trajectory", self.play, 1)
        node.create_timer(PERIOD, self.publish)

    def play(self, trajectory: JointTrajectory) -> None:
        self.trajectory, self.began = trajectory, time.monotonic()

    def publish(self) -> None:
        points, elapsed = self.trajectory.points, time.monotonic() - self.began
        times = [point.time_from_start.sec + point.time_from_start.nanosec * 1e-9 for point in points]
        for index, name in enumerate(self.trajectory.joint_names):
            self.positions[name] = float(np.interp(elapsed, times, [point.positions[index] for point in points]))
        state = JointState(name=list(self.positions), position=list(self.positions.values()))
        state.header.stamp = self.clock.now().to_msg()
        self.states.publish(state)


def main() -> None:
    rclpy.init()
    node = Node("player")
    Player(node)
    rclpy.spin(node)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        main()
