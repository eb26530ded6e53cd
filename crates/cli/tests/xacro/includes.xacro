<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="outside" value="10"/>
  <xacro:include filename="parts/arm.xacro" ns="arm"/>
  <a v="${arm.length} ${arm.outside} ${arm.hand.width} ${exported}"/>
  <xacro:arm.segment name="a"/>
  <a v="${result}"/>
  <xacro:arm.hand.finger/>
  <xacro:include filename="$(find corpus_parts)/deep/*.xacro"/>
  <xacro:finger/>
  <xacro:which_file/>
  <xacro:include filename="nothing/*.xacro"/>
  <xacro:include filename="absent.xacro" optional="true"/>
</robot>
