# Written by ../make_beams_and_planar_arm.py.
start_state:
  joint_state:
    name: [joint1, joint2, joint3, joint4, joint5, joint6, joint7]
    position: [2.163, 1.3414, -0.413, -1.2536, 0.0586, -0.4943, 1.4758]
goal_constraints:
  - joint_constraints:
      - {joint_name: joint1, position: 0.648}
      - {joint_name: joint2, position: 0.4556}
      - {joint_name: joint3, position: -0.2861}
      - {joint_name: joint4, position: 0.5007}
      - {joint_name: joint5, position: -0.5985}
      - {joint_name: joint6, position: 0.3934}
      - {joint_name: joint7, position: -1.0903}
