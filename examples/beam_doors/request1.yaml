# Written by ../make_beams_and_planar_arm.py.
workspace_parameters: {min_corner: [-6, -2.5, -2.5], max_corner: [6, 2.5, 2.5]}
start_state:
  joint_state:
    name: [free/x, free/y, free/theta]
    position: [-5.6958, 0.0564, 1.7832]
goal_constraints:
  - joint_constraints:
      - {joint_name: free/x, position: 5.3145}
      - {joint_name: free/y, position: 2.0406}
      - {joint_name: free/theta, position: -1.3708}
