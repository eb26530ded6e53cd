<?xml version="1.0"?>
<robot name="bras articulé">
  <link name="world"/>
  <link name="base">
    <collision><origin xyz="0 0 0.05"/><geometry><box size="0.3 0.2 0.1"/></geometry></collision>
    <collision><origin xyz="-0.5 0 0.05"/><geometry><sphere radius="0.04"/></geometry></collision>
  </link>
  <link name="upper">
    <collision><origin xyz="0 0 0.2"/><geometry><cylinder radius="0.03" length="0.3"/></geometry></collision>
  </link>
  <link name="fore">
    <collision><origin xyz="0.2 0 0"/><geometry><box size="0.2 0.04 0.04"/></geometry></collision>
  </link>
  <link name="hand"><visual><geometry><mesh filename="not needed.stl"/></geometry></visual></link>
  <link name="left"><collision><geometry><sphere radius="0.01"/></geometry></collision></link>
  <link name="right"><collision><geometry><sphere radius="0.01"/></geometry></collision></link>
  <joint name="mount" type="fixed"><parent link="world"/><child link="base"/></joint>
  <joint name="pan" type="continuous">
    <parent link="base"/><child link="upper"/><origin xyz="0 0 0.1"/><axis xyz="0 0 2"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper"/><child link="fore"/><origin xyz="0 0 0.4" rpy="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" velocity="1.5" effort="10"/>
    <safety_controller soft_lower_limit="-1.75" soft_upper_limit="2.5" k_velocity="10"/>
  </joint>
  <joint name="wrist" type="fixed"><parent link="fore"/><child link="hand"/><origin xyz="0.4 0 0"/></joint>
  <joint name="grip" type="prismatic">
    <parent link="hand"/><child link="left"/><axis xyz="0 1 0"/>
    <limit lower="0.02" upper="0.05" velocity="0.1" effort="10"/>
  </joint>
  <joint name="follow" type="prismatic">
    <parent link="hand"/><child link="right"/><axis xyz="0 1 0"/>
    <limit lower="-0.1" upper="0" velocity="0.1" effort="10"/><mimic joint="grip" multiplier="-1" offset="-0.001"/>
  </joint>
  <gazebo reference="base"><collision><surface/></collision></gazebo>
  <transmission name="drive"><joint name="pan"/></transmission>
  <ros2_control name="control" type="system"><joint name="elbow"/></ros2_control>
</robot>
