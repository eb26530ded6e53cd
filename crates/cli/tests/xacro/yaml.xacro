<robot name="corpus" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="sizes" value="${xacro.load_yaml('parts/sizes.yaml')}"/>
  <a v="${sizes.arm.length} ${sizes['arm'].joints[1].name} ${load_yaml('$(arg place)')['arm']['length']}"/>
  <a v="${sizes.truths} ${sizes.numbers} ${sizes.texts} ${sizes.units} ${sizes.nothing}"/>
  <a v="${sizes.merged} ${sizes.keys_of_any_type} ${sizes.folded}"/>
  <a v="${[joint.name for joint in sizes.arm.joints]} ${'arm' in sizes} ${sizes.get('leg', 0)} ${list(sizes.arm.keys())}"/>
  <a copy="${sizes.numbers.pop()} ${len(sizes.numbers)}" original="${sizes.get('numbers').pop()} ${len(sizes.numbers)}"/>
  <a v="${sizes.arm.update(dict(length=1))} ${sizes.arm.length} ${sizes.update(leg=2)} ${sizes.leg}"/>
</robot>
