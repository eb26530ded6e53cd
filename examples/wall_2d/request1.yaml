# Written by ../make_walls_and_arms.py.
start_state:
  joint_state:
    name: [x, y]
    position: [-1, -1]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 1}
      - {joint_name: y, position: 1}
