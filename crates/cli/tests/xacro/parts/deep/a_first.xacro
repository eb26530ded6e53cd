<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="which_file"><caller file="${xacro.abs_filename('x')}"/></xacro:macro>
  <first/>
</robot>
