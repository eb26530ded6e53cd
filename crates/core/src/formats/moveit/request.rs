//! `MotionPlanRequest`, and the path of `GetCartesianPath`.

use std::time::Duration;

use serde::Deserialize;

use super::constraints::{NO_GOAL, invalid};
use super::{Constraints, Coordinates, Frames, Header, RawPose, RobotState, Unused, pilz, refuse};
use crate::error::{Error, Status};
use crate::geometry::Pose;
use crate::request::{CartesianMove, Goal, Request};
use crate::robot::JointValues;
use crate::scene::frames::compose;

/// Pipelines that return any free path to the goal, as Hindsight's planners do.
const FREE_SPACE_PIPELINES: [&str; 5] = ["", "hindsight", "ompl", "chomp", "stomp"];

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MotionPlanRequest {
    pub group_name: String,
    pub pipeline_id: String,
    pub planner_id: String,
    pub start_state: RobotState,
    pub goal_constraints: Vec<Constraints>,
    /// Hindsight's own, in place of `goal_constraints`: a named state of the SRDF.
    pub goal_state: Option<String>,
    /// Hindsight's own, in place of `goal_constraints`.
    pub cartesian_path: Option<CartesianPath>,
    pub path_constraints: Constraints,
    pub trajectory_constraints: TrajectoryConstraints,
    pub reference_trajectories: Vec<Unused>,
    pub workspace_parameters: WorkspaceParameters,
    pub allowed_planning_time: f64,
    pub max_velocity_scaling_factor: f64,
    pub max_acceleration_scaling_factor: f64,
    pub max_cartesian_speed: f64,
    #[serde(alias = "cartesian_speed_end_effector_link")]
    pub cartesian_speed_limited_link: String,
    pub num_planning_attempts: Unused,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TrajectoryConstraints {
    pub constraints: Vec<Unused>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WorkspaceParameters {
    pub min_corner: Coordinates<3>,
    pub max_corner: Coordinates<3>,
    /// MoveIt's planners do not read it either.
    pub header: Unused,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CartesianPath {
    pub header: Header,
    pub link_name: String,
    pub waypoints: Vec<RawPose>,
    pub min_fraction: Option<f64>,
    pub position_tolerance: Option<f64>,
    pub orientation_tolerance: Option<f64>,
    /// Whether waypoints in the moving link's own frame are each relative to the one before, as in `GetCartesianPath`.
    /// A file's are all relative to the start.
    #[serde(skip)]
    pub chains_in_own_frame: bool,
}

impl CartesianPath {
    fn goal(&self, tip: &str, frames: Frames<'_>) -> Result<Goal, Error> {
        let (frame, origin) = frames.for_request(&self.header.frame_id, &Pose::IDENTITY)?;
        let link = if self.link_name.is_empty() { tip } else { &self.link_name };
        let is_chained = self.chains_in_own_frame && self.header.frame_id.trim_start_matches('/') == link;
        let mut waypoints: Vec<Pose> = Vec::new();
        for waypoint in &self.waypoints {
            let from = waypoints.last().filter(|_| is_chained).unwrap_or(&origin);
            waypoints.push(compose(from, &waypoint.checked("a waypoint")?));
        }
        let usual = CartesianMove::new(&self.link_name, waypoints);
        Ok(Goal::Cartesian(CartesianMove {
            frame,
            min_fraction: self.min_fraction.unwrap_or(usual.min_fraction),
            position_tolerance: self.position_tolerance.unwrap_or(usual.position_tolerance),
            orientation_tolerance: self.orientation_tolerance.unwrap_or(usual.orientation_tolerance),
            ..usual
        }))
    }
}

impl MotionPlanRequest {
    /// The request from `start`, which the caller has taken from `start_state` and completed.
    pub fn to_request(&self, start: JointValues, frames: Frames<'_>) -> Result<Request, Error> {
        refuse([
            ("trajectory_constraints", !self.trajectory_constraints.constraints.is_empty()),
            ("reference_trajectories", !self.reference_trajectories.is_empty()),
        ])?;
        let tip = frames.robot.group(&self.group_name).map_or("", |group| &group.tip);
        let mut request = Request::new(&self.group_name, start, self.goal(tip, frames)?);
        if pilz::is_asked_for(self) {
            pilz::apply(self, &mut request, frames)?;
        } else {
            let tolerances: Vec<_> =
                self.goal_constraints.iter().map(|goal| goal.joint_tolerances(frames.robot)).collect();
            if tolerances.iter().any(|joints| !joints.is_empty()) {
                request.joint_tolerances = tolerances;
            }
            request.planner = self.planner(frames)?;
            self.path_constraints.along_path(&mut request, frames)?;
        }
        if self.max_cartesian_speed != 0.0 {
            self.limit_speed(&mut request, tip);
        }
        request.start_velocities = self.start_state.velocities(frames.robot)?;
        let time_limit = Duration::try_from_secs_f64(self.allowed_planning_time)
            .map_err(|error| Error::new(Status::InvalidValue, format!("allowed_planning_time: {error}")))?;
        // A message leaves what is not set at 0.
        request.time_limit = Some(time_limit).filter(|limit| !limit.is_zero());
        [request.velocity_scaling, request.acceleration_scaling] =
            [self.max_velocity_scaling_factor, self.max_acceleration_scaling_factor]
                .map(|factor| if factor == 0.0 { 1.0 } else { factor });
        let corners = [self.workspace_parameters.min_corner.0, self.workspace_parameters.max_corner.0];
        request.workspace = (corners != [[0.0; 3]; 2]).then_some(corners);
        Ok(request)
    }

    fn goal(&self, tip: &str, frames: Frames<'_>) -> Result<Goal, Error> {
        match (&self.goal_constraints[..], &self.goal_state, &self.cartesian_path) {
            ([], None, None) => Err(invalid(NO_GOAL)),
            ([only], None, None) => only.goal(frames),
            (goals, None, None) => {
                goals.iter().map(|goal| goal.goal(frames)).collect::<Result<_, _>>().map(Goal::AnyOf)
            }
            ([], Some(name), None) => Ok(Goal::Named(name.clone())),
            ([], None, Some(path)) => path.goal(tip, frames),
            _ => Err(invalid("goal_constraints, goal_state and cartesian_path are each a goal; give one, not both")),
        }
    }

    fn planner(&self, frames: Frames<'_>) -> Result<String, Error> {
        let pipeline = self.pipeline_id.as_str();
        if !FREE_SPACE_PIPELINES.contains(&pipeline) {
            // Files that name any pipeline have always been read.
            refuse([(&format!("the pipeline '{pipeline}'"), !frames.is_file())])?;
            tracing::warn!("there is no pipeline {pipeline:?}, so Hindsight's own planners are used");
        }
        // CHOMP and STOMP each have one planner, of the pipeline's name.
        let is_the_pipelines = ["chomp", "stomp"].contains(&pipeline) && self.planner_id.eq_ignore_ascii_case(pipeline);
        Ok(if is_the_pipelines { String::new() } else { self.planner_id.clone() })
    }

    fn limit_speed(&self, request: &mut Request, tip: &str) {
        let (limited, speed) = (self.cartesian_speed_limited_link.as_str(), Some(self.max_cartesian_speed));
        match &mut request.goal {
            Goal::Cartesian(line)
                if ["", &line.link].contains(&limited) || (line.link.is_empty() && limited == tip) =>
            {
                line.max_speed = speed;
            }
            _ => (request.max_cartesian_speed, request.cartesian_speed_limited_link) = (speed, limited.into()),
        }
    }
}
