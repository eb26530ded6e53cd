group_name: arm
workspace_parameters: {min_corner: [-1, -2, 0], max_corner: {x: 1, y: 2, z: 3}}
start_state:
  joint_state: {name: [pan, elbow], position: [0.1, -0.2]}
  attached_collision_objects:
    - link_name: hand
      touch_links: [left]
      object:
        id: cup
        header: {frame_id: hand}
        primitives: [{type: sphere, dimensions: [0.02]}]
        primitive_poses: [{position: [0.1, 0, 0]}]
goal_constraints:
  - position_constraints:
      - header: {frame_id: base}
        link_name: hand
        target_point_offset: [0.05, 0, 0]
        constraint_region:
          primitives: [{type: box, dimensions: [0.02, 0.04, 0.2]}]
          primitive_poses: [{position: [0.3, 0.1, 0.5]}]
    orientation_constraints:
      - link_name: hand
        orientation: [0, 0, 0, 1]
        absolute_x_axis_tolerance: 0.1
        absolute_y_axis_tolerance: 0.2
        absolute_z_axis_tolerance: 4
  - joint_constraints: [{joint_name: pan, position: 1}, {joint_name: elbow, position: 0}]
path_constraints:
  orientation_constraints:
    - link_name: hand
      orientation: [0, 0, 0, 1]
      absolute_x_axis_tolerance: 0.3
      absolute_y_axis_tolerance: 0.3
      absolute_z_axis_tolerance: 4
      parameterization: 1
