"""Starts the Hindsight node."""

import shlex

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

# Each sets the parameter of its name, over the value in `params_file`.
PARAMETERS = {
    "planner": "The planner for goals that name none",
    "urdf": "The robot's URDF file; empty for robot_description, or the bundled PR2 arm until that is published",
    "srdf": "The robot's SRDF file; empty for robot_description_semantic",
    "joint_limits": "A MoveIt joint_limits.yaml file",
    "moveit_config": "A MoveIt config package, or its folder, for whatever the other arguments leave out",
    "scene": "A MoveIt PlanningScene as a YAML file",
}
ARGUMENTS = PARAMETERS | {
    "xacro_args": "Arguments of the robot's xacro files, as in 'name:=ur ur_type:=ur5e'",
    "params_file": "A file of parameters, such as config/hindsight.yaml",
    "namespace": "The node's namespace",
}


def start_node(context: LaunchContext) -> list[Node]:
    given = {name: value for name in ARGUMENTS if (value := context.launch_configurations[name])}
    overrides = {name: ParameterValue(given[name], value_type=str) for name in PARAMETERS if name in given}
    if xacro_args := shlex.split(given.get("xacro_args", "")):
        overrides["xacro_args"] = xacro_args
    # launch_ros would skip a missing file with a warning; the node refuses to start.
    params_file = ["--params-file", given["params_file"]] if "params_file" in given else []
    node = Node(
        package="hindsight",
        executable="hindsight",
        name="hindsight",
        namespace=given.get("namespace", context.launch_configurations.get("ros_namespace", "/")),
        ros_arguments=params_file,
        parameters=[overrides] if overrides else [],
        output="screen",
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(name, default_value="", description=text) for name, text in ARGUMENTS.items()]
    return LaunchDescription([*arguments, OpaqueFunction(function=start_node)])
