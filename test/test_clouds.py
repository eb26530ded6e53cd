"""A point cloud topic as an obstacle."""

import numpy as np
import pytest
from harness import LATCHED
from hindsight_msgs.msg import Status
from problems import GANTRY, LEFT, RIGHT, gantry_goal, joints, transform
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState, PointCloud2, PointField
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from truth import controller_curve


def sheet(x, reach):
    """Points across the way, 4 mm apart."""
    y, z = np.meshgrid(np.arange(-reach, reach, 0.004), np.arange(-0.06, 0.06, 0.004))
    return np.column_stack([np.full(y.size, x), y.ravel(), z.ravel()])


def cloud(points, kind="<f4", frame="floor", rows=1, padding=0):
    """The coordinates are stored backwards, behind another field."""
    layout = np.dtype([("ring", "u2"), ("z", kind), ("y", kind), ("x", kind)])
    table = np.zeros(len(points), layout)
    table["x"], table["y"], table["z"] = points.T
    datatype = PointField.FLOAT32 if kind.endswith("4") else PointField.FLOAT64
    fields = [PointField(name=name, offset=layout.fields[name][1], datatype=datatype, count=1) for name in "zyx"]
    data = b"".join(row.tobytes() + b"\xff" * padding for row in np.split(table, rows))
    return PointCloud2(
        header=Header(frame_id=frame),
        height=rows,
        width=len(points) // rows,
        fields=fields,
        is_bigendian=kind.startswith(">"),
        point_step=layout.itemsize,
        row_step=len(data) // rows,
        data=data,
    )


@pytest.fixture(scope="module")
def watched(start_shared):
    """The gantry at LEFT, and a function that shows it a cloud until the node has taken that in."""
    node = start_shared(**GANTRY, cloud_topic="points", joint_state_max_age=0)
    node.update(remove=["<cloud>"])
    assert "points" in node.plan(gantry_goal()).message
    states = node.publisher(JointState, "joint_states")
    node.client.create_publisher(TFMessage, "/tf_static", LATCHED).publish(transform("floor", "eye", x=0.5))
    sensor = node.publisher(PointCloud2, "points", qos_profile_sensor_data)

    def show(message, status):
        def is_taken_in():
            states.publish(joints(LEFT))
            sensor.publish(message)
            return node.plan(gantry_goal(start={})).status == status

        node.until(is_taken_in)

    return node, show


@pytest.mark.parametrize(("kind", "rows", "padding"), [("<f4", 1, 0), (">f4", 2, 5), ("<f8", 30, 0), (">f8", 1, 0)])
def test_each_layout_is_read_and_each_cloud_replaces_the_last(watched, kind, rows, padding):
    node, show = watched
    points = sheet(0.0, 0.2)
    points[::50] = np.nan
    show(cloud(points, kind, "eye", rows, padding), Status.GOAL_IN_COLLISION)
    assert node.touched(RIGHT) == ["<cloud>"]
    show(cloud(points[:0]), Status.OK)


def test_the_robot_is_filtered_out_and_the_rest_is_avoided(watched):
    node, show = watched
    show(cloud(sheet(0.5, 0.1)), Status.GOAL_IN_COLLISION)
    directions = np.random.default_rng(0).normal(size=(500, 3))
    ball = 0.05 * directions / np.linalg.norm(directions, axis=1, keepdims=True) + [LEFT["x"], 0, 0]
    show(cloud(np.vstack([ball, sheet(0.0, 0.4)])), Status.OK)
    curve = controller_curve(node.solve(gantry_goal()).trajectory)
    assert np.hypot(curve[:, 0], np.maximum(np.abs(curve[:, 1]) - 0.396, 0)).min() >= 0.05


@pytest.mark.parametrize(
    ("fault", "word"),
    [({"width": 10**6}, "bytes"), ({"fields": []}, "'x'"), ({"header": Header(frame_id="ear")}, "ear")],
)
def test_goals_are_refused_after_a_cloud_that_cannot_be_used(watched, fault, word):
    node, show = watched
    message = cloud(sheet(0.9, 0.1))
    show(message, Status.OK)
    for field, value in fault.items():
        setattr(message, field, value)
    show(message, Status.INVALID_SCENE)
    assert word in node.plan(gantry_goal()).message


def test_goals_are_refused_when_the_sensor_falls_silent(start):
    node = start(**GANTRY, cloud_topic="points", cloud_max_age=0.5)
    sensor = node.publisher(PointCloud2, "points")
    node.until(lambda: sensor.publish(cloud(sheet(0.9, 0.1))) or node.plan(gantry_goal()).status == Status.OK)
    node.until(lambda: "cloud_max_age" in node.plan(gantry_goal()).message)
