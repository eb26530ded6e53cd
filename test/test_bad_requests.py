"""Each bad request gets its own code, and a message that names what is at fault."""

from math import inf, nan

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import Point, Vector3
from hindsight_msgs.msg import AlternativeGoal, AttachedObject, CartesianMove, Obstacle, OrientationConstraint, Status
from problems import ABOVE_DESK, IN_DESK, UNDER_DESK, WALL, base_at, desk_goal, gantry_goal, joints, place, pose_goal
from sensor_msgs.msg import JointState, MultiDOFJointState

ELBOW = "r_elbow_flex_joint"


def without_elbow(positions):
    return {name: position for name, position in positions.items() if name != ELBOW}


def with_start(state):
    goal = desk_goal()
    goal.start = state
    return goal


CASES = {
    "group": (desk_goal(group="leg"), Status.UNKNOWN_GROUP, ["leg", "right_arm"]),
    "planner": (desk_goal(planner="magic"), Status.UNKNOWN_PLANNER, ["magic", "rrt_connect"]),
    "start joint": (
        desk_goal(start=without_elbow(UNDER_DESK) | {"elbow": 0.0}),
        Status.UNKNOWN_JOINT,
        ["'elbow'", ELBOW],
    ),
    "goal joint": (desk_goal(end=ABOVE_DESK | {"knee": 0.0}), Status.UNKNOWN_JOINT, ["knee", ELBOW]),
    "start lacks a joint": (desk_goal(start=without_elbow(UNDER_DESK)), Status.MISSING_JOINT, [ELBOW]),
    "NaN start": (desk_goal(start=UNDER_DESK | {ELBOW: nan}), Status.INVALID_VALUE, [ELBOW]),
    "NaN goal": (desk_goal(end=ABOVE_DESK | {ELBOW: nan}), Status.INVALID_VALUE, [ELBOW]),
    "start limit": (desk_goal(start=UNDER_DESK | {ELBOW: 0.02}), Status.START_OUTSIDE_LIMITS, [ELBOW]),
    "goal limit": (desk_goal(end=ABOVE_DESK | {ELBOW: 0.02}), Status.GOAL_OUTSIDE_LIMITS, [ELBOW]),
    "start collides": (desk_goal(start=IN_DESK), Status.START_IN_COLLISION, ["_link", "desk"]),
    "goal collides": (desk_goal(end=IN_DESK), Status.GOAL_IN_COLLISION, ["_link", "desk"]),
    "no joint state": (desk_goal(start={}), Status.NO_JOINT_STATE, ["joint_states", "r_shoulder_pan_joint"]),
    "no goal": (desk_goal(end={}), Status.INVALID_REQUEST, ["goal_joints"]),
    "two goals": (desk_goal(goal_state="in_crate"), Status.INVALID_REQUEST, ["goal_state"]),
    "named state": (desk_goal(end={}, goal_state="moon"), Status.INVALID_REQUEST, ["moon", "in_crate"]),
    "no positions": (with_start(JointState(name=[ELBOW])), Status.INVALID_REQUEST, ["start"]),
    "joint twice": (with_start(JointState(name=[ELBOW] * 2, position=[0.0] * 2)), Status.INVALID_REQUEST, [ELBOW]),
    "too fast": (with_start(joints(UNDER_DESK, velocity=[9.0] * 8)), Status.START_TOO_FAST, ["r_shoulder_pan_joint"]),
    "scaling": (desk_goal(velocity_scaling=1.5), Status.INVALID_VALUE, ["velocity"]),
    "NaN scaling": (desk_goal(acceleration_scaling=nan), Status.INVALID_VALUE, ["acceleration"]),
}
for limit in (-1.0, nan, inf, 1e19):
    CASES[f"time limit {limit}"] = (desk_goal(time_limit=limit), Status.INVALID_VALUE, ["time", "limit"])
CASES |= {
    "options": (desk_goal(options=[KeyValue(key="colour", value="blue")]), Status.UNSUPPORTED, ["options"]),
    "no transform": (
        desk_goal(multi_dof_start=MultiDOFJointState(joint_names=["base"])),
        Status.INVALID_REQUEST,
        ["transform"],
    ),
    "base": (desk_goal(multi_dof_goal=base_at(1.0, 0.0)), Status.UNKNOWN_JOINT, ["base"]),
    "one corner": (desk_goal(workspace=[Point()]), Status.INVALID_REQUEST, ["workspace"]),
    "empty alternative": (desk_goal(alternatives=[AlternativeGoal()]), Status.INVALID_REQUEST, ["goal_poses"]),
    "line and goal": (desk_goal(cartesian=CartesianMove(waypoints=[place()])), Status.INVALID_REQUEST, ["cartesian"]),
    "payload": (
        desk_goal(attached_objects=[AttachedObject(link="r_gripper_palm_link", object=Obstacle(id="ghost"))]),
        Status.UNKNOWN_OBJECT,
        ["ghost"],
    ),
    "pose link": (pose_goal(place(0.6, 0.0, 1.0), link="claw"), Status.UNKNOWN_LINK, ["claw"]),
    "pose frame": (pose_goal(place(0.6, 0.0, 1.0, "camera")), Status.UNKNOWN_FRAME, ["camera"]),
    "NaN pose": (pose_goal(place(nan)), Status.INVALID_VALUE, ["pose"]),
    "far pose": (pose_goal(place(3.0)), Status.GOAL_UNREACHABLE, ["reach"]),
    "pose in the desk": (pose_goal(place(0.75, 0.1, 0.7)), Status.GOAL_IN_COLLISION, ["desk"]),
    "tilted start": (
        desk_goal(path_constraints=[OrientationConstraint(tolerance=Vector3(x=0.01, y=0.01, z=0.01))]),
        Status.START_VIOLATES_CONSTRAINT,
        ["path constraint 1"],
    ),
}


@pytest.mark.parametrize(("goal", "status", "words"), CASES.values(), ids=CASES)
def test_it_is_refused_by_name(desk, goal, status, words):
    answer = desk.answer(desk.send(goal).get_result_async())
    assert (answer.status, answer.result.status) == (GoalStatus.STATUS_ABORTED, status), answer.result.message
    assert all(word in answer.result.message for word in words), answer.result.message
    assert not answer.result.trajectory.points


def test_a_collision_comes_with_its_contact(desk):
    [contact] = desk.plan(desk_goal(end=IN_DESK)).contacts
    assert contact.other == "desk" and contact.point.z == pytest.approx(0.7, abs=0.1)


def test_a_goal_without_a_path_times_out(gantry):
    gantry.update(add=[WALL])
    result = gantry.plan(gantry_goal(time_limit=0.3))
    assert result.status == Status.TIMED_OUT
    assert 0.3 <= result.statistics.path_time < 1.0
