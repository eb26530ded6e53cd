# Written by ../make_mazes_and_car.py.
world:
  collision_objects:
    - id: wall0
      primitives: [{type: box, dimensions: [0.1, 1.3, 0.4]}]
      primitive_poses: [{position: [-1.2, -1.4, 0], orientation: [0, 0, 0, 1]}]
    - id: wall1
      primitives: [{type: box, dimensions: [0.1, 1.5, 0.4]}]
      primitive_poses: [{position: [-1.2, 0.5, 0], orientation: [0, 0, 0, 1]}]
    - id: wall2
      primitives: [{type: box, dimensions: [0.1, 0.3, 0.4]}]
      primitive_poses: [{position: [-1.2, 1.9, 0], orientation: [0, 0, 0, 1]}]
    - id: wall3
      primitives: [{type: box, dimensions: [0.1, 0.3, 0.4]}]
      primitive_poses: [{position: [-0.4, -1.9, 0], orientation: [0, 0, 0, 1]}]
    - id: wall4
      primitives: [{type: box, dimensions: [0.1, 1.6, 0.4]}]
      primitive_poses: [{position: [-0.4, -0.45, 0], orientation: [0, 0, 0, 1]}]
    - id: wall5
      primitives: [{type: box, dimensions: [0.1, 1.2, 0.4]}]
      primitive_poses: [{position: [-0.4, 1.45, 0], orientation: [0, 0, 0, 1]}]
    - id: wall6
      primitives: [{type: box, dimensions: [0.1, 1.2, 0.4]}]
      primitive_poses: [{position: [0.4, -1.45, 0], orientation: [0, 0, 0, 1]}]
    - id: wall7
      primitives: [{type: box, dimensions: [0.1, 1.5, 0.4]}]
      primitive_poses: [{position: [0.4, 0.4, 0], orientation: [0, 0, 0, 1]}]
    - id: wall8
      primitives: [{type: box, dimensions: [0.1, 0.4, 0.4]}]
      primitive_poses: [{position: [0.4, 1.85, 0], orientation: [0, 0, 0, 1]}]
    - id: wall9
      primitives: [{type: box, dimensions: [0.1, 0.5, 0.4]}]
      primitive_poses: [{position: [1.2, -1.8, 0], orientation: [0, 0, 0, 1]}]
    - id: wall10
      primitives: [{type: box, dimensions: [0.1, 1, 0.4]}]
      primitive_poses: [{position: [1.2, -0.55, 0], orientation: [0, 0, 0, 1]}]
    - id: wall11
      primitives: [{type: box, dimensions: [0.1, 1.6, 0.4]}]
      primitive_poses: [{position: [1.2, 1.25, 0], orientation: [0, 0, 0, 1]}]
