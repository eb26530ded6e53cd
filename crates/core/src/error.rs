//! Why something was refused or not found.

use std::fmt;

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No plan was found within the time limit.
    TimedOut,
    /// The caller cancelled the request.
    Cancelled,
    /// The robot touches something at the start.
    StartInCollision,
    /// The robot touches something at the goal.
    GoalInCollision,
    /// A joint starts outside its limits.
    StartOutsideLimits,
    /// A joint's goal is outside its limits.
    GoalOutsideLimits,
    /// The robot has no such group.
    UnknownGroup,
    /// There is no such planner.
    UnknownPlanner,
    /// The robot, or the group, has no such joint.
    UnknownJoint,
    /// A joint of the group has no value.
    MissingJoint,
    /// A number is NaN, infinite or out of range.
    InvalidValue,
    /// The input asks for something that Hindsight cannot honour.
    Unsupported,
    /// The URDF, the SRDF, the joint limits or a link's mesh cannot be used.
    InvalidRobot,
    /// The scene cannot be used.
    InvalidScene,
    /// The request cannot be read.
    InvalidRequest,
    /// The cache cannot be opened or written.
    CacheUnavailable,
    /// No state of the group puts the link at the goal's pose.
    GoalUnreachable,
    /// The start breaks a path constraint.
    StartViolatesConstraint,
    /// The goal breaks a path constraint.
    GoalViolatesConstraint,
    /// A Cartesian move ends short of the share that it must reach.
    CartesianIncomplete,
    /// A Cartesian move could go on only by a jump of the joints.
    JointJump,
    /// The robot has no such link.
    UnknownLink,
    /// There is no such frame.
    UnknownFrame,
    /// The scene has no such object.
    UnknownObject,
    /// The input is past a stated limit.
    TooLarge,
    /// A path was found, but no timed motion along it passed verification. This is a fault in Hindsight.
    InvalidMotionPlan,
    /// Something is placed by a link, and the position of a joint that moves the link is too old or unknown.
    StaleJointState,
    /// The robot is moving so fast at the start that no motion was found to avoid a collision or a limit.
    StartTooFast,
    /// Only the straight line was asked for, and it collides or breaks a path constraint.
    StraightLineBlocked,
}

impl Status {
    /// The snake_case name that JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::TimedOut => "timed_out",
            Self::Cancelled => "cancelled",
            Self::StartInCollision => "start_in_collision",
            Self::GoalInCollision => "goal_in_collision",
            Self::StartOutsideLimits => "start_outside_limits",
            Self::GoalOutsideLimits => "goal_outside_limits",
            Self::UnknownGroup => "unknown_group",
            Self::UnknownPlanner => "unknown_planner",
            Self::UnknownJoint => "unknown_joint",
            Self::MissingJoint => "missing_joint",
            Self::InvalidValue => "invalid_value",
            Self::Unsupported => "unsupported",
            Self::InvalidRobot => "invalid_robot",
            Self::InvalidScene => "invalid_scene",
            Self::InvalidRequest => "invalid_request",
            Self::CacheUnavailable => "cache_unavailable",
            Self::GoalUnreachable => "goal_unreachable",
            Self::StartViolatesConstraint => "start_violates_constraint",
            Self::GoalViolatesConstraint => "goal_violates_constraint",
            Self::CartesianIncomplete => "cartesian_incomplete",
            Self::JointJump => "joint_jump",
            Self::UnknownLink => "unknown_link",
            Self::UnknownFrame => "unknown_frame",
            Self::UnknownObject => "unknown_object",
            Self::TooLarge => "too_large",
            Self::InvalidMotionPlan => "invalid_motion_plan",
            Self::StaleJointState => "stale_joint_state",
            Self::StartTooFast => "start_too_fast",
            Self::StraightLineBlocked => "straight_line_blocked",
        }
    }

    /// Whether the input itself is at fault, as opposed to a well-formed request that has no plan.
    pub fn is_bad_input(self) -> bool {
        !matches!(
            self,
            Self::TimedOut
                | Self::Cancelled
                | Self::StartInCollision
                | Self::GoalInCollision
                | Self::GoalUnreachable
                | Self::StartViolatesConstraint
                | Self::GoalViolatesConstraint
                | Self::CartesianIncomplete
                | Self::JointJump
                | Self::StraightLineBlocked
                | Self::InvalidMotionPlan
                | Self::StartTooFast
        )
    }
}

/// A cause for programs, and a message for people that names what is at fault and what to do.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// The cause.
    pub status: Status,
    /// What went wrong.
    pub message: String,
}

impl Error {
    pub(crate) fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }
}

/// Two things that touch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// A link of the robot, or an attached object.
    pub link: String,
    /// Another link, or an object of the scene.
    pub other: String,
    /// A point at or near the contact, in the world's frame.
    pub point: [f64; 3],
}

impl fmt::Display for Contact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "link '{}' touches '{}'", self.link, self.other)
    }
}
