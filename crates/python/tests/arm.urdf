<!-- A ball that slides along x, y and z, so that every distance can be worked out by hand. -->
<robot name="gantry">
  <link name="base"/>
  <link name="bridge"/>
  <link name="carriage"/>
  <link name="ball"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
  <joint name="x" type="prismatic">
    <parent link="base"/><child link="bridge"/><axis xyz="1 0 0"/><limit lower="-2" upper="2" velocity="1" effort="1"/>
  </joint>
  <joint name="y" type="prismatic">
    <parent link="bridge"/><child link="carriage"/><axis xyz="0 1 0"/><limit lower="-2" upper="2" velocity="1" effort="1"/>
  </joint>
  <joint name="z" type="prismatic">
    <parent link="carriage"/><child link="ball"/><axis xyz="0 0 1"/><limit lower="-2" upper="2" velocity="1" effort="1"/>
  </joint>
</robot>
