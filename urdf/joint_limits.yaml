# MoveIt's joint_limits.yaml format. A URDF holds no accelerations; these are cautious choices, not PR2 data.
joint_limits:
  torso_lift_joint: {has_acceleration_limits: true, max_acceleration: 0.05}
  r_shoulder_pan_joint: {has_acceleration_limits: true, max_acceleration: 2.0}
  r_shoulder_lift_joint: {has_acceleration_limits: true, max_acceleration: 2.0}
  r_upper_arm_roll_joint: {has_acceleration_limits: true, max_acceleration: 3.0}
  r_elbow_flex_joint: {has_acceleration_limits: true, max_acceleration: 3.0}
  r_forearm_roll_joint: {has_acceleration_limits: true, max_acceleration: 4.0}
  r_wrist_flex_joint: {has_acceleration_limits: true, max_acceleration: 4.0}
  r_wrist_roll_joint: {has_acceleration_limits: true, max_acceleration: 4.0}
  r_gripper_l_finger_joint: {has_acceleration_limits: true, max_acceleration: 1.0}
  r_gripper_r_finger_joint: {has_acceleration_limits: true, max_acceleration: 1.0}
