# Written by ../make_beams_and_planar_arm.py.
world:
  collision_objects:
    - id: post0
      primitives: [{type: cylinder, dimensions: [0.4, 0.2131]}]
      primitive_poses: [{position: [0.1067, -2.1329, 0], orientation: [0, 0, 0, 1]}]
    - id: post1
      primitives: [{type: cylinder, dimensions: [0.4, 0.2107]}]
      primitive_poses: [{position: [-1.1373, -0.0807, 0], orientation: [0, 0, 0, 1]}]
    - id: post2
      primitives: [{type: cylinder, dimensions: [0.4, 0.2215]}]
      primitive_poses: [{position: [-0.6682, 1.9195, 0], orientation: [0, 0, 0, 1]}]
    - id: post3
      primitives: [{type: cylinder, dimensions: [0.4, 0.2257]}]
      primitive_poses: [{position: [1.4175, -0.9234, 0], orientation: [0, 0, 0, 1]}]
    - id: post4
      primitives: [{type: cylinder, dimensions: [0.4, 0.2428]}]
      primitive_poses: [{position: [0.043, -1.1783, 0], orientation: [0, 0, 0, 1]}]
    - id: post5
      primitives: [{type: cylinder, dimensions: [0.4, 0.2151]}]
      primitive_poses: [{position: [1.2118, 0.8886, 0], orientation: [0, 0, 0, 1]}]
    - id: post6
      primitives: [{type: cylinder, dimensions: [0.4, 0.1521]}]
      primitive_poses: [{position: [-1.9725, -0.6231, 0], orientation: [0, 0, 0, 1]}]
    - id: post7
      primitives: [{type: cylinder, dimensions: [0.4, 0.2737]}]
      primitive_poses: [{position: [-1.5477, 1.1421, 0], orientation: [0, 0, 0, 1]}]
    - id: post8
      primitives: [{type: cylinder, dimensions: [0.4, 0.224]}]
      primitive_poses: [{position: [1.8358, 0.0132, 0], orientation: [0, 0, 0, 1]}]
    - id: post9
      primitives: [{type: cylinder, dimensions: [0.4, 0.1988]}]
      primitive_poses: [{position: [0.0832, 2.1733, 0], orientation: [0, 0, 0, 1]}]
    - id: post10
      primitives: [{type: cylinder, dimensions: [0.4, 0.2351]}]
      primitive_poses: [{position: [0.7888, 2.0321, 0], orientation: [0, 0, 0, 1]}]
    - id: post11
      primitives: [{type: cylinder, dimensions: [0.4, 0.2705]}]
      primitive_poses: [{position: [1.0827, -0.2239, 0], orientation: [0, 0, 0, 1]}]
    - id: post12
      primitives: [{type: cylinder, dimensions: [0.4, 0.178]}]
      primitive_poses: [{position: [0.4436, 1.1081, 0], orientation: [0, 0, 0, 1]}]
    - id: post13
      primitives: [{type: cylinder, dimensions: [0.4, 0.2215]}]
      primitive_poses: [{position: [-0.9639, -1.4507, 0], orientation: [0, 0, 0, 1]}]
    - id: post14
      primitives: [{type: cylinder, dimensions: [0.4, 0.2847]}]
      primitive_poses: [{position: [1.2457, -1.8974, 0], orientation: [0, 0, 0, 1]}]
    - id: post15
      primitives: [{type: cylinder, dimensions: [0.4, 0.241]}]
      primitive_poses: [{position: [-0.4929, -0.5591, 0], orientation: [0, 0, 0, 1]}]
