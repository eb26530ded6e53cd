//! The fields that Humble's moveit_msgs lacks or names otherwise. build.rs finds out which are installed.

#[cfg(not(humble_messages))]
pub use current::*;
#[cfg(humble_messages)]
pub use humble::*;

#[cfg(not(humble_messages))]
mod current {
    use hindsight_core::moveit;
    use moveit_msgs::action::ExecuteTrajectoryGoal;
    use moveit_msgs::msg::{MotionPlanRequest, MoveItErrorCodes};
    use moveit_msgs::srv::GetCartesianPath_Request;

    pub fn error_code(val: i32, message: String) -> MoveItErrorCodes {
        MoveItErrorCodes { val, message, source: "hindsight".into() }
    }

    pub fn controller_names(goal: &ExecuteTrajectoryGoal) -> Vec<String> {
        goal.controller_names.clone()
    }

    pub fn speed_limited_link(request: &MotionPlanRequest) -> &str {
        &request.cartesian_speed_limited_link
    }

    pub fn cartesian_speeds(given: &GetCartesianPath_Request) -> moveit::MotionPlanRequest {
        moveit::MotionPlanRequest {
            max_velocity_scaling_factor: given.max_velocity_scaling_factor,
            max_acceleration_scaling_factor: given.max_acceleration_scaling_factor,
            max_cartesian_speed: given.max_cartesian_speed,
            cartesian_speed_limited_link: given.cartesian_speed_limited_link.clone(),
            ..Default::default()
        }
    }
}

#[cfg(humble_messages)]
mod humble {
    use hindsight_core::moveit;
    use moveit_msgs::action::ExecuteTrajectoryGoal;
    use moveit_msgs::msg::{MotionPlanRequest, MoveItErrorCodes};
    use moveit_msgs::srv::GetCartesianPath_Request;

    /// The code has no room for the message, so that goes to the log.
    pub fn error_code(val: i32, message: String) -> MoveItErrorCodes {
        if !message.is_empty() {
            tracing::info!("Error code {val}: {message}");
        }
        MoveItErrorCodes { val }
    }

    pub fn controller_names(_: &ExecuteTrajectoryGoal) -> Vec<String> {
        Vec::new()
    }

    pub fn speed_limited_link(request: &MotionPlanRequest) -> &str {
        &request.cartesian_speed_end_effector_link
    }

    pub fn cartesian_speeds(_: &GetCartesianPath_Request) -> moveit::MotionPlanRequest {
        moveit::MotionPlanRequest::default()
    }
}
