"""Runs the launch files' logic, and starts the node as they would. `launch` and `launch_ros` are in no package
registry, so the few classes that the files use are stood in for here."""

import runpy
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from ament_index_python import get_package_prefix, get_package_share_directory
from harness import ROOT, parameter_file
from hindsight_msgs.msg import Status
from moveit_client import at_joints, gantry_request, planned
from problems import GANTRY, IN_DESK, RIGHT, desk_goal, gantry_goal
from rcl_interfaces.srv import GetParameters


def action(kind, *positional):
    return lambda *values, **fields: SimpleNamespace(kind=kind, **dict(zip(positional, values, strict=True)), **fields)


def parameter_value(value, value_type):
    assert isinstance(value, str) and value_type is str
    return value


STAND_INS = {
    "launch": SimpleNamespace(LaunchContext=SimpleNamespace, LaunchDescription=list),
    "launch.actions": SimpleNamespace(
        DeclareLaunchArgument=action("argument", "name"),
        IncludeLaunchDescription=action("include", "path"),
        OpaqueFunction=action("function"),
    ),
    "launch.conditions": SimpleNamespace(IfCondition=str),
    "launch.launch_description_sources": SimpleNamespace(PythonLaunchDescriptionSource=str),
    "launch.substitutions": SimpleNamespace(LaunchConfiguration=str),
    "launch_ros.actions": SimpleNamespace(Node=action("node")),
    "launch_ros.parameter_descriptions": SimpleNamespace(ParameterValue=parameter_value),
}


def nodes_of(path, given):
    """The nodes that a launch file starts with these arguments."""
    with mock.patch.dict(sys.modules, STAND_INS):
        actions, nodes = runpy.run_path(str(path))["generate_launch_description"](), []
    for one in actions:
        if one.kind == "argument":
            given.setdefault(one.name, one.default_value)
        elif one.kind == "function":
            nodes += one.function(SimpleNamespace(launch_configurations=given))
        elif one.kind == "include":
            nodes += nodes_of(one.path, given | dict(one.launch_arguments))
        elif not hasattr(one, "condition") or given[one.condition] == "true":
            nodes.append(one)
    return nodes


@pytest.fixture
def launch(start, tmp_path):
    """Starts the first node of an installed launch file, and gives it with the names of the other programs."""

    def launch(package, file, **arguments):
        path = Path(get_package_share_directory(package), "launch", file)
        first, *others = nodes = nodes_of(path, {name: str(value) for name, value in arguments.items()})
        for own in (node for node in nodes if node.package.startswith("hindsight")):
            assert Path(get_package_prefix(own.package), "lib", own.package, own.executable).is_file()
        words = list(first.ros_arguments)
        for parameters in first.parameters:
            words += parameter_file(tmp_path / "launch.yaml", parameters)
        program = {"hindsight": "node", "move_group": "moveit"}[first.executable]
        return start(*words, program=program, namespace=arguments.get("namespace") and first.namespace), [
            one.executable for one in others
        ]

    return launch


@pytest.fixture
def macro_urdf(tmp_path):
    text = (
        GANTRY["urdf"]
        .read_text()
        .replace('radius="0.05"', 'radius="$(arg radius)"')
        .replace('name="gantry"', 'name="$(arg name)" xmlns:xacro="http://www.ros.org/wiki/xacro"')
    )
    (tmp_path / "gantry.xacro").write_text(text)
    return tmp_path / "gantry.xacro"


def test_the_node_takes_its_arguments_over_the_parameter_file(launch, macro_urdf):
    arguments = {"xacro_args": "radius:=0.05 name:='my gantry'", "planner": "rrt", "namespace": "/launched"}
    files = {"urdf": macro_urdf, "srdf": GANTRY["srdf"], "params_file": ROOT / "config/hindsight.yaml"}
    node, _ = launch("hindsight", "hindsight.launch.py", **arguments, **files)
    assert node.solve(gantry_goal()).statistics.planner == "rrt" and node.namespace == "/launched"
    assert "'my gantry'" in node.log()


def test_the_demo_has_its_desk_and_rviz_only_if_asked(launch):
    node, others = launch("hindsight", "demo.launch.py", rviz="false")
    assert others == ["robot_state_publisher", "player.py", "tour.py"]
    assert node.plan(desk_goal(end=IN_DESK)).status == Status.GOAL_IN_COLLISION
    assert nodes_of(ROOT / "launch/demo.launch.py", {})[-1].executable == "rviz2"


def test_move_group_takes_its_arguments(launch, macro_urdf):
    arguments = {"xacro_args": "radius:=0.05 name:=gantry", "controllers": "rail, cross", "use_sim_time": "True"}
    node, _ = launch("hindsight_moveit", "move_group.launch.py", urdf=macro_urdf, srdf=GANTRY["srdf"], **arguments)
    planned(node, gantry_request(at_joints(RIGHT)))
    controllers, simulated = node.call(GetParameters, "get_parameters", names=["controllers", "use_sim_time"]).values
    assert controllers.string_array_value == ["rail", "cross"] and simulated.bool_value
