# Written by ../make_mazes_and_car.py.
world:
  collision_objects:
    - id: wall0
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-1.4286, -1.7143, 0], orientation: [0, 0, 0, 1]}]
    - id: wall1
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [-1.7143, -0.8571, 0], orientation: [0, 0, 0, 1]}]
    - id: wall2
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-1.4286, -0.5714, 0], orientation: [0, 0, 0, 1]}]
    - id: wall3
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-1.4286, 0, 0], orientation: [0, 0, 0, 1]}]
    - id: wall4
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-1.4286, 1.1429, 0], orientation: [0, 0, 0, 1]}]
    - id: wall5
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-1.4286, 1.7143, 0], orientation: [0, 0, 0, 1]}]
    - id: wall6
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [-1.1429, -0.8571, 0], orientation: [0, 0, 0, 1]}]
    - id: wall7
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-0.8571, -1.1429, 0], orientation: [0, 0, 0, 1]}]
    - id: wall8
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [-1.1429, 0.2857, 0], orientation: [0, 0, 0, 1]}]
    - id: wall9
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-0.8571, 1.1429, 0], orientation: [0, 0, 0, 1]}]
    - id: wall10
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [-0.5714, -0.2857, 0], orientation: [0, 0, 0, 1]}]
    - id: wall11
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-0.2857, -0.5714, 0], orientation: [0, 0, 0, 1]}]
    - id: wall12
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [-0.5714, 0.2857, 0], orientation: [0, 0, 0, 1]}]
    - id: wall13
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [-0.5714, 1.4286, 0], orientation: [0, 0, 0, 1]}]
    - id: wall14
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [-0.2857, 1.1429, 0], orientation: [0, 0, 0, 1]}]
    - id: wall15
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [0.2857, -1.7143, 0], orientation: [0, 0, 0, 1]}]
    - id: wall16
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [0, -0.8571, 0], orientation: [0, 0, 0, 1]}]
    - id: wall17
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [0.2857, -1.1429, 0], orientation: [0, 0, 0, 1]}]
    - id: wall18
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [0, 0.2857, 0], orientation: [0, 0, 0, 1]}]
    - id: wall19
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [0.2857, 0, 0], orientation: [0, 0, 0, 1]}]
    - id: wall20
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [0.2857, 1.1429, 0], orientation: [0, 0, 0, 1]}]
    - id: wall21
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [0.5714, -0.8571, 0], orientation: [0, 0, 0, 1]}]
    - id: wall22
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [0.8571, -1.1429, 0], orientation: [0, 0, 0, 1]}]
    - id: wall23
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [0.5714, -0.2857, 0], orientation: [0, 0, 0, 1]}]
    - id: wall24
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [0.5714, 0.8571, 0], orientation: [0, 0, 0, 1]}]
    - id: wall25
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [0.5714, 1.4286, 0], orientation: [0, 0, 0, 1]}]
    - id: wall26
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [1.1429, -0.2857, 0], orientation: [0, 0, 0, 1]}]
    - id: wall27
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [1.1429, 0.2857, 0], orientation: [0, 0, 0, 1]}]
    - id: wall28
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [1.4286, 0, 0], orientation: [0, 0, 0, 1]}]
    - id: wall29
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [1.1429, 0.8571, 0], orientation: [0, 0, 0, 1]}]
    - id: wall30
      primitives: [{type: box, dimensions: [0.1, 0.6714, 0.4]}]
      primitive_poses: [{position: [1.4286, 1.7143, 0], orientation: [0, 0, 0, 1]}]
    - id: wall31
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [1.7143, -1.4286, 0], orientation: [0, 0, 0, 1]}]
    - id: wall32
      primitives: [{type: box, dimensions: [0.6714, 0.1, 0.4]}]
      primitive_poses: [{position: [1.7143, 0.8571, 0], orientation: [0, 0, 0, 1]}]
