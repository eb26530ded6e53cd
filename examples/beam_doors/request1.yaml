# Written by ../make_beams_and_planar_arm.py.
workspace_parameters: {min_corner: [-6, -2.5, -2.5], max_corner: [6, 2.5, 2.5]}
start_state:
  joint_state:
    name: [free/x, free/y, free/theta]
    position: [-5.0078, 1.2898, -1.5148]
goal_constraints:
  - joint_constraints:
      - {joint_name: free/x, position: 5.079}
      - {joint_name: free/y, position: -0.9834}
      - {joint_name: free/theta, position: 0.5239}
