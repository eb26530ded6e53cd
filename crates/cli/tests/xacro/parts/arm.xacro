<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="length" value="${outside / 4}"/>
  <xacro:property name="exported" value="${xacro.load_yaml('sizes.yaml').arm.length}" scope="parent"/>
  <xacro:include filename="deep/hand.xacro" ns="hand"/>
  <xacro:macro name="segment" params="name">
    <link name="${name}" length="${length}"/><xacro:hand.finger/>
  </xacro:macro>
  <xacro:property name="result" value="${length * 2}" scope="global"/>
</robot>
