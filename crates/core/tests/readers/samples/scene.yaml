name: atelier
robot_state:
  joint_state: {name: [grip], position: [0.03]}
fixed_frame_transforms:
  - {header: {frame_id: bench}, child_frame_id: world, transform: {translation: [0, 2, 0], rotation: [0, 0, 1, 0]}}
link_padding:
  - {link_name: fore, padding: 0.02}
allowed_collision_matrix:
  entry_names: [base, fore, sol carrelé]
  entry_values:
    - [false, false, true]
    - enabled: [false, false, false]
    - [true, false, false]
world:
  collision_objects:
    - id: parts
      header: {frame_id: bench}
      pose: {position: [0.5, 0, 0], orientation: [0, 0, 0, 1]}
      primitives:
        - {type: box, dimensions: [0.1, 0.2, 0.3]}
        - {type: 2, dimensions: [0.001]}
        - {type: CYLINDER, dimensions: [0.4, 0.05]}
        - {type: cone, dimensions: [0.3, 0.1]}
      primitive_poses:
        - {position: [0, 0, 1], orientation: [0, 0, 0, 1]}
        - position: {x: 0.25, y: 0, z: 0}
          orientation: {x: 1, y: 0, z: 0, w: 0}
        - {position: [0, 0, 0]}
        - {position: [0, 0, 0]}
    - id: sol carrelé
      header: {frame_id: room}
      planes: [{coef: [0, 0, 1, 0.5]}]
      plane_poses: [{}]
    - id: flag
      header: {frame_id: hand}
      meshes:
        - vertices: [[0, 0, 1], {x: 1, y: 0, z: 1}, [0, 1, 1]]
          triangles: [{vertex_indices: [0, 1, 2]}]
      mesh_poses: [{}]
