//! Checks of states and trajectories that the caller brings.

use super::{Engine, World};
use crate::collision::{Checker, Curve};
use crate::error::{Contact, Error, Status};
use crate::pipeline::joint_values::{START_SLACK, check_limits, positions, to_state, turns};
use crate::robot::{JointKind, JointValues, Robot};
use crate::trajectory::{Trajectory, drawn};

/// The motion, in joint space, that one interval of a proof starts with.
const INTERVAL: f64 = 0.1;
/// A trajectory that needs more intervals than this is no robot's.
const MOST_INTERVALS: f64 = 1e6;
/// No joint may slide farther than this many metres, whatever a trajectory's velocities say.
const FARTHEST_SWING: f64 = 1e3;
/// The first contact is found to within this many seconds.
const TIME_STEP: f64 = 1e-4;

impl Engine {
    /// What the links that `group` moves touch at `state`, if anything. Joints that it omits keep the scene's values.
    ///
    /// # Errors
    /// The group or a joint is unknown, or a joint of the group is missing or outside its limits.
    pub fn check_state(&self, world: &World, group: &str, state: &JointValues) -> Result<Option<Contact>, Error> {
        self.at_state(world, group, state, |checker, state| checker.contact(&[state]).map(|found| found.1))
    }

    /// The least distance at `state` between an obstacle and a link that `group` moves, to about a millimetre. It is 0
    /// if [`Self::check_state`] finds a contact, and `None` if there is no obstacle within 10 m.
    ///
    /// # Errors
    /// As for [`Self::check_state`].
    pub fn distance(&self, world: &World, group: &str, state: &JointValues) -> Result<Option<f64>, Error> {
        self.at_state(world, group, state, |checker, state| match checker.contact(&[state]) {
            Some(_) => Some(0.0),
            None => checker.least_distance(&[state, state].concat()),
        })
    }

    fn at_state<T>(
        &self,
        world: &World,
        group: &str,
        state: &JointValues,
        ask: impl FnOnce(&mut Checker<'_>, &[f32]) -> T,
    ) -> Result<T, Error> {
        let (robot, obstacles) = (self.robot(), world.obstacles(&self.model)?);
        let joints = &robot.group(group)?.joints;
        let positions = positions(robot, obstacles, joints, state, "the state")?;
        let planned: Vec<_> = joints.iter().map(|&joint| positions[joint]).collect();
        check_limits(robot, joints, &planned, START_SLACK, Status::InvalidValue, "the state")?;
        let (compiled, obstacles) =
            self.groups.compile(&self.model, joints, &positions, farthest(robot, joints, [&planned]), obstacles);
        Ok(ask(&mut self.checker(&compiled, &obstacles), &to_state(robot, joints, &planned)[..joints.len()]))
    }

    /// The first time at which a trajectory of `joint_names` touches something, and what. Other joints are at `state`.
    /// The whole curve is checked: without accelerations the points are joined by cubics, and without velocities by
    /// lines.
    ///
    /// # Errors
    /// A joint is unknown, or the trajectory is malformed or has a point outside the joints' limits.
    pub fn check_trajectory(
        &self,
        world: &World,
        state: &JointValues,
        joint_names: &[String],
        trajectory: &Trajectory,
    ) -> Result<Option<(f64, Contact)>, Error> {
        let (robot, obstacles, curve) = (self.robot(), world.obstacles(&self.model)?, drawn(trajectory)?);
        let first = trajectory.positions.first().filter(|first| first.len() == joint_names.len() && !first.is_empty());
        let first = first
            .ok_or_else(|| invalid("the trajectory needs points, each with one position for each joint name".into()))?;
        let mut state = state.clone();
        state.extend(joint_names.iter().cloned().zip(first.iter().copied()));
        let joints: Vec<_> = joint_names.iter().filter_map(|name| robot.joint_index.get(name).copied()).collect();
        let all = positions(robot, obstacles, &joints, &state, "the trajectory")?;
        check_driven(robot, joint_names)?;
        for point in &trajectory.positions {
            check_limits(robot, &joints, point, START_SLACK, Status::InvalidValue, "the trajectory")?;
        }
        // The curve may swing beyond its points.
        let swing = |times: &[f64]| {
            let (mut speeds, mut accelerations) = (first.clone(), first.clone());
            curve.bounds(times[0], times[1], &mut speeds, &mut accelerations);
            farthest(robot, &joints, [&speeds]) * (times[1] - times[0]) / 2.0
        };
        let (reached, swing) = (farthest(robot, &joints, &trajectory.positions), trajectory.time.windows(2).map(swing));
        let (compiled, obstacles) = self.groups.compile(
            &self.model,
            &joints,
            &all,
            reached + swing.fold(0.0, f64::max).min(FARTHEST_SWING),
            obstacles,
        );
        let mut checker = self.checker(&compiled, &obstacles);
        checker.distrust_inner_spheres();
        if let Some((_, contact)) = checker.contact(&[&to_state(robot, &joints, first)]) {
            return Ok(Some((trajectory.time[0], contact)));
        }
        let mut point = first.clone();
        for knots in knots(&curve, &trajectory.time, joints.len())?.windows(2) {
            curve.at(knots[0], &mut point);
            let origin = turns(robot, &joints, &point);
            let Err(mut hit) = checker.certify_curve(&curve, knots, &origin) else { continue };
            let mut free = knots[0];
            while hit.at - free > TIME_STEP.max(hit.at * 1e-12) {
                let middle = free.midpoint(hit.at);
                match checker.certify_curve(&curve, &[free, middle], &origin) {
                    Ok(()) => free = middle,
                    Err(earlier) => hit = earlier,
                }
            }
            curve.at(hit.at, &mut point);
            return Ok(Some((hit.at, checker.describe(hit, &to_state(robot, &joints, &point)))));
        }
        Ok(None)
    }
}

/// The farthest that a planar or floating joint slides at some states.
fn farthest<'a>(robot: &Robot, joints: &[usize], states: impl IntoIterator<Item = &'a Vec<f64>>) -> f64 {
    let all = states.into_iter().flat_map(|state| joints.iter().zip(state));
    all.filter(|(joint, _)| robot.coordinate(**joint).is_some()).fold(0.0, |most, (_, x)| x.abs().max(most))
}

fn invalid(message: String) -> Error {
    Error::new(Status::InvalidValue, message)
}

fn check_driven(robot: &Robot, names: &[String]) -> Result<(), Error> {
    for (at, name) in names.iter().enumerate() {
        let joint = robot.joint_index.get(name).map(|&index| &robot.joints[index]);
        if names[..at].contains(name)
            || joint.is_none_or(|joint| joint.kind == JointKind::Fixed || joint.mimic.is_some())
        {
            let message =
                format!("the trajectory's joint '{name}' is named twice, or is fixed or a mimic; leave it out");
            return Err(Error::new(Status::UnknownJoint, message));
        }
    }
    Ok(())
}

/// The trajectory's times, with more between those that lie far apart.
fn knots(curve: &impl Curve, times: &[f64], joints: usize) -> Result<Vec<f64>, Error> {
    let (mut speeds, mut accelerations, mut knots) = (vec![0.0; joints], vec![0.0; joints], vec![times[0]]);
    for (&from, &to) in times.iter().zip(&times[1..]) {
        curve.bounds(from, to, &mut speeds, &mut accelerations);
        let cuts = (speeds.iter().sum::<f64>() * (to - from) / INTERVAL).ceil();
        if cuts.is_nan() || knots.len() as f64 + cuts > MOST_INTERVALS {
            return Err(invalid(format!(
                "the trajectory moves too far to check by {to} s; check its units, or send it in parts"
            )));
        }
        knots.extend((1..cuts as u32).map(|cut| from + (to - from) * f64::from(cut) / cuts).chain([to]));
    }
    Ok(knots)
}
