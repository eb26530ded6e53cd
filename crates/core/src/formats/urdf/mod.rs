//! Builds the kinematic tree and its collision geometry from a URDF.

mod meshes;
mod schema;

use std::collections::{HashMap, HashSet};
use std::f64::consts::TAU;

use urdf_rs::{Geometry, JointType};

pub(super) use self::meshes::MeshFinder;
use self::schema::Checked;
use crate::geometry::{Iso, Pose, Rotation, Shape, Solid, Vector};
use crate::robot::groups::JointRoles;
use crate::robot::limits::is_limit;
use crate::robot::{Joint, JointKind, Link, Mimic, Robot};

/// Metres. No link is this large, but a part of 1 cm drawn in millimetres is.
const SUSPECT_MESH_SIZE: f64 = 10.0;

/// A speed or acceleration limit that the URDF lacks is left at 0.
pub(super) fn parse(text: &str, meshes: &mut MeshFinder<'_>) -> Result<(Robot, JointRoles), String> {
    let Checked { text, higher_limits, mut warnings } = schema::check(text)?;
    let urdf = urdf_rs::read_from_string(&text).map_err(|error| error.to_string())?;
    let (root, joints) = tree(&urdf)?;
    let names = std::iter::once(root).chain(joints.iter().map(|joint| joint.child.link.as_str()));
    let link_index: HashMap<_, _> = names.map(String::from).zip(0..).collect();
    let joint_index: HashMap<_, _> = joints.iter().map(|joint| joint.name.clone()).zip(0..).collect();

    let mut sources: Vec<_> = urdf.links.iter().collect();
    sources.sort_by_key(|link| link_index[&link.name]);
    let links = sources.iter().map(|link| {
        let solids: Result<_, _> = link.collision.iter().map(|collision| solid(collision, meshes)).collect();
        let solids = solids.map_err(|why| format!("link '{}': {why}", link.name))?;
        Ok(Link { name: link.name.clone(), solids, axes: 0..0 })
    });
    let links: Vec<_> = links.collect::<Result<_, String>>()?;
    warnings.extend(links.iter().filter_map(millimetre_warning));
    warnings
        .extend(joints.iter().filter_map(|joint| Some(format!("joint '{}': {}", joint.name, ignored_part(joint)?))));

    let converted = joints.iter().map(|source| {
        mimic(source, &joints, &joint_index)
            .and_then(|mimic| joint(source, link_index[&source.parent.link], mimic, higher_limits.get(&source.name)))
            .map_err(|why| format!("joint '{}': {why}", source.name))
    });
    let mut converted: Vec<Joint> = converted.collect::<Result<_, _>>()?;
    for index in 0..converted.len() {
        if let Joint { mimic: Some(mimic), kind, .. } = converted[index] {
            converted[mimic.leader].is_geared |= mimic.multiplier.fract() != 0.0 || kind == JointKind::Prismatic;
        }
    }
    let unsupported = joints.iter().filter(|j| j.joint_type == JointType::Spherical);
    let roles = JointRoles { unsupported: unsupported.map(|j| j.name.clone()).collect(), passive: HashSet::new() };
    let mut robot = Robot {
        name: urdf.name.clone(),
        links,
        joints: converted,
        multi_axis: Vec::new(),
        groups: Vec::new(),
        link_index,
        joint_index,
        disabled_pairs: None,
        virtual_joint: None,
        default_scaling: [None; 2],
        warnings,
    };
    for (source, child) in joints.iter().zip(1..) {
        let fault = |why: &str| format!("joint '{}': {why}", source.name);
        let normal = match source.joint_type {
            JointType::Planar => Some(axis(source).map_err(fault)?),
            JointType::Floating => None,
            _ => continue,
        };
        if normal == Some(Vector::X) {
            robot.warnings.push(fault("it is planar about x, the URDF's default; for a floor, give it the axis 0 0 1"));
        }
        robot.add_axes(&source.name, &source.parent.link, child, normal)?;
    }
    Ok((robot, roles))
}

/// The root link, and the joints with every parent before its children.
fn tree(urdf: &urdf_rs::Robot) -> Result<(&str, Vec<&urdf_rs::Joint>), String> {
    let (mut links, mut names, mut children) = (HashSet::new(), HashSet::new(), HashSet::new());
    if let Some(link) = urdf.links.iter().find(|link| !links.insert(&link.name)) {
        return Err(format!("two links are named '{}'", link.name));
    }
    for joint in &urdf.joints {
        if let Some(link) = [&joint.parent.link, &joint.child.link].into_iter().find(|link| !links.contains(link)) {
            return Err(format!("joint '{}' names the link '{link}', which is not defined", joint.name));
        }
        if !names.insert(&joint.name) {
            return Err(format!("two joints are named '{}'", joint.name));
        }
        if !children.insert(&joint.child.link) {
            return Err(format!("link '{}' is the child of two joints", joint.child.link));
        }
    }
    let roots: Vec<_> = urdf.links.iter().map(|link| &link.name).filter(|name| !children.contains(name)).collect();
    let [root] = roots[..] else {
        return Err(format!("exactly one link must have no parent, but these have none: {roots:?}"));
    };
    let below = |link| urdf.joints.iter().rev().filter(move |joint| &joint.parent.link == link);
    let (mut ordered, mut pending) = (Vec::new(), below(root).collect::<Vec<_>>());
    while let Some(joint) = pending.pop() {
        ordered.push(joint);
        pending.extend(below(&joint.child.link));
    }
    if ordered.len() < urdf.joints.len() {
        return Err(format!("some joints form a loop that is not joined to the root link '{root}'"));
    }
    Ok((root, ordered))
}

fn kind(joint: &urdf_rs::Joint) -> JointKind {
    match joint.joint_type {
        JointType::Revolute => JointKind::Revolute,
        JointType::Continuous => JointKind::Continuous,
        JointType::Prismatic => JointKind::Prismatic,
        JointType::Fixed | JointType::Floating | JointType::Planar | JointType::Spherical => JointKind::Fixed,
    }
}

fn axis(joint: &urdf_rs::Joint) -> Result<Vector, &'static str> {
    Vector::from_array(joint.axis.xyz.0).try_normalize().ok_or("its axis must be finite and not zero")
}

fn joint(
    source: &urdf_rs::Joint,
    parent: usize,
    mimic: Option<Mimic>,
    higher_limits: Option<&[Option<f64>; 3]>,
) -> Result<Joint, String> {
    let kind = kind(source);
    let (lower, upper) = match kind {
        JointKind::Fixed => (0.0, 0.0),
        JointKind::Continuous => (f64::NEG_INFINITY, f64::INFINITY),
        JointKind::Revolute | JointKind::Prismatic => (source.limit.lower, source.limit.upper),
    };
    if kind != JointKind::Continuous && !(lower.is_finite() && upper.is_finite() && lower <= upper) {
        return Err(format!("its limits {lower} and {upper} must be finite, the lower one first"));
    }
    let soft = source.safety_controller.as_ref().map(|soft| [soft.soft_lower_limit, soft.soft_upper_limit]);
    let soft = soft.filter(|[lower, upper]| lower < upper).unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    let [acceleration, deceleration, max_jerk] =
        higher_limits.unwrap_or(&[None; 3]).map(|limit| limit.map(f64::abs).filter(|limit| is_limit(*limit)));
    let axis = match kind {
        JointKind::Fixed => Vector::X,
        _ => axis(source)?,
    };
    Ok(Joint {
        name: source.name.clone(),
        kind,
        lower,
        upper,
        soft,
        // As in MoveIt, a limit's sign does not count.
        max_velocity: source.limit.velocity.abs(),
        max_acceleration: acceleration.into_iter().chain(deceleration).reduce(f64::min).unwrap_or(0.0),
        max_jerk,
        parent,
        origin: pose(&source.origin).iso(),
        axis,
        mimic,
        is_geared: false,
        weight: 1.0,
    })
}

/// Follows mimics of mimics to the joint that leads them all.
fn mimic(
    joint: &urdf_rs::Joint,
    joints: &[&urdf_rs::Joint],
    index: &HashMap<String, usize>,
) -> Result<Option<Mimic>, String> {
    let (mut follower, mut found) = (joint, None::<Mimic>);
    for _ in 0..=joints.len() {
        let Some(step) = follower.mimic.as_ref().filter(|_| kind(follower) != JointKind::Fixed) else {
            return Ok(found);
        };
        let leader = *index.get(&step.joint).ok_or_else(|| format!("it mimics '{}', which is no joint", step.joint))?;
        let (scale, shift) = found.map_or((1.0, 0.0), |so_far| (so_far.multiplier, so_far.offset));
        let (multiplier, offset) = (scale * step.multiplier.unwrap_or(1.0), scale * step.offset.unwrap_or(0.0) + shift);
        if !(multiplier.is_finite() && offset.is_finite()) {
            return Err("its mimic multiplier and offset must be finite".into());
        }
        (follower, found) = (joints[leader], Some(Mimic { leader, multiplier, offset }));
    }
    Err("the joints that it mimics form a loop".into())
}

fn solid(collision: &urdf_rs::Collision, meshes: &mut MeshFinder<'_>) -> Result<Solid, String> {
    let shape = match &collision.geometry {
        Geometry::Box { size } => Shape::Box { size: size.0 },
        &Geometry::Sphere { radius } => Shape::Sphere { radius },
        &Geometry::Cylinder { radius, length } => Shape::Cylinder { height: length, radius },
        Geometry::Capsule { .. } => return Err("capsules are not supported; use a cylinder and two spheres".into()),
        Geometry::Mesh { filename, scale } => Shape::Mesh(meshes.mesh(filename, scale.map_or([1.0; 3], |s| s.0))?),
    };
    let solid = Solid::new(shape, pose(&collision.origin));
    solid.validate().map(|()| solid)
}

/// What a joint's tags say that has no effect.
fn ignored_part(joint: &urdf_rs::Joint) -> Option<&'static str> {
    let is_soft_inverted =
        joint.safety_controller.as_ref().is_some_and(|soft| soft.soft_lower_limit > soft.soft_upper_limit);
    // Exporters give a continuous joint a range of one turn or more.
    let range = joint.limit.upper - joint.limit.lower;
    match joint.joint_type {
        JointType::Spherical => Some("it is spherical, so it is held at its origin"),
        JointType::Planar | JointType::Floating if joint.mimic.is_some() => Some("its <mimic> is not applied"),
        JointType::Continuous if range > 0.0 && range < TAU - 0.01 => {
            Some("it is continuous, so its lower and upper limits are not applied; to apply them, make it revolute")
        }
        _ => is_soft_inverted.then_some("its soft limits are not applied, since the lower one is above the upper"),
    }
}

fn millimetre_warning(link: &Link) -> Option<String> {
    let reaches = link.solids.iter().filter_map(|solid| match &solid.shape {
        Shape::Mesh(mesh) => mesh.vertices().as_flattened().iter().map(|x| x.abs()).reduce(f64::max),
        _ => None,
    });
    let reach = reaches.reduce(f64::max).filter(|reach| *reach >= SUSPECT_MESH_SIZE)?;
    Some(format!(
        "link '{}' has a mesh that reaches {reach:.0} m; if it is in millimetres, give it scale=\"0.001 0.001 0.001\"",
        link.name
    ))
}

fn pose(pose: &urdf_rs::Pose) -> Pose {
    let [roll, pitch, yaw] = pose.rpy.0;
    let turn = Rotation::from_rotation_z(yaw) * Rotation::from_rotation_y(pitch) * Rotation::from_rotation_x(roll);
    Pose::from_iso(Iso::from_parts(Vector::from_array(pose.xyz.0), turn))
}
