<?xml version="1.0"?>
<!-- Written by ../make_mazes_and_car.py. -->
<robot name="arm_3">
  <link name="base"/>
  <joint name="shoulder" type="revolute">
    <parent link="base"/><child link="shoulder_link"/><origin xyz="0 0 0.1"/><axis xyz="0 0 1"/>
    <limit lower="-3.1416" upper="3.1416" velocity="1" effort="1"/>
  </joint>
  <link name="shoulder_link"><collision><origin xyz="0.3 0 0"/><geometry><box size="0.6 0.06 0.04"/></geometry></collision></link>
  <joint name="elbow" type="revolute">
    <parent link="shoulder_link"/><child link="elbow_link"/><origin xyz="0.6 0 0.1"/><axis xyz="0 0 1"/>
    <limit lower="-3.1416" upper="3.1416" velocity="1" effort="1"/>
  </joint>
  <link name="elbow_link"><collision><origin xyz="0.3 0 0"/><geometry><box size="0.6 0.06 0.04"/></geometry></collision></link>
  <joint name="wrist" type="revolute">
    <parent link="elbow_link"/><child link="wrist_link"/><origin xyz="0.6 0 0.1"/><axis xyz="0 0 1"/>
    <limit lower="-3.1416" upper="3.1416" velocity="1" effort="1"/>
  </joint>
  <link name="wrist_link"><collision><origin xyz="0.3 0 0"/><geometry><box size="0.6 0.06 0.04"/></geometry></collision></link>
</robot>
