"""Starts Hindsight in place of MoveIt's move_group."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

# Each sets the parameter of its name, over the value in `params_file`.
TEXTS = {
    "moveit_config": "A MoveIt config package, or its folder, for the SRDF and joint_limits.yaml",
    "urdf": "The robot's URDF or xacro file; empty for robot_description",
    "srdf": "The robot's SRDF file, if it is not the package's",
    "scene": "A MoveIt PlanningScene as a YAML file",
    "planner": "The planner for requests that name none",
    "cloud_topic": "A PointCloud2 topic whose latest cloud is an obstacle",
}
OTHERS = {
    "controllers": "The trajectory controllers to execute on, with commas between; empty for no execution",
    "base_from_tf": "false to keep a planar or floating virtual joint at the origin, and not follow /tf",
    "use_sim_time": "true to follow /clock",
    "params_file": "A file of further parameters",
}


def start_node(context: LaunchContext) -> list[Node]:
    given = {name: value for name in TEXTS | OTHERS if (value := context.launch_configurations[name])}
    parameters = {name: ParameterValue(given[name], value_type=str) for name in TEXTS if name in given}
    parameters |= {"wait_for_robot": True, "base_from_tf": given.get("base_from_tf", "").lower() != "false"}
    if "controllers" in given:
        parameters["controllers"] = [name.strip() for name in given["controllers"].split(",")]
    if "use_sim_time" in given:
        parameters["use_sim_time"] = given["use_sim_time"].lower() == "true"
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
