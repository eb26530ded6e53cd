# Written by ../make_mazes_and_car.py.
workspace_parameters: {min_corner: [-2.0, -2.0, 0], max_corner: [2.0, 2.0, 0]}
start_state:
  joint_state:
    name: [base/x, base/y, base/theta]
    position: [-1.7, -1.7, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: base/x, position: 1.7}
      - {joint_name: base/y, position: 1.7}
      - {joint_name: base/theta, position: 0}
