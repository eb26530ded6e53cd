"""The bundled PR2 arm plans around a desk and plays each plan in RViz."""

from pathlib import Path

from ament_index_python import get_package_share_directory
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    share = Path(get_package_share_directory("hindsight"))
    urdf = share / "urdf/pr2_right_arm.urdf"
    files = {
        "urdf": urdf,
        "srdf": share / "urdf/pr2_right_arm.srdf",
        "joint_limits": share / "urdf/joint_limits.yaml",
        "scene": share / "config/desk_scene.yaml",
    }
    return LaunchDescription(
        [
            DeclareLaunchArgument("rviz", default_value="true", description="Whether to open RViz"),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(share / "launch/hindsight.launch.py")),
                launch_arguments=[(name, str(path)) for name, path in files.items()],
            ),
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                parameters=[{"robot_description": ParameterValue(urdf.read_text(), value_type=str)}],
            ),
            Node(package="hindsight", executable="player.py"),
            Node(package="hindsight", executable="tour.py", arguments=["--loop"], output="screen"),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["--display-config", str(share / "config/hindsight.rviz")],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
