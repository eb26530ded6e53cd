# Written by ../make_walls_and_arms.py.
start_state:
  joint_state:
    name: [pitch1, roll1, twist1, pitch2, roll2, twist2, pitch3, roll3, twist3]
    position: [-0.5236, 0, 0, -0.5236, 0, 0, -0.5236, 0, 0]
goal_constraints:
  - joint_constraints:
      - {joint_name: pitch1, position: 0.5236}
      - {joint_name: roll1, position: 0}
      - {joint_name: twist1, position: 0}
      - {joint_name: pitch2, position: 0.5236}
      - {joint_name: roll2, position: 0}
      - {joint_name: twist2, position: 0}
      - {joint_name: pitch3, position: 0.5236}
      - {joint_name: roll3, position: 0}
      - {joint_name: twist3, position: 0}
