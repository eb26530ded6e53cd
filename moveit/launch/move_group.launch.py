"""Starts Hindsight in place of MoveIt's move_group."""

import shlex

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

# Each sets the parameter of its name, over the value in `params_file`.
TEXTS = {
    "moveit_config": "A MoveIt config package, or its folder, for whatever the other arguments leave out",
    "urdf": "The robot's URDF or xacro file; empty for robot_description",
    "srdf": "The robot's SRDF file, if it is not the package's",
    "scene": "A MoveIt PlanningScene as a YAML file",
    "planner": "The planner for requests that name none",
    "cloud_topic": "A PointCloud2 topic whose latest cloud is an obstacle",
}
OTHERS = {
    "xacro_args": "Arguments of the robot's xacro files, as in 'name:=ur ur_type:=ur5e'",
    "controllers": "The controllers to execute on, with commas between; empty for those of the config package",
    "allow_trajectory_execution": "false to plan only",
    "publish_robot_description": "true to publish the URDF, where no robot_state_publisher does",
    "base_from_tf": "false to keep a planar or floating virtual joint at the origin, and not follow /tf",
    "use_sim_time": "true to follow /clock",
    "params_file": "A file of further parameters",
}


def start_node(context: LaunchContext) -> list[Node]:
    given = {name: value for name in TEXTS | OTHERS if (value := context.launch_configurations[name])}
    parameters = {name: ParameterValue(given[name], value_type=str) for name in TEXTS if name in given}
    parameters["base_from_tf"] = given.get("base_from_tf", "").lower() != "false"
    if "moveit_config" not in given:
        parameters["wait_for_robot"] = True
    if xacro_args := shlex.split(given.get("xacro_args", "")):
        parameters["xacro_args"] = xacro_args
    if "controllers" in given:
        parameters["controllers"] = [name.strip() for name in given["controllers"].split(",")]
    for name in ("use_sim_time", "allow_trajectory_execution", "publish_robot_description"):
        if name in given:
            parameters[name] = given[name].lower() == "true"
    file = ["--params-file", given["params_file"]] if "params_file" in given else []
    return [
        Node(
            package="hindsight_moveit",
            executable="move_group",
            ros_arguments=file,
            parameters=[parameters],
            output="screen",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value="", description=text) for name, text in (TEXTS | OTHERS).items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start_node)])
