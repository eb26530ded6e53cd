<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="side" default="right"/>
  <xacro:arg name="scale" default="${1 / 4}"/>
  <xacro:arg name="flag" default="FALSE"/>
  <xacro:arg name="table" default="{'a': [1, 2], 3: None}"/>
  <xacro:property name="which" value="side"/>
  <a v="$(arg side) $( arg  scale ) [$(arg empty)] $(arg ${which}) ${'$(arg side)' + '_x'} ${$(arg count) * 2}"/>
  <a v="${xacro.arg('count') * 2} ${$(arg table)['a']}"/>
  <a v="$(eval count / 2) $(eval side + '_arm') $(eval scale * pi) $(eval flag == false) $(eval 1 if true else 2)"/>
  <a v="$(env XACRO_TEST_VARIABLE) $(optenv XACRO_TEST_UNSET two  words) [$(optenv XACRO_TEST_UNSET)] $(cwd)"/>
  <a v="$(find corpus_parts)/x $(arg place)"/>
  <a v="$${a} $$(b) $$${c} $ $$ $5 a$b {} () $" markup="${'&lt;&amp;&gt;&quot;'}"/>
  <text>${1 + 1} and <!-- ${undefined} --> $(arg side)</text>
  <script><![CDATA[${undefined} <b>]]></script>
  <xacro:if value="1.0"><one/></xacro:if>
  <xacro:if value="False"><two v="${undefined}"/></xacro:if>
  <xacro:unless value="${[]}"><three/></xacro:unless>
  <xacro:if value="${'0'}"><four/></xacro:if>
  <xacro:element xacro:name="${'li' + 'nk'}" name="$(arg side)">
    <xacro:attribute name="${which}" value="${0.1 + 0.2}"/>
    <xacro:attribute name="name" value="replaced"/>
    <xacro:if value="1"><xacro:attribute name="lost" value="1"/></xacro:if>
  </xacro:element>
  <sensor:camera xmlns:sensor="urn:sensor" sensor:rate="${30}" xacro:dropped="1"/>
  <a v="${2.0 ** -25} ${1e15} ${1e16} ${0.0001} ${0.00001} ${5e-324} ${-7 // 2} ${-7.5 % 2} ${round(2.5)} ${hypot(3, 4)}"/>
</robot>
