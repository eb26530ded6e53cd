<?xml version="1.0"?>
<!-- Written by ../make_beams_and_planar_arm.py. -->
<robot name="planar_arm">
  <link name="base"/>
  <joint name="joint1" type="revolute">
    <parent link="base"/><child link="link1"/><origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" velocity="1" effort="1"/>
  </joint>
  <link name="link1"><collision><origin xyz="0.2 0 0"/><geometry><box size="0.36 0.04 0.04"/></geometry></collision></link>
  <joint name="joint2" type="revolute">
    <parent link="link1"/><child link="link2"/><origin xyz="0.4 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" velocity="1" effort="1"/>
  </joint>
  <link name="link2"><collision><origin xyz="0.2 0 0"/><geometry><box size="0.36 0.04 0.04"/></geometry></collision></link>
  <joint name="joint3" type="revolute">
    <parent link="link2"/><child link="link3"/><origin xyz="0.4 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" velocity="1" effort="1"/>
  </joint>
  <link name="link3"><collision><origin xyz="0.2 0 0"/><geometry><box size="0.36 0.04 0.04"/></geometry></collision></link>
  <joint name="joint4" type="revolute">
    <parent link="link3"/><child link="link4"/><origin xyz="0.4 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" velocity="1" effort="1"/>
  </joint>
  <link name="link4"><collision><origin xyz="0.2 0 0"/><geometry><box size="0.36 0.04 0.04"/></geometry></collision></link>
  <joint name="joint5" type="revolute">
    <parent link="link4"/><child link="link5"/><origin xyz="0.4 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" velocity="1" effort="1"/>
  </joint>
  <link name="link5"><collision><origin xyz="0.2 0 0"/><geometry><box size="0.36 0.04 0.04"/></geometry></collision></link>
  <joint name="joint6" type="revolute">
    <parent link="link5"/><child link="link6"/><origin xyz="0.4 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" velocity="1" effort="1"/>
  </joint>
  <link name="link6"><collision><origin xyz="0.2 0 0"/><geometry><box size="0.36 0.04 0.04"/></geometry></collision></link>
  <joint name="joint7" type="revolute">
    <parent link="link6"/><child link="link7"/><origin xyz="0.4 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" velocity="1" effort="1"/>
  </joint>
  <link name="link7"><collision><origin xyz="0.2 0 0"/><geometry><box size="0.36 0.04 0.04"/></geometry></collision></link>
  <joint name="hand" type="fixed">
    <parent link="link7"/><child link="tip"/><origin xyz="0.4 0 0"/>
  </joint>
  <link name="tip"/>
</robot>
