<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="late" value="${early * 2}"/>
  <xacro:property name="early" value="0.1"/>
  <xacro:property name="now" value="${early}" lazy_eval="false"/>
  <xacro:property name="early" value="0.4"/>
  <a late="${late}" now="${now}"/>
  <xacro:property name="early" value="${early + 1}" lazy_eval="false"/>
  <a kept_once_read="${late}" early="${early}"/>

  <xacro:property name="early" default="9"/>
  <xacro:property name="fresh" default="9"/>
  <xacro:property name="pi" default="3"/>
  <xacro:property name="now" remove="true"/>
  <xacro:property name="now" default="again"/>
  <xacro:property name="made_${'up'}" value="1"/>
  <a v="${early} ${fresh} ${pi} ${now} ${made_up}"/>

  <xacro:property name="p1" value="007"/>
  <xacro:property name="p2" value="1_000"/>
  <xacro:property name="p3" value=" 1e3 "/>
  <xacro:property name="p4" value="'12'"/>
  <xacro:property name="p5" value="'12'" lazy_eval="false"/>
  <xacro:property name="p6" value="True"/>
  <xacro:property name="p7" value="TRUE"/>
  <xacro:property name="p8" value=""/>
  <xacro:property name="p9" value="${'1'}${0}"/>
  <xacro:property name="p10" value="Infinity"/>
  <a v="${[p1, p2, p3, p4, p5, p6, p7, p8, p9, p10]}"/>

  <xacro:macro name="inner">
    <xacro:property name="for_all" value="${local}" scope="global"/>
    <xacro:property name="for_caller" value="${local + 1}" scope="parent"/>
    <xacro:property name="fresh" value="hidden"/>
  </xacro:macro>
  <xacro:macro name="outer" params="local"><xacro:inner/><a v="${for_caller} ${fresh}"/></xacro:macro>
  <xacro:outer local="5"/>
  <xacro:property name="for_caller" default="not here"/>
  <a v="${for_all} ${for_caller}"/>
</robot>
