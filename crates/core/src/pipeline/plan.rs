//! The answer to a request.

use super::outcome::Report;
use super::path::Path;
use super::problem::Problem;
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
    /// The path with its corners rounded, timed and certified again.
    pub trajectory: Trajectory,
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

impl Plan {
    pub(super) fn new(problem: &Problem<'_>, path: Path, verified: Verified) -> Self {
        let (trajectory, certificate) = verified.into_parts();
        Self {
            joint_names: problem.group.joint_names.clone(),
            path: path.waypoints,
            length: path.length,
            trajectory,
            fraction: path.fraction,
            goal_index: path.goal_index,
            message: problem.notes.iter().chain(&path.notes).map(String::as_str).collect::<Vec<_>>().join("; "),
            report: Report::default(),
            _certificate: certificate,
        }
    }

    pub(super) fn with_report(self, report: Report) -> Self {
        Self { report, ..self }
    }
}
