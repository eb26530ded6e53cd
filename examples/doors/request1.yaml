# Written by ../make_mazes_and_car.py.
start_state:
  joint_state:
    name: [x, y]
    position: [-1.7, -1.7]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 1.7}
      - {joint_name: y, position: 1.7}
