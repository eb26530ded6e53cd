//! From joint values by name to a group's positions and states.

use std::f64::consts::TAU;

use crate::collision::{MAX_JOINTS, Obstacles};
use crate::error::{Error, Status};
use crate::robot::{JointValues, Robot};
use crate::space::{State, limits, wraps};

/// Real encoders report a joint this far outside its limits.
pub(crate) const START_SLACK: f64 = 0.01;

/// The whole turns in each joint that wraps.
pub(crate) fn turns(robot: &Robot, joints: &[usize], positions: &[f64]) -> Vec<f64> {
    let turns =
        |(&joint, position): (&usize, &f64)| if wraps(robot, joint) { TAU * (position / TAU).round() } else { 0.0 };
    joints.iter().zip(positions).map(turns).collect()
}

pub(crate) fn to_state(robot: &Robot, joints: &[usize], positions: &[f64]) -> State {
    State::new(positions.iter().zip(turns(robot, joints, positions)).map(|(position, turns)| (position - turns) as f32))
}

/// Every joint's position: `values` over the scene's. One of the two must name each of `joints`.
pub(crate) fn positions(
    robot: &Robot,
    obstacles: &Obstacles,
    joints: &[usize],
    values: &JointValues,
    whose: &str,
) -> Result<Vec<f64>, Error> {
    if joints.len() > MAX_JOINTS {
        let message = format!("{} joints were asked for at once, and the most is {MAX_JOINTS}", joints.len());
        return Err(Error::new(Status::Unsupported, message));
    }
    let mut positions = obstacles.positions.clone();
    robot.assign(&mut positions, values, whose)?;
    // Real states stray beyond limits, but planes and tolerances are sized for twice the robot's reach at most.
    let is_far_out = |&joint: &usize| {
        robot.joints[joint].kind == crate::JointKind::Prismatic
            && robot.position(joint, &positions).abs() > 2.0 * robot.travel(joint) + 0.05
            && robot.drive(joint, joints).is_none()
    };
    if let Some(joint) = (0..robot.joints().len()).find(is_far_out) {
        let (name, position) = (&robot.joints[joint].name, robot.position(joint, &positions));
        let message = format!("{whose} has joint '{name}' at {position}, far outside its limits; check the units");
        return Err(Error::new(Status::InvalidValue, message));
    }
    let unnamed =
        |&&joint: &&usize| !obstacles.positioned.contains(&joint) && !values.contains_key(&robot.joints[joint].name);
    match joints.iter().find(unnamed) {
        Some(&joint) => Err(missing(whose, &robot.joints[joint].name)),
        None => Ok(positions),
    }
}

pub(super) fn missing(whose: &str, joint: &str) -> Error {
    Error::new(
        Status::MissingJoint,
        format!("{whose} has no position for joint '{joint}'; give one for each joint of the group"),
    )
}

pub(crate) fn check_limits(
    robot: &Robot,
    joints: &[usize],
    positions: &[f64],
    slack: f64,
    status: Status,
    whose: &str,
) -> Result<(), Error> {
    for (&index, position) in joints.iter().zip(positions) {
        let joint = &robot.joints[index];
        let [lower, upper] = limits(robot, index);
        if !(lower - slack - 1e-12..=upper + slack + 1e-12).contains(position) {
            let mut message =
                format!("{whose} has joint '{}' at {position}, outside its limits of {lower} to {upper}", joint.name);
            let inside =
                if *position > upper { ((upper - position) / TAU).floor() } else { ((lower - position) / TAU).ceil() };
            let turned = position + TAU * inside;
            if joint.kind == crate::JointKind::Revolute && !joint.is_geared && (lower..=upper).contains(&turned) {
                message += &format!("; {turned:.6} is the same angle within them");
            }
            return Err(Error::new(status, message));
        }
    }
    Ok(())
}
