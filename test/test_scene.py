"""Changing the scene, and checking states and trajectories in it."""

from math import nan

import pytest
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose
from hindsight_msgs.msg import AttachedObject, ContactRule, Obstacle, ObstacleMove, SceneUpdate, Status
from hindsight_msgs.srv import CheckTrajectory
from problems import DESK, GANTRY, IN_DESK, LEFT, RIGHT, WALL, box, gantry_goal, joints, place
from sensor_msgs.msg import JointState
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

CUBE = [0.2] * 3


def primitive(kind, dimensions, **fields):
    return Obstacle(id="thing", primitives=[SolidPrimitive(type=kind, dimensions=dimensions)], **fields)


def triangle(indices):
    corners = [Point(y=-1.0, z=-1.0), Point(y=1.0, z=-1.0), Point(z=1.0)]
    return Obstacle(id="thing", meshes=[Mesh(vertices=corners, triangles=[MeshTriangle(vertex_indices=indices)])])


def line(*positions):
    points = [
        JointTrajectoryPoint(positions=position, time_from_start=Duration(sec=second))
        for second, position in enumerate(positions)
    ]
    return JointTrajectory(joint_names=["x", "y"], points=points)


@pytest.mark.parametrize(
    ("obstacle", "reach"),
    [
        (primitive(SolidPrimitive.BOX, [0.2, 0.4, 0.6]), 0.1),
        (primitive(SolidPrimitive.SPHERE, [0.2], primitive_poses=[Pose(position=Point(x=0.1))]), 0.3),
        (primitive(SolidPrimitive.CYLINDER, [1.0, 0.3]), 0.3),
        (primitive(SolidPrimitive.CONE, [4.0, 0.4]), 0.2),
        (triangle([0, 1, 2]), 0.0),
        (Obstacle(id="thing", planes=[Plane(coef=[1.0, 0.0, 0.0, -0.4])]), 0.4),
    ],
    ids=["box", "sphere", "cylinder", "cone", "mesh", "plane"],
)
def test_each_shape_reaches_as_far_as_it_should(gantry, obstacle, reach):
    gantry.update(add=[obstacle])
    assert gantry.touched({"x": reach + 0.045, "y": 0.0}) == ["thing"]
    assert gantry.touched({"x": reach + 0.055, "y": 0.0}) == []


def test_an_obstacle_is_added_moved_and_removed(gantry):
    gantry.update(add=[box("crate", CUBE, x=-0.5)])
    assert (gantry.touched(LEFT), gantry.touched(RIGHT)) == (["crate"], [])
    gantry.update(moves=[ObstacleMove(id="crate", pose=place(x=0.5, frame="floor"))])
    assert (gantry.touched(LEFT), gantry.touched(RIGHT)) == ([], ["crate"])
    gantry.update(remove=["crate"])
    assert gantry.touched(RIGHT) == []


def test_a_contact_is_allowed_and_forbidden_again(gantry):
    gantry.update(
        add=[box("crate", CUBE, x=0.5)], contact_rules=[ContactRule(first="ball", second="crate", allowed=True)]
    )
    assert gantry.touched(RIGHT) == []
    gantry.update(contact_rules=[ContactRule(first="crate", second="ball", allowed=False)])
    assert gantry.touched(RIGHT) == ["crate"]


def test_a_new_obstacle_does_not_inherit_a_removed_ones_rules(gantry):
    for removal in ({"remove": ["crate"]}, {"remove_all": True}):
        gantry.update(add=[box("crate", CUBE, x=0.5)], contact_rules=[ContactRule(first="crate", allowed=True)])
        gantry.update(add=[box("crate", CUBE, x=0.5)], **removal)
        assert gantry.touched(RIGHT) == ["crate"]


def test_goals_are_refused_while_a_rule_from_the_topic_is_missing(gantry):
    updates, rule = gantry.publisher(SceneUpdate, "hindsight/scene_updates"), ContactRule(first="ball", second="crate")
    updates.publish(SceneUpdate(remove=["ghost"], contact_rules=[rule]))
    gantry.until(lambda: "contact rules" in gantry.plan(gantry_goal()).message)
    updates.publish(SceneUpdate(contact_rules=[rule]))
    gantry.until(lambda: gantry.plan(gantry_goal()).status == Status.OK)


def test_a_payload_is_carried_and_left_where_the_robot_is(start):
    node, pole = start(**GANTRY), box("pole", [0.02, 0.4, 0.02], y=0.2, frame="ball")
    node.update(add=[box("crate", CUBE, x=0.5, y=0.4)])
    assert node.touched(RIGHT, attached_objects=[AttachedObject(link="ball", object=pole)]) == ["crate"]
    assert node.touched(RIGHT) == []
    node.update(attach=[AttachedObject(link="ball", object=pole)])
    assert (node.touched(LEFT), node.touched(RIGHT)) == ([], ["crate"])
    states = node.publisher(JointState, "joint_states")
    node.until(lambda: states.publish(joints(LEFT)) or node.try_update(detach=["pole"]).status == Status.OK)
    assert (node.touched(LEFT | {"y": 0.3}), node.touched(RIGHT)) == (["pole"], [])


def test_an_obstacle_of_the_scene_file_can_be_removed(start):
    node = start(**DESK)
    assert node.touched(IN_DESK, "right_arm") == ["desk"]
    node.update(remove=["desk", "crate", "bottle"])
    assert node.touched(IN_DESK, "right_arm") == []
    assert node.try_update(remove=["desk"]).status == Status.UNKNOWN_OBJECT


@pytest.mark.parametrize(
    ("fields", "status", "word"),
    [
        ({"remove": ["ghost"]}, Status.UNKNOWN_OBJECT, "ghost"),
        ({"moves": [ObstacleMove(id="ghost")]}, Status.UNKNOWN_OBJECT, "ghost"),
        ({"add": [box("", CUBE)]}, Status.INVALID_SCENE, "id"),
        ({"add": [Obstacle(id="thing")]}, Status.INVALID_SCENE, "thing"),
        ({"add": [box("thing", [0.1])]}, Status.INVALID_SCENE, "thing"),
        ({"add": [box("thing", [0.1, -1.0, 0.1])]}, Status.INVALID_SCENE, "thing"),
        ({"add": [box("thing", CUBE, x=nan)]}, Status.INVALID_SCENE, "thing"),
        ({"add": [box("thing", CUBE, frame="camera")]}, Status.INVALID_SCENE, "camera"),
        ({"add": [triangle([0, 1, 7])]}, Status.INVALID_SCENE, "vertex 7"),
        ({"add": [primitive(2, [0.1], primitive_poses=[Pose()] * 2)]}, Status.INVALID_SCENE, "primitive_poses"),
        ({"attach": [AttachedObject(link="ball", object=Obstacle(id="ghost"))]}, Status.UNKNOWN_OBJECT, "ghost"),
        ({"attach": [AttachedObject(link="hand", object=box("thing", CUBE))]}, Status.UNKNOWN_LINK, "hand"),
        ({"add": [box("twin", CUBE), box("twin", CUBE, x=1.0)]}, Status.INVALID_SCENE, "twin"),
        (
            {"attach": [AttachedObject(link="ball", object=box("twin", CUBE, frame="ball"))] * 2},
            Status.INVALID_SCENE,
            "twin",
        ),
        ({"detach": ["ghost"]}, Status.UNKNOWN_OBJECT, "ghost"),
        ({"contact_rules": [ContactRule(first="ghost", allowed=True)]}, Status.UNKNOWN_OBJECT, "ghost"),
    ],
)
def test_a_bad_update_changes_nothing(gantry, fields, status, word):
    revision = gantry.update(add=[box("crate", CUBE, x=0.5)])
    response = gantry.try_update(remove_all=True, **fields)
    assert (response.status, response.scene_revision) == (status, revision), response.message
    assert word in response.message
    assert gantry.touched(RIGHT) == ["crate"]


def test_goals_are_refused_while_an_obstacle_from_the_topic_is_missing(gantry):
    updates = gantry.publisher(SceneUpdate, "hindsight/scene_updates")
    updates.publish(SceneUpdate(add=[box("crate", CUBE, frame="camera")]))
    gantry.until(lambda: gantry.plan(gantry_goal()).status == Status.INVALID_SCENE)
    assert "crate" in gantry.plan(gantry_goal()).message
    updates.publish(SceneUpdate(add=[box("crate", CUBE, x=0.5)]))
    gantry.until(lambda: gantry.plan(gantry_goal()).status == Status.GOAL_IN_COLLISION)


def test_a_trajectory_is_checked_between_its_points(gantry):
    planned = gantry.solve(gantry_goal()).trajectory
    assert gantry.call(CheckTrajectory, "check_trajectory", trajectory=planned).valid
    gantry.update(add=[WALL])
    assert not gantry.call(CheckTrajectory, "check_trajectory", trajectory=planned).valid
    response = gantry.call(CheckTrajectory, "check_trajectory", trajectory=line([-0.5, 0.0], [0.5, 0.0]))
    assert (response.status, response.valid, response.contacts[0].other) == (Status.OK, False, "wall")
    assert response.contact_time == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize("trajectory", [line(), line([0.0, 0.0], [0.0]), line([0.0, 0.0], [nan, 0.0]), line([], [])])
def test_a_malformed_trajectory_is_never_valid(gantry, trajectory):
    response = gantry.call(CheckTrajectory, "check_trajectory", trajectory=trajectory)
    assert response.status in (Status.INVALID_REQUEST, Status.INVALID_VALUE) and not response.valid, response.message
