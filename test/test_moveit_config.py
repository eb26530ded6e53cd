"""The node is started as move_group is: with MoveItConfigsBuilder's parameters, or with a config package."""

import numpy as np
import pytest
import yaml
from harness import LATCHED, ROOT, parameter_file
from moveit_client import apply, at_joints, cube, gantry_request, plan, planned, scene
from moveit_msgs.msg import MoveItErrorCodes as Code
from moveit_msgs.srv import GetMotionPlan
from problems import GANTRY, RIGHT, place, transform
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import Image, PointCloud2, PointField
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage
from truth import controller_curve

URDF, SRDF = (path.read_text() for path in GANTRY.values())
LIMITS = {
    "default_velocity_scaling_factor": 0.3,
    "joint_limits": {"x": {"has_velocity_limits": True, "max_velocity": 0.2}},
}
CONTROLLERS = {
    "trajectory_execution": {"allowed_start_tolerance": 0.05},
    "moveit_simple_controller_manager": {
        "controller_names": ["rail"],
        "rail": {"type": "FollowJointTrajectory", "action_ns": "follow", "joints": ["x", "y"]},
    },
}
ACROSS = gantry_request(at_joints(RIGHT))


def parameter(node, name, of="move_group"):
    [value] = node.call_beside(GetParameters, f"{of}/get_parameters", names=[name]).values
    return value.double_value


def assert_configured(node):
    assert controller_curve(planned(node, ACROSS), derivative=1).max() == pytest.approx(0.2, rel=0.02)
    srdf = node.listen(String, "robot_description_semantic", below="")
    assert 'tip_link="ball"' in node.until(lambda: srdf)[0].data and "xacro:" not in srdf[0].data
    assert parameter(node, "robot_description_planning.default_velocity_scaling_factor") == 0.3
    node.until(lambda: node.client.count_clients(f"{node.namespace}/rail/follow/_action/send_goal"))


@pytest.mark.parametrize(
    ("key", "arguments"),
    [("/**", []), ("/stand_in/move_group", []), ("/stand_in/move_group", ["-r", "__node:=move_group"])],
    ids=["for any node", "for move_group", "named move_group"],
)
def test_the_builders_parameters_are_read(start, tmp_path, key, arguments):
    parameters = CONTROLLERS | {
        "robot_description": URDF,
        "robot_description_semantic": SRDF,
        "robot_description_planning": LIMITS | {"default_robot_padding": 0.03},
        "robot_description_kinematics": {"both": {"kinematics_solver": "kdl_kinematics_plugin/KDLKinematicsPlugin"}},
        "planning_pipelines": ["ompl"],
        "publish_robot_description": True,
    }
    name, file = "move_group" if arguments else "hindsight", parameter_file(tmp_path / "builder.yaml", parameters, key)
    node = start(*file, *arguments, namespace="/stand_in", name=name, program="moveit")
    assert_configured(node)
    urdf = node.listen(String, "robot_description", below="")
    assert node.until(lambda: urdf)[0].data == URDF
    assert [parameter(node, own, name) for own in ("allowed_start_tolerance", "padding")] == [0.05, 0.03]


@pytest.fixture
def package(tmp_path):
    """A config package whose URDF and SRDF need xacro's arguments."""
    folder = tmp_path / "gantry_moveit_config"
    (folder / "config").mkdir(parents=True)
    macros = '<robot name="gantry" xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:arg name="tip" default="none"/>'
    files = {
        "gantry.urdf.xacro": URDF.replace('<robot name="gantry">', macros),
        "gantry.srdf.xacro": SRDF.replace('<robot name="gantry">', macros).replace('"ball"', '"$(arg tip)"'),
        "joint_limits.yaml": yaml.safe_dump(LIMITS),
        "moveit_controllers.yaml": yaml.safe_dump(CONTROLLERS),
        "ros2_controllers.yaml": "controller_manager: {ros__parameters: {update_rate: 100}}",
    }
    for name, text in files.items():
        (folder / "config" / name).write_text(text)
    return folder


def test_a_config_package_is_enough_and_a_published_urdf_takes_its_place(start, package):
    node = start(moveit_config=package, xacro_args="['tip:=ball']", program="moveit")
    assert_configured(node)
    node.client.create_publisher(String, "robot_description", LATCHED).publish(
        String(data=URDF.replace('name="gantry"', 'name="calibrated"'))
    )
    node.until(lambda: scene(node).robot_model_name == "calibrated")


def test_a_config_packages_urdf_stays_published_when_asked_for(start, package):
    node = start(moveit_config=package, xacro_args="['tip:=ball']", publish_robot_description="true", program="moveit")
    planned(node, ACROSS)
    urdf = node.listen(String, "robot_description", below="")
    assert 'name="ball"' in node.until(lambda: urdf)[0].data and node.log().count("Loaded robot") == 1


def test_nothing_is_offered_until_there_is_a_robot(start):
    node = start(srdf=GANTRY["srdf"], program="moveit")
    client = node.client.create_client(GetMotionPlan, "plan_kinematic_path")
    node.greet()
    assert not client.service_is_ready()
    node.client.create_publisher(String, "robot_description", LATCHED).publish(String(data=URDF))
    planned(node, ACROSS)


def test_a_sensor_counts_while_something_publishes_on_its_topic(start, package):
    sensors = {
        "sensors": ["lidar", "camera"],
        "lidar": {"sensor_plugin": "occupancy_map_monitor/PointCloudOctomapUpdater", "point_cloud_topic": "points"},
        "camera": {"sensor_plugin": "occupancy_map_monitor/DepthImageOctomapUpdater", "image_topic": "depth"},
    }
    (package / "config/sensors_3d.yaml").write_text(yaml.safe_dump(sensors))
    node = start(**GANTRY, moveit_config=package, joint_state_max_age=0, program="moveit")
    planned(node, ACROSS)
    clouds = node.publisher(PointCloud2, "points")
    node.until(lambda: "'lidar'" in plan(node, ACROSS).error_code.message)
    fields = [
        PointField(name=axis, offset=4 * at, datatype=PointField.FLOAT32, count=1) for at, axis in enumerate("xyz")
    ]
    data = np.array([0.5, 0.0, 0.0], np.float32).tobytes()
    cloud = PointCloud2(header=Header(frame_id="floor"), height=1, width=1, fields=fields, point_step=12, data=data)
    node.until(lambda: clouds.publish(cloud) or plan(node, ACROSS).error_code.val == Code.GOAL_IN_COLLISION)
    node.client.create_publisher(Image, "depth", 1)
    node.until(lambda: "'camera'" in plan(node, ACROSS).error_code.message)


def test_a_moving_virtual_joint_follows_tf_once_tf_has_it(start):
    node = start(urdf=GANTRY["urdf"], srdf=ROOT / "test/rover.srdf", program="moveit")
    assert apply(node, cube("crate", place(3.5, frame="odom")))
    planned(node, ACROSS)
    node.client.create_publisher(TFMessage, "/tf_static", LATCHED).publish(transform("odom", "floor", x=3.0))
    node.until(lambda: plan(node, ACROSS).error_code.val == Code.GOAL_IN_COLLISION)
