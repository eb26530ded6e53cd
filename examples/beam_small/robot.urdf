<?xml version="1.0"?>
<!-- Written by ../make_beams_and_planar_arm.py. -->
<robot name="beam_small">
  <link name="base"/>
  <link name="beam">
    <collision><origin xyz="0.65 0 0"/><geometry><box size="1.5 0.2 0.2"/></geometry></collision>
    <collision><origin xyz="0 0.65 0"/><geometry><box size="0.2 1.5 0.2"/></geometry></collision>
  </link>
  <joint name="free" type="floating">
    <parent link="base"/><child link="beam"/><axis xyz="0 0 1"/>
  </joint>
</robot>
