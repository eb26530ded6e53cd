# Written by ../make_walls_and_arms.py.
world:
  collision_objects:
    - id: floor
      primitives: [{type: box, dimensions: [4, 4, 0.1]}]
      primitive_poses: [{position: [0, 0, -0.05], orientation: [0, 0, 0, 1]}]
    - id: cubby_top
      primitives: [{type: box, dimensions: [0.4, 0.44, 0.1]}]
      primitive_poses: [{position: [0.8464, 0, 0.8164], orientation: [0, 0, 0, 1]}]
    - id: cubby_bottom
      primitives: [{type: box, dimensions: [0.4, 0.44, 0.1]}]
      primitive_poses: [{position: [0.8464, 0, 0.4764], orientation: [0, 0, 0, 1]}]
    - id: cubby_left
      primitives: [{type: box, dimensions: [0.4, 0.1, 0.24]}]
      primitive_poses: [{position: [0.8464, 0.17, 0.6464], orientation: [0, 0, 0, 1]}]
    - id: cubby_right
      primitives: [{type: box, dimensions: [0.4, 0.1, 0.24]}]
      primitive_poses: [{position: [0.8464, -0.17, 0.6464], orientation: [0, 0, 0, 1]}]
    - id: cubby_back
      primitives: [{type: box, dimensions: [0.1, 0.44, 0.8664]}]
      primitive_poses: [{position: [1.0964, 0, 0.4332], orientation: [0, 0, 0, 1]}]
