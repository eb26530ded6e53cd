<?xml version="1.0"?>
<package format="3">
  <name>hindsight_moveit</name>
  <version>0.1.0</version>
  <description>The Hindsight node with the interfaces of MoveIt's move_group.</description>
  <maintainer email="maintainers@hindsight.invalid">The Hindsight project</maintainer>
  <license>Apache-2.0</license>

  <depend>builtin_interfaces</depend>
  <depend>control_msgs</depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>hindsight</depend>
  <depend>hindsight_msgs</depend>
  <depend>moveit_msgs</depend>
  <depend>moveit_task_constructor_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>object_recognition_msgs</depend>
  <depend>octomap_msgs</depend>
  <depend>sensor_msgs</depend>
  <depend>shape_msgs</depend>
  <depend>std_msgs</depend>
  <depend>std_srvs</depend>
  <depend>tf2_msgs</depend>
  <depend>trajectory_msgs</depend>
  <depend>visualization_msgs</depend>

  <!-- rclrs links these. -->
  <depend>example_interfaces</depend>
  <depend>rcl</depend>
  <depend>rcl_action</depend>
  <depend>test_msgs</depend>

  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>

  <export>
    <build_type>ament_cargo</build_type>
  </export>
</package>
