world:
  collision_objects:
    - id: post
      primitives: [{type: box, dimensions: [0.2, 0.6, 1.0]}]
      primitive_poses: [{position: [0, 0, 0], orientation: [0, 0, 0, 1]}]
