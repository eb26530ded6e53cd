"""Starting from where the robot is."""

import time

import pytest
from builtin_interfaces.msg import Time
from hindsight_msgs.msg import Status
from problems import DESK, GANTRY, LEFT, UNDER_DESK, box, desk_goal, gantry_goal, joints
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Header


def plan_until(node, status, goal, *states):
    """Publishes the states until the goal ends with that status."""
    publisher = node.publisher(JointState, "joint_states")

    def attempt():
        for state in states:
            publisher.publish(state)
        result = node.plan(goal)
        return result.status == status and result

    return node.until(attempt)


def test_an_empty_start_is_merged_from_several_messages(start):
    states = joints({"x": -0.25, "other_robots_joint": 9.0}), joints({"y": 0.75}), JointState(name=["x"])
    result = plan_until(start(**GANTRY), Status.OK, gantry_goal(start={}), *states)
    assert list(result.trajectory.points[0].positions) == [-0.25, 0.75]


def test_a_joint_state_goes_stale(start):
    node = start(**GANTRY, joint_state_max_age=1)
    plan_until(node, Status.OK, gantry_goal(start={}), joints(LEFT))
    time.sleep(1.2)
    result = node.plan(gantry_goal(start={}))
    assert result.status == Status.STALE_JOINT_STATE and "'x'" in result.message
    node.solve(gantry_goal())


def test_a_joint_state_with_an_old_stamp_is_stale(start):
    old = joints(LEFT, header=Header(stamp=Time(sec=int(time.time()) - 60)))
    plan_until(start(**GANTRY), Status.STALE_JOINT_STATE, gantry_goal(start={}), old)


def test_a_measured_joint_outside_the_group_counts(start):
    node = start(**DESK)
    goal = desk_goal(start={name: position for name, position in UNDER_DESK.items() if name != "torso_lift_joint"})
    node.solve(goal)
    plan_until(node, Status.START_IN_COLLISION, goal, joints({"torso_lift_joint": 0.31}))


def test_an_obstacle_in_a_links_frame_is_placed_by_the_measured_state(start):
    node = start(**GANTRY)
    plan_until(node, Status.OK, gantry_goal(start={}), joints(LEFT))
    node.update(add=[box("crate", [0.1] * 3, x=1.0, frame="ball")])
    [contact] = node.plan(gantry_goal()).contacts
    assert contact.point.x == pytest.approx(0.5, abs=0.1)


def test_age_is_counted_on_the_simulations_clock(start):
    node = start(**GANTRY, use_sim_time="true")
    clock, states = node.publisher(Clock, "/clock"), node.publisher(JointState, "joint_states")

    def status_at(seconds):
        clock.publish(Clock(clock=Time(sec=seconds)))
        states.publish(joints(LEFT, header=Header(stamp=Time(sec=100))))
        return node.plan(gantry_goal(start={})).status

    node.until(lambda: status_at(100) == Status.OK)
    node.until(lambda: status_at(105) == Status.STALE_JOINT_STATE)
