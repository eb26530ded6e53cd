//! What a caller asks for.

mod goal;
mod options;

use std::time::Duration;

pub use goal::{CartesianMove, Goal, JointTolerances, OrientationConstraint, PoseGoal};
pub use options::{Cache, CheckerKind, Options};

use crate::robot::JointValues;

/// A motion to plan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// The group to move; empty if the robot has only one.
    pub group: String,
    /// The planner; empty for the engine's. The name of an OMPL planner that Hindsight lacks means `auto`.
    pub planner: String,
    /// Where the joints are, over the scene's values. Those outside the group stay there.
    pub start: JointValues,
    /// Where the group must end.
    pub goal: Goal,
    /// How far from a joint goal its joints may end: one entry for each alternative of the goal, in the order of
    /// [`Plan::goal_index`](crate::Plan::goal_index). A missing entry or joint has no tolerance.
    pub joint_tolerances: Vec<JointTolerances>,
    /// What links must keep along the whole trajectory.
    pub path_constraints: Vec<OrientationConstraint>,
    /// Opposite corners of the box that planar and floating joints stay in; `None` for one around the scene and the
    /// ends.
    pub workspace: Option<[[f64; 3]; 2]>,
    /// Whether to use most of the time limit and return the shortest path found, not the first.
    pub best_path: bool,
    /// How long to search; `None` for the engine's limit.
    pub time_limit: Option<Duration>,
    /// The share of each joint's top speed to use, above 0 and at most 1.
    pub velocity_scaling: f64,
    /// The share of each joint's top acceleration to use, above 0 and at most 1.
    pub acceleration_scaling: f64,
    /// Seeds the random numbers; `None` for the engine's seed.
    pub seed: Option<u64>,
}

impl Request {
    /// A request at full speed, with the engine's planner and time limit.
    pub fn new(group: impl Into<String>, start: JointValues, goal: Goal) -> Self {
        Self {
            group: group.into(),
            planner: String::new(),
            start,
            goal,
            joint_tolerances: Vec::new(),
            path_constraints: Vec::new(),
            workspace: None,
            best_path: false,
            time_limit: None,
            velocity_scaling: 1.0,
            acceleration_scaling: 1.0,
            seed: None,
        }
    }
}
