# Written by ../make_walls_and_arms.py.
world:
  collision_objects:
    - id: wall_0
      primitives: [{type: box, dimensions: [0.1, 0.185, 0.2]}]
      primitive_poses: [{position: [0, -1.0075, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_1
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, -0.8, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_2
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, -0.6, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_3
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, -0.4, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_4
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, -0.2, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_5
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, 0, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_6
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, 0.2, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_7
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, 0.4, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_8
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, 0.6, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_9
      primitives: [{type: box, dimensions: [0.1, 0.17, 0.2]}]
      primitive_poses: [{position: [0, 0.8, 0], orientation: [0, 0, 0, 1]}]
    - id: wall_10
      primitives: [{type: box, dimensions: [0.1, 0.185, 0.2]}]
      primitive_poses: [{position: [0, 1.0075, 0], orientation: [0, 0, 0, 1]}]
