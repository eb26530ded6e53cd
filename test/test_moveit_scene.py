"""Scene messages put things where MoveIt's planning_scene.cpp puts them."""

import struct

import pytest
from geometry_msgs.msg import Quaternion
from harness import LATCHED
from hindsight_msgs.msg import AttachedObject
from moveit_client import apply, at_joints, at_pose, cube, gantry_request, plan, planned, scene
from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    ObjectColor,
    PlanningScene,
    PlanningSceneComponents,
    PlanningSceneWorld,
    RobotState,
)
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import ApplyPlanningScene
from object_recognition_msgs.msg import ObjectType
from octomap_msgs.msg import Octomap, OctomapWithPose
from problems import GANTRY, LEFT, RIGHT, box, joints, place, transform
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import ColorRGBA
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
from visualization_msgs.msg import MarkerArray

AT_LEFT = RobotState(joint_state=joints(LEFT))


@pytest.fixture(scope="module")
def shared(start_shared):
    return start_shared(**GANTRY, program="moveit")


@pytest.fixture
def node(shared):
    """The gantry at LEFT in an empty scene."""
    assert replace(shared, PlanningScene(robot_state=AT_LEFT))
    return shared


def replace(node, whole):
    return node.call_beside(ApplyPlanningScene, "apply_planning_scene", scene=whole).success


def attach(node, given, link="ball", **fields):
    held = AttachedCollisionObject(link_name=link, object=given, **fields)
    return apply(node, robot_state=RobotState(is_diff=True, attached_collision_objects=[held]))


def moved(name, pose, **fields):
    return CollisionObject(id=name, header=pose.header, pose=pose.pose, operation=CollisionObject.MOVE, **fields)


def test_a_lone_shapes_pose_becomes_the_objects(node):
    assert apply(node, cube("crate", place(), primitive_poses=[place(0.5).pose]))
    [crate] = scene(node).world.collision_objects
    assert (crate.pose, crate.primitive_poses) == (place(0.5).pose, [place().pose])
    assert apply(node, moved("crate", place(-0.5)))
    assert (node.touched(LEFT), node.touched(RIGHT)) == (["crate"], [])


def test_a_move_takes_a_pose_for_each_shape_or_none(node):
    assert apply(node, cube("crate", place(0.1)))
    assert apply(node, moved("crate", place(0.2), primitive_poses=[place(0.3).pose]))
    assert node.touched(RIGHT) == ["crate"]
    assert not apply(node, moved("crate", place(), primitive_poses=[place().pose] * 2))


def test_spare_dimensions_and_a_quaternion_of_zeros_are_taken(node):
    ball = CollisionObject(
        id="pea",
        pose=place(0.5).pose,
        primitives=[SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.1, 0.4, 0.4])],
    )
    ball.pose.orientation = Quaternion(w=0.0)
    assert apply(node, ball)
    assert (node.touched({"x": 0.36, "y": 0.0}), node.touched({"x": 0.34, "y": 0.0})) == (["pea"], [])


def test_a_diff_that_clears_and_then_adds_keeps_what_it_adds(node):
    assert apply(node, CollisionObject(operation=CollisionObject.REMOVE), cube("crate", place(0.5)))
    assert node.touched(RIGHT) == ["crate"]


def test_subframes_are_frames_and_goals_and_survive_attaching(node):
    tip = {"subframe_names": ["tip"], "subframe_poses": [place(y=0.1).pose]}
    assert apply(node, cube("pen", place(-0.5, 0.2), 0.02, **tip), cube("rack", place(0.5, 0.3), 0.02, **tip))
    assert attach(node, CollisionObject(id="pen"), touch_links=["carriage", "no_such_finger"])
    [held] = scene(node).robot_state.attached_collision_objects
    assert (held.object.subframe_names, held.touch_links) == (["tip"], ["carriage"])
    goal = at_pose(0.2, frame="rack/tip", link="pen/tip", radius=1e-4)
    assert planned(node, gantry_request(goal)).points[-1].positions == pytest.approx([0.7, 0.1], abs=2e-4)


def test_a_payload_is_appended_to_and_detached_only_from_its_own_link(node):
    assert apply(node, cube("crate", place(0.5, -0.3)))
    assert attach(node, cube("pole", place(y=0.3)))
    assert attach(node, cube("pole", place(y=-0.3), operation=CollisionObject.APPEND))
    assert node.touched(RIGHT) == node.touched(RIGHT | {"y": -0.6}) == ["crate"]
    gone = CollisionObject(id="pole", operation=CollisionObject.REMOVE)
    assert not attach(node, gone, "carriage") and attach(node, gone)
    assert node.touched(LEFT | {"y": 0.3}) == ["pole"]


def test_colours_are_kept_and_drawn(node):
    markers, red = node.listen(MarkerArray, "scene_markers"), ColorRGBA(r=1.0, a=0.5)
    assert apply(node, cube("crate", place(0.5)), object_colors=[ObjectColor(id="crate", color=red)])
    assert scene(node).object_colors == [ObjectColor(id="crate", color=red)]
    node.until(lambda: markers and any(marker.color == red for marker in markers[-1].markers))
    assert apply(node, CollisionObject(id="crate", operation=CollisionObject.REMOVE)) and not scene(node).object_colors


def test_types_detach_postures_fixed_frames_and_the_scenes_name_are_read_back(node):
    monitored = node.listen(PlanningScene, "monitored_planning_scene", 10, below="")
    mug, shelf = ObjectType(key="mug", db="kitchen"), transform("shelf", "floor", x=0.5).transforms
    assert apply(node, cube("cup", place(0.5), type=mug), name="cell", fixed_frame_transforms=shelf)
    assert apply(node, cube("cup", place(0.4)))
    assert not apply(node, cube("cup", place(frame="lost"), type=ObjectType(key="jug")), name="refused")
    names = scene(node, PlanningSceneComponents.WORLD_OBJECT_NAMES)
    assert (names.name, names.world.collision_objects[0].type, names.fixed_frame_transforms) == ("cell", mug, [])
    assert scene(node, PlanningSceneComponents.TRANSFORMS).fixed_frame_transforms == shelf
    assert apply(node, name="renamed")
    node.until(lambda: any(one.name == "renamed" and one.world.collision_objects[0].type == mug for one in monitored))

    opened = JointTrajectory(joint_names=["finger"], points=[JointTrajectoryPoint(positions=[0.04])])
    assert attach(node, CollisionObject(id="cup"), detach_posture=opened)
    [held] = scene(node).robot_state.attached_collision_objects
    assert (held.object.type, held.detach_posture) == (mug, opened)

    node.update(detach=["cup"])
    node.update(remove=["cup"])
    node.update(attach=[AttachedObject(link="ball", object=box("cup", [0.1] * 3, frame="ball"))])
    [held] = scene(node).robot_state.attached_collision_objects
    assert (held.object.type, held.detach_posture) == (ObjectType(), JointTrajectory())


def test_types_are_taken_from_every_topic(node):
    def typed(name):
        return cube(name, place(0.5), type=ObjectType(key=name))

    diff = PlanningScene(is_diff=True, world=PlanningSceneWorld(collision_objects=[typed("planning_scene")]))
    messages = {
        "planning_scene_world": PlanningSceneWorld(collision_objects=[typed("planning_scene_world")]),
        "planning_scene": diff,
        "collision_object": typed("collision_object"),
        "attached_collision_object": AttachedCollisionObject(
            link_name="ball", object=typed("attached_collision_object")
        ),
    }

    def keys():
        found = scene(node)
        payloads = [one.object for one in found.robot_state.attached_collision_objects]
        return [one.type.key for one in found.world.collision_objects + payloads]

    for topic, message in messages.items():
        node.publisher(type(message), topic).publish(message)
        node.until(lambda topic=topic: topic in keys())


def test_a_world_message_replaces_the_objects(node):
    assert apply(node, cube("old", place(0.0, 0.5)))
    world = PlanningSceneWorld(collision_objects=[cube("new", place(0.5))])
    node.publisher(PlanningSceneWorld, "planning_scene_world").publish(world)
    node.until(lambda: [one.id for one in scene(node).world.collision_objects] == ["new"])


def octomap(cell, binary, **fields):
    """A tree of 10 cm cells with one occupied."""
    keys, data = [index + 32768 for index in cell], b""
    for level in reversed(range(16)):
        child = sum((key >> level & 1) << axis for axis, key in enumerate(keys))
        data += struct.pack("<H", (3 if level else 2) << 2 * child) if binary else struct.pack("<fB", 2.0, 1 << child)
    data += b"" if binary else struct.pack("<fB", 2.0, 0)
    tree = Octomap(binary=binary, id="OcTree", resolution=0.1, data=struct.unpack(f"{len(data)}b", data))
    return PlanningSceneWorld(octomap=OctomapWithPose(octomap=tree, **fields))


@pytest.mark.parametrize("binary", [True, False], ids=["binary", "full"])
def test_an_octomap_is_an_obstacle_until_it_is_cleared(node, binary):
    # Turned half round, the cell spans x from 0.4 to 0.5 and y from 0.2 to 0.3.
    origin = place(0.2, 0.5, 0.05).pose
    origin.orientation = Quaternion(z=1.0, w=0.0)
    assert replace(node, PlanningScene(is_diff=True, world=octomap([-3, 2, -1], binary, origin=origin)))
    assert apply(node, CollisionObject(operation=CollisionObject.REMOVE))
    assert replace(node, scene(node))
    near, clear = {"x": 0.355, "y": 0.25}, [{"x": 0.345, "y": 0.25}, {"x": 0.45, "y": 0.355}]
    assert [node.touched(state) for state in (near, *clear)] == [["<octomap>"], [], []]
    node.call_beside(Empty, "clear_octomap")
    assert node.touched(near) == []


def test_plans_are_refused_after_a_broken_octomap_until_it_is_cleared(node):
    world, asked = octomap([3, 0, 0], True), gantry_request(at_joints(RIGHT))
    world.octomap.octomap.binary = False
    node.publisher(PlanningSceneWorld, "planning_scene_world").publish(world)
    node.until(lambda: "octomap" in plan(node, asked).error_code.message)
    node.call_beside(Empty, "clear_octomap")
    assert plan(node, asked).error_code.val == Code.SUCCESS


def test_a_fixed_virtual_joints_parent_is_where_tf_says_even_if_tf_comes_late(start, tmp_path):
    mount = '<virtual_joint name="mount" type="fixed" parent_frame="hall" child_link="floor"/></robot>'
    (tmp_path / "mounted.srdf").write_text(GANTRY["srdf"].read_text().replace("</robot>", mount))
    shape = "primitives: [{type: sphere, dimensions: [0.02]}], primitive_poses: [{position: [3, 0.5, 0]}]"
    (tmp_path / "hall.yaml").write_text(
        f"world: {{collision_objects: [{{id: filed, header: {{frame_id: hall}}, {shape}}}]}}"
    )
    node = start(urdf=GANTRY["urdf"], srdf=tmp_path / "mounted.srdf", scene=tmp_path / "hall.yaml", program="moveit")
    assert apply(node, cube("early", place(3.5, frame="hall")))
    node.client.create_publisher(TFMessage, "/tf_static", LATCHED).publish(transform("hall", "floor", x=3.0))
    node.until(lambda: node.touched(RIGHT) == ["early"])
    assert apply(node, cube("late", place(3.0, -0.5, frame="hall")))
    assert [node.touched({"x": 0.0, "y": y}) for y in (0.5, -0.5)] == [["filed"], ["late"]]
    goal = at_pose(2.8, 0.1, frame="hall", link="ball", radius=1e-4)
    assert planned(node, gantry_request(goal)).points[-1].positions == pytest.approx([-0.2, 0.1], abs=2e-4)
