# Written by ../make_walls_and_arms.py.
start_state:
  joint_state:
    name: [x, y, z1, z2, z3, z4, z5, z6]
    position: [-1, -1, -1, -1, -1, -1, -1, -1]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 1}
      - {joint_name: y, position: 1}
      - {joint_name: z1, position: 1}
      - {joint_name: z2, position: 1}
      - {joint_name: z3, position: 1}
      - {joint_name: z4, position: 1}
      - {joint_name: z5, position: 1}
      - {joint_name: z6, position: 1}
