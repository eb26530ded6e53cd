//! What a caller asks for.

mod goal;
mod options;

use std::collections::BTreeMap;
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
    /// How fast the group's joints move at the start; 0 for those left out. If all are under 1% of their limits, and so
    /// are the accelerations, the start is at rest.
    pub start_velocities: JointValues,
    /// Their accelerations at the start; 0 for those left out.
    pub start_accelerations: JointValues,
    /// Whether the start is a point of a trajectory, and so has no noise that could be taken for rest.
    pub(crate) is_start_exact: bool,
    /// If set, a start that is inside its padding, or up to this many metres inside an object, is left by a short motion
    /// that is proved to go no deeper. [`Self::USUAL_ESCAPE_DEPTH`] suits a touch or a noisy cloud.
    pub escape_depth: Option<f64>,
    /// Where the group must end.
    pub goal: Goal,
    /// How far from a joint goal its joints may end: one entry for each alternative of the goal, in the order of
    /// [`Plan::goal_index`](crate::Plan::goal_index). A missing entry or joint has no tolerance.
    pub joint_tolerances: Vec<JointTolerances>,
    /// What links must keep along the whole trajectory.
    pub path_constraints: Vec<OrientationConstraint>,
    /// Poses that links must stay near, within each one's region and tolerances, along the whole trajectory.
    pub path_regions: Vec<PoseGoal>,
    /// By joint name, the lowest and the highest position along the whole trajectory.
    pub path_joint_ranges: BTreeMap<String, [f64; 2]>,
    /// Whether only the straight line in joint space will do, as for an industrial robot's point-to-point move.
    pub straight_only: bool,
    /// Opposite corners of the box that planar and floating joints stay in; `None` for one around the scene and the
    /// ends.
    pub workspace: Option<[[f64; 3]; 2]>,
    /// Whether to use most of the time limit and return the fastest motion found; without optimization, the shortest path.
    pub best_path: bool,
    /// How long to search; `None` for the engine's limit.
    pub time_limit: Option<Duration>,
    /// The share of each joint's top speed to use, above 0 and at most 1.
    pub velocity_scaling: f64,
    /// The share of each joint's top acceleration to use, above 0 and at most 1.
    pub acceleration_scaling: f64,
    /// The most metres a second that a link may move at, anywhere on the motion.
    pub max_cartesian_speed: Option<f64>,
    /// That link; empty for the group's tip.
    pub cartesian_speed_limited_link: String,
    /// Whether to optimize the motion; `None` for the engine's choice.
    pub optimize: Option<bool>,
    /// The metres to keep from objects wherever possible; `None` for the engine's.
    pub clearance: Option<f64>,
    /// Seeds the random numbers; `None` for the engine's seed.
    pub seed: Option<u64>,
}

/// One motion of a sequence, as in MoveIt's `MotionSequenceItem`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SequenceItem {
    /// Only the first item has a start. All move the same group.
    pub request: Request,
    /// The tip passes within this many metres of the item's goal without stopping. With 0 it stops there.
    pub blend_radius: f64,
}

impl SequenceItem {
    /// The last item's radius must be 0.
    pub fn new(request: Request, blend_radius: f64) -> Self {
        Self { request, blend_radius }
    }
}

impl Request {
    /// The [`Self::escape_depth`] of a caller who opts in and gives none.
    pub const USUAL_ESCAPE_DEPTH: f64 = 0.005;

    /// A request at full speed, with the engine's planner and time limit.
    pub fn new(group: impl Into<String>, start: JointValues, goal: Goal) -> Self {
        Self {
            group: group.into(),
            planner: String::new(),
            start,
            start_velocities: JointValues::new(),
            start_accelerations: JointValues::new(),
            is_start_exact: false,
            escape_depth: None,
            goal,
            joint_tolerances: Vec::new(),
            path_constraints: Vec::new(),
            path_regions: Vec::new(),
            path_joint_ranges: BTreeMap::new(),
            straight_only: false,
            workspace: None,
            best_path: false,
            time_limit: None,
            velocity_scaling: 1.0,
            acceleration_scaling: 1.0,
            max_cartesian_speed: None,
            cartesian_speed_limited_link: String::new(),
            optimize: None,
            clearance: None,
            seed: None,
        }
    }
}
