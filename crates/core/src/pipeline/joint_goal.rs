//! A goal in joint space, with the room that its tolerances leave.

use std::f64::consts::PI;

use rand::RngExt;

use super::joint_values::{check_limits, missing};
use crate::error::{Error, Status};
use crate::request::JointTolerances;
use crate::robot::{Group, JointKind, JointValues, Robot};
use crate::space::{Random, Space, limits};

/// Two positions this near are one, written down twice.
const ROUNDING: f64 = 1e-4;
/// A goal with no tolerance may be this far past a limit, as one typed to three decimals is.
const TYPED_LIMIT: f64 = 1e-3;

pub(super) struct JointGoal {
    /// Where the motion ends if it can. A joint that the goal does not name is where it starts.
    pub positions: Vec<f64>,
    /// Each joint's lowest and highest position otherwise.
    ranges: Vec<[f64; 2]>,
    /// How it differs from what was asked for.
    pub notes: Vec<String>,
}

impl JointGoal {
    /// `start` places every joint of the robot.
    pub fn new(
        robot: &Robot,
        group: &Group,
        start: &[f64],
        values: &JointValues,
        tolerances: &JointTolerances,
    ) -> Result<Self, Error> {
        let mut all = start.to_vec();
        robot.assign(&mut all, values, "the goal")?;
        check_tolerances(robot, tolerances)?;
        let is_stray = |&index: &usize| {
            let (joint, moved) = (&robot.joints[index], all[index] - start[index]);
            let [below, above] = tolerances.get(&joint.name).copied().unwrap_or_default();
            let must_move = !(-above - ROUNDING..=below + ROUNDING).contains(&moved);
            must_move && !group.joints.contains(&index) && joint.mimic.is_none() && joint.kind != JointKind::Fixed
        };
        if let Some(joint) = (0..all.len()).filter(|&joint| all[joint] != start[joint]).find(is_stray) {
            let (name, valid) = (&robot.joints[joint].name, group.joint_names.join(", "));
            let message = format!(
                "the goal moves joint '{name}', which is not in group '{}'; its joints are {valid}",
                group.name
            );
            return Err(Error::new(Status::UnknownJoint, message));
        }
        let (mut goal, mut unnamed) =
            (Self { positions: Vec::new(), ranges: Vec::new(), notes: Vec::new() }, Vec::new());
        for (&index, name) in group.joints.iter().zip(&group.joint_names) {
            let ([lower, upper], wanted) = (limits(robot, index), all[index]);
            let position = wanted.clamp(lower, upper);
            let [below, above] = if values.contains_key(name) {
                let tolerance = tolerances.get(name).copied().unwrap_or_default();
                let inwards = tolerance[usize::from(wanted < lower)];
                let slack = if inwards > 0.0 { inwards + ROUNDING } else { TYPED_LIMIT };
                check_limits(robot, &[index], &[wanted], slack, Status::GoalOutsideLimits, "the goal")?;
                if (position - wanted).abs() > ROUNDING {
                    goal.notes
                        .push(format!("the goal's {wanted} for joint '{name}' was moved onto its limit, {position}"));
                }
                tolerance
            } else {
                unnamed.push(name.as_str());
                [f64::INFINITY; 2]
            };
            goal.positions.push(position);
            goal.ranges.push([wanted - below, wanted + above].map(|end| end.clamp(lower, upper)));
        }
        if unnamed.len() == group.joints.len() {
            return Err(missing("the goal", unnamed[0]));
        }
        if !unnamed.is_empty() {
            goal.notes.push(format!("the goal leaves these joints free: {}", unnamed.join(", ")));
        }
        Ok(goal)
    }

    /// The most that its tolerances let one joint vary.
    pub fn width(&self) -> f64 {
        self.ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max)
    }

    /// Random positions within the share `spread` of its tolerances, and within the space's bounds.
    pub fn sample(&self, space: &Space, spread: f64, random: &mut Random) -> Vec<f64> {
        let draw = |(column, (&middle, &[low, high])): (usize, (&f64, &[f64; 2]))| {
            let [least, most] = match space.periods[column] {
                0.0 => space.bounds(column, false).map(f64::from),
                _ => [middle - PI, middle + PI],
            };
            let [low, high] = [low.max(least).min(middle), high.min(most).max(middle)];
            middle + spread * (low + (high - low) * random.random::<f64>() - middle)
        };
        self.positions.iter().zip(&self.ranges).enumerate().map(draw).collect()
    }
}

fn check_tolerances(robot: &Robot, tolerances: &JointTolerances) -> Result<(), Error> {
    for (name, tolerance) in tolerances {
        if !robot.joint_index.contains_key(name) {
            return Err(Error::new(
                Status::UnknownJoint,
                format!("the goal's tolerances: {}", robot.unknown_joint(name)),
            ));
        }
        if !tolerance.iter().all(|side| *side >= 0.0) {
            let message = format!("the goal's tolerances for joint '{name}' are {tolerance:?}; give at least 0");
            return Err(Error::new(Status::InvalidValue, message));
        }
    }
    Ok(())
}
