"""MoveIt's messages as MoveGroupInterface and RViz send them."""

import pytest
from moveit_client import TOOL, apply, at_joints, at_pose, cube, gantry_request, move, plan, planned, request, scene
from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    Constraints,
    DisplayTrajectory,
    PlannerParams,
    PlanningScene,
    PlanningSceneComponents,
    PositionIKRequest,
    RobotState,
    VisibilityConstraint,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import (
    GetCartesianPath,
    GetPlannerParams,
    GetPositionFK,
    GetPositionIK,
    GetStateValidity,
    QueryPlannerInterfaces,
    SetPlannerParams,
)
from problems import ABOVE_DESK, DESK, GANTRY, IN_DESK, LEFT, PLANNERS, RIGHT, UNDER_DESK, joints, place, transform
from sensor_msgs.msg import JointState
from truth import end_of, link_pose


@pytest.fixture(scope="module")
def desk(start_shared):
    node = start_shared(**DESK, program="moveit", joint_state_max_age=0)
    states = node.publisher(JointState, "joint_states")
    node.until(lambda: states.publish(joints(UNDER_DESK)) or len(scene(node).robot_state.joint_state.name) > 1)
    return node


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
    "no room on the way": (request(ABOVE, path_constraints=ABOVE), Code.INVALID_GOAL_CONSTRAINTS, "at least"),
    "pipeline": (request(ABOVE, pipeline_id="sbpl"), Code.INVALID_GOAL_CONSTRAINTS, "sbpl"),
}


@pytest.mark.parametrize(("asked", "code", "word"), REFUSED.values(), ids=REFUSED)
def test_a_goal_is_accepted_and_aborted_with_its_own_code(desk, asked, code, word):
    error = move(desk, asked).error_code
    assert error.val == code and word in error.message, error.message


def test_a_pipeline_that_plans_any_free_path_is_taken(desk):
    planned(desk, request(ABOVE, pipeline_id="chomp", planner_id="CHOMP"))


def test_a_joint_goal_may_name_some_joints_and_has_its_tolerance(start):
    node = start(**GANTRY, program="moveit")
    assert planned(node, gantry_request(at_joints({"y": 0.5}))).points[-1].positions == pytest.approx([-0.5, 0.5])
    assert apply(node, cube("crate", place(0.5)))
    assert plan(node, gantry_request(at_joints(RIGHT))).error_code.val == Code.GOAL_IN_COLLISION
    end = planned(node, gantry_request(at_joints(RIGHT, 0.2))).points[-1].positions
    assert 0.085 < max(abs(end[0] - 0.5), abs(end[1])) <= 0.2


def test_a_start_joint_that_nobody_knows_is_reported(desk):
    state = RobotState(joint_state=joints({"r_elbow_flex": -1.0}), is_diff=True)
    assert "r_elbow_flex" in move(desk, request(ABOVE, start_state=state)).error_code.message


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
    own, pilz = desk.call_beside(QueryPlannerInterfaces, "query_planner_interface").planner_interfaces
    assert sorted(own.planner_ids) == sorted(PLANNERS) and pilz.planner_ids == ["PTP", "LIN", "CIRC"]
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


def test_cartesian_waypoints_in_the_tools_frame_follow_on_from_each_other(start):
    node, steps = start(**GANTRY, program="moveit"), [place(0.2).pose, place(0.2, 0.1).pose]
    fields = {"start_state": RobotState(joint_state=joints(LEFT)), "link_name": "ball", "waypoints": steps}
    for frame, end in {"ball": [-0.1, 0.1], "carriage": [-0.3, 0.1], "floor": [0.2, 0.1]}.items():
        answer = node.call_beside(
            GetCartesianPath, "compute_cartesian_path", header=place(frame=frame).header, **fields
        )
        assert answer.solution.joint_trajectory.points[-1].positions == pytest.approx(end, abs=1e-3)
