//! What the search hands on to be timed.

use crate::space::State;

/// A path from the start to the goal. Each of its edges is proved free, and within the constraints.
pub(super) struct Path {
    /// Joints that wrap are unwrapped from the start's value.
    pub waypoints: Vec<Vec<f64>>,
    /// By the group's metric.
    pub length: f64,
    /// The share of a Cartesian move that it covers; 1 for any other goal.
    pub fraction: f64,
    /// Which of the goal's alternatives it ends in.
    pub goal_index: usize,
    /// What the caller should know about it.
    pub notes: Vec<String>,
    /// `None` unless it is worth remembering.
    pub route: Option<NewRoute>,
}

/// The part of a path that took a search to find.
pub(super) struct NewRoute {
    pub corners: Vec<State>,
    /// How many states were checked for it.
    pub effort: u64,
}
