//! The parameters of execution: the node's own, and those of MoveIt's `moveit_controllers.yaml`.

use std::error::Error;

use hindsight::interfaces::parameter_lookup::ParameterLookup;
use hindsight::interfaces::parameters::ParameterReader;
use hindsight::node::NodeContext;
use tokio::sync::Mutex;

use super::controller::{Client, Controller, Gripper};

const MANAGER: &str = "moveit_simple_controller_manager";

pub struct Settings {
    /// How far a joint may be from a trajectory's start; 0 for any distance.
    pub start_tolerance: f64,
    /// A controller may take `duration_scaling` times the trajectory's duration and `duration_margin` seconds more.
    pub is_duration_monitored: bool,
    pub duration_scaling: f64,
    pub duration_margin: f64,
    pub waits_for_rest: bool,
    /// Whether a running trajectory is checked again when the scene changes.
    pub is_guarded: bool,
    /// Whether one that cannot be checked is executed all the same.
    pub allows_unchecked: bool,
    /// Seconds from that check to the moment at which a stop or a new plan takes over.
    pub takeover_delay: f64,
}

impl Settings {
    pub fn read(reader: &mut ParameterReader<'_>, lookup: &ParameterLookup) -> Result<Self, String> {
        let name = |key: &str| format!("trajectory_execution.{key}");
        let tolerance = lookup.amount(&name("allowed_start_tolerance"))?.unwrap_or(0.01);
        let summary = "How far a joint may be from a trajectory's start for it to be executed; 0 for any distance";
        Ok(Self {
            start_tolerance: reader.number("allowed_start_tolerance", tolerance, 0.0..=10.0, summary)?,
            is_duration_monitored: lookup.flag(&name("execution_duration_monitoring"))?.unwrap_or(true),
            duration_scaling: lookup.amount(&name("allowed_execution_duration_scaling"))?.unwrap_or(2.0),
            duration_margin: lookup.amount(&name("allowed_goal_duration_margin"))?.unwrap_or(3.0),
            waits_for_rest: lookup.flag(&name("wait_for_trajectory_completion"))?.unwrap_or(true),
            is_guarded: lookup.flag(&name("check_scene_changes"))?.unwrap_or(true),
            allows_unchecked: lookup.flag(&name("allow_unchecked"))?.unwrap_or(true),
            takeover_delay: lookup.amount(&name("takeover_delay"))?.unwrap_or(0.1).clamp(0.001, 10.0),
        })
    }
}

/// Those named in `controllers`, or else all of MoveIt's.
pub fn controllers(reader: &mut ParameterReader<'_>, context: &NodeContext) -> Result<Vec<Controller>, Box<dyn Error>> {
    let mut names = reader.texts("controllers", "The controllers to execute on; none for those of MoveIt's config")?;
    if names.is_empty() {
        names = context.parameters.texts(&format!("{MANAGER}.controller_names"))?;
    }
    if context.parameters.flag("allow_trajectory_execution")? == Some(false) {
        names.clear();
    }
    names.into_iter().map(|name| controller(name, reader, context)).collect()
}

fn controller(
    name: String,
    reader: &mut ParameterReader<'_>,
    context: &NodeContext,
) -> Result<Controller, Box<dyn Error>> {
    let (node, lookup, key) = (&context.node, &context.parameters, |key: &str| format!("{MANAGER}.{name}.{key}"));
    let mut joints = reader.texts(&format!("{name}.joints"), "The controller's joints; none for any")?;
    if joints.is_empty() {
        joints = lookup.texts(&key("joints"))?;
    }
    let kind = lookup.text(&key("type"))?.unwrap_or("FollowJointTrajectory".into());
    let is_gripper = kind != "FollowJointTrajectory";
    let usual = if is_gripper { "gripper_cmd" } else { "follow_joint_trajectory" };
    let below = lookup.text(&key("action_ns"))?.unwrap_or(usual.into());
    let action = reader.text(&format!("{name}.action"), "Its action; empty for <name>/follow_joint_trajectory")?;
    let action = action.unwrap_or_else(|| if below.is_empty() { name.clone() } else { format!("{name}/{below}") });
    let gripper = || -> Result<Gripper, String> {
        let first =
            joints.first().ok_or_else(|| format!("the gripper '{name}' needs the parameter '{}'", key("joints")))?;
        let commanded = match lookup.flag(&key("parallel"))? {
            Some(true) if joints.len() == 2 => joints.clone(),
            Some(true) => return Err(format!("the gripper '{name}' is `parallel`, so it needs exactly two joints")),
            _ => vec![lookup.text(&key("command_joint"))?.unwrap_or(first.clone())],
        };
        Ok(Gripper {
            commanded,
            max_effort: lookup.number(&key("max_effort"))?.unwrap_or(0.0),
            max_velocity: lookup.number(&key("max_velocity"))?.unwrap_or(0.0),
            allows_failure: lookup.flag(&key("allow_failure"))?.unwrap_or(false),
        })
    };
    let client = match kind.as_str() {
        "FollowJointTrajectory" => Client::Trajectory(node.create_action_client(action.as_str())?),
        "GripperCommand" => Client::Gripper(node.create_action_client(action.as_str())?, gripper()?),
        "ParallelGripperCommand" => Client::ParallelGripper(node.create_action_client(action.as_str())?, gripper()?),
        _ => {
            let known = "FollowJointTrajectory, GripperCommand or ParallelGripperCommand";
            return Err(format!("parameter '{}' is '{kind}'; it must be {known}", key("type")).into());
        }
    };
    let is_default = lookup.flag(&key("default"))?.unwrap_or(false);
    Ok(Controller { name, joints, is_default, client, busy: Mutex::new(()) })
}
