//! Why the node did not do what was asked.

use hindsight_core::{Error, Status as Cause};
use hindsight_msgs::msg::Status;

/// One of [`Status`]'s codes, and a message that names what is at fault.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub status: u16,
    pub message: String,
}

impl Refusal {
    pub fn new(status: u16, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }

    pub fn shutting_down() -> Self {
        Self::new(Status::SHUTTING_DOWN, "the node is shutting down")
    }

    pub fn panicked() -> Self {
        Self::new(Status::INTERNAL_ERROR, "Hindsight failed unexpectedly; please report this with the node's output")
    }
}

/// Refuses a message that sets any of these fields, each given with whether it is set.
pub fn refuse_reserved(fields: &[(&str, bool)]) -> Result<(), Refusal> {
    let set: Vec<_> = fields.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| *name).collect();
    match set.is_empty() {
        true => Ok(()),
        false => Err(Refusal::new(Status::UNSUPPORTED, format!("not supported yet: {}; leave unset", set.join(", ")))),
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = match error.status {
            Cause::TimedOut => Status::TIMED_OUT,
            Cause::Cancelled => Status::CANCELLED,
            Cause::StartInCollision => Status::START_IN_COLLISION,
            Cause::GoalInCollision => Status::GOAL_IN_COLLISION,
            Cause::StartOutsideLimits => Status::START_OUTSIDE_LIMITS,
            Cause::GoalOutsideLimits => Status::GOAL_OUTSIDE_LIMITS,
            Cause::UnknownGroup => Status::UNKNOWN_GROUP,
            Cause::UnknownPlanner => Status::UNKNOWN_PLANNER,
            Cause::UnknownJoint => Status::UNKNOWN_JOINT,
            Cause::MissingJoint => Status::MISSING_JOINT,
            Cause::InvalidValue => Status::INVALID_VALUE,
            Cause::Unsupported => Status::UNSUPPORTED,
            Cause::InvalidRobot => Status::INVALID_ROBOT,
            Cause::InvalidScene => Status::INVALID_SCENE,
            Cause::InvalidRequest => Status::INVALID_REQUEST,
            Cause::CacheUnavailable => Status::CACHE_UNAVAILABLE,
            Cause::GoalUnreachable => Status::GOAL_UNREACHABLE,
            Cause::StartViolatesConstraint => Status::START_VIOLATES_CONSTRAINT,
            Cause::GoalViolatesConstraint => Status::GOAL_VIOLATES_CONSTRAINT,
            Cause::CartesianIncomplete | Cause::StraightLineBlocked => Status::CARTESIAN_INCOMPLETE,
            Cause::JointJump => Status::JOINT_JUMP,
            Cause::StartTooFast => Status::START_TOO_FAST,
            Cause::UnknownLink => Status::UNKNOWN_LINK,
            Cause::UnknownFrame => Status::UNKNOWN_FRAME,
            Cause::UnknownObject => Status::UNKNOWN_OBJECT,
            Cause::StaleJointState => Status::STALE_JOINT_STATE,
            Cause::TooLarge => Status::TOO_LARGE,
            _ => Status::INTERNAL_ERROR,
        };
        Self { status, message: error.message }
    }
}
