//! Turns a goal of the Plan action into the library's request.

use std::time::Duration;

use hindsight_core::{Goal, Request, Robot};
use hindsight_msgs::action::PlanGoal;
use hindsight_msgs::msg::Status;

use crate::convert;
use crate::joint_states::JointStates;
use crate::refusal::{Refusal, refuse_reserved};

/// The request, and a caveat about its start that is often empty.
pub fn request_from(
    goal: &PlanGoal,
    default_planner: &str,
    robot: &Robot,
    joint_states: &JointStates,
) -> Result<(Request, String), Refusal> {
    refuse_reserved(&[
        ("multi_dof_start", !goal.multi_dof_start.joint_names.is_empty()),
        ("attached_objects", !goal.attached_objects.is_empty()),
        ("multi_dof_goal", !goal.multi_dof_goal.joint_names.is_empty()),
        ("goal_poses", !goal.goal_poses.is_empty()),
        ("alternatives", !goal.alternatives.is_empty()),
        ("cartesian", goal.cartesian != Default::default()),
        ("path_constraints", !goal.path_constraints.is_empty()),
        ("workspace", !goal.workspace.is_empty()),
        ("best_path", goal.best_path),
        ("options", !goal.options.is_empty()),
    ])?;
    refuse_motion("start", &goal.start)?;
    refuse_motion("goal_joints", &goal.goal_joints)?;
    let group = robot.group(&goal.group)?;
    let start = joint_states.complete(&goal.start, "start", robot, &group.joint_names)?;
    let mut request = Request::new(&group.name, start.values, target(goal)?);
    request.planner = if goal.planner.is_empty() { default_planner.into() } else { goal.planner.clone() };
    request.time_limit = time_limit(goal.time_limit)?;
    let scaling = |share: f64| if share == 0.0 { 1.0 } else { share };
    request.velocity_scaling = scaling(goal.velocity_scaling);
    request.acceleration_scaling = scaling(goal.acceleration_scaling);
    Ok((request, start.caveat))
}

/// Trajectories start and end at rest.
fn refuse_motion(field: &str, state: &sensor_msgs::msg::JointState) -> Result<(), Refusal> {
    /// Clients pass on measured states, whose velocities are noisy at rest.
    const AT_REST: f64 = 0.05;
    let Some((name, speed)) = state.name.iter().zip(&state.velocity).find(|(_, speed)| speed.abs() > AT_REST) else {
        return Ok(());
    };
    let message = format!("`{field}` gives joint '{name}' the velocity {speed}, but motions start and end at rest");
    Err(Refusal::new(Status::UNSUPPORTED, message))
}

fn target(goal: &PlanGoal) -> Result<Goal, Refusal> {
    let joints = convert::joint_values_from(&goal.goal_joints, "goal_joints")?;
    match (joints.is_empty(), goal.goal_state.is_empty()) {
        (false, true) => Ok(Goal::Joints(joints)),
        (true, false) => Ok(Goal::Named(goal.goal_state.clone())),
        _ => Err(Refusal::new(Status::INVALID_REQUEST, "set exactly one of `goal_joints` and `goal_state`")),
    }
}

fn time_limit(seconds: f64) -> Result<Option<Duration>, Refusal> {
    let limit = Duration::try_from_secs_f64(seconds).map_err(|_| {
        Refusal::new(Status::INVALID_VALUE, format!("`time_limit` is {seconds:?}; give seconds, or 0 for the default"))
    })?;
    Ok((seconds > 0.0).then_some(limit))
}
