//! A request that has been validated, in terms of its group's joints.

use super::joint_goal::JointGoal;
use crate::constraints::{CartesianLine, TaskSpaceRegion};
use crate::request::Request;
use crate::robot::Group;

pub(crate) struct Problem<'a> {
    pub request: &'a Request,
    pub group: &'a Group,
    pub start: Vec<f64>,
    /// The goal's alternatives; none for a Cartesian move.
    pub(super) targets: Vec<Target>,
    pub line: Option<CartesianLine>,
    /// Each joint's lowest and highest position: its limits and the request's workspace, widened to take in the start.
    pub ranges: Vec<[f64; 2]>,
    /// Each joint's top velocity, acceleration and jerk, after the request's scaling.
    pub limits: Vec<[f64; 3]>,
    /// What the caller should know about how the request was read.
    pub notes: Vec<String>,
}

/// One of a goal's alternatives.
pub(super) enum Target {
    Joints(JointGoal),
    /// The goal's regions, followed by those of the path constraints.
    Poses(Vec<TaskSpaceRegion>),
}

impl Problem<'_> {
    pub fn joint_goals(&self) -> impl Iterator<Item = &[f64]> {
        self.targets.iter().filter_map(|target| match target {
            Target::Joints(goal) => Some(&goal.positions[..]),
            Target::Poses(_) => None,
        })
    }
}
