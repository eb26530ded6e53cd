<?xml version="1.0"?>
<!-- Written by ../make_mazes_and_car.py. -->
<robot name="doors">
  <link name="base"/>
  <joint name="x" type="prismatic">
    <parent link="base"/><child link="x_link"/><origin xyz="0 0 0.0"/><axis xyz="1 0 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="x_link"/>
  <joint name="y" type="prismatic">
    <parent link="x_link"/><child link="y_link"/><origin xyz="0 0 0.0"/><axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="y_link"><collision><geometry><sphere radius="0.001"/></geometry></collision></link>
</robot>
