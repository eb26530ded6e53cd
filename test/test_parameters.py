"""Parameters, and the ways in which a robot is given."""

import os
import subprocess

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import KeyValue
from harness import LATCHED, PATIENCE, ROOT, node_command
from hindsight_msgs.msg import Status
from problems import GANTRY, WALL, box, desk_goal, gantry_goal
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter, parameter_value_to_python
from std_msgs.msg import String
from truth import controller_curve, times

URDF, SRDF = (path.read_text() for path in GANTRY.values())


def own_parameters(node):
    return [name for name in node.call(ListParameters, "list_parameters").result.names if name != "use_sim_time"]


def latch(node, topic, text):
    node.client.create_publisher(String, topic, LATCHED).publish(String(data=text))


def refusal(ros_home, *arguments, **parameters):
    """What a node that must not start says."""
    command, environment = node_command(*arguments, **parameters), os.environ | {"ROS_HOME": str(ros_home)}
    node = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, env=environment)
    assert node.returncode == 2 and "panicked" not in node.stderr, node.stderr
    return node.stderr


def test_every_parameter_is_described_and_documented(desk):
    names, manual = own_parameters(desk), (ROOT / "docs/ros.md").read_text()
    descriptors = desk.call(DescribeParameters, "describe_parameters", names=names).descriptors
    assert len(descriptors) == len(names) and all(descriptor.description for descriptor in descriptors)
    assert any(name.startswith("rrt_connect.") for name in names)
    assert [name for name in names if "." not in name and f"`{name}`" not in manual] == []


def test_the_parameter_file_holds_the_defaults(start):
    path = ROOT / "config/hindsight.yaml"
    written = yaml.safe_load(path.read_text())["/**"]["ros__parameters"]
    for node in (start(), start("--params-file", path)):
        values = node.call(GetParameters, "get_parameters", names=list(written)).values
        assert [parameter_value_to_python(value) for value in values] == list(written.values())


def test_the_planner_parameter_can_change_while_the_node_runs(start):
    node = start(**GANTRY, planner="rrt")
    assert node.solve(gantry_goal()).statistics.planner == "rrt"
    node.call(SetParameters, "set_parameters", parameters=[Parameter("planner", value="i_rrt").to_parameter_msg()])
    assert node.solve(gantry_goal()).statistics.planner == "i_rrt"


def test_padding_keeps_the_robot_from_obstacles(start):
    node = start(**GANTRY, padding=0.03)
    node.update(add=[WALL])
    assert (node.touched({"x": 0.125, "y": 0.0}), node.touched({"x": 0.135, "y": 0.0})) == (["wall"], [])


def test_an_integer_does_for_a_float(start):
    node = start(**GANTRY, time_limit=1)
    node.update(add=[WALL])
    assert 1.0 <= node.plan(gantry_goal()).statistics.path_time < 2.0


@pytest.mark.parametrize(
    ("parameters", "word"),
    [
        ({"urdf": "missing.urdf"}, "missing.urdf"),
        ({"scene": "missing.yaml"}, "missing.yaml"),
        (GANTRY | {"scene": GANTRY["urdf"]}, "gantry.urdf"),
        (GANTRY | {"robot_description": "text"}, "robot_description"),
        ({"planner": "magic"}, "rrt_connect"),
        ({"time_limit": "soon"}, "time_limit"),
        ({"time_limit": -1}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"checker": "psychic"}, "checker"),
        ({"tip_link": "ball"}, "base_link"),
    ],
)
def test_a_bad_parameter_stops_the_node_with_a_message(tmp_path, parameters, word):
    assert word in refusal(tmp_path, **parameters)


def test_a_missing_parameter_file_is_named(tmp_path):
    assert "lost.yaml" in refusal(tmp_path, "--params-file", "lost.yaml")


def test_an_empty_list_in_a_parameter_file_is_explained(tmp_path):
    (tmp_path / "empty.yaml").write_text("/**:\n  ros__parameters:\n    package_paths: []\n")
    assert "empty list" in refusal(tmp_path, "--params-file", tmp_path / "empty.yaml")


def test_a_chain_is_the_group_without_an_srdf(start):
    start(urdf=GANTRY["urdf"], base_link="floor", tip_link="ball").solve(gantry_goal(group="arm"))


def test_the_descriptions_are_parameters(start, tmp_path):
    parameters = {"robot_description": URDF, "robot_description_semantic": SRDF}
    (tmp_path / "robot.yaml").write_text(yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
    start("--params-file", tmp_path / "robot.yaml").solve(gantry_goal(group="both"))


def test_descriptions_latched_before_the_node_starts_are_heard(start):
    earlier = start(**GANTRY)
    earlier.stop()
    latch(earlier, "robot_description", URDF)
    latch(earlier, "robot_description_semantic", SRDF)
    node = start(namespace=earlier.namespace, wait_for_robot="true")
    node.until(lambda: node.plan(gantry_goal()).status == Status.OK)


def test_goals_are_refused_until_there_is_a_usable_robot(start):
    node = start(wait_for_robot="true")
    assert node.plan(desk_goal()).status == Status.NO_ROBOT
    latch(node, "robot_description", "<robot")
    node.until(lambda: node.plan(desk_goal()).status == Status.INVALID_ROBOT)


def test_a_published_robot_replaces_the_bundled_arm_and_keeps_the_obstacles(start):
    node = start()
    node.solve(desk_goal())
    node.update(add=[box("crate", [0.2] * 3, x=0.5)])
    latch(node, "robot_description", URDF)
    node.until(lambda: node.plan(desk_goal()).status == Status.NO_ROBOT)
    latch(node, "robot_description_semantic", SRDF)
    node.until(lambda: node.plan(gantry_goal()).status == Status.GOAL_IN_COLLISION)


def test_jerk_clearance_and_optimizing_are_parameters_and_two_are_a_goals_options(start):
    node = start(**GANTRY, max_jerk=2, clearance=0.05, use_cache="false")
    node.update(add=[box("crate", [0.2] * 3)])

    def plan(**options):
        return node.plan(gantry_goal(options=[KeyValue(key=key, value=value) for key, value in options.items()]))

    for result, wanted in ((plan(), 0.05), (plan(clearance="0.15"), 0.15)):
        least = np.linalg.norm(np.maximum(np.abs(controller_curve(result.trajectory)) - 0.1, 0), axis=1).min() - 0.05
        assert least == pytest.approx(wanted, abs=0.02)
        assert {one.key: float(one.value) for one in result.extras} == {"clearance": pytest.approx(least, abs=3e-3)}
        assert np.abs(controller_curve(result.trajectory, derivative=3)).max() < 2.01
    assert times(plan(optimize="false").trajectory)[-1] > times(plan(clearance="0").trajectory)[-1]
    assert (plan(optimize="maybe").status, plan(haste="1").status) == (Status.INVALID_VALUE, Status.UNSUPPORTED)
