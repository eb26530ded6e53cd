# Written by ../make_mazes_and_car.py.
start_state:
  joint_state:
    name: [shoulder, elbow, wrist]
    position: [0, 0, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: shoulder, position: 1.5708}
      - {joint_name: elbow, position: 0}
      - {joint_name: wrist, position: 0}
