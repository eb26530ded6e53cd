//! One controller: sends it a goal, waits for the result, and cancels it when told to.

use std::time::Duration;

use control_msgs::action::{
    FollowJointTrajectory, FollowJointTrajectoryGoal, FollowJointTrajectoryResult, GripperCommand, GripperCommandGoal,
    ParallelGripperCommand, ParallelGripperCommandGoal,
};
use hindsight::interfaces::action_client::request_goal;
use rclrs::{ActionClient, ActionIDL, GoalStatusCode, Node};
use sensor_msgs::msg::JointState;
use tokio::sync::{Mutex, watch};
use tokio::time::timeout;
use trajectory_msgs::msg::JointTrajectory;

use crate::codes::{Code, Failure};

/// How long a controller has to accept a goal, or to end one that is cancelled.
const RESPONSE_TIME: Duration = Duration::from_secs(3);

pub struct Controller {
    pub name: String,
    /// Empty for any.
    pub joints: Vec<String>,
    /// Whether it is preferred among several for the same joints.
    pub is_default: bool,
    pub client: Client,
    /// Locked while it has a goal.
    pub busy: Mutex<()>,
}

pub enum Client {
    Trajectory(ActionClient<FollowJointTrajectory>),
    Gripper(ActionClient<GripperCommand>, Gripper),
    ParallelGripper(ActionClient<ParallelGripperCommand>, Gripper),
}

/// A gripper is told only where the trajectory ends.
pub struct Gripper {
    /// The joints whose positions add up to the command.
    pub commanded: Vec<String>,
    pub max_effort: f64,
    pub max_velocity: f64,
    /// Whether an abort counts as success. Some grippers abort when they close on an object.
    pub allows_failure: bool,
}

impl Gripper {
    /// The position and the effort to command.
    fn command(&self, trajectory: &JointTrajectory) -> Result<(f64, f64), String> {
        let (end, mut command) = (&trajectory.points[trajectory.points.len() - 1], (0.0, self.max_effort));
        for joint in &self.commanded {
            let column = trajectory.joint_names.iter().position(|name| name == joint);
            let column = column.ok_or_else(|| format!("needs joint '{joint}' in the trajectory"))?;
            command = (command.0 + end.positions[column], end.effort.get(column).copied().unwrap_or(command.1));
        }
        Ok(command)
    }

    fn fault(&self, status: GoalStatusCode, stalled: bool) -> Option<String> {
        let is_fine = status == GoalStatusCode::Succeeded || (self.allows_failure && status == GoalStatusCode::Aborted);
        (!is_fine).then(|| if stalled { "stalled; set its allow_failure if that is a grasp" } else { "failed" }.into())
    }
}

impl Controller {
    /// Ends when the controller does. The goal is cancelled once `stop` turns true. The trajectory has a point.
    pub async fn follow(
        &self,
        node: &Node,
        trajectory: JointTrajectory,
        stop: watch::Receiver<bool>,
    ) -> Result<(), Failure> {
        match &self.client {
            Client::Trajectory(client) => {
                let fault = |status, result: FollowJointTrajectoryResult| {
                    let is_fine = status == GoalStatusCode::Succeeded
                        && result.error_code == FollowJointTrajectoryResult::SUCCESSFUL;
                    (!is_fine).then(|| format!("failed with {}: {}", result.error_code, result.error_string))
                };
                self.run(node, client, FollowJointTrajectoryGoal { trajectory, ..Default::default() }, stop, fault)
                    .await
            }
            Client::Gripper(client, gripper) => {
                let mut goal = GripperCommandGoal::default();
                (goal.command.position, goal.command.max_effort) =
                    gripper.command(&trajectory).map_err(|why| self.failed(&why))?;
                self.run(node, client, goal, stop, |status, result| gripper.fault(status, result.stalled)).await
            }
            Client::ParallelGripper(client, gripper) => {
                let (position, effort) = gripper.command(&trajectory).map_err(|why| self.failed(&why))?;
                // The controller keeps its own limit for one that is left out.
                let limit = |value: f64| if value > 0.0 { vec![value] } else { Vec::new() };
                let command = JointState {
                    name: gripper.commanded[..1].to_vec(),
                    position: vec![position],
                    velocity: limit(gripper.max_velocity),
                    effort: limit(effort),
                    ..Default::default()
                };
                let goal = ParallelGripperCommandGoal { command };
                self.run(node, client, goal, stop, |status, result| gripper.fault(status, result.stalled)).await
            }
        }
    }

    async fn run<A: ActionIDL>(
        &self,
        node: &Node,
        client: &ActionClient<A>,
        goal: A::Goal,
        mut stop: watch::Receiver<bool>,
        fault: impl FnOnce(GoalStatusCode, A::Result) -> Option<String>,
    ) -> Result<(), Failure> {
        let requested = request_goal(node, client, goal).await;
        let requested = requested.map_err(|error| self.failed(&format!("cannot be reached: {error}")))?;
        let id = *requested.goal_id();
        let Ok(accepted) = timeout(RESPONSE_TIME, requested).await else {
            // If it is only slow, it must not move with nobody watching.
            drop(client.try_cancel_goal(id));
            return Err(self.failed("does not answer; check that it is active"));
        };
        let mut goal = accepted.ok_or_else(|| self.failed("rejected the trajectory; its log says why"))?;
        let stopped = || (Code::PREEMPTED, format!("controller '{}' was stopped", self.name));
        tokio::select! {
            (status, result) = &mut goal.result => return match status {
                GoalStatusCode::Cancelled => Err(stopped()),
                _ => fault(status, result).map_or(Ok(()), |why| Err(self.failed(&why))),
            },
            () = async { drop(stop.wait_for(|&stop| stop).await) } => {}
        }
        let _cancelling = goal.cancellation.try_cancel();
        timeout(RESPONSE_TIME, goal.result).await.map_err(|_| self.failed("did not confirm that it stopped"))?;
        Err(stopped())
    }

    pub fn failed(&self, what: &str) -> Failure {
        (Code::CONTROL_FAILED, format!("controller '{}' {what}", self.name))
    }
}
