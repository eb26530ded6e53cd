//! The scene and the robot's state as MoveIt's messages.

use std::collections::{BTreeSet, HashSet};

use geometry_msgs::msg::TransformStamped;
use hindsight::convert;
use hindsight::convert::multi_dof;
use hindsight::monitor::edit::is_sensed;
use hindsight::monitor::snapshot::Snapshot;
use hindsight_core::{Attached, JointKind, JointValues, Object, Robot, Scene, Shape, moveit};
use moveit_msgs::msg::{
    AllowedCollisionEntry, AllowedCollisionMatrix, AttachedCollisionObject, CollisionObject, LinkPadding, ObjectColor,
    PlanningScene, PlanningSceneComponents as Part, RobotState,
};
use octomap_msgs::msg::{Octomap, OctomapWithPose};
use sensor_msgs::msg::JointState;
use shape_msgs::msg::{Mesh, MeshTriangle, Plane, SolidPrimitive};
use std_msgs::msg::ColorRGBA;

/// `components` of 0 means all.
pub fn planning_scene(snapshot: &Snapshot, components: u32) -> PlanningScene {
    let (robot, scene, wants) =
        (snapshot.engine.robot(), &snapshot.scene, |parts: u32| components == 0 || components & parts != 0);
    let mut message = PlanningScene { robot_model_name: robot.name().into(), ..Default::default() };
    if wants(Part::ROBOT_STATE | Part::ROBOT_STATE_ATTACHED_OBJECTS) {
        let attached = if wants(Part::ROBOT_STATE_ATTACHED_OBJECTS) { &scene.attached[..] } else { &[] };
        let mut values = scene.joint_values.clone();
        values.extend(snapshot.surroundings.measured(robot, 0).unwrap_or_default());
        message.robot_state = robot_state(&values, attached, robot);
    }
    let objects = scene
        .objects
        .iter()
        .filter(|object| !is_sensed(object) && wants(Part::WORLD_OBJECT_NAMES | Part::WORLD_OBJECT_GEOMETRY));
    let describe = |object: &Object| match wants(Part::WORLD_OBJECT_GEOMETRY) {
        true => collision_object(object, robot.world_frame()),
        false => CollisionObject { id: object.id.clone(), ..Default::default() },
    };
    message.world.collision_objects = objects.map(describe).collect();
    if wants(Part::OCTOMAP) {
        message.world.octomap = scene.objects.iter().find_map(|object| octomap(object, robot)).unwrap_or_default();
    }
    let color =
        |(id, &[r, g, b, a]): (&String, &[f32; 4])| ObjectColor { id: id.clone(), color: ColorRGBA { r, g, b, a } };
    message.object_colors = scene.colors.iter().filter(|_| wants(Part::OBJECT_COLORS)).map(color).collect();
    // MoveIt names the fixed frame in the header, the reverse of tf.
    let fixed = |(name, pose): (&String, _)| TransformStamped {
        header: convert::header(name),
        child_frame_id: robot.world_frame().into(),
        transform: convert::transform_message(pose),
    };
    message.fixed_frame_transforms = scene.fixed_frames.iter().filter(|_| wants(Part::TRANSFORMS)).map(fixed).collect();
    if wants(Part::ALLOWED_COLLISION_MATRIX) {
        message.allowed_collision_matrix = matrix(scene, robot);
    }
    let paddings = scene.link_padding.iter().filter(|_| wants(Part::LINK_PADDING_AND_SCALING));
    message.link_padding = paddings.map(|(link, &padding)| LinkPadding { link_name: link.clone(), padding }).collect();
    message
}

pub fn robot_state(values: &JointValues, attached: &[Attached], robot: &Robot) -> RobotState {
    let joints = robot.joints().iter().filter(|joint| joint.kind != JointKind::Fixed);
    let (name, position) = joints.filter_map(|joint| Some((joint.name.clone(), *values.get(&joint.name)?))).unzip();
    let carried = |Attached { link, object, touch_links, .. }: &Attached| AttachedCollisionObject {
        link_name: link.clone(),
        object: collision_object(object, link),
        touch_links: touch_links.clone(),
        ..Default::default()
    };
    RobotState {
        joint_state: JointState { header: convert::header(robot.world_frame()), name, position, ..Default::default() },
        multi_dof_joint_state: multi_dof::state_message(values, robot),
        attached_collision_objects: attached.iter().map(carried).collect(),
        is_diff: false,
    }
}

fn collision_object(object: &Object, frame: &str) -> CollisionObject {
    let (header, pose, id) = (convert::header(frame), convert::pose_message(&object.pose), object.id.clone());
    let mut message = CollisionObject { header, pose, id, ..Default::default() };
    (message.subframe_names, message.subframe_poses) =
        object.subframes.iter().map(|(name, pose)| (name.clone(), convert::pose_message(pose))).unzip();
    for solid in &object.solids {
        let pose = convert::pose_message(&solid.pose);
        let (type_, dimensions) = match solid.shape {
            Shape::Box { size } => (SolidPrimitive::BOX, size.into()),
            Shape::Sphere { radius } => (SolidPrimitive::SPHERE, vec![radius]),
            Shape::Cylinder { height, radius } => (SolidPrimitive::CYLINDER, vec![height, radius]),
            Shape::Cone { height, radius } => (SolidPrimitive::CONE, vec![height, radius]),
            Shape::Plane { coefficients } => {
                message.planes.push(Plane { coef: coefficients });
                message.plane_poses.push(pose);
                continue;
            }
            Shape::Mesh(ref mesh) => {
                let triangles =
                    mesh.triangles().iter().map(|&vertex_indices| MeshTriangle { vertex_indices }).collect();
                message.meshes.push(Mesh {
                    triangles,
                    vertices: mesh.vertices().iter().copied().map(convert::point_message).collect(),
                });
                message.mesh_poses.push(pose);
                continue;
            }
            _ => continue,
        };
        message.primitives.push(SolidPrimitive { type_, dimensions, ..Default::default() });
        message.primitive_poses.push(pose);
    }
    message
}

fn octomap(object: &Object, robot: &Robot) -> Option<OctomapWithPose> {
    let (moveit::Octomap { binary, id, resolution, data, .. }, header) =
        (moveit::Octomap::of(object)?, convert::header(robot.world_frame()));
    let octomap = Octomap { header: header.clone(), binary, id, resolution, data };
    Some(OctomapWithPose { header, origin: convert::pose_message(&object.pose), octomap })
}

/// It has a row for every link with geometry, since clients allow an object to touch all the names that they find.
fn matrix(scene: &Scene, robot: &Robot) -> AllowedCollisionMatrix {
    let own = scene.allowed_pairs.iter().map(|(a, b)| [a.as_str(), b.as_str()]);
    let pairs: HashSet<_> = own.chain(robot.disabled_pairs()).flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    let links = robot.links().iter().filter(|link| !link.solids.is_empty()).map(|link| link.name.as_str());
    let names: BTreeSet<_> = links.chain(pairs.iter().map(|pair| pair[0])).collect();
    let is_allowed = |a, b| pairs.contains(&[a, b]) || scene.allowed_with_all.iter().any(|name| name == a || name == b);
    AllowedCollisionMatrix {
        entry_names: names.iter().map(ToString::to_string).collect(),
        entry_values: names
            .iter()
            .map(|&a| AllowedCollisionEntry { enabled: names.iter().map(|&b| is_allowed(a, b)).collect() })
            .collect(),
        default_entry_names: scene.allowed_with_all.clone(),
        default_entry_values: vec![true; scene.allowed_with_all.len()],
    }
}
