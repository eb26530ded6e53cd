<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="width" value="0.08"/>
  <xacro:macro name="finger"><finger width="${width}"/></xacro:macro>
  <hand file="${xacro.abs_filename('x')}"/>
</robot>
