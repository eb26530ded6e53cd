<?xml version="1.0"?>
<!-- Written by ../make_beams_and_planar_arm.py. -->
<robot name="beam_doors">
  <link name="base"/>
  <link name="beam">
    <collision><origin xyz="0.6 0 0"/><geometry><box size="1.7 0.5 0.5"/></geometry></collision>
    <collision><origin xyz="0 0.6 0"/><geometry><box size="0.5 1.7 0.5"/></geometry></collision>
  </link>
  <joint name="free" type="planar">
    <parent link="base"/><child link="beam"/><axis xyz="0 0 1"/>
  </joint>
</robot>
