<?xml version="1.0"?>
<!-- Written by ../make_walls_and_arms.py. -->
<robot name="arm_9">
  <link name="base"/>
  <joint name="pitch1" type="revolute">
    <parent link="base"/><child link="pitch1_link"/><origin xyz="0 0 0.1"/><axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="pitch1_link"/>
  <joint name="roll1" type="revolute">
    <parent link="pitch1_link"/><child link="roll1_link"/><origin xyz="0 0 0.0"/><axis xyz="1 0 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="roll1_link"/>
  <joint name="twist1" type="revolute">
    <parent link="roll1_link"/><child link="twist1_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" velocity="1" effort="1"/>
  </joint>
  <link name="twist1_link"><collision><origin xyz="0 0 0.2"/><geometry><box size="0.06 0.06 0.34"/></geometry></collision></link>
  <joint name="pitch2" type="revolute">
    <parent link="twist1_link"/><child link="pitch2_link"/><origin xyz="0 0 0.4"/><axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="pitch2_link"/>
  <joint name="roll2" type="revolute">
    <parent link="pitch2_link"/><child link="roll2_link"/><origin xyz="0 0 0.0"/><axis xyz="1 0 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="roll2_link"/>
  <joint name="twist2" type="revolute">
    <parent link="roll2_link"/><child link="twist2_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" velocity="1" effort="1"/>
  </joint>
  <link name="twist2_link"><collision><origin xyz="0 0 0.2"/><geometry><box size="0.06 0.06 0.34"/></geometry></collision></link>
  <joint name="pitch3" type="revolute">
    <parent link="twist2_link"/><child link="pitch3_link"/><origin xyz="0 0 0.4"/><axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="pitch3_link"/>
  <joint name="roll3" type="revolute">
    <parent link="pitch3_link"/><child link="roll3_link"/><origin xyz="0 0 0.0"/><axis xyz="1 0 0"/>
    <limit lower="-2.0" upper="2.0" velocity="1" effort="1"/>
  </joint>
  <link name="roll3_link"/>
  <joint name="twist3" type="revolute">
    <parent link="roll3_link"/><child link="twist3_link"/><origin xyz="0 0 0.0"/><axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" velocity="1" effort="1"/>
  </joint>
  <link name="twist3_link"><collision><origin xyz="0 0 0.2"/><geometry><box size="0.06 0.06 0.34"/></geometry></collision></link>
</robot>
