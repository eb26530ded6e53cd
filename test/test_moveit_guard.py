"""A box jumps into the way of a trajectory that is being executed."""

import numpy as np
import pytest
from harness import parameter_file
from hindsight_msgs.msg import Status
from moveit_client import at_joints, cube, planned, request
from moveit_msgs.action import ExecuteTrajectory, MoveGroup
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.msg import PlanningOptions, PlanningScene, RobotTrajectory
from problems import GANTRY, LEFT, RIGHT, box, gantry_goal, place
from stepped_controller import SteppedController
from truth import controller_curve, state_at, times

SPEED, ACCELERATION, JERK_TIME, DELAY = 0.5, 2.0, 0.05, 0.3
RADIUS, SIDE = 0.05, 0.1
BLOCKED = Code.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE


@pytest.fixture
def rig(start, tmp_path):
    limits = {"has_acceleration_limits": True, "max_acceleration": ACCELERATION}
    parameters = {
        "controllers": ["arm_controller"],
        "use_sim_time": True,
        "joint_state_max_age": 0.05,
        "robot_description_planning": {"joint_limits": {"x": limits, "y": limits}},
        "trajectory_execution": {"takeover_delay": DELAY, "wait_for_trajectory_completion": False},
    }
    file = parameter_file(tmp_path / "parameters.yaml", parameters)
    node = start(*file, "-r", "/clock:=clock", **GANTRY, program="moveit")
    arm = SteppedController(node.client, LEFT)
    wait_for_status(node, Status.OK)
    yield node, arm
    arm.timer.cancel()
    arm.server.destroy()


def wait_for_status(node, *statuses):
    """A goal with no start shows whether the node's latest joint_states are fresh by its own clock."""
    node.until(lambda: node.plan(gantry_goal(start={}, end={"x": -0.9, "y": 0.9})).status in statuses)


def advance(node, arm, seconds):
    """Ends once the node has seen the new time."""
    arm.is_silent = True
    arm.nanoseconds += int(seconds * 1e9)
    wait_for_status(node, Status.STALE_JOINT_STATE)
    arm.is_silent = False


def begin(node, arm, action_type, name, goal):
    """Gives the future of the result once the controller has the trajectory."""
    count = len(arm.followed)
    result = node.answer(node.action_beside(action_type, name).send_goal_async(goal)).get_result_async()
    node.until(lambda: len(arm.followed) > count or result.done())
    assert not result.done(), result.result().result.error_code.message
    return result


def begin_move(node, arm, end, **options):
    asked = request(at_joints(end), group_name="both")
    goal = MoveGroup.Goal(request=asked, planning_options=PlanningOptions(**options))
    return begin(node, arm, MoveGroup, "move_action", goal)


def block(node, arm, result, centre):
    count = len(arm.followed)
    node.update(add=[box("jumper", [SIDE] * 3, x=centre[0], y=centre[1])])
    node.until(lambda: len(arm.followed) > count or result.done())


def finish(node, arm, result):
    if arm.handle:
        arm.nanoseconds += int((arm.began + times(arm.followed[-1])[-1] - arm.now() + 0.01) * 1e9)
    return node.answer(result).result


def gaps(positions, centre):
    return np.linalg.norm((np.abs(positions - centre) - SIDE / 2).clip(0), axis=-1) - RADIUS


def test_the_arm_goes_round_or_brakes_whenever_a_stop_is_possible(rig):
    (node, arm), random, counts = rig, np.random.default_rng(0), {"round": 0, "braked": 0, "halted": 0}
    for trial in range(200):
        node.update(remove_all=True)
        advance(node, arm, 0.1)
        arm.rest = np.array([-0.8, random.uniform(-0.5, 0.5)])
        wait_for_status(node, Status.OK)
        end, may_replan, halts = {"x": 0.8, "y": random.uniform(-0.5, 0.5)}, trial % 2 == 0, arm.halts
        result = begin_move(node, arm, end, replan=may_replan)
        first, time = arm.followed[-1], random.uniform(0.1, 1.2)
        advance(node, arm, time)
        centre = state_at(first, time + random.uniform(0.4, 1.7))[0]
        room = gaps(arm.command()[0], centre)
        block(node, arm, result, centre)
        answer = finish(node, arm, result)
        code, message = answer.error_code.val, answer.error_code.message
        assert code == Code.SUCCESS or (code == BLOCKED and "'jumper'" in message), (trial, message)
        if arm.halts > halts:
            fastest = np.linalg.norm(controller_curve(first, 1, each=2), axis=1).max()
            assert room < fastest * (DELAY + JERK_TIME + SPEED / ACCELERATION / 2) + 0.01, (trial, message)
            assert "halted at once" in message
            counts["halted"] += 1
            continue
        whole = arm.followed[-1]
        assert whole.header.stamp == first.header.stamp and arm.jumps[-1] < 1e-5, trial
        positions, velocities, accelerations = (controller_curve(whole, order, each=4) for order in range(3))
        assert gaps(positions, centre).min() > 0, trial
        assert np.abs(velocities).max() < SPEED * 1.001 and np.abs(accelerations).max() < ACCELERATION * 1.001, trial
        if code == Code.SUCCESS:
            assert may_replan and answer.executed_trajectory.joint_trajectory == whole
            assert np.allclose(arm.rest, list(end.values()), atol=1e-3)
        counts["round" if code == Code.SUCCESS else "braked"] += 1
    assert counts["round"] > 50 and counts["braked"] > 50 and counts["halted"] > 5, counts


def test_a_callers_trajectory_is_braked_too_but_not_for_a_box_beside_it_or_one_that_it_was_to_touch(rig):
    node, arm = rig
    trajectory = RobotTrajectory(joint_trajectory=planned(node, request(at_joints(RIGHT), group_name="both")))
    node.update(add=[box("button", [SIDE] * 3, x=RIGHT["x"] + 0.09)])
    result = begin(node, arm, ExecuteTrajectory, "execute_trajectory", ExecuteTrajectory.Goal(trajectory=trajectory))
    advance(node, arm, 0.3)
    node.update(add=[box("bystander", [SIDE] * 3, y=0.3)])
    advance(node, arm, 0.1)
    assert len(arm.followed) == 1 and not result.done()
    block(node, arm, result, [0.3, 0.0])
    assert "'jumper'; the arm braked" in finish(node, arm, result).error_code.message
    assert (len(arm.followed), arm.halts) == (2, 0)


def test_a_new_plan_avoids_the_obstacles_of_the_goals_own_diff(rig):
    (node, arm), diff = rig, PlanningScene(is_diff=True)
    beside = [[0.2, y] for y in (-0.14, 0.14)]
    diff.world.collision_objects = [cube(f"post {y}", place(x, y), SIDE) for x, y in beside]
    result = begin_move(node, arm, RIGHT, replan=True, planning_scene_diff=diff)
    advance(node, arm, 0.1)
    block(node, arm, result, [0.2, 0.0])
    assert finish(node, arm, result).error_code.val == Code.SUCCESS
    assert all(gaps(controller_curve(arm.followed[-1]), centre).min() > 0 for centre in [[0.2, 0.0], *beside])


def test_a_controller_whose_clock_is_unknown_is_halted_and_not_sent_a_stamp(rig):
    node, arm = rig
    arm.stamps_readings = False
    advance(node, arm, 0.1)
    wait_for_status(node, Status.OK)
    result = begin_move(node, arm, RIGHT, replan=True)
    block(node, arm, result, [0.3, 0.0])
    assert "halted at once" in node.answer(result).result.error_code.message
    assert (arm.halts, [one.header.stamp.sec for one in arm.followed]) == (1, [0])


def test_a_move_to_where_the_arm_is_has_no_stamp_since_it_could_be_over_on_arrival(rig):
    node, arm = rig
    assert finish(node, arm, begin_move(node, arm, RIGHT)).error_code.val == Code.SUCCESS
    wait_for_status(node, Status.OK)
    assert finish(node, arm, begin_move(node, arm, RIGHT)).error_code.val == Code.SUCCESS
    assert [one.header.stamp.sec > 0 for one in arm.followed] == [True, False]
