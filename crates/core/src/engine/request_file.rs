//! Reads MoveIt's `MotionPlanRequest`.

use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{Goal, Request};
use crate::error::{Error, Status};
use crate::robot::{JointValues, Robot};
use crate::scene::{RobotState, refuse};
use crate::text::{in_file, read_yaml};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct MotionPlanRequest {
    group_name: String,
    planner_id: String,
    start_state: RobotState,
    goal_constraints: Vec<Constraints>,
    path_constraints: Constraints,
    trajectory_constraints: TrajectoryConstraints,
    reference_trajectories: Vec<IgnoredAny>,
    allowed_planning_time: f64,
    max_velocity_scaling_factor: f64,
    max_acceleration_scaling_factor: f64,
    max_cartesian_speed: f64,
    #[serde(rename = "cartesian_speed_limited_link")]
    _cartesian_speed_limited_link: IgnoredAny,
    /// It bounds floating and planar joints only, which are never planned.
    #[serde(rename = "workspace_parameters")]
    _workspace_parameters: IgnoredAny,
    #[serde(rename = "num_planning_attempts")]
    _num_planning_attempts: IgnoredAny,
    #[serde(rename = "pipeline_id")]
    _pipeline_id: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TrajectoryConstraints {
    constraints: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Constraints {
    joint_constraints: Vec<JointConstraint>,
    position_constraints: Vec<IgnoredAny>,
    orientation_constraints: Vec<IgnoredAny>,
    visibility_constraints: Vec<IgnoredAny>,
    #[serde(rename = "name")]
    _name: IgnoredAny,
}

/// A plan ends on the position itself, which meets any tolerance.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JointConstraint {
    joint_name: String,
    position: f64,
    #[serde(default, rename = "tolerance_above")]
    _tolerance_above: IgnoredAny,
    #[serde(default, rename = "tolerance_below")]
    _tolerance_below: IgnoredAny,
    #[serde(default, rename = "weight")]
    _weight: IgnoredAny,
}

impl Constraints {
    fn constrains_links(&self) -> bool {
        self.position_constraints.len() + self.orientation_constraints.len() + self.visibility_constraints.len() > 0
    }
}

impl Request {
    /// Reads a MoveIt `MotionPlanRequest` written as YAML.
    ///
    /// # Errors
    /// The file is malformed, or asks for something that Hindsight cannot honour.
    pub fn read(path: &Path, robot: &Robot) -> Result<Self, Error> {
        let invalid = in_file(Status::InvalidRequest, path);
        let file: MotionPlanRequest = read_yaml(path).map_err(&invalid)?;
        let along = &file.path_constraints;
        refuse(
            path,
            [
                ("several goal_constraints", file.goal_constraints.len() > 1),
                (
                    "a position, orientation or visibility goal",
                    file.goal_constraints.iter().any(Constraints::constrains_links),
                ),
                ("path_constraints", along.constrains_links() || !along.joint_constraints.is_empty()),
                ("trajectory_constraints", !file.trajectory_constraints.constraints.is_empty()),
                ("reference_trajectories", !file.reference_trajectories.is_empty()),
                ("max_cartesian_speed", file.max_cartesian_speed != 0.0),
            ],
        )?;
        let mut goal = JointValues::new();
        for constraint in file.goal_constraints.iter().flat_map(|goal| &goal.joint_constraints) {
            if goal.insert(constraint.joint_name.clone(), constraint.position).is_some() {
                return Err(invalid(format!("the goal names '{}' twice", constraint.joint_name)));
            }
        }
        if goal.is_empty() {
            return Err(invalid("it has no goal; give joint_constraints under goal_constraints".into()));
        }
        let time_limit = Duration::try_from_secs_f64(file.allowed_planning_time)
            .map_err(|error| invalid(format!("allowed_planning_time: {error}")))?;
        // A message leaves what is not set at 0.
        let share = |factor: f64| if factor == 0.0 { 1.0 } else { factor };
        Ok(Self {
            group: file.group_name,
            planner: file.planner_id,
            start: file.start_state.values(robot, path, Status::InvalidRequest)?,
            goal: Goal::Joints(goal),
            time_limit: Some(time_limit).filter(|limit| !limit.is_zero()),
            velocity_scaling: share(file.max_velocity_scaling_factor),
            acceleration_scaling: share(file.max_acceleration_scaling_factor),
            seed: None,
        })
    }
}
