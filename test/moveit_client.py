"""Builds and sends MoveIt's messages as the source of MoveGroupInterface and PlanningSceneInterface does."""

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Quaternion
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import (
    BoundingVolume,
    CollisionObject,
    Constraints,
    JointConstraint,
    MotionPlanRequest,
    OrientationConstraint,
    PlanningOptions,
    PlanningScene,
    PlanningSceneComponents,
    PositionConstraint,
    RobotState,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import ApplyPlanningScene, GetMotionPlan, GetPlanningScene
from problems import LEFT, joints, place
from shape_msgs.msg import SolidPrimitive

TOOL = "r_gripper_tool_frame"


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


def at_joints(positions, tolerance=1e-4):
    within = {"tolerance_above": tolerance, "tolerance_below": tolerance, "weight": 1.0}
    return Constraints(
        joint_constraints=[JointConstraint(joint_name=n, position=p, **within) for n, p in positions.items()]
    )


def at_pose(*position, frame="", link=TOOL, radius=0.01):
    ball = SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[radius])
    region = BoundingVolume(primitives=[ball], primitive_poses=[place(*position).pose])
    within = {f"absolute_{axis}_axis_tolerance": 0.01 for axis in "xyz"}
    return Constraints(
        position_constraints=[
            PositionConstraint(header=place(frame=frame).header, link_name=link, constraint_region=region)
        ],
        orientation_constraints=[OrientationConstraint(link_name=link, orientation=Quaternion(), **within)],
    )


def request(*goals, **fields):
    defaults = {"group_name": "right_arm", "start_state": RobotState(is_diff=True)}
    return MotionPlanRequest(goal_constraints=list(goals), **defaults | fields)


def gantry_request(*goals, start=LEFT, **fields):
    return request(*goals, group_name="both", start_state=RobotState(joint_state=joints(start)), **fields)


def plan(node, request):
    return node.call_beside(GetMotionPlan, "plan_kinematic_path", motion_plan_request=request).motion_plan_response


def planned(node, request):
    response = plan(node, request)
    assert response.error_code.val == Code.SUCCESS, response.error_code.message
    return response.trajectory.joint_trajectory


def act(node, action_type, name, goal, **options):
    """Sends a goal, which must be accepted, and waits for its result."""
    handle = node.answer(node.action_beside(action_type, name).send_goal_async(goal, **options))
    assert handle.accepted
    answer = node.answer(handle.get_result_async())
    code = getattr(answer.result, "response", answer.result).error_code
    assert (answer.status == GoalStatus.STATUS_SUCCEEDED) == (code.val == Code.SUCCESS)
    return answer.result


def move(node, request, plan_only=True, **options):
    goal = MoveGroup.Goal(request=request, planning_options=PlanningOptions(plan_only=plan_only, **options))
    return act(node, MoveGroup, "move_action", goal)
