<?xml version="1.0"?>
<robot name="télescope" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="length" default="0.5"/>
  <xacro:arg name="tool" default="false"/>
  <xacro:property name="length" value="$(arg length)"/>
  <xacro:macro name="segment" params="name parent size:=0.1">
    <link name="${name}"><collision><geometry><box size="${size} ${size} ${length / 2}"/></geometry></collision></link>
    <joint name="${name}_joint" type="revolute">
      <parent link="${parent}"/><child link="${name}"/><origin xyz="0 0 ${length}"/>
      <limit lower="${-pi / 2}" upper="${radians(45)}" velocity="1" effort="1"/>
    </joint>
  </xacro:macro>
  <link name="base"/>
  <xacro:segment name="first" parent="base"/>
  <xacro:if value="$(arg tool)"><xacro:segment name="second" parent="first" size="0.05"/></xacro:if>
</robot>
