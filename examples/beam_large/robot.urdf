<?xml version="1.0"?>
<!-- Written by ../make_beams_and_planar_arm.py. -->
<robot name="beam_large">
  <link name="base"/>
  <link name="beam">
    <collision><origin xyz="0.65 0 0"/><geometry><box size="1.7 0.4 0.4"/></geometry></collision>
    <collision><origin xyz="0 0.65 0"/><geometry><box size="0.4 1.7 0.4"/></geometry></collision>
  </link>
  <joint name="free" type="floating">
    <parent link="base"/><child link="beam"/><axis xyz="0 0 1"/>
  </joint>
</robot>
