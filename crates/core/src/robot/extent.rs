//! Refuses a robot so large that single precision could not check it.

use super::Robot;
use crate::geometry::{Shape, Solid, Vector};

/// In metres.
const MAX_EXTENT: f64 = 1e5;
const MAX_MIMIC_FACTOR: f64 = 1e4;

pub(crate) fn check_extent(robot: &Robot) -> Result<(), String> {
    let mut reaches = vec![0.0];
    for (index, joint) in robot.joints().iter().enumerate() {
        if joint.mimic.is_some_and(|mimic| mimic.multiplier.abs().max(mimic.offset.abs()) > MAX_MIMIC_FACTOR) {
            return Err(format!(
                "joint '{}': its mimic multiplier and offset must be at most {MAX_MIMIC_FACTOR}",
                joint.name
            ));
        }
        reaches.push(reaches[joint.parent] + joint.origin.translation.length() + robot.travel(index));
    }
    for (link, reach) in robot.links.iter().zip(reaches) {
        if reach + link.solids.iter().map(extent).fold(0.0, f64::max) > MAX_EXTENT {
            return Err(format!(
                "link '{}' can get over {MAX_EXTENT} m from the root; check the units and limits",
                link.name
            ));
        }
    }
    Ok(())
}

fn extent(solid: &Solid) -> f64 {
    let sizes = match &solid.shape {
        Shape::Box { size } => &size[..],
        Shape::Sphere { radius } => &[*radius],
        Shape::Cylinder { height, radius } => &[*height, *radius],
        Shape::Mesh(mesh) => mesh.vertices().as_flattened(),
        _ => &[],
    };
    Vector::from_array(solid.pose.position).length() + sizes.iter().fold(0.0, |most, size| size.abs().max(most))
}
