# Written by ../make_beams_and_planar_arm.py.
workspace_parameters: {min_corner: [-3, -2.5, -2.5], max_corner: [3, 2.5, 2.5]}
start_state:
  joint_state:
    name: [free/x, free/y, free/theta]
    position: [-2.1094, -0.3971, 0.0708]
goal_constraints:
  - joint_constraints:
      - {joint_name: free/x, position: 2.6436}
      - {joint_name: free/y, position: -0.117}
      - {joint_name: free/theta, position: 2.5642}
