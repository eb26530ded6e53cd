# Written by ../make_mazes_and_car.py.
world:
  collision_objects:
    - id: post0
      primitives: [{type: cylinder, dimensions: [0.4, 0.25]}]
      primitive_poses: [{position: [1, 0.9, 0.2], orientation: [0, 0, 0, 1]}]
    - id: post1
      primitives: [{type: cylinder, dimensions: [0.4, 0.2]}]
      primitive_poses: [{position: [-0.7, 1.1, 0.2], orientation: [0, 0, 0, 1]}]
    - id: post2
      primitives: [{type: cylinder, dimensions: [0.4, 0.25]}]
      primitive_poses: [{position: [0.9, -0.8, 0.2], orientation: [0, 0, 0, 1]}]
    - id: post3
      primitives: [{type: cylinder, dimensions: [0.4, 0.25]}]
      primitive_poses: [{position: [-1, -0.5, 0.2], orientation: [0, 0, 0, 1]}]
