"""Frames from tf, and a base that moves."""

from math import pi

import numpy as np
import pytest
from geometry_msgs.msg import Point
from harness import LATCHED, ROOT
from hindsight_msgs.msg import AttachedObject, Obstacle, PoseGoal, Status
from problems import GANTRY, LEFT, RIGHT, base_at, box, gantry_goal, joints, place, transform
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

CUBE = [0.1] * 3
ROVER = GANTRY | {"srdf": ROOT / "test/rover.srdf"}
MIDDLE = {"x": 0.0, "y": 0.0}


def latch(node, message):
    node.client.create_publisher(TFMessage, "/tf_static", LATCHED).publish(message)


def test_obstacles_and_goals_are_placed_through_static_frames_above_and_below_the_robot(start):
    node = start(**GANTRY)
    latch(node, transform("map", "floor", x=10.0))
    latch(node, transform("map", "shelf", x=10.5, y=-0.3, yaw=pi / 2))
    latch(node, transform("floor", "bin", y=0.6))
    node.until(lambda: node.try_update(add=[box("jar", CUBE, x=0.3, frame="shelf")]).status == Status.OK)
    assert (node.touched(LEFT), node.touched(RIGHT)) == ([], ["jar"])
    goal = gantry_goal(end={}, goal_poses=[PoseGoal(pose=place(x=0.2, frame="bin"))])
    node.until(lambda: node.plan(goal).status == Status.OK)
    assert node.solve(goal).trajectory.points[-1].positions == pytest.approx([0.2, 0.6], abs=1e-4)


def test_a_moving_frame_is_refused_once_it_is_stale(start):
    node = start(**GANTRY, joint_state_max_age=0.5)
    frames, jar = node.publisher(TFMessage, "/tf"), box("jar", CUBE, frame="cart")

    def is_placed():
        frames.publish(transform("floor", "cart", x=0.5, stamp=node.client.get_clock().now().to_msg()))
        return node.try_update(add=[jar]).status == Status.OK

    node.until(is_placed)
    assert node.touched(RIGHT) == ["jar"]
    node.until(lambda: "old" in node.try_update(add=[jar]).message)


def test_a_base_drives_around_an_obstacle_in_a_multi_dof_trajectory(start):
    node = start(**ROVER)
    node.update(add=[box("pillar", [0.5] * 3, x=2.0, frame="odom")])
    corners = [Point(x=-1.0, y=-2.0), Point(x=5.0, y=2.0)]
    goal = gantry_goal(MIDDLE, MIDDLE, group="whole", multi_dof_goal=base_at(4.0, 0.0), workspace=corners)
    assert node.plan(goal).status == Status.MISSING_JOINT
    goal.multi_dof_start = base_at(0.0, 0.0)
    result = node.solve(goal)
    base = result.multi_dof_trajectory
    assert (base.joint_names, base.header.frame_id, result.trajectory.joint_names) == (["base"], "odom", ["x", "y"])
    assert base.points[-1].transforms[0].translation.x == pytest.approx(4.0)
    for own, point in zip(base.points, result.trajectory.points, strict=True):
        [moved] = own.transforms
        turn = complex(moved.rotation.w, moved.rotation.z) ** 2
        ball = complex(moved.translation.x, moved.translation.y) + turn * complex(*point.positions)
        assert own.time_from_start == point.time_from_start
        assert np.hypot(*np.maximum([abs(ball.real - 2) - 0.25, abs(ball.imag) - 0.25], 0)) >= 0.05


def test_the_base_is_where_tf_has_it(start):
    node = start(**ROVER, base_from_tf="true")
    assert "base" in node.plan(gantry_goal(group="both")).message
    assert node.try_update(add=[box("jar", CUBE)]).status == Status.INVALID_SCENE
    latch(node, transform("odom", "floor", x=3.0, yaw=pi / 2))
    node.until(lambda: node.plan(gantry_goal(group="both")).status == Status.OK)
    node.update(add=[box("jar", CUBE, x=3.0, y=0.5, frame="odom")])
    assert (node.touched(LEFT, "both"), node.touched(RIGHT, "both")) == ([], ["jar"])


def test_nothing_is_placed_by_a_link_whose_joints_are_unknown_or_stale(start):
    node = start(**GANTRY, joint_state_max_age=0.5)
    latch(node, transform("ball", "wrist_camera", y=0.5))
    jar, states = box("jar", CUBE, frame="wrist_camera"), node.publisher(JointState, "joint_states")
    node.until(lambda: "joint 'x'" in node.try_update(add=[jar]).message)
    node.until(lambda: states.publish(joints(LEFT)) or node.try_update(add=[jar]).status == Status.OK)
    assert node.touched(LEFT | {"y": 0.5}) == ["jar"]
    node.until(lambda: "joint 'x'" in node.try_update(add=[jar]).message)
    held = AttachedObject(link="ball", object=Obstacle(id="jar"))
    assert node.try_update(attach=[held]).status == Status.STALE_JOINT_STATE
