"""Pilz's motions and path constraints, checked on the curve that a controller draws."""

import numpy as np
import pytest
from moveit_client import TOOL, act, apply, at_joints, at_pose, cube, gantry_request, move, plan, planned, request
from moveit_msgs.action import MoveGroupSequence
from moveit_msgs.msg import (
    Constraints,
    JointConstraint,
    MotionSequenceItem,
    MotionSequenceRequest,
    PlanningOptions,
    RobotState,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import GetMotionSequence
from problems import ABOVE_DESK, DESK, GANTRY, LEFT, RIGHT, UNDER_DESK, joints, place
from shape_msgs.msg import SolidPrimitive
from truth import controller_curve, tool_poses

PILZ = "pilz_industrial_motion_planner"


@pytest.fixture(scope="module")
def gantry(start_shared):
    """The gantry, with a crate between LEFT and RIGHT."""
    node = start_shared(
        **GANTRY, program="moveit", **{"robot_description_planning.cartesian_limits.max_trans_vel": 0.4}
    )
    assert apply(node, cube("crate", place(), 0.2))
    return node


@pytest.fixture(scope="module")
def desk(start_shared):
    return start_shared(**DESK, program="moveit")


def pilz(command, goal, **fields):
    return gantry_request(goal, pipeline_id=PILZ, planner_id=command, **fields)


def ball_at(x, y):
    return at_pose(x, y, link="ball", radius=1e-4)


def off_line(points, start, end):
    along = np.subtract(end, start) / np.linalg.norm(np.subtract(end, start))
    return np.linalg.norm((points - start) - np.outer((points - start) @ along, along), axis=1).max()


def arm_request(goal, start, **fields):
    return request(goal, start_state=RobotState(joint_state=joints(start)), **fields)


def test_ptp_and_lin_never_go_around(gantry):
    planned(gantry, gantry_request(at_joints(RIGHT)))
    for command, word in {"PTP": "straight line", "LIN": "crate"}.items():
        code = plan(gantry, pilz(command, at_joints(RIGHT))).error_code
        assert code.val == Code.PLANNING_FAILED and word in code.message
    assert "PTP, LIN or CIRC" in plan(gantry, pilz("", at_joints(RIGHT))).error_code.message


def test_ptp_is_straight_in_joint_space_and_lin_in_the_world(start):
    node = start(program="moveit")
    goal = ABOVE_DESK | {"r_shoulder_pan_joint": ABOVE_DESK["r_shoulder_pan_joint"] - 0.4, "r_wrist_roll_joint": 0.3}
    state, ends = UNDER_DESK | ABOVE_DESK, [list(end.values()) for end in (ABOVE_DESK, goal)]
    ptp, lin = (
        planned(node, arm_request(at_joints(goal), state, pipeline_id=PILZ, planner_id=one)) for one in ("PTP", "LIN")
    )
    assert off_line(controller_curve(ptp), *ends) < 1e-6
    swung, straight = (tool_poses(trajectory, state)[:, :3, 3] for trajectory in (ptp, lin))
    assert straight[-1] == pytest.approx(swung[-1], abs=1e-3)
    assert off_line(straight, swung[0], swung[-1]) < 1e-3 < off_line(swung, swung[0], swung[-1]) / 5


def test_lin_keeps_to_the_scaled_cartesian_speed(gantry):
    trajectory = planned(gantry, pilz("LIN", ball_at(0.0, 0.8), max_velocity_scaling_factor=0.5))
    assert trajectory.points[-1].positions == pytest.approx([0.0, 0.8], abs=1e-3)
    assert 0.15 < np.linalg.norm(controller_curve(trajectory, derivative=1), axis=1).max() < 0.2001


@pytest.mark.parametrize(
    ("name", "point", "lowest"),
    [("center", (0.0, 0.0), 0.0), ("interim", (0.0, -0.5), -0.5)],
    ids=["short way", "long way"],
)
def test_circ_follows_its_circle(gantry, name, point, lowest):
    third = Constraints(name=name, position_constraints=ball_at(*point).position_constraints)
    curve = controller_curve(planned(gantry, pilz("CIRC", ball_at(0.0, 0.5), path_constraints=third)), each=10)
    assert np.abs(np.linalg.norm(curve, axis=1) - 0.5).max() < 1.1e-3
    assert [*curve[-1], curve[:, 1].min()] == pytest.approx([0.0, 0.5, lowest], abs=2e-3)
    assert (
        "one line"
        in plan(
            gantry, pilz("CIRC", ball_at(*(2 * np.array(point) - [-0.5, 0.0])), path_constraints=third)
        ).error_code.message
    )


@pytest.mark.parametrize("side", [1.0, -1.0])
def test_a_joint_constraint_or_a_region_decides_the_way_around(gantry, side):
    joint = JointConstraint(joint_name="y", position=0.1 * side, tolerance_above=0.12, tolerance_below=0.12)
    [region] = ball_at(0.0, 0.1 * side).position_constraints
    region.constraint_region.primitives = [SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[2.0, 0.24, 1.0])]
    for along in (Constraints(joint_constraints=[joint]), Constraints(position_constraints=[region])):
        y = side * controller_curve(planned(gantry, gantry_request(at_joints(RIGHT), path_constraints=along)))[:, 1]
        assert y.min() >= -0.02 and 0.15 <= y.max() <= 0.22
        code = plan(
            gantry, gantry_request(at_joints(RIGHT), start=LEFT | {"y": 0.5}, path_constraints=along)
        ).error_code
        assert code.val == Code.START_STATE_VIOLATES_PATH_CONSTRAINTS and "beyond" in code.message


def test_the_arm_keeps_a_continuous_joint_in_its_range_and_its_tool_in_a_box(desk):
    name = "r_forearm_roll_joint"
    ends = [UNDER_DESK[name], ABOVE_DESK[name]]
    middle, half = sum(ends) / 2, abs(ends[1] - ends[0]) / 2 + 0.2
    [box] = at_pose(0.5, 0.1, 0.7, link=TOOL).position_constraints
    box.constraint_region.primitives = [SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[1.0, 0.8, 1.0])]
    joint = JointConstraint(joint_name=name, position=middle + 2 * np.pi, tolerance_above=half, tolerance_below=half)
    along = Constraints(joint_constraints=[joint], position_constraints=[box])
    trajectory = planned(
        desk, arm_request(at_joints(ABOVE_DESK), UNDER_DESK, path_constraints=along, allowed_planning_time=20.0)
    )
    assert np.abs(controller_curve(trajectory)[:, trajectory.joint_names.index(name)] - middle).max() <= half
    assert np.all(np.abs(tool_poses(trajectory, UNDER_DESK)[:, :3, 3] - [0.5, 0.1, 0.7]) <= [0.5, 0.4, 0.5])


def test_look_around_is_taken_for_a_plan_and_refused_by_name_for_an_execution(gantry):
    asked = gantry_request(at_joints(RIGHT))
    assert move(gantry, asked, look_around=True).error_code.val == Code.SUCCESS
    assert "look_around" in move(gantry, asked, plan_only=False, look_around=True).error_code.message


def test_a_start_states_velocity_is_kept(gantry):
    asked = gantry_request(at_joints(RIGHT))
    asked.start_state.joint_state.velocity = [0.0, 0.2]
    assert np.allclose(planned(gantry, asked).points[0].velocities, [0.0, 0.2])


def test_a_sequence_of_pilz_motions_is_one_blended_trajectory(gantry):
    second = request(ball_at(0.5, 0.0), group_name="both", pipeline_id=PILZ, planner_id="LIN")
    items = [MotionSequenceItem(req=pilz("PTP", at_joints({"x": 0.0, "y": 0.6})), blend_radius=0.25)]
    asked = MotionSequenceRequest(items=[*items, MotionSequenceItem(req=second)])
    goal = MoveGroupSequence.Goal(request=asked, planning_options=PlanningOptions(plan_only=True))
    for response in (
        gantry.call_beside(GetMotionSequence, "plan_sequence_path", request=asked).response,
        act(gantry, MoveGroupSequence, "sequence_move_group", goal).response,
    ):
        assert response.error_code.val == Code.SUCCESS, response.error_code.message
        assert "no blend" not in response.error_code.message
        [whole] = response.planned_trajectories
        positions, velocities = (controller_curve(whole.joint_trajectory, order, each=20) for order in range(2))
        apart = np.linalg.norm(positions - [0.0, 0.6], axis=1)
        assert 0.02 < apart.min() <= 0.25 and np.linalg.norm(velocities[apart.argmin()]) > 0.05
        assert np.allclose(positions[-1], [0.5, 0.0], atol=1e-3)
    empty = gantry.call_beside(GetMotionSequence, "plan_sequence_path").response
    assert "no items" in empty.error_code.message and not empty.planned_trajectories
