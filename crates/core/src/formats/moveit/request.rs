//! Reads MoveIt's `MotionPlanRequest`.

use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::constraints::Constraints;
use super::robot_state::{Coordinates, Header, Placement, RobotState, refuse};
use crate::error::{Error, Status};
use crate::formats::text::read_yaml;
use crate::request::{CartesianMove, Goal, Request};
use crate::robot::Robot;
use crate::scene::Scene;
use crate::text::in_file;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct MotionPlanRequest {
    group_name: String,
    planner_id: String,
    start_state: RobotState,
    goal_constraints: Vec<Constraints>,
    /// Hindsight's own, in place of `goal_constraints`.
    cartesian_path: Option<CartesianPath>,
    path_constraints: Constraints,
    trajectory_constraints: TrajectoryConstraints,
    reference_trajectories: Vec<IgnoredAny>,
    workspace_parameters: Workspace,
    allowed_planning_time: f64,
    max_velocity_scaling_factor: f64,
    max_acceleration_scaling_factor: f64,
    max_cartesian_speed: f64,
    cartesian_speed_limited_link: String,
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
struct Workspace {
    min_corner: Option<Coordinates<3>>,
    max_corner: Option<Coordinates<3>>,
    #[serde(rename = "header")]
    _header: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct CartesianPath {
    header: Header,
    link_name: String,
    waypoints: Vec<Placement>,
    min_fraction: Option<f64>,
    position_tolerance: Option<f64>,
    orientation_tolerance: Option<f64>,
}

impl CartesianPath {
    fn goal(&self, max_speed: f64) -> Result<Goal, String> {
        let usual =
            CartesianMove::new(&self.link_name, self.waypoints.iter().map(Placement::pose).collect::<Result<_, _>>()?);
        Ok(Goal::Cartesian(CartesianMove {
            frame: self.header.frame_id.clone(),
            min_fraction: self.min_fraction.unwrap_or(usual.min_fraction),
            position_tolerance: self.position_tolerance.unwrap_or(usual.position_tolerance),
            orientation_tolerance: self.orientation_tolerance.unwrap_or(usual.orientation_tolerance),
            max_speed: (max_speed != 0.0).then_some(max_speed),
            ..usual
        }))
    }
}

impl Request {
    /// Reads a MoveIt `MotionPlanRequest` written as YAML.
    ///
    /// # Errors
    /// The file is malformed, or asks for something that Hindsight cannot honour. If its start has attached objects,
    /// use [`Self::read_into`].
    pub fn read(path: &Path, robot: &Robot) -> Result<Self, Error> {
        let file: MotionPlanRequest = read_yaml(path).map_err(in_file(Status::InvalidRequest, path))?;
        refuse(path, [("attached_collision_objects without a scene to put them in", file.start_state.has_payloads())])?;
        file.convert(path, robot)
    }

    /// Like [`Self::read`], and attaches in `scene` what the request's start carries.
    ///
    /// # Errors
    /// As for [`Self::read`]. The scene is then as it was.
    pub fn read_into(path: &Path, robot: &Robot, scene: &mut Scene) -> Result<Self, Error> {
        let invalid = in_file(Status::InvalidRequest, path);
        let file: MotionPlanRequest = read_yaml(path).map_err(&invalid)?;
        let request = file.convert(path, robot)?;
        if file.start_state.has_payloads() {
            let mut at_start = scene.clone();
            at_start.joint_values.extend(request.start.clone());
            file.start_state.attach(&mut at_start, robot, &[]).map_err(invalid)?;
            (scene.objects, scene.attached) = (at_start.objects, at_start.attached);
        }
        Ok(request)
    }
}

impl MotionPlanRequest {
    fn convert(&self, path: &Path, robot: &Robot) -> Result<Request, Error> {
        let invalid = in_file(Status::InvalidRequest, path);
        let limited = &self.cartesian_speed_limited_link;
        let is_limited =
            self.cartesian_path.as_ref().is_some_and(|line| limited.is_empty() || *limited == line.link_name);
        refuse(
            path,
            [
                ("trajectory_constraints", !self.trajectory_constraints.constraints.is_empty()),
                ("reference_trajectories", !self.reference_trajectories.is_empty()),
                (
                    "max_cartesian_speed, except for a cartesian_path's link",
                    self.max_cartesian_speed != 0.0 && !is_limited,
                ),
            ],
        )?;
        let mut goals = self.goal_constraints.iter().map(|goal| goal.goal(path)).collect::<Result<Vec<_>, _>>()?;
        let goal = match (&self.cartesian_path, goals.len()) {
            (Some(line), 0) => {
                line.goal(self.max_cartesian_speed).map_err(|why| invalid(format!("cartesian_path: {why}")))?
            }
            (Some(_), _) => return Err(invalid("it has both goal_constraints and a cartesian_path; give one".into())),
            (None, 0) => return Err(invalid("it has no goal; give joint_constraints under goal_constraints".into())),
            (None, 1) => goals.remove(0),
            (None, _) => Goal::AnyOf(goals),
        };
        let time_limit = Duration::try_from_secs_f64(self.allowed_planning_time)
            .map_err(|error| invalid(format!("allowed_planning_time: {error}")))?;
        // A message leaves what is not set at 0.
        let share = |factor: f64| if factor == 0.0 { 1.0 } else { factor };
        let Workspace { min_corner, max_corner, .. } = &self.workspace_parameters;
        let corners = [min_corner, max_corner].map(|corner| corner.as_ref().map_or([0.0; 3], |corner| corner.0));
        Ok(Request {
            planner: self.planner_id.clone(),
            path_constraints: self.path_constraints.along_path(path)?,
            workspace: (corners != [[0.0; 3]; 2]).then_some(corners),
            time_limit: Some(time_limit).filter(|limit| !limit.is_zero()),
            velocity_scaling: share(self.max_velocity_scaling_factor),
            acceleration_scaling: share(self.max_acceleration_scaling_factor),
            ..Request::new(&self.group_name, self.start_state.values(robot, path, Status::InvalidRequest)?, goal)
        })
    }
}
