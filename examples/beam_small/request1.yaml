# Written by ../make_beams_and_planar_arm.py.
workspace_parameters: {min_corner: [-3, -2.5, -2.5], max_corner: [3, 2.5, 2.5]}
start_state:
  joint_state:
    name: [free/x, free/y, free/z, free/yaw, free/pitch, free/roll]
    position: [-1.8389, 1.2898, -0.3971, -1.5148, 0.0226, -0.5973]
goal_constraints:
  - joint_constraints:
      - {joint_name: free/x, position: 1.9223}
      - {joint_name: free/y, position: -0.9834}
      - {joint_name: free/z, position: -0.117}
      - {joint_name: free/yaw, position: 0.5239}
      - {joint_name: free/pitch, position: 0.9548}
      - {joint_name: free/roll, position: 0.0294}
