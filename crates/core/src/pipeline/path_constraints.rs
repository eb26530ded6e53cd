//! A request's path constraints, validated and put in terms of its group's joints.

use std::f64::consts::PI;

use super::task_space::Frames;
use super::validate::{MOST_REGIONS, at_most};
use crate::constraints::{JointRange, PathConstraints};
use crate::error::{Error, Status};
use crate::request::Request;
use crate::space::{Space, wraps};

/// A narrower range leaves the proof too little room to step.
const NARROWEST: f64 = 1e-3;

pub(super) fn read(frames: &Frames<'_>, request: &Request) -> Result<PathConstraints, Error> {
    let (Frames { robot, group, positions, .. }, mut constraints) = (frames, PathConstraints::default());
    at_most(MOST_REGIONS, request.path_constraints.len() + request.path_regions.len(), "path constraints")?;
    for constraint in &request.path_constraints {
        constraints.add(frames.constraint(constraint)?);
    }
    for region in &request.path_regions {
        constraints.add(frames.pose_goal(region)?);
    }
    for (name, &[low, high]) in &request.path_joint_ranges {
        let fault = |status, why: &str| Error::new(status, format!("the path constraint on joint '{name}': {why}"));
        let &joint =
            robot.joint_index.get(name).ok_or_else(|| fault(Status::UnknownJoint, &robot.unknown_joint(name)))?;
        if low.is_nan() || high.is_nan() || high - low < NARROWEST {
            return Err(fault(
                Status::InvalidValue,
                &format!("it is from {low} to {high}; allow at least {NARROWEST}"),
            ));
        }
        // A side with no bound is far beyond any joint's limits.
        let [low, high] = [low, high].map(|end| end.clamp(-1e7, 1e7));
        let (middle, half_width, wraps) = ((low + high) / 2.0, (high - low) / 2.0, wraps(robot, joint));
        let range = |column| JointRange { name: name.clone(), column, middle, half_width, wraps };
        match group.joints.iter().position(|&own| own == joint) {
            _ if wraps && half_width >= PI => {}
            Some(column) => constraints.joints.push(range(column)),
            None if robot.drive(joint, &group.joints).is_some() => {
                return Err(fault(Status::Unsupported, "it mimics another joint; constrain that one"));
            }
            None if range(0).room(&[robot.position(joint, positions)]) >= 0.0 => {}
            None => {
                return Err(fault(
                    Status::StartViolatesConstraint,
                    "the start breaks it, and the group cannot move it",
                ));
            }
        }
    }
    Ok(constraints)
}

/// Keeps sampling, inverse kinematics and the timed curve within the ranges of the joints that do not wrap.
pub(super) fn confine(constraints: &PathConstraints, space: &mut Space, ranges: &mut [[f64; 2]]) {
    for joint in constraints.joints.iter().filter(|joint| !joint.wraps) {
        let ([low, high], [least, most]) = (joint.searched(), ranges[joint.column]);
        if low < most && high > least {
            space.confine(joint.column, [low, high]);
            ranges[joint.column] =
                [least.max(joint.middle - joint.half_width), most.min(joint.middle + joint.half_width)];
        }
    }
}
