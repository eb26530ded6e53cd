//! What tells one robot's store from another's: its joints and its collision geometry.
//!
//! Stores hold it, so it must not change between releases. It is a sum of hashes of rounded numbers, so that neither
//! the order of the files nor the last bits of their arithmetic matter.

use xxhash_rust::xxh3::xxh3_64;

use crate::collision::{halves, hash_words};
use crate::geometry::{Iso, Shape, Vector};
use crate::robot::{JointKind, Robot};

pub(super) fn of(robot: &Robot) -> u64 {
    let name = |name: &str| xxh3_64(name.as_bytes());
    let joints = robot.joints.iter().zip(&robot.links[1..]).map(|(joint, child)| {
        let names = name(&format!("{}\n{}\n{}", joint.name, robot.links[joint.parent].name, child.name));
        let kind = match joint.kind {
            JointKind::Fixed => return hash(names, pose(joint.origin)),
            JointKind::Revolute => 1.0,
            JointKind::Continuous => 2.0,
            JointKind::Prismatic => 3.0,
        };
        let mimic = joint.mimic.map_or(0, |m| hash(name(&robot.joints[m.leader].name), [m.multiplier, m.offset]));
        hash(names ^ mimic, pose(joint.origin).chain(joint.axis.to_array()).chain([kind]))
    });
    let solids =
        robot.links.iter().flat_map(|link| link.solids.iter().map(move |solid| (link, solid))).map(|(link, solid)| {
            let shape = match solid.shape {
                Shape::Box { size } => hash(1, size),
                Shape::Sphere { radius } => hash(2, [radius]),
                Shape::Cylinder { height, radius } => hash(3, [height, radius]),
                Shape::Cone { height, radius } => hash(4, [height, radius]),
                Shape::Plane { coefficients } => hash(5, coefficients),
                Shape::Cloud(_) => 0,
                Shape::Mesh(ref mesh) => {
                    mesh.vertices().iter().map(|&vertex| hash(6, vertex)).fold(0, u64::wrapping_add)
                }
            };
            hash(name(&link.name) ^ shape, pose(solid.pose.iso()))
        });
    joints.chain(solids).fold(0, u64::wrapping_add)
}

fn pose(pose: Iso) -> impl Iterator<Item = f64> {
    [pose.translation, pose.rotation * Vector::X, pose.rotation * Vector::Y].into_iter().flat_map(|v| v.to_array())
}

/// The step is not a round number, so that the round numbers that people write do not fall between two steps.
fn hash(seed: u64, numbers: impl IntoIterator<Item = f64>) -> u64 {
    hash_words(seed, numbers.into_iter().flat_map(|x| halves((x * 314_159.265).round() as i64 as u64)))
}
