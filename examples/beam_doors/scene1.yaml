# Written by ../make_beams_and_planar_arm.py.
world:
  collision_objects:
    - id: wall1_left
      primitives: [{type: box, dimensions: [0.25, 2.325, 8.4]}]
      primitive_poses: [{position: [-3, 3.0375, 0], orientation: [0, 0, 0, 1]}]
    - id: wall1_right
      primitives: [{type: box, dimensions: [0.25, 4.825, 8.4]}]
      primitive_poses: [{position: [-3, -1.7875, 0], orientation: [0, 0, 0, 1]}]
    - id: wall1_top
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [-3, 1.25, 2.4125], orientation: [0, 0, 0, 1]}]
    - id: wall1_bottom
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [-3, 1.25, -2.4125], orientation: [0, 0, 0, 1]}]
    - id: wall2_left
      primitives: [{type: box, dimensions: [0.25, 4.825, 8.4]}]
      primitive_poses: [{position: [0, 1.7875, 0], orientation: [0, 0, 0, 1]}]
    - id: wall2_right
      primitives: [{type: box, dimensions: [0.25, 2.325, 8.4]}]
      primitive_poses: [{position: [0, -3.0375, 0], orientation: [0, 0, 0, 1]}]
    - id: wall2_top
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [0, -1.25, 2.4125], orientation: [0, 0, 0, 1]}]
    - id: wall2_bottom
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [0, -1.25, -2.4125], orientation: [0, 0, 0, 1]}]
    - id: wall3_left
      primitives: [{type: box, dimensions: [0.25, 3.075, 8.4]}]
      primitive_poses: [{position: [3, 2.6625, 0], orientation: [0, 0, 0, 1]}]
    - id: wall3_right
      primitives: [{type: box, dimensions: [0.25, 4.075, 8.4]}]
      primitive_poses: [{position: [3, -2.1625, 0], orientation: [0, 0, 0, 1]}]
    - id: wall3_top
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [3, 0.5, 2.4125], orientation: [0, 0, 0, 1]}]
    - id: wall3_bottom
      primitives: [{type: box, dimensions: [0.25, 1.25, 3.575]}]
      primitive_poses: [{position: [3, 0.5, -2.4125], orientation: [0, 0, 0, 1]}]
