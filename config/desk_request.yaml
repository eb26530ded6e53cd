# From under the desk of desk_scene.yaml to above it, as a MoveIt MotionPlanRequest.
group_name: right_arm
start_state:
  joint_state:
    name: [torso_lift_joint, r_shoulder_pan_joint, r_shoulder_lift_joint, r_upper_arm_roll_joint, r_elbow_flex_joint,
           r_forearm_roll_joint, r_wrist_flex_joint, r_wrist_roll_joint]
    position: [0.15, 0.25, 1.25, 0.5, -1.22, -1.86, -0.22, 0.0]
goal_constraints:
  - joint_constraints:
      - {joint_name: r_shoulder_pan_joint, position: -0.04}
      - {joint_name: r_shoulder_lift_joint, position: 0.24}
      - {joint_name: r_upper_arm_roll_joint, position: -1.23}
      - {joint_name: r_elbow_flex_joint, position: -1.27}
      - {joint_name: r_forearm_roll_joint, position: -2.78}
      - {joint_name: r_wrist_flex_joint, position: -0.88}
      - {joint_name: r_wrist_roll_joint, position: 0.0}
