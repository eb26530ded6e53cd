# A desk in front of the bundled PR2 arm, as a MoveIt PlanningScene.
name: desk
robot_state:
  joint_state:
    name: [torso_lift_joint]
    position: [0.15]
world:
  collision_objects:
    - id: desk
      header: {frame_id: base_footprint}
      primitives:
        - {type: box, dimensions: [0.7, 1.5, 0.04]}
        - {type: box, dimensions: [0.05, 0.05, 0.68]}
        - {type: box, dimensions: [0.05, 0.05, 0.68]}
        - {type: box, dimensions: [0.05, 0.05, 0.68]}
        - {type: box, dimensions: [0.05, 0.05, 0.68]}
      primitive_poses:
        - {position: [0.85, -0.15, 0.7], orientation: [0, 0, 0, 1]}
        - {position: [0.55, 0.55, 0.34], orientation: [0, 0, 0, 1]}
        - {position: [0.55, -0.85, 0.34], orientation: [0, 0, 0, 1]}
        - {position: [1.15, 0.55, 0.34], orientation: [0, 0, 0, 1]}
        - {position: [1.15, -0.85, 0.34], orientation: [0, 0, 0, 1]}
    - id: crate
      header: {frame_id: base_footprint}
      primitives:
        - {type: box, dimensions: [0.01, 0.34, 0.14]}
        - {type: box, dimensions: [0.01, 0.34, 0.14]}
        - {type: box, dimensions: [0.3, 0.01, 0.14]}
        - {type: box, dimensions: [0.3, 0.01, 0.14]}
      primitive_poses:
        - {position: [0.53, -0.4, 0.79], orientation: [0, 0, 0, 1]}
        - {position: [0.83, -0.4, 0.79], orientation: [0, 0, 0, 1]}
        - {position: [0.68, -0.235, 0.79], orientation: [0, 0, 0, 1]}
        - {position: [0.68, -0.565, 0.79], orientation: [0, 0, 0, 1]}
    - id: bottle
      header: {frame_id: base_footprint}
      primitives:
        - {type: cylinder, dimensions: [0.26, 0.04]}
      primitive_poses:
        - {position: [0.62, -0.1, 0.85], orientation: [0, 0, 0, 1]}
    - id: ball
      header: {frame_id: base_footprint}
      primitives:
        - {type: sphere, dimensions: [0.06]}
      primitive_poses:
        - {position: [0.9, 0.3, 0.78], orientation: [0, 0, 0, 1]}
