"""Execution on the controllers of a moveit_controllers.yaml, as MoveIt's simple controller manager does it."""

import threading
import time

import pytest
import rclpy
from builtin_interfaces.msg import Duration, Time
from control_msgs.action import GripperCommand, ParallelGripperCommand
from controller import Controller, Gripper
from harness import parameter_file
from moveit_client import act, at_joints, cube, gantry_request, move, planned, request, scene
from moveit_msgs.action import ExecuteTrajectory
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, PlanningScene, RobotState, RobotTrajectory
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_task_constructor_msgs.action import ExecuteTaskSolution
from moveit_task_constructor_msgs.msg import Solution, SubTrajectory, TrajectoryExecutionInfo
from problems import GANTRY, LEFT, RIGHT, place
from rclpy.executors import MultiThreadedExecutor
from rosgraph_msgs.msg import Clock
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

CORNER = {"x": 0.5, "y": 0.3}


def follower(*joints, **settings):
    return {"type": "FollowJointTrajectory", "action_ns": "follow_joint_trajectory", "joints": list(joints)} | settings


@pytest.fixture
def connect(start, tmp_path):
    """Starts the node with controllers, and gives it with a node of the test's own that spins."""
    executor = MultiThreadedExecutor(4)
    spinner = threading.Thread(target=executor.spin)

    def connect(controllers, **parameters):
        parameters["moveit_simple_controller_manager"] = {"controller_names": list(controllers)} | controllers
        node = start(*parameter_file(tmp_path / "controllers.yaml", parameters), **GANTRY, program="moveit")
        own = rclpy.create_node("hardware", namespace=node.namespace, start_parameter_services=False)
        executor.add_node(own)
        spinner.start()
        return node, own

    yield connect
    executor.shutdown()
    spinner.join()
    for node in executor.get_nodes():
        node.destroy_node()


def wait_for_joints(node):
    node.until(lambda: len(scene(node).robot_state.joint_state.name) == 2)


def go(node, positions):
    """As MoveGroupInterface's move() does."""
    return move(node, request(at_joints(positions), group_name="both"), plan_only=False).error_code


def execute(node, trajectory, **fields):
    goal = ExecuteTrajectory.Goal(trajectory=RobotTrajectory(joint_trajectory=trajectory), **fields)
    return act(node, ExecuteTrajectory, "execute_trajectory", goal).error_code


def sliding(joint, start, end):
    points = [
        JointTrajectoryPoint(positions=[start]),
        JointTrajectoryPoint(positions=[end], time_from_start=Duration(sec=1)),
    ]
    return JointTrajectory(joint_names=[joint], points=points)


def test_a_second_move_starts_where_the_arm_came_to_rest(connect):
    node, own = connect({"spare": follower("x", "y"), "arm_controller": follower("x", "y", default=True)})
    arm = Controller(own, ["x", "y"], LEFT)
    arm.lag = 0.6
    wait_for_joints(node)
    for goal in (CORNER, LEFT):
        assert (code := go(node, goal)).val == Code.SUCCESS, code.message
    assert list(arm.followed[1].points[0].positions) == pytest.approx(list(CORNER.values()), abs=2e-3)


def test_one_trajectory_is_split_over_controllers_that_start_together_and_stop_together(connect):
    node, own = connect({"rail": follower("x"), "cross": follower("y")})
    rail, cross = Controller(own, ["x"], {"x": -0.5}, "rail"), Controller(own, ["y"], {"y": 0.0}, "cross")
    rail.allows_stamp = cross.allows_stamp = True
    wait_for_joints(node)
    assert (code := go(node, CORNER)).val == Code.SUCCESS, code.message
    assert rail.positions | cross.positions == pytest.approx(CORNER)
    assert rail.followed[0].header.stamp == cross.followed[0].header.stamp != Time()

    rail.speed_up, cross.names = 0.2, ["another"]
    code = go(node, LEFT)
    assert code.val == Code.CONTROL_FAILED and "'cross' rejected" in code.message
    assert rail.positions["x"] > 0.4


def test_a_gripper_is_told_the_last_position(connect):
    grippers = {
        "hand": {"type": "GripperCommand", "action_ns": "gripper_cmd", "joints": ["y"], "max_effort": 20.0},
        "jaws": {
            "type": "GripperCommand",
            "action_ns": "gripper_cmd",
            "joints": ["x", "y"],
            "parallel": True,
            "allow_failure": True,
        },
        "new": {"type": "ParallelGripperCommand", "action_ns": "gripper_cmd", "joints": ["x"], "max_velocity": 0.1},
    }
    node, own = connect(grippers)
    Controller(own, ["x", "y"], LEFT)
    hand, jaws = Gripper(own, GripperCommand, "hand"), Gripper(own, GripperCommand, "jaws")
    new = Gripper(own, ParallelGripperCommand, "new")
    wait_for_joints(node)
    assert execute(node, sliding("y", 0.0, 0.04)).val == Code.SUCCESS
    assert (hand.commands[0].position, hand.commands[0].max_effort) == (0.04, 20.0)
    assert execute(node, sliding("x", -0.5, 0.02)).val == Code.SUCCESS
    [command] = new.commands
    assert [list(row) for row in (command.name, command.position, command.velocity, command.effort)] == [
        ["x"],
        [0.02],
        [0.1],
        [],
    ]
    hand.stalls = jaws.stalls = True
    assert "stalled" in execute(node, sliding("y", 0.0, 0.04)).message
    assert go(node, CORNER).val == Code.SUCCESS and jaws.commands[0].position == pytest.approx(0.8)
    assert "'claw'" in execute(node, sliding("y", 0.0, 0.04), controller_names=["claw"]).message


@pytest.mark.parametrize(
    "settings", [{}, {"allow_unchecked": False}, {"allow_unchecked": False, "check_scene_changes": False}], ids=str
)
def test_a_trajectory_that_cannot_be_checked_moves_only_a_gripper_where_that_is_not_allowed(connect, settings):
    controllers = {"rail": follower("x"), "hand": {"type": "GripperCommand", "joints": ["y"]}}
    node, own = connect(controllers, trajectory_execution={"allowed_start_tolerance": 0.01} | settings)
    rail, hand = Controller(own, ["x"], LEFT, "rail"), Gripper(own, GripperCommand, "hand")
    wait_for_joints(node)
    assert execute(node, sliding("y", 0.0, 1.1)).val == Code.SUCCESS and hand.commands[0].position == 1.1

    past_the_limit = sliding("x", -0.5, -1.1)
    for point in past_the_limit.points:
        point.velocities = point.accelerations = [0.0]
    code = execute(node, past_the_limit)
    if settings != {"allow_unchecked": False}:
        assert code.val == Code.SUCCESS and rail.followed == [past_the_limit], code.message
    else:
        assert code.val == Code.INVALID_MOTION_PLAN and not rail.followed
        assert "'x'" in code.message and "allow_unchecked" in code.message


def test_the_watchdog_follows_its_parameters_and_simulated_time(connect):
    limits = {
        "allowed_execution_duration_scaling": 0.01,
        "allowed_goal_duration_margin": 0.05,
        "allowed_start_tolerance": 0.0,
    }
    node, own = connect({"arm_controller": follower("x", "y")}, trajectory_execution=limits, use_sim_time=True)
    clock, arm = node.publisher(Clock, "/clock"), Controller(own, ["x", "y"], LEFT | {"y": 0.1})
    arm.speed_up = 3.0
    wait_for_joints(node)
    trajectory = planned(node, gantry_request(at_joints(RIGHT)))
    # The simulation stands still, so no time passes however long the controller takes.
    assert (code := execute(node, trajectory)).val == Code.SUCCESS, code.message

    arm.positions, arm.speed_up, began = LEFT, 0.1, time.monotonic()
    own.create_timer(0.02, lambda: clock.publish(Clock(clock=Time(sec=int(20 * (time.monotonic() - began))))))
    code = execute(node, trajectory)
    assert code.val == Code.TIMED_OUT and "trajectory_execution" in code.message and arm.positions["x"] < 0.4


def test_a_task_solution_moves_and_changes_the_scene_stage_by_stage(connect):
    node, own = connect({"arm_controller": follower("x", "y")})
    arm = Controller(own, ["x", "y"], LEFT)
    wait_for_joints(node)

    def moving(start, end, **fields):
        trajectory = RobotTrajectory(joint_trajectory=planned(node, gantry_request(at_joints(end), start=start)))
        return SubTrajectory(trajectory=trajectory, **fields)

    def changing(given):
        state = RobotState(
            is_diff=True, attached_collision_objects=[AttachedCollisionObject(link_name="ball", object=given)]
        )
        return SubTrajectory(scene_diff=PlanningScene(is_diff=True, robot_state=state))

    def run(*stages, **options):
        goal = ExecuteTaskSolution.Goal(solution=Solution(sub_trajectory=list(stages)))
        return act(node, ExecuteTaskSolution, "execute_task_solution", goal, **options).error_code

    code = run(
        moving(LEFT, RIGHT), moving(RIGHT, LEFT, execution_info=TrajectoryExecutionInfo(controller_names=["claw"]))
    )
    assert code.val == Code.CONTROL_FAILED and "stage 2 of 2" in code.message and not arm.followed

    told, release = [], CollisionObject(id="cup", operation=CollisionObject.REMOVE)
    stages = [
        SubTrajectory(),
        changing(cube("cup", place(y=0.2))),
        moving(LEFT, RIGHT),
        changing(release),
        moving(RIGHT, LEFT),
    ]
    assert (code := run(*stages, feedback_callback=told.append)).val == Code.SUCCESS, code.message
    [cup] = scene(node).world.collision_objects
    assert [cup.pose.position.x, cup.pose.position.y] == pytest.approx([0.5, 0.2]) and arm.positions == pytest.approx(
        LEFT
    )
    assert (2, 5) in [(one.feedback.sub_id, one.feedback.sub_no) for one in told]
