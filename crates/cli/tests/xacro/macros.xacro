<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="size" value="2"/>
  <xacro:macro name="defaults" params="a b:=1 c:='two words' d:=${size * 2} e=$(arg side) f:='' size:=^ g:=^|0.5
                                       h := 7 k:=x'y z'">
    <a v="${[a, b, c, d, e, f, size, g, h, k]}"/>
  </xacro:macro>
  <xacro:defaults a="true"/>
  <xacro:defaults a="${[1, 2]}" b="'1'" size="0 0 1" g="${size}${size}"/>
  <xacro:call macro="${'de' + 'faults'}" a=""/>

  <xacro:macro name="blocks" params="name *one **many">
    <link name="${name}">
      <xacro:insert_block name="one"/><xacro:insert_block name="many"/><xacro:insert_block name="one"/>
    </link>
  </xacro:macro>
  <xacro:blocks name="b">
    <!-- A comment is no block. -->
    <xacro:if value="0"><skipped/></xacro:if>
    <origin xyz="${size} 0 0" twice="$${name}"/>
    <wrapper><first/>text<xacro:defaults a="1"/></wrapper>
  </xacro:blocks>
  <xacro:property name="block"><late v="${size}"/><other/></xacro:property>
  <xacro:property name="size" value="3"/>
  <xacro:insert_block name="block"/>

  <xacro:macro name="chain" params="n">
    <link name="l${n}"/>
    <xacro:unless value="${n == 0}"><xacro:chain n="${n - 1}"/></xacro:unless>
  </xacro:macro>
  <xacro:chain n="40"/>

  <xacro:macro name="each" params="items">
    <xacro:if value="${items}">
      <xacro:property name="item" value="${items.pop(0)}"/>
      <a v="${item}" same="${item}"/>
      <xacro:each items="${items}"/>
    </xacro:if>
  </xacro:macro>
  <xacro:property name="queue" value="${'a b c'.split()}"/>
  <xacro:each items="${queue}"/>
  <a emptied="${queue}"/>

  <xacro:macro name="redefines"><xacro:macro name="chain" params="n"><local/></xacro:macro><xacro:chain n="1"/></xacro:macro>
  <xacro:redefines/>
  <xacro:chain n="0"/>
</robot>
