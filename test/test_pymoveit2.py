"""pymoveit2, as it is on PyPI, drives the node and through it a controller."""

import threading
from math import pi

import numpy as np
import pytest
import rclpy
from controller import Controller
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import GetPlanningScene
from problems import ABOVE_DESK, UNDER_DESK
from pymoveit2 import MoveIt2
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import MultiThreadedExecutor
from truth import link_pose, tilt, tool_poses

LEVEL = (0.0, 0.0, 0.0, 1.0)
OPEN = UNDER_DESK | {"r_gripper_l_finger_joint": 0.5}
FINGERS = ["r_gripper_l_finger_link", "r_gripper_r_finger_link"]


@pytest.fixture
def connect(start):
    """Starts the node, an arm and a client."""
    executor = MultiThreadedExecutor(4)
    spinner = threading.Thread(target=executor.spin)

    def connect(through_action=False, controllers="[arm_controller]"):
        node = start(program="moveit", **{"controllers": controllers} if controllers else {})
        own = rclpy.create_node("user", namespace=node.namespace, start_parameter_services=False)
        arm = Controller(own, list(ABOVE_DESK), OPEN)
        options = {"callback_group": ReentrantCallbackGroup(), "use_move_group_action": through_action}
        moveit = MoveIt2(own, list(ABOVE_DESK), "base_footprint", "r_gripper_tool_frame", "right_arm", **options)
        executor.add_node(own)
        spinner.start()
        node.until(lambda: moveit.joint_state and moveit.update_planning_scene())
        node.until(lambda: scene(node).robot_state.joint_state.name)
        return node, moveit, arm

    yield connect
    executor.shutdown()
    spinner.join()
    for node in executor.get_nodes():
        node.destroy_node()


def scene(node):
    return node.call_beside(GetPlanningScene, "get_planning_scene").scene


def objects(node):
    return {one.id: one for one in scene(node).world.collision_objects}


def move(moveit, *position, **options):
    assert moveit.move_to_pose(position=position, quat_xyzw=LEVEL, **options), moveit.last_failure
    assert moveit.wait_until_executed(timeout_sec=20.0), moveit.last_failure


@pytest.mark.parametrize("through_action", [False, True], ids=["services", "move_action"])
def test_it_picks_and_places(connect, through_action):
    node, moveit, arm = connect(through_action)
    moveit.add_collision_box("table", (0.7, 1.5, 0.04), position=(0.85, -0.15, 0.7), quat_xyzw=LEVEL)
    moveit.add_collision_box("wall", (0.3, 0.02, 0.14), position=(0.8, -0.2, 0.79), quat_xyzw=LEVEL)
    moveit.add_collision_cylinder("cup", 0.16, 0.015, position=(0.75, 0.1, 0.8), quat_xyzw=LEVEL)
    node.until(lambda: len(objects(node)) == 3)

    move(moveit, 0.65, 0.1, 0.84)
    assert link_pose(arm.positions)[:3, 3] == pytest.approx([0.65, 0.1, 0.84], abs=1e-3)
    move(moveit, 0.75, 0.1, 0.84, cartesian=True, cartesian_fraction_threshold=1.0)
    assert np.abs(tool_poses(arm.followed[-1], OPEN)[:, 1:3, 3] - [0.1, 0.84]).max() < 2e-3

    moveit.attach_collision_object("cup", touch_links=FINGERS)
    node.until(lambda: scene(node).robot_state.attached_collision_objects)
    moveit.set_path_orientation_constraint(LEVEL, tolerance=(0.1, 0.1, pi), parameterization=1)
    move(moveit, 0.75, -0.5, 0.85)
    moveit.clear_path_constraints()
    carried = tool_poses(arm.followed[-1], OPEN)
    assert tilt(carried) < 0.1 * 2**0.5
    foot = (carried @ [0.0, 0.0, -0.12, 1.0])[:, :3]
    crossing = foot[np.abs(foot[:, 1] + 0.2).argmin()]
    assert crossing[2] > 0.85 or not 0.65 < crossing[0] < 0.95

    moveit.detach_all_collision_objects()
    left = node.until(lambda: objects(node).get("cup")).pose.position
    assert [left.x, left.y, left.z] == pytest.approx([0.75, -0.5, 0.81], abs=3e-3)
    move(moveit, 0.65, -0.5, 0.85, cartesian=True, cartesian_fraction_threshold=1.0)
    assert len(arm.followed) == 4 and arm.faults == []


def test_it_solves_kinematics_and_edits_the_scene(connect):
    node, moveit, _ = connect()
    solution = moveit.compute_ik((0.6, -0.2, 1.0), LEVEL)
    assert link_pose(dict(zip(solution.name, solution.position, strict=True)))[:3, 3] == pytest.approx(
        [0.6, -0.2, 1.0], abs=1e-3
    )
    tool = moveit.compute_fk().pose.position
    assert [tool.x, tool.y, tool.z] == pytest.approx(link_pose(OPEN)[:3, 3])

    moveit.add_collision_sphere("ball", 0.1, position=(tool.x, tool.y, tool.z))
    node.until(lambda: objects(node))
    goal = {"joint_positions": list(ABOVE_DESK.values())}
    assert moveit.plan(**goal) is None
    assert moveit.process_allow_collision_future(node_future(node, moveit.allow_collisions("ball", True)))
    assert moveit.plan(**goal)
    assert moveit.process_clear_all_collision_objects_future(node_future(node, moveit.clear_all_collision_objects()))
    assert objects(node) == {}


def node_future(node, future):
    node.until(future.done)
    return future


def refusal(moveit, trajectory):
    assert moveit.execute(trajectory) and not moveit.wait_until_executed(timeout_sec=20.0)
    return moveit.get_last_execution_error_code()


def test_execution_is_off_until_a_controller_is_named(connect):
    _, moveit, arm = connect(controllers="")
    code = refusal(moveit, moveit.plan(joint_positions=list(ABOVE_DESK.values())))
    assert code.val == Code.CONTROL_FAILED and "controllers" in code.message and not arm.followed


def test_a_trajectory_is_not_executed_from_elsewhere_nor_past_the_controllers_rules(connect):
    node, moveit, arm = connect()
    trajectory = moveit.plan(joint_positions=list(ABOVE_DESK.values()))
    trajectory.points[-1].velocities[0] = 0.1
    assert refusal(moveit, trajectory).val == Code.CONTROL_FAILED and arm.faults == ["at rest in the end"]
    trajectory.points[0].positions[3] += 0.02
    code = refusal(moveit, trajectory)
    assert code.val == Code.START_STATE_INVALID and "r_elbow_flex_joint" in code.message and not arm.followed


@pytest.mark.parametrize("how", ["cancel", "topic", "signal"])
def test_the_arm_is_stopped(connect, how):
    node, moveit, arm = connect()
    arm.speed_up = 0.2
    assert moveit.move_to_configuration(list(ABOVE_DESK.values()))
    node.until(lambda: arm.positions != OPEN)
    {"cancel": moveit.cancel_execution, "topic": moveit.stop_all_trajectory_execution, "signal": node.stop}[how]()
    assert not moveit.wait_until_executed(timeout_sec=20.0)
    assert moveit.get_last_execution_error_code().val == Code.PREEMPTED
    assert arm.positions["r_shoulder_lift_joint"] > 0.7
