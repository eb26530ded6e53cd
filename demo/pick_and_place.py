#!/usr/bin/env python3
"""Plans a pick and place for the bundled arm through the Plan action. A real client would execute each trajectory."""

import time
from math import pi
from typing import Any

import rclpy
from desk import start_positions
from geometry_msgs.msg import Point, Pose, PoseStamped, Vector3
from hindsight_msgs.action import Plan
from hindsight_msgs.msg import (
    AttachedObject,
    CartesianMove,
    Obstacle,
    OrientationConstraint,
    PoseGoal,
    SceneUpdate,
    Status,
)
from hindsight_msgs.srv import UpdateScene
from rclpy.action import ActionClient
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive

rclpy.init()
node = rclpy.create_node("pick_and_place")
planner, scene = ActionClient(node, Plan, "hindsight/plan"), node.create_client(UpdateScene, "hindsight/update_scene")
# The arm stands in for a real one, which publishes this on joint_states.
arm, published = (
    start_positions() | {"r_gripper_l_finger_joint": 0.5},
    node.create_publisher(JointState, "joint_states", 1),
)
planner.wait_for_server()
scene.wait_for_service()


def answer(future: Any) -> Any:
    rclpy.spin_until_future_complete(node, future)
    return future.result()


def checked(result: Any) -> Any:
    if result.status != Status.OK:
        raise SystemExit(result.message)
    return result


def update(**changes: Any) -> None:
    # An object is attached and detached where joint_states has the arm, and a topic keeps no order with a service.
    for _ in range(10):
        published.publish(JointState(name=list(arm), position=list(arm.values())))
        time.sleep(0.03)
    checked(answer(scene.call_async(UpdateScene.Request(update=SceneUpdate(**changes)))))


def move(step: str, **goal: Any) -> None:
    start = JointState(name=list(arm), position=list(arm.values()))
    handle = answer(planner.send_goal_async(Plan.Goal(group="right_arm", start=start, **goal)))
    result = checked(answer(handle.get_result_async()).result)
    arm.update(zip(result.trajectory.joint_names, result.trajectory.points[-1].positions, strict=True))
    print(f"{step}: {len(result.trajectory.points)} points, planned in {1e3 * result.statistics.path_time:.2f} ms")


def at(x: float, y: float, z: float) -> PoseStamped:
    return PoseStamped(pose=Pose(position=Point(x=x, y=y, z=z)))


def box(name: str, size: list[float], pose: PoseStamped) -> Obstacle:
    return Obstacle(id=name, pose=pose, primitives=[SolidPrimitive(type=SolidPrimitive.BOX, dimensions=size)])


table, wall = box("table", [0.7, 1.5, 0.04], at(0.85, -0.15, 0.7)), box("wall", [0.3, 0.02, 0.14], at(0.8, -0.2, 0.79))
update(add=[table, wall, box("cup", [0.03, 0.03, 0.16], at(0.75, 0.1, 0.8))])
move("reach", goal_poses=[PoseGoal(pose=at(0.65, 0.1, 0.84))])
move("approach", cartesian=CartesianMove(waypoints=[at(0.75, 0.1, 0.84)]))
update(attach=[AttachedObject(link="r_gripper_palm_link", object=Obstacle(id="cup"))])
upright = OrientationConstraint(tolerance=Vector3(x=0.1, y=0.1, z=pi))
move("carry", goal_poses=[PoseGoal(pose=at(0.75, -0.5, 0.84))], path_constraints=[upright])
update(detach=["cup"])
move("retreat", cartesian=CartesianMove(waypoints=[at(0.65, -0.5, 0.84)]))
