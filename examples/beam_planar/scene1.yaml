# Written by ../make_beams_and_planar_arm.py.
world:
  collision_objects:
    - id: wall1_left
      primitives: [{type: box, dimensions: [0.25, 3.575, 8.4]}]
      primitive_poses: [{position: [0, 2.4125, 0], orientation: [0, 0, 0, 1]}]
    - id: wall1_right
      primitives: [{type: box, dimensions: [0.25, 3.575, 8.4]}]
      primitive_poses: [{position: [0, -2.4125, 0], orientation: [0, 0, 0, 1]}]
    - id: wall1_top
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [0, 0, 2.4125], orientation: [0, 0, 0, 1]}]
    - id: wall1_bottom
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [0, 0, -2.4125], orientation: [0, 0, 0, 1]}]
