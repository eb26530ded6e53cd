"""MoveIt's messages as MoveGroupInterface and RViz send them."""

import shutil

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Quaternion
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import (
    AttachedCollisionObject,
    BoundingVolume,
    CollisionObject,
    Constraints,
    DisplayTrajectory,
    JointConstraint,
    MotionPlanRequest,
    OrientationConstraint,
    PlannerParams,
    PlanningOptions,
    PlanningScene,
    PlanningSceneComponents,
    PositionConstraint,
    PositionIKRequest,
    RobotState,
    VisibilityConstraint,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import (
    ApplyPlanningScene,
    GetCartesianPath,
    GetMotionPlan,
    GetPlannerParams,
    GetPlanningScene,
    GetPositionFK,
    GetPositionIK,
    GetStateValidity,
    QueryPlannerInterfaces,
    SetPlannerParams,
)
from problems import ABOVE_DESK, DESK, GANTRY, IN_DESK, LEFT, PLANNERS, RIGHT, UNDER_DESK, joints, place, transform
from rclpy.action import ActionClient
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive
from truth import controller_curve, end_of, link_pose

TOOL = "r_gripper_tool_frame"


@pytest.fixture(scope="module")
def desk(start_shared):
    node = start_shared(**DESK, program="moveit", joint_state_max_age=0)
    states = node.publisher(JointState, "joint_states")
    node.until(lambda: states.publish(joints(UNDER_DESK)) or len(scene(node).robot_state.joint_state.name) > 1)
    node.move_action = ActionClient(node.client, MoveGroup, "move_action")
    node.until(node.move_action.server_is_ready)
    node.greet()
    yield node
    node.move_action.destroy()


def scene(node, components=0):
    parts = PlanningSceneComponents(components=components)
    return node.call_beside(GetPlanningScene, "get_planning_scene", components=parts).scene


def apply(node, *objects, **fields):
    diff = PlanningScene(is_diff=True, **fields)
    diff.world.collision_objects = list(objects)
    return node.call_beside(ApplyPlanningScene, "apply_planning_scene", scene=diff).success


def cube(name, pose, side=0.1, **fields):
    shape = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[side] * 3)
    return CollisionObject(id=name, header=pose.header, pose=pose.pose, primitives=[shape], **fields)


def at_joints(positions):
    return Constraints(joint_constraints=[JointConstraint(joint_name=n, position=p) for n, p in positions.items()])


def at_pose(*position, frame=""):
    ball = SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.01])
    region = BoundingVolume(primitives=[ball], primitive_poses=[place(*position).pose])
    within = {f"absolute_{axis}_axis_tolerance": 0.01 for axis in "xyz"}
    return Constraints(
        position_constraints=[
            PositionConstraint(header=place(frame=frame).header, link_name=TOOL, constraint_region=region)
        ],
        orientation_constraints=[OrientationConstraint(link_name=TOOL, orientation=Quaternion(), **within)],
    )


def request(*goals, **fields):
    defaults = {"group_name": "right_arm", "start_state": RobotState(is_diff=True)}
    return MotionPlanRequest(goal_constraints=list(goals), **defaults | fields)


def move(node, request, **options):
    goal = MoveGroup.Goal(request=request, planning_options=PlanningOptions(plan_only=True, **options))
    handle = node.answer(node.move_action.send_goal_async(goal))
    assert handle.accepted
    answer = node.answer(handle.get_result_async())
    assert (answer.status == GoalStatus.STATUS_SUCCEEDED) == (answer.result.error_code.val == Code.SUCCESS)
    return answer.result


def test_it_plans_from_the_current_state_to_an_alternative_and_displays_that(desk):
    shown = desk.listen(DisplayTrajectory, "display_planned_path", 10, below="")
    result = move(desk, request(at_joints(IN_DESK), at_pose(0.65, 0.1, 0.9), planner_id="BiTRRTkConfigDefault"))
    assert result.error_code.val == Code.SUCCESS and "auto" in result.error_code.message
    trajectory = result.planned_trajectory.joint_trajectory
    assert list(trajectory.points[0].positions) == [UNDER_DESK[name] for name in ABOVE_DESK]
    assert link_pose(end_of(trajectory, UNDER_DESK))[:3, 3] == pytest.approx([0.65, 0.1, 0.9], abs=0.01)
    assert desk.until(lambda: shown)[0].trajectory == [result.planned_trajectory]


ABOVE = at_joints(ABOVE_DESK)
REFUSED = {
    "group": (request(ABOVE, group_name="leg"), Code.INVALID_GROUP_NAME, "leg"),
    "no goal": (request(), Code.INVALID_GOAL_CONSTRAINTS, "goal"),
    "goal collides": (request(at_joints(IN_DESK)), Code.GOAL_IN_COLLISION, "desk"),
    "start collides": (
        request(ABOVE, start_state=RobotState(joint_state=joints(IN_DESK))),
        Code.START_STATE_IN_COLLISION,
        "desk",
    ),
    "far": (request(at_pose(3.0, 0.0, 0.0)), Code.NO_IK_SOLUTION, "reach"),
    "frame": (request(at_pose(0.6, 0.0, 1.0, frame="camera")), Code.FRAME_TRANSFORM_FAILURE, "camera"),
    "visibility": (
        request(Constraints(visibility_constraints=[VisibilityConstraint()])),
        Code.INVALID_GOAL_CONSTRAINTS,
        "visibility",
    ),
    "joints on the way": (request(ABOVE, path_constraints=ABOVE), Code.INVALID_GOAL_CONSTRAINTS, "along the path"),
    "pipeline": (request(ABOVE, pipeline_id="stomp"), Code.INVALID_GOAL_CONSTRAINTS, "stomp"),
}


@pytest.mark.parametrize(("asked", "code", "word"), REFUSED.values(), ids=REFUSED)
def test_a_goal_is_accepted_and_aborted_with_its_own_code(desk, asked, code, word):
    error = move(desk, asked).error_code
    assert error.val == code and word in error.message, error.message


def test_an_octomap_is_refused_by_name(desk):
    diff = PlanningScene(is_diff=True)
    diff.world.octomap.octomap.data = [1]
    assert "octomap" in move(desk, request(ABOVE), planning_scene_diff=diff).error_code.message
    assert not desk.call_beside(ApplyPlanningScene, "apply_planning_scene", scene=diff).success


def test_a_goals_scene_diff_holds_for_that_goal_alone(desk):
    diff = PlanningScene(is_diff=True)
    diff.world.collision_objects = [cube("block", place(*link_pose(UNDER_DESK | ABOVE_DESK)[:3, 3]))]
    assert move(desk, request(ABOVE), planning_scene_diff=diff).error_code.val == Code.GOAL_IN_COLLISION
    assert move(desk, request(ABOVE)).error_code.val == Code.SUCCESS


def test_a_goals_scene_diff_erases_nothing_even_if_it_is_not_marked_as_one(desk):
    diff = PlanningScene()
    diff.world.collision_objects = [cube("far", place(5.0))]
    assert move(desk, request(at_joints(IN_DESK)), planning_scene_diff=diff).error_code.val == Code.GOAL_IN_COLLISION


def test_a_fixed_frame_lasts_only_if_its_scene_is_taken(start):
    node, shelf = start(**GANTRY, program="moveit"), transform("shelf", "floor", x=0.5).transforms
    assert not apply(node, cube("jar", place(frame="lost")), fixed_frame_transforms=shelf)
    assert not apply(node, cube("jar", place(frame="shelf")))
    assert apply(node, fixed_frame_transforms=shelf, robot_state=RobotState(joint_state=joints(LEFT)))
    params = PlannerParams(keys=["range"], values=["0.7"])
    node.call_beside(SetPlannerParams, "set_planner_params", planner_config="rrt", params=params)
    assert apply(node, cube("jar", place(frame="shelf"))) and node.touched(RIGHT) == ["jar"]
    assert list(scene(node).robot_state.joint_state.position) == list(LEFT.values())


def test_a_states_validity_comes_with_its_contact(desk):
    def ask(positions, **fields):
        state = RobotState(joint_state=joints(positions))
        return desk.call_beside(GetStateValidity, "check_state_validity", robot_state=state, **fields)

    assert ask(ABOVE_DESK).valid and ask(ABOVE_DESK, group_name="right_arm", constraints=ABOVE).valid
    assert not ask(UNDER_DESK, constraints=ABOVE).valid
    answer = ask(IN_DESK)
    [contact] = answer.contacts
    assert (answer.valid, contact.contact_body_2, contact.body_type_2) == (False, "desk", contact.WORLD_OBJECT)


def test_inverse_kinematics_avoids_collisions_when_asked(desk):
    def ask(avoid):
        asked = PositionIKRequest(group_name="right_arm", pose_stamped=place(0.75, 0.1, 0.7), avoid_collisions=avoid)
        return desk.call_beside(GetPositionIK, "compute_ik", ik_request=asked)

    assert ask(True).error_code.val == Code.NO_IK_SOLUTION
    header, state = place(frame="base_link").header, ask(False).solution
    [tool] = desk.call_beside(
        GetPositionFK, "compute_fk", header=header, fk_link_names=[TOOL], robot_state=state
    ).pose_stamped
    assert [tool.pose.position.x, tool.pose.position.z] == pytest.approx([0.75, 0.7 - 0.051], abs=1e-3)
    assert (
        desk.call_beside(GetPositionFK, "compute_fk", fk_link_names=["claw"]).error_code.val == Code.INVALID_LINK_NAME
    )


def test_the_planners_are_listed_and_tuned(desk):
    [own] = desk.call_beside(QueryPlannerInterfaces, "query_planner_interface").planner_interfaces
    assert sorted(own.planner_ids) == sorted(PLANNERS)
    for value in ("0.7", "-1"):
        params = PlannerParams(keys=["range"], values=[value])
        desk.call_beside(SetPlannerParams, "set_planner_params", planner_config="rrt", params=params)
        params = desk.call_beside(GetPlannerParams, "get_planner_params", planner_config="rrt").params
        assert params.values[params.keys.index("range")] == "0.7"


def test_the_scene_is_changed_read_back_and_monitored(start):
    node = start(**GANTRY, program="moveit")
    monitored = node.listen(PlanningScene, "monitored_planning_scene", 10, below="")
    assert apply(node, cube("crate", place(0.5)))
    assert apply(node, cube("crate", place(0.0, 0.5), operation=CollisionObject.APPEND))
    assert node.touched(RIGHT) == node.touched({"x": 0.0, "y": 0.5}) == ["crate"]
    node.until(lambda: monitored and monitored[-1].world == scene(node).world)
    assert not scene(node, PlanningSceneComponents.WORLD_OBJECT_NAMES).world.collision_objects[0].primitives

    whole = scene(node)
    node.publisher(CollisionObject, "collision_object").publish(
        cube("crate", place(-0.5), operation=CollisionObject.MOVE)
    )
    node.until(lambda: node.touched(LEFT) == ["crate"])
    held = AttachedCollisionObject(link_name="ball", object=cube("pole", place(y=0.3, frame="ball")))
    assert apply(node, robot_state=RobotState(is_diff=True, attached_collision_objects=[held]))
    assert scene(node).robot_state.attached_collision_objects[0].object.pose.position.y == 0.3
    node.publisher(PlanningScene, "planning_scene").publish(whole)
    node.until(lambda: scene(node) == whole)


def test_a_cartesian_path_reports_its_fraction(start):
    node = start(**GANTRY, program="moveit")
    assert apply(node, cube("crate", place(0.3)))
    fields = {"start_state": RobotState(joint_state=joints(LEFT)), "group_name": "both", "waypoints": [place(0.5).pose]}
    answer = node.call_beside(GetCartesianPath, "compute_cartesian_path", **fields, max_step=0.01)
    assert answer.error_code.val == Code.SUCCESS and 0.68 < answer.fraction <= 0.7
    assert answer.solution.joint_trajectory.points[-1].positions[0] == pytest.approx(answer.fraction - 0.5, abs=1e-3)


def test_a_config_package_gives_the_groups_and_the_limits(start, tmp_path):
    config = tmp_path / "gantry_moveit_config/config"
    config.mkdir(parents=True)
    shutil.copy(GANTRY["srdf"], config)
    limits = (
        "default_velocity_scaling_factor: 0.1\njoint_limits:\n  x: {has_velocity_limits: true, max_velocity: 0.2}\n"
    )
    (config / "joint_limits.yaml").write_text(limits)
    node = start(urdf=GANTRY["urdf"], moveit_config=config.parent, program="moveit")
    asked = request(at_joints(RIGHT), group_name="both", start_state=RobotState(joint_state=joints(LEFT)))
    response = node.call_beside(GetMotionPlan, "plan_kinematic_path", motion_plan_request=asked).motion_plan_response
    assert controller_curve(response.trajectory.joint_trajectory, derivative=1).max() == pytest.approx(0.2, rel=0.02)
