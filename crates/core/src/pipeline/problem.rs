//! A request that has been validated, in terms of its group's joints.

use super::joint_goal::JointGoal;
use crate::constraints::{CartesianLine, TaskSpaceRegion};
use crate::request::Request;
use crate::robot::Group;
use crate::trajectory::{JointState, Limits};

pub(crate) struct Problem<'a> {
    pub request: &'a Request,
    pub group: &'a Group,
    /// Where the search starts. For a start in motion, that is where it would stop.
    pub start: Vec<f64>,
    /// The state at the start, unless it is at rest.
    pub moving: Option<JointState>,
    /// The goal's alternatives; none for a Cartesian move.
    pub(super) targets: Vec<Target>,
    pub line: Option<CartesianLine>,
    /// Each joint's lowest and highest position: its limits and the request's workspace, widened to take in the start.
    pub ranges: Vec<[f64; 2]>,
    /// After the request's scaling.
    pub limits: Limits,
    pub optimize: bool,
    /// The metres that an optimized motion keeps from obstacles wherever it can.
    pub clearance: f64,
    /// A request for the best path ends after this many seeds of the optimizer.
    pub most_seeds: u32,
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
    pub fn start_at(&mut self, positions: Vec<f64>) {
        self.line.iter_mut().for_each(|line| line.start_at(&positions));
        self.start = positions;
    }

    /// Whether its motion is like those of other requests between the same ends, so that the memory serves both.
    pub fn shares_motions(&self) -> bool {
        let Request { path_constraints, path_regions, path_joint_ranges, .. } = self.request;
        let is_free = path_constraints.is_empty() && path_regions.is_empty() && path_joint_ranges.is_empty();
        self.moving.is_none() && self.limits.tools.is_empty() && is_free
    }

    pub fn joint_goals(&self) -> impl Iterator<Item = &[f64]> {
        self.targets.iter().filter_map(|target| match target {
            Target::Joints(goal) => Some(&goal.positions[..]),
            Target::Poses(_) => None,
        })
    }
}
