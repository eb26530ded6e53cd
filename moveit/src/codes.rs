//! MoveIt's error codes.

use hindsight::convert::refusal::Refusal;
use hindsight_msgs::msg::Status;
pub use moveit_msgs::msg::MoveItErrorCodes as Code;

/// One of [`Code`]'s values, and a message.
pub type Failure = (i32, String);

pub fn code(val: i32, message: impl Into<String>) -> Code {
    crate::versions::error_code(val, message.into())
}

pub fn success() -> Code {
    code(Code::SUCCESS, "")
}

pub fn outcome(result: Result<(), Failure>) -> Code {
    result.map_or_else(|(val, message)| code(val, message), |()| success())
}

pub fn refused(refusal: Refusal) -> Code {
    outcome(Err(failure(refusal)))
}

pub fn failure(Refusal { status, message }: Refusal) -> Failure {
    let val = match status {
        Status::TIMED_OUT => Code::TIMED_OUT,
        Status::CANCELLED => Code::PREEMPTED,
        Status::START_IN_COLLISION => Code::START_STATE_IN_COLLISION,
        Status::GOAL_IN_COLLISION => Code::GOAL_IN_COLLISION,
        Status::GOAL_UNREACHABLE => Code::NO_IK_SOLUTION,
        Status::START_VIOLATES_CONSTRAINT => Code::START_STATE_VIOLATES_PATH_CONSTRAINTS,
        Status::GOAL_VIOLATES_CONSTRAINT => Code::GOAL_VIOLATES_PATH_CONSTRAINTS,
        Status::START_OUTSIDE_LIMITS | Status::START_TOO_FAST => Code::START_STATE_INVALID,
        Status::GOAL_OUTSIDE_LIMITS => Code::GOAL_STATE_INVALID,
        Status::INVALID_REQUEST | Status::INVALID_VALUE | Status::TOO_LARGE | Status::UNSUPPORTED => {
            Code::INVALID_GOAL_CONSTRAINTS
        }
        Status::UNKNOWN_GROUP => Code::INVALID_GROUP_NAME,
        Status::UNKNOWN_JOINT | Status::MISSING_JOINT | Status::NO_JOINT_STATE => Code::INVALID_ROBOT_STATE,
        Status::STALE_JOINT_STATE => Code::ROBOT_STATE_STALE,
        Status::UNKNOWN_LINK => Code::INVALID_LINK_NAME,
        Status::UNKNOWN_OBJECT => Code::INVALID_OBJECT_NAME,
        Status::UNKNOWN_FRAME => Code::FRAME_TRANSFORM_FAILURE,
        Status::NO_ROBOT | Status::INVALID_ROBOT | Status::INVALID_SCENE => Code::COLLISION_CHECKING_UNAVAILABLE,
        Status::BUSY | Status::SHUTTING_DOWN => Code::ABORT,
        Status::INTERNAL_ERROR => Code::CRASH,
        _ => Code::PLANNING_FAILED,
    };
    (val, message)
}
