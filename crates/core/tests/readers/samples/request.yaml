group_name: arm
planner_id: rrt
allowed_planning_time: 2
max_velocity_scaling_factor: 0.5
start_state:
  joint_state: {name: [pan, elbow, roue arrière], position: [0.1, -0.2, 7]}
goal_constraints:
  - joint_constraints:
      - {joint_name: pan, position: 1.5, tolerance_above: 0.01}
      - {joint_name: elbow, position: 0.001}
