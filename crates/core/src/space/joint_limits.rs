//! How far a joint can go.

use crate::robot::{JointKind, Robot};

/// Whether a whole turn of a joint leaves the robot as it was, which a geared mimic joint can prevent.
pub(crate) fn wraps(robot: &Robot, index: usize) -> bool {
    robot.joints[index].kind == JointKind::Continuous && !robot.joints[index].is_geared
}

/// A joint's limits, within what the arithmetic can carry: single precision if it turns without wrapping.
pub(crate) fn limits(robot: &Robot, index: usize) -> [f64; 2] {
    let joint = &robot.joints[index];
    let farthest = if joint.kind == JointKind::Prismatic || wraps(robot, index) { 1e6 } else { 32.0 };
    [joint.lower, joint.upper].map(|limit| limit.clamp(-farthest, farthest))
}
