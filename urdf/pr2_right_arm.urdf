<?xml version="1.0"?>
<!-- The right arm of a PR2 on its base and torso. Joint origins and limits are the PR2's published ones.
     The shapes are rough primitives that do not cover the real robot: plan for a real PR2 with its own URDF. -->
<robot name="pr2_right_arm">
  <material name="shell"><color rgba="0.88 0.88 0.9 1"/></material>
  <material name="frame"><color rgba="0.3 0.32 0.36 1"/></material>

  <link name="base_footprint"/>

  <joint name="base_footprint_joint" type="fixed">
    <parent link="base_footprint"/><child link="base_link"/>
    <origin xyz="0 0 0.051"/>
  </joint>
  <link name="base_link">
    <collision><origin xyz="0 0 0.11"/><geometry><box size="0.66 0.66 0.26"/></geometry></collision>
    <visual><origin xyz="0 0 0.11"/><geometry><box size="0.66 0.66 0.26"/></geometry><material name="frame"/></visual>
  </link>

  <joint name="torso_lift_joint" type="prismatic">
    <parent link="base_link"/><child link="torso_lift_link"/>
    <origin xyz="-0.05 0 0.739675"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="0.31" velocity="0.013" effort="10000"/>
  </joint>
  <link name="torso_lift_link">
    <collision><origin xyz="-0.21 0 -0.09"/><geometry><box size="0.16 0.5 0.8"/></geometry></collision>
    <visual><origin xyz="-0.21 0 -0.09"/><geometry><box size="0.16 0.5 0.8"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0.26"/><geometry><box size="0.26 0.5 0.1"/></geometry></collision>
    <visual><origin xyz="0 0 0.26"/><geometry><box size="0.26 0.5 0.1"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0.02 0 0.39"/><geometry><box size="0.18 0.3 0.14"/></geometry></collision>
    <visual><origin xyz="0.02 0 0.39"/><geometry><box size="0.18 0.3 0.14"/></geometry><material name="shell"/></visual>
  </link>

  <joint name="r_shoulder_pan_joint" type="revolute">
    <parent link="torso_lift_link"/><child link="r_shoulder_pan_link"/>
    <origin xyz="0 -0.188 0"/><axis xyz="0 0 1"/>
    <limit lower="-2.2853981634" upper="0.714601836603" velocity="2.088" effort="30"/>
  </joint>
  <link name="r_shoulder_pan_link">
    <collision><origin xyz="0 0 -0.09"/><geometry><cylinder radius="0.12" length="0.56"/></geometry></collision>
    <visual><origin xyz="0 0 -0.09"/><geometry><cylinder radius="0.12" length="0.56"/></geometry><material name="shell"/></visual>
  </link>

  <joint name="r_shoulder_lift_joint" type="revolute">
    <parent link="r_shoulder_pan_link"/><child link="r_shoulder_lift_link"/>
    <origin xyz="0.1 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-0.5236" upper="1.3963" velocity="2.082" effort="30"/>
  </joint>
  <link name="r_shoulder_lift_link">
    <collision><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.08" length="0.18"/></geometry></collision>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.08" length="0.18"/></geometry><material name="frame"/></visual>
  </link>

  <joint name="r_upper_arm_roll_joint" type="revolute">
    <parent link="r_shoulder_lift_link"/><child link="r_upper_arm_link"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-3.9" upper="0.8" velocity="3.27" effort="30"/>
  </joint>
  <link name="r_upper_arm_link">
    <collision><origin xyz="0.22 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.07" length="0.3"/></geometry></collision>
    <visual><origin xyz="0.22 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.07" length="0.3"/></geometry><material name="shell"/></visual>
  </link>

  <joint name="r_elbow_flex_joint" type="revolute">
    <parent link="r_upper_arm_link"/><child link="r_elbow_flex_link"/>
    <origin xyz="0.4 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.3213" upper="0" velocity="3.3" effort="30"/>
  </joint>
  <link name="r_elbow_flex_link">
    <collision><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.065" length="0.15"/></geometry></collision>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.065" length="0.15"/></geometry><material name="frame"/></visual>
  </link>

  <joint name="r_forearm_roll_joint" type="continuous">
    <parent link="r_elbow_flex_link"/><child link="r_forearm_link"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit velocity="3.6" effort="30"/>
  </joint>
  <link name="r_forearm_link">
    <collision><origin xyz="0.17 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.05" length="0.24"/></geometry></collision>
    <visual><origin xyz="0.17 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.05" length="0.24"/></geometry><material name="shell"/></visual>
  </link>

  <joint name="r_wrist_flex_joint" type="revolute">
    <parent link="r_forearm_link"/><child link="r_wrist_flex_link"/>
    <origin xyz="0.321 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.094" upper="0" velocity="3.078" effort="10"/>
  </joint>
  <link name="r_wrist_flex_link">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.04"/></geometry></collision>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.04"/></geometry><material name="frame"/></visual>
  </link>

  <joint name="r_wrist_roll_joint" type="continuous">
    <parent link="r_wrist_flex_link"/><child link="r_gripper_palm_link"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit velocity="3.6" effort="10"/>
  </joint>
  <link name="r_gripper_palm_link">
    <collision><origin xyz="0.07 0 0"/><geometry><box size="0.07 0.1 0.05"/></geometry></collision>
    <visual><origin xyz="0.07 0 0"/><geometry><box size="0.07 0.1 0.05"/></geometry><material name="shell"/></visual>
  </link>

  <joint name="r_gripper_l_finger_joint" type="revolute">
    <parent link="r_gripper_palm_link"/><child link="r_gripper_l_finger_link"/>
    <origin xyz="0.07691 0.01 0"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="0.548" velocity="0.5" effort="1000"/>
  </joint>
  <link name="r_gripper_l_finger_link">
    <collision><origin xyz="0.065 0.002 0"/><geometry><box size="0.1 0.018 0.024"/></geometry></collision>
    <visual><origin xyz="0.065 0.002 0"/><geometry><box size="0.1 0.018 0.024"/></geometry><material name="frame"/></visual>
  </link>

  <joint name="r_gripper_r_finger_joint" type="revolute">
    <parent link="r_gripper_palm_link"/><child link="r_gripper_r_finger_link"/>
    <origin xyz="0.07691 -0.01 0"/><axis xyz="0 0 -1"/>
    <limit lower="0" upper="0.548" velocity="0.5" effort="1000"/>
    <mimic joint="r_gripper_l_finger_joint"/>
  </joint>
  <link name="r_gripper_r_finger_link">
    <collision><origin xyz="0.065 -0.002 0"/><geometry><box size="0.1 0.018 0.024"/></geometry></collision>
    <visual><origin xyz="0.065 -0.002 0"/><geometry><box size="0.1 0.018 0.024"/></geometry><material name="frame"/></visual>
  </link>

  <joint name="r_gripper_tool_joint" type="fixed">
    <parent link="r_gripper_palm_link"/><child link="r_gripper_tool_frame"/>
    <origin xyz="0.18 0 0"/>
  </joint>
  <link name="r_gripper_tool_frame"/>
</robot>
