<?xml version="1.0"?>
<!-- A ball that slides in a plane, so that its joint positions are its place. -->
<robot name="gantry">
  <link name="floor"/>
  <joint name="x" type="prismatic">
    <parent link="floor"/><child link="carriage"/><axis xyz="1 0 0"/>
    <limit lower="-1" upper="1" velocity="0.5" effort="1"/>
  </joint>
  <link name="carriage"/>
  <joint name="y" type="prismatic">
    <parent link="carriage"/><child link="ball"/><axis xyz="0 1 0"/>
    <limit lower="-1" upper="1" velocity="0.5" effort="1"/>
  </joint>
  <link name="ball">
    <collision><geometry><sphere radius="0.05"/></geometry></collision>
  </link>
</robot>
