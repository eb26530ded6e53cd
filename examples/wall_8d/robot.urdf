<?xml version="1.0"?>
<!-- Written by ../make_walls_and_arms.py. -->
<robot name="wall_8d">
  <link name="base"/>
  <joint name="x" type="prismatic">
    <parent link="base"/><child link="x_link"/><origin xyz="0 0 0.0"/><axis xyz="1 0 0"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="x_link"/>
  <joint name="y" type="prismatic">
    <parent link="x_link"/><child link="y_link"/><origin xyz="0 0 0.0"/><axis xyz="0 1 0"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="y_link"/>
  <joint name="z1" type="prismatic">
    <parent link="y_link"/><child link="z1_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="z1_link"/>
  <joint name="z2" type="prismatic">
    <parent link="z1_link"/><child link="z2_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="z2_link"/>
  <joint name="z3" type="prismatic">
    <parent link="z2_link"/><child link="z3_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="z3_link"/>
  <joint name="z4" type="prismatic">
    <parent link="z3_link"/><child link="z4_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="z4_link"/>
  <joint name="z5" type="prismatic">
    <parent link="z4_link"/><child link="z5_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="z5_link"/>
  <joint name="z6" type="prismatic">
    <parent link="z5_link"/><child link="z6_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-1.0" upper="1.0" velocity="1" effort="1"/>
  </joint>
  <link name="z6_link"><collision><geometry><sphere radius="0.005"/></geometry></collision></link>
</robot>
