use std::time::Duration;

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
    /// How long to search; `None` for the engine's limit.
    pub time_limit: Option<Duration>,
    /// The share of each joint's top speed to use, above 0 and at most 1.
    pub velocity_scaling: f64,
    /// The share of each joint's top acceleration to use, above 0 and at most 1.
    pub acceleration_scaling: f64,
    /// Seeds the random numbers; `None` for the engine's seed.
    pub seed: Option<u64>,
}

/// Where a motion must end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// A position for each joint of the group.
    Joints(JointValues),
    /// One of the group's named states in the SRDF.
    Named(String),
}

impl Request {
    /// A request at full speed, with the engine's planner and time limit.
    pub fn new(group: impl Into<String>, start: JointValues, goal: Goal) -> Self {
        Self {
            group: group.into(),
            planner: String::new(),
            start,
            goal,
            time_limit: None,
            velocity_scaling: 1.0,
            acceleration_scaling: 1.0,
            seed: None,
        }
    }
}
