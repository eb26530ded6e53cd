"""What MoveIt's C++ clients and RViz's MotionPlanning panel send in MoveIt's first tutorials.

The robot is the gantry with what the Panda's config has: a floating virtual joint, and a hand with a mimic finger.
"""

import threading

import pytest
import rclpy
from builtin_interfaces.msg import Duration
from control_msgs.action import GripperCommand
from controller import Controller, Gripper
from geometry_msgs.msg import Transform, Vector3
from harness import LATCHED, parameter_file
from moveit_client import act, apply, at_joints, at_pose, cube, move, request, scene
from moveit_msgs.action import ExecuteTrajectory
from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    Constraints,
    LinkPadding,
    LinkScale,
    OrientationConstraint,
    PlanningScene,
    PlanningSceneComponents,
    RobotState,
    RobotTrajectory,
    WorkspaceParameters,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import GetCartesianPath
from problems import GANTRY, LEFT, RIGHT, joints, place, transform
from rclpy.executors import MultiThreadedExecutor
from sensor_msgs.msg import MultiDOFJointState
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
from truth import controller_curve

FINGER = """
  <link name="{0}_tip"/>
  <joint name="{0}" type="prismatic">
    <parent link="ball"/><child link="{0}_tip"/><limit lower="0" upper="0.04" velocity="0.2" effort="1"/>{1}
  </joint>"""
HAND = FINGER.format("finger", "") + FINGER.format("thumb", '<mimic joint="finger"/>')
SEMANTICS = """
  <group name="hand"><joint name="finger"/><joint name="thumb"/></group>
  <virtual_joint name="virtual_joint" type="floating" parent_frame="world" child_link="floor"/>"""
PARAMETERS = {
    "robot_description": GANTRY["urdf"].read_text().replace("</robot>", HAND + "</robot>"),
    "robot_description_semantic": GANTRY["srdf"].read_text().replace("</robot>", SEMANTICS + "</robot>"),
    "moveit_simple_controller_manager": {
        "controller_names": ["arm_controller", "hand", "fingers"],
        "arm_controller": {"type": "FollowJointTrajectory", "joints": ["x", "y"]},
        "hand": {"type": "GripperCommand", "joints": ["finger"]},
        "fingers": {"type": "FollowJointTrajectory", "joints": ["finger", "thumb"]},
    },
}
WORLD, CLOSED = Header(frame_id="world"), {"finger": 0.0, "thumb": 0.0}


@pytest.fixture
def cell(start, tmp_path):
    file = parameter_file(tmp_path / "builder.yaml", PARAMETERS)
    node, executor = start(*file, "-r", "/tf_static:=tf_static", program="moveit"), MultiThreadedExecutor(4)
    node.publisher(TFMessage, "tf_static", LATCHED).publish(transform("world", "floor"))
    own = rclpy.create_node("hardware", namespace=node.namespace, start_parameter_services=False)
    node.arm, node.hand = Controller(own, ["x", "y"], LEFT), Gripper(own, GripperCommand, "hand")
    node.fingers = Controller(own, list(CLOSED), CLOSED, "fingers")
    executor.add_node(own)
    spinner = threading.Thread(target=executor.spin)
    spinner.start()
    node.until(lambda: len((state := scene(node).robot_state).joint_state.name) == 4 and has_base(state))
    yield node
    executor.shutdown()
    spinner.join()
    own.destroy_node()


def has_base(state):
    return state.multi_dof_joint_state.joint_names == ["virtual_joint"]


def whole_state(positions):
    """As setStartState() and the panel write one: every joint, no diff."""
    base = MultiDOFJointState(header=WORLD, joint_names=["virtual_joint"], transforms=[Transform()])
    return RobotState(joint_state=joints(positions | CLOSED, header=WORLD), multi_dof_joint_state=base)


def pose_target(x, y):
    goal = at_pose(x, y, frame="world", link="ball", radius=1e-4)
    within = {f"absolute_{axis}_axis_tolerance": 1e-3 for axis in "xyz"}
    turn = {"parameterization": OrientationConstraint.ROTATION_VECTOR, "weight": 1.0}
    goal.orientation_constraints = [OrientationConstraint(header=WORLD, link_name="ball", **within, **turn)]
    return goal


def ask(node, goal, plan_only=True, group_name="both", **fields):
    """MoveGroupInterface's plan(), or its move()."""
    usual = {"num_planning_attempts": 1, "allowed_planning_time": 5.0, "group_name": group_name}
    usual |= {"max_velocity_scaling_factor": 0.1, "max_acceleration_scaling_factor": 0.1}
    diff = PlanningScene(is_diff=True, robot_state=RobotState(is_diff=True))
    result = move(node, request(goal, **usual | fields), plan_only, planning_scene_diff=diff, replan_delay=2.0)
    assert result.error_code.val == Code.SUCCESS, result.error_code.message
    return result.planned_trajectory


def execute(node, trajectory):
    code = act(node, ExecuteTrajectory, "execute_trajectory", ExecuteTrajectory.Goal(trajectory=trajectory)).error_code
    assert code.val == Code.SUCCESS, code.message


def swerve(trajectory):
    """How far it is from the x axis where it crosses the y axis."""
    return min(abs(y) for x, y in controller_curve(trajectory.joint_trajectory) if abs(x) < 0.05)


def test_a_pose_is_planned_and_executed_and_moves_follow_each_other(cell):
    trajectory = ask(cell, pose_target(-0.4, 0.1))
    assert abs(controller_curve(trajectory.joint_trajectory, 1)).max() == pytest.approx(0.05, rel=0.02)
    execute(cell, trajectory)
    assert cell.arm.positions == pytest.approx({"x": -0.4, "y": 0.1}, abs=1e-4)
    for _ in range(2):
        ask(cell, at_joints(LEFT), plan_only=False)
        assert cell.arm.positions == pytest.approx(LEFT, abs=1e-4)


def test_a_constrained_plan_and_a_cartesian_path_begin_at_the_given_start(cell):
    within = {f"absolute_{axis}_axis_tolerance": 0.1 for axis in "xyz"}
    upright = OrientationConstraint(header=Header(frame_id="floor"), link_name="ball", weight=1.0, **within)
    given = {"start_state": whole_state(RIGHT), "path_constraints": Constraints(orientation_constraints=[upright])}
    assert list(ask(cell, pose_target(0.3, 0.1), **given).joint_trajectory.points[0].positions) == [0.5, 0.0]

    header = Header(frame_id="world", stamp=cell.client.get_clock().now().to_msg())
    fields = {"header": header, "start_state": whole_state(RIGHT), "group_name": "both", "link_name": "ball"}
    fields["waypoints"] = [place(*corner).pose for corner in [(0.5, 0.0), (0.5, -0.2), (0.3, -0.2)]]
    answer = cell.call_beside(GetCartesianPath, "compute_cartesian_path", max_step=0.01, **fields)
    assert answer.fraction == 1.0, answer.error_code.message
    assert answer.solution.joint_trajectory.points[-1].positions == pytest.approx([0.3, -0.2], abs=1e-3)


def test_an_object_is_added_attached_carried_detached_and_removed(cell):
    scenes = cell.publisher(PlanningScene, "planning_scene", 1)
    payloads = cell.publisher(AttachedCollisionObject, "attached_collision_object", 1)

    def ids():
        found = scene(cell, PlanningSceneComponents.WORLD_OBJECT_NAMES).world.collision_objects
        return {one.id for one in found}

    def publish(*objects):
        diff = PlanningScene(is_diff=True)
        diff.world.collision_objects = list(objects)
        scenes.publish(diff)

    publish(cube("box", place(frame="world"), primitive_poses=[place().pose]))
    cell.until(lambda: ids() == {"box"})
    assert swerve(ask(cell, pose_target(0.5, 0.0))) > 0.1

    held = cube("crate", place(frame="ball"), 0.3, primitive_poses=[place(z=0.02).pose])
    assert apply(cell, held, robot_state=RobotState(is_diff=True))
    payloads.publish(
        AttachedCollisionObject(link_name="ball", object=CollisionObject(id="crate"), touch_links=["ball"])
    )
    cell.until(lambda: ids() == {"box"})
    fast = {"max_velocity_scaling_factor": 1.0, "max_acceleration_scaling_factor": 1.0}
    assert swerve(ask(cell, pose_target(0.5, 0.0), plan_only=False, **fast)) > 0.2

    payloads.publish(AttachedCollisionObject(object=CollisionObject(id="crate", operation=CollisionObject.REMOVE)))
    cell.until(lambda: ids() == {"box", "crate"})
    [left] = (one.pose.position for one in scene(cell).world.collision_objects if one.id == "crate")
    assert [left.x, left.y, left.z] == pytest.approx([0.5, 0.0, 0.02], abs=1e-3)
    publish(*(CollisionObject(id=name, operation=CollisionObject.REMOVE) for name in ids()))
    cell.until(lambda: not ids())


def test_the_hand_takes_a_goal_or_a_trajectory_that_names_its_mimic_finger(cell):
    ask(cell, at_joints({"finger": 0.035, "thumb": 0.035}), plan_only=False, group_name="hand")
    assert [command.position for command in cell.hand.commands] == pytest.approx([0.035], abs=1e-4)

    still = {"velocities": [0.0, 0.0], "accelerations": [0.0, 0.0]}
    points = [JointTrajectoryPoint(positions=[0.02 * n] * 2, time_from_start=Duration(sec=n), **still) for n in (0, 1)]
    execute(cell, RobotTrajectory(joint_trajectory=JointTrajectory(joint_names=list(CLOSED), points=points)))
    assert cell.fingers.positions == pytest.approx({"finger": 0.02, "thumb": 0.02})


def test_the_panel_publishes_its_whole_scene_and_plans_in_it(cell):
    monitored = cell.listen(PlanningScene, "monitored_planning_scene", 10, below="")
    whole = PlanningScene(
        robot_state=whole_state(LEFT),
        robot_model_name="gantry",
        fixed_frame_transforms=transform("world", "world").transforms,
        allowed_collision_matrix=scene(cell).allowed_collision_matrix,
        link_padding=[LinkPadding(link_name="ball")],
        link_scale=[LinkScale(link_name="ball", scale=1.0)],
    )
    whole.world.collision_objects = [cube("Box_0", place(frame="world"), 0.2, primitive_poses=[place().pose])]
    whole.world.octomap.header = WORLD
    cell.publisher(PlanningScene, "planning_scene", 1).publish(whole)
    cell.until(lambda: any(one.world.collision_objects == whole.world.collision_objects for one in monitored))
    corners = {"min_corner": Vector3(x=-1.0, y=-1.0, z=-1.0), "max_corner": Vector3(x=1.0, y=1.0, z=1.0)}
    fields = {"pipeline_id": "hindsight", "num_planning_attempts": 10, "start_state": whole_state(LEFT)}
    fields["workspace_parameters"] = WorkspaceParameters(header=WORLD, **corners)
    assert swerve(ask(cell, at_joints(RIGHT), **fields)) > 0.15
