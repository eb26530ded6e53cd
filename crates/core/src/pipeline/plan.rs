//! The answer to a request.

use super::clearance::least_clearance;
use super::context::PlanningContext;
use super::outcome::{Failure, Report};
use super::path::Path;
use super::verify::{Certificate, Verified};
use crate::trajectory::Trajectory;

/// A motion that is free of collision along its whole length.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The group's joints, in the order of every position here.
    pub joint_names: Vec<String>,
    /// The corners of a certified polyline. Continuous joints are unwrapped from the start's value. A car
    /// drives one arc or line from each corner to the next.
    pub path: Vec<Vec<f64>>,
    /// The path's length in joint space, by the group's metric.
    pub length: f64,
    /// The motion between the path's ends, certified by itself. Once optimized, it need not follow the path.
    pub trajectory: Trajectory,
    /// The least distance along the trajectory between an obstacle and a link that moves, to about a millimetre. `None`
    /// if there is none within 10 m.
    pub clearance: Option<f64>,
    /// The share of a Cartesian move that it covers; 1 for any other goal.
    pub fraction: f64,
    /// Which alternative of a [`Goal::AnyOf`](crate::Goal::AnyOf) it ends in, counting nested ones in order; else 0.
    pub goal_index: usize,
    /// What the caller should know, such as a goal that was moved onto a joint limit; often empty.
    pub message: String,
    /// What it took.
    pub report: Report,
    /// Only `verify` can make one, so no plan can bypass it.
    _certificate: Certificate,
}

/// A plan without its report.
pub(super) struct Solved {
    pub joint_names: Vec<String>,
    pub path: Path,
    pub trajectory: Verified,
    clearance: Option<f64>,
}

impl Solved {
    pub fn new(context: &PlanningContext<'_>, joint_names: Vec<String>, path: Path, trajectory: Verified) -> Self {
        Self { clearance: least_clearance(context, trajectory.trajectory()), joint_names, path, trajectory }
    }

    pub fn duration(&self) -> f64 {
        self.trajectory.trajectory().duration()
    }

    pub fn end(&self) -> impl Iterator<Item = (String, f64)> {
        self.joint_names.iter().cloned().zip(self.trajectory.trajectory().end().positions)
    }
}

impl Plan {
    pub(super) fn or_failure(outcome: Result<Solved, Box<Failure>>, report: Report) -> Result<Self, Box<Failure>> {
        let Solved { joint_names, path, trajectory, clearance } = match outcome {
            Ok(solved) => solved,
            Err(failure) => return Err(Box::new(Failure { report, ..*failure })),
        };
        let (trajectory, certificate) = trajectory.into_parts();
        Ok(Self {
            joint_names,
            path: path.waypoints,
            length: path.length,
            trajectory,
            clearance,
            fraction: path.fraction,
            goal_index: path.goal_index,
            message: path.notes.join("; "),
            report,
            _certificate: certificate,
        })
    }
}
