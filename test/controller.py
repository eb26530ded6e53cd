"""An arm behind a FollowJointTrajectory action that enforces joint_trajectory_controller's rules."""

import time

import numpy as np
from control_msgs.action import FollowJointTrajectory
from problems import joints
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from sensor_msgs.msg import JointState
from truth import controller_curve, times


class Controller:
    def __init__(self, node, names, positions):
        self.names, self.positions, self.speed_up = names, dict(positions), 30.0
        # Each accepted trajectory, and the faults for which others were rejected.
        self.followed, self.faults = [], []
        self.states = node.create_publisher(JointState, "joint_states", 1)
        self.timer = node.create_timer(0.03, self.publish)
        self.server = ActionServer(
            node,
            FollowJointTrajectory,
            "arm_controller/follow_joint_trajectory",
            self.follow,
            goal_callback=self.admit,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def publish(self):
        self.states.publish(joints(self.positions | {"another_robots_joint": 1.0}))

    def admit(self, goal):
        trajectory, count = goal.trajectory, len(self.names)
        rules = {
            "exactly its joints": sorted(trajectory.joint_names) == sorted(self.names),
            "increasing times": np.all(np.diff(times(trajectory)) > 0),
            "at rest in the end": np.abs(trajectory.points[-1].velocities).max() < 1e-7,
            "full rows": all(
                len(point.positions) == len(point.velocities) == len(point.accelerations) == count
                for point in trajectory.points
            ),
            "no efforts": not any(point.effort for point in trajectory.points),
            "a stamp of 0": trajectory.header.stamp.sec == trajectory.header.stamp.nanosec == 0,
        }
        self.faults += [rule for rule, holds in rules.items() if not holds]
        return GoalResponse.ACCEPT if all(rules.values()) else GoalResponse.REJECT

    def follow(self, handle):
        trajectory, began = handle.request.trajectory, time.monotonic()
        self.followed.append(trajectory)
        for state, due in zip(controller_curve(trajectory, each=2)[1::2], times(trajectory)[1:], strict=True):
            time.sleep(max(0.0, began + due / self.speed_up - time.monotonic()))
            if handle.is_cancel_requested:
                handle.canceled()
                return FollowJointTrajectory.Result()
            self.positions = self.positions | dict(zip(trajectory.joint_names, state, strict=True))
        self.publish()
        # The arm settles, and everybody hears where.
        time.sleep(0.15)
        handle.succeed()
        return FollowJointTrajectory.Result()
