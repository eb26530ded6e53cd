"""A controller on a clock that the test moves, with joint_trajectory_controller's rules for replacing a trajectory."""

import numpy as np
from control_msgs.action import FollowJointTrajectory
from problems import joints
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from truth import state_at, times


class SteppedController:
    """A new goal aborts the running one at once, and is sampled from its own stamp on. A cancel halts the arm."""

    def __init__(self, node, positions):
        self.names, self.rest = list(positions), np.array(list(positions.values()))
        self.nanoseconds, self.is_silent, self.stamps_readings = 10**11, False, True
        self.handle, self.ended, self.began = None, None, 0.0
        # Each accepted trajectory, the step in the command as it came in, and how many goals were cancelled.
        self.followed, self.jumps, self.halts = [], [], 0
        self.clock = node.create_publisher(Clock, "clock", 1)
        self.states = node.create_publisher(JointState, "joint_states", 1)
        self.timer = node.create_timer(0.004, self.tick)
        self.server = ActionServer(
            node,
            FollowJointTrajectory,
            "arm_controller/follow_joint_trajectory",
            self.follow,
            goal_callback=self.admit,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def now(self):
        return self.nanoseconds * 1e-9

    def command(self):
        if self.handle is None:
            return np.array([self.rest, 0 * self.rest, 0 * self.rest])
        return state_at(self.followed[-1], self.now() - self.began)

    def tick(self):
        # Time all but stands still, so that no test depends on the machine's speed.
        self.nanoseconds += 1000
        stamp = Time(nanoseconds=self.nanoseconds).to_msg()
        self.clock.publish(Clock(clock=stamp))
        if not self.is_silent:
            state = joints(dict(zip(self.names, self.command()[0], strict=True)))
            if self.stamps_readings:
                state.header.stamp = stamp
            self.states.publish(state)
        if self.handle and self.handle.is_cancel_requested:
            self.halts += 1
            self.end(self.handle.canceled)
        elif self.handle and self.now() > self.began + times(self.followed[-1])[-1]:
            self.end(self.handle.succeed)

    def end(self, how):
        self.rest, self.handle = self.command()[0], None
        how()
        self.ended.set_result(None)

    def start_of(self, trajectory):
        return Time.from_msg(trajectory.header.stamp).nanoseconds * 1e-9 or self.now()

    def admit(self, goal):
        knots = times(goal.trajectory)
        is_sound = goal.trajectory.joint_names == self.names and np.all(np.diff(knots) > 0)
        ends_later = self.start_of(goal.trajectory) + knots[-1] >= self.now()
        ends_at_rest = np.abs(goal.trajectory.points[-1].velocities).max() < 1e-7
        return GoalResponse.ACCEPT if is_sound and ends_later and ends_at_rest else GoalResponse.REJECT

    async def follow(self, handle):
        before = self.command()
        if self.handle:
            self.end(self.handle.abort)
        self.followed.append(handle.request.trajectory)
        self.handle, self.began = handle, self.start_of(handle.request.trajectory)
        ended = self.ended = Future()
        self.jumps.append(np.abs(self.command() - before)[:2].max())
        await ended
        return FollowJointTrajectory.Result()
