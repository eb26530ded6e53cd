//! What the optimizer is asked for.

use crate::constraints::StateConstraint;
use crate::trajectory::{JointState, Limits};

/// What all of a request's motions must keep.
pub(crate) struct MotionConstraints<'a> {
    pub limits: &'a Limits,
    /// Each joint's lowest and highest position.
    pub ranges: Vec<[f64; 2]>,
    /// How many metres each joint moves the robot for each unit.
    pub leverage: Vec<f64>,
    /// Whole turns of continuous joints, which are taken off before the checker sees a state.
    pub origin: Vec<f64>,
    /// The metres to keep from obstacles.
    pub clearance: f64,
    pub path: Vec<&'a dyn StateConstraint>,
}

/// How a motion starts and ends. By default it is at rest on its seed's ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Boundary<'a> {
    /// The states of the ends that are in motion.
    pub start: Option<&'a JointState>,
    pub end: Option<&'a JointState>,
    /// Whether it may come to rest anywhere that `goal` allows.
    pub is_end_free: bool,
    pub goal: Option<&'a dyn StateConstraint>,
    /// What it must meet at some time on its way.
    pub via: Option<&'a dyn StateConstraint>,
}

impl Boundary<'_> {
    /// If it is, a motion cannot be slowed down to keep its limits.
    pub(super) fn is_moving(&self) -> bool {
        self.start.is_some() || self.end.is_some()
    }
}
