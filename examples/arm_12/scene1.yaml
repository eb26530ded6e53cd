# Written by ../make_walls_and_arms.py.
world:
  collision_objects:
    - id: floor
      primitives: [{type: box, dimensions: [4, 4, 0.1]}]
      primitive_poses: [{position: [0, 0, -0.05], orientation: [0, 0, 0, 1]}]
    - id: cubby_top
      primitives: [{type: box, dimensions: [0.4, 0.44, 0.1]}]
      primitive_poses: [{position: [1.1055, 0, 1.0755], orientation: [0, 0, 0, 1]}]
    - id: cubby_bottom
      primitives: [{type: box, dimensions: [0.4, 0.44, 0.1]}]
      primitive_poses: [{position: [1.1055, 0, 0.7355], orientation: [0, 0, 0, 1]}]
    - id: cubby_left
      primitives: [{type: box, dimensions: [0.4, 0.1, 0.24]}]
      primitive_poses: [{position: [1.1055, 0.17, 0.9055], orientation: [0, 0, 0, 1]}]
    - id: cubby_right
      primitives: [{type: box, dimensions: [0.4, 0.1, 0.24]}]
      primitive_poses: [{position: [1.1055, -0.17, 0.9055], orientation: [0, 0, 0, 1]}]
    - id: cubby_back
      primitives: [{type: box, dimensions: [0.1, 0.44, 1.1255]}]
      primitive_poses: [{position: [1.3555, 0, 0.5627], orientation: [0, 0, 0, 1]}]
