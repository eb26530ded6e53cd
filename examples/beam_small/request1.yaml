# Written by ../make_beams_and_planar_arm.py.
workspace_parameters: {min_corner: [-3, -2.5, -2.5], max_corner: [3, 2.5, 2.5]}
start_state:
  joint_state:
    name: [free/x, free/y, free/z, free/yaw, free/pitch, free/roll]
    position: [-1.9578, -0.3971, -1.2054, 0.0708, -0.1913, 1.7832]
goal_constraints:
  - joint_constraints:
      - {joint_name: free/x, position: 2.5829}
      - {joint_name: free/y, position: -0.117}
      - {joint_name: free/z, position: 0.4169}
      - {joint_name: free/yaw, position: 2.5642}
      - {joint_name: free/pitch, position: 0.0094}
      - {joint_name: free/roll, position: -1.3708}
