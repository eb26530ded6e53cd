"""An arm behind a FollowJointTrajectory action that enforces joint_trajectory_controller's rules, and a gripper."""

import time

import numpy as np
from control_msgs.action import FollowJointTrajectory
from problems import joints
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from sensor_msgs.msg import JointState
from truth import controller_curve, times


class Controller:
    def __init__(self, node, names, positions, name="arm_controller"):
        self.names, self.positions, self.speed_up = names, dict(positions), 30.0
        # `lag` is the share of its distance from the command that the arm keeps from one reading to the next.
        self.lag, self.measured, self.allows_stamp = 0.0, dict(positions), False
        # Each accepted trajectory, and the faults for which others were rejected.
        self.followed, self.faults = [], []
        self.states = node.create_publisher(JointState, "joint_states", 1)
        self.timer = node.create_timer(0.03, self.publish)
        self.server = ActionServer(
            node,
            FollowJointTrajectory,
            f"{name}/follow_joint_trajectory",
            self.follow,
            goal_callback=self.admit,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def publish(self):
        self.measured = {name: at + self.lag * (self.measured[name] - at) for name, at in self.positions.items()}
        self.states.publish(joints(self.measured | {"another_robots_joint": 1.0}))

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
            "a stamp of 0": self.allows_stamp or trajectory.header.stamp.sec == trajectory.header.stamp.nanosec == 0,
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
        handle.succeed()
        return FollowJointTrajectory.Result()


class Gripper:
    def __init__(self, node, action_type, name):
        self.action_type, self.commands, self.stalls = action_type, [], False
        self.server = ActionServer(node, action_type, f"{name}/gripper_cmd", self.close)

    def close(self, handle):
        self.commands.append(handle.request.command)
        (handle.abort if self.stalls else handle.succeed)()
        return self.action_type.Result(stalled=self.stalls)
