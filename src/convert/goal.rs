//! Turns a goal of the Plan action into the library's request.

use std::f64::consts::PI;
use std::time::Duration;

use diagnostic_msgs::msg::KeyValue;
use geometry_msgs::msg::Vector3;
use hindsight_core::{
    CartesianMove, Goal, JointValues, OrientationConstraint, Pose, PoseGoal, Region, Request, Running,
};
use hindsight_msgs::action::PlanGoal;
use hindsight_msgs::msg::{self, AlternativeGoal, Status};

use crate::convert;
use crate::convert::multi_dof;
use crate::convert::refusal::Refusal;
use crate::monitor::surroundings::SceneView;

/// Clients pass on measured states, whose velocities are noisy at rest.
pub(crate) const AT_REST: f64 = 0.05;
/// The start of an option's key, before a joint's name.
const START_ACCELERATION: &str = "start_acceleration.";

/// The request, and a caveat about its start that is often empty.
pub(crate) fn request_from(
    goal: &PlanGoal,
    running: Option<Running<'_>>,
    setting: SceneView<'_>,
) -> Result<(Request, String), Refusal> {
    let group = setting.robot.group(&goal.group)?;
    let needed = if running.is_some() { &[] } else { &group.joint_names[..] };
    let mut start =
        setting.surroundings.complete((&goal.start, &goal.multi_dof_start, "start"), setting.robot, needed)?;
    if let Some(Running { joint_names, trajectory, time, .. }) = running {
        start.values.extend(joint_names.iter().cloned().zip(trajectory.sample(time).positions));
    }
    let target = target(goal, setting, &start.values)?;
    let mut request = Request::new(&group.name, start.values, target);
    request.start_velocities = convert::moveit::moving_state(&goal.start).velocities(setting.robot)?;
    (request.planner, request.best_path) = (goal.planner.clone(), goal.best_path);
    goal.options.iter().try_for_each(|option| set_option(&mut request, option))?;
    set_pace(&mut request, goal.time_limit, [goal.velocity_scaling, goal.acceleration_scaling])?;
    for msg::OrientationConstraint { link, orientation, tolerance } in &goal.path_constraints {
        let turn = Pose { orientation: convert::quaternion_from(&orientation.quaternion), ..Pose::IDENTITY };
        let (frame, pose) = setting.framed(&orientation.header.frame_id, turn)?;
        let mut constraint = OrientationConstraint::new(link, pose.orientation, convert::vector_from(tolerance));
        constraint.frame = frame;
        request.path_constraints.push(constraint);
    }
    request.workspace = match &goal.workspace[..] {
        [] => None,
        [a, b] => Some([a, b].map(|corner| [corner.x, corner.y, corner.z])),
        _ => return Err(Refusal::new(Status::INVALID_REQUEST, "`workspace` needs two opposite corners, or none")),
    };
    if let Some(running) = running {
        request = running.start(request)?;
    }
    Ok((request, start.caveat))
}

fn set_option(request: &mut Request, KeyValue { key, value }: &KeyValue) -> Result<(), Refusal> {
    let invalid =
        |expected| Refusal::new(Status::INVALID_VALUE, format!("the option '{key}' is '{value}'; give {expected}"));
    match key.as_str() {
        "optimize" => request.optimize = Some(value.to_lowercase().parse().map_err(|_| invalid("true or false"))?),
        "clearance" => request.clearance = Some(value.parse().map_err(|_| invalid("metres"))?),
        "max_cartesian_speed" => {
            request.max_cartesian_speed = Some(value.parse().map_err(|_| invalid("metres a second"))?);
        }
        "cartesian_speed_limited_link" => request.cartesian_speed_limited_link = value.clone(),
        "escape_depth" if value.is_empty() => request.escape_depth = Some(Request::USUAL_ESCAPE_DEPTH),
        "escape_depth" => request.escape_depth = Some(value.parse().map_err(|_| invalid("metres"))?),
        _ if key.starts_with(START_ACCELERATION) => {
            let rate = value.parse().map_err(|_| invalid("a number"))?;
            request.start_accelerations.insert(key[START_ACCELERATION.len()..].into(), rate);
        }
        _ => {
            let message = format!(
                "`options` has '{key}'; a goal's options are optimize, clearance, max_cartesian_speed, \
                 cartesian_speed_limited_link, escape_depth and {START_ACCELERATION}<joint>"
            );
            return Err(Refusal::new(Status::UNSUPPORTED, message));
        }
    }
    Ok(())
}

/// In messages, 0 stands for the default time limit and for full speed.
pub fn set_pace(request: &mut Request, seconds: f64, scalings: [f64; 2]) -> Result<(), Refusal> {
    let limit = Duration::try_from_secs_f64(seconds).map_err(|_| {
        Refusal::new(
            Status::INVALID_VALUE,
            format!("the time limit is {seconds:?}; give seconds, or 0 for the default"),
        )
    })?;
    request.time_limit = (seconds > 0.0).then_some(limit);
    [request.velocity_scaling, request.acceleration_scaling] = scalings.map(|share| or_default(share, 1.0));
    Ok(())
}

fn or_default(value: f64, default: f64) -> f64 {
    if value == 0.0 { default } else { value }
}

/// Trajectories end at rest.
pub fn refuse_motion(field: &str, state: &sensor_msgs::msg::JointState) -> Result<(), Refusal> {
    let Some((name, speed)) = state.name.iter().zip(&state.velocity).find(|(_, speed)| speed.abs() > AT_REST) else {
        return Ok(());
    };
    let message = format!("`{field}` gives joint '{name}' the velocity {speed}, but motions end at rest");
    Err(Refusal::new(Status::UNSUPPORTED, message))
}

fn target(goal: &PlanGoal, setting: SceneView<'_>, start: &JointValues) -> Result<Goal, Refusal> {
    let own = AlternativeGoal {
        goal_joints: goal.goal_joints.clone(),
        goal_state: goal.goal_state.clone(),
        multi_dof_goal: goal.multi_dof_goal.clone(),
        goal_poses: goal.goal_poses.clone(),
    };
    if goal.cartesian != Default::default() {
        return match own == AlternativeGoal::default() && goal.alternatives.is_empty() {
            true => cartesian(&goal.cartesian, setting, start),
            false => {
                Err(Refusal::new(Status::INVALID_REQUEST, "`cartesian` is in place of a goal; set one or the other"))
            }
        };
    }
    let ends = [&own].into_iter().chain(&goal.alternatives).map(|end| alternative(end, setting));
    Ok(<[Goal; 1]>::try_from(ends.collect::<Result<Vec<_>, _>>()?).map_or_else(Goal::AnyOf, |[only]| only))
}

fn alternative(end: &AlternativeGoal, setting: SceneView<'_>) -> Result<Goal, Refusal> {
    refuse_motion("goal_joints", &end.goal_joints)?;
    let mut joints = convert::joint_values_from(&end.goal_joints, "goal_joints")?;
    joints.extend(multi_dof::values_from(&end.multi_dof_goal, setting.robot)?);
    match (joints.is_empty(), end.goal_state.is_empty(), end.goal_poses.is_empty()) {
        (false, true, true) => Ok(Goal::Joints(joints)),
        (true, false, true) => Ok(Goal::Named(end.goal_state.clone())),
        (true, true, false) => {
            end.goal_poses.iter().map(|pose| pose_goal(pose, setting)).collect::<Result<_, _>>().map(Goal::Poses)
        }
        _ => Err(Refusal::new(
            Status::INVALID_REQUEST,
            "set exactly one of `goal_joints`, `goal_state` and `goal_poses`",
        )),
    }
}

fn pose_goal(given: &msg::PoseGoal, setting: SceneView<'_>) -> Result<PoseGoal, Refusal> {
    let (frame, pose) = setting.stamped(&given.pose)?;
    let mut goal = PoseGoal::new(&given.link, pose);
    let tolerances = |given: &Vector3, default| convert::vector_from(given).map(|value| or_default(value, default));
    (goal.frame, goal.offset) = (frame, convert::pose_from(&given.offset));
    goal.region = Region::Box(tolerances(&given.position_tolerance, 1e-4));
    goal.orientation_tolerance =
        if given.position_only { [PI; 3] } else { tolerances(&given.orientation_tolerance, 1e-3) };
    Ok(goal)
}

fn cartesian(given: &msg::CartesianMove, setting: SceneView<'_>, start: &JointValues) -> Result<Goal, Refusal> {
    let mut values = setting.scene.joint_values.clone();
    values.extend(start.clone());
    let (links, mut waypoints) = (setting.robot.link_poses(&values)?, Vec::new());
    for stamped in &given.waypoints {
        let (frame, pose) = setting.stamped(stamped)?;
        let link = setting.robot.links().iter().position(|link| link.name == frame);
        waypoints.push(link.map_or(pose, |link| links[link].compose(&pose)));
    }
    let mut motion = CartesianMove::new(&given.link, waypoints);
    motion.min_fraction = or_default(given.min_fraction, motion.min_fraction);
    motion.position_tolerance = or_default(given.position_tolerance, motion.position_tolerance);
    motion.orientation_tolerance = or_default(given.orientation_tolerance, motion.orientation_tolerance);
    motion.max_speed = (given.max_speed != 0.0).then_some(given.max_speed);
    Ok(Goal::Cartesian(motion))
}
