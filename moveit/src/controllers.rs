//! Has a `FollowJointTrajectory` controller follow a trajectory.

use std::any::Any;
use std::error::Error;
use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::Duration;

use control_msgs::action::{FollowJointTrajectory, FollowJointTrajectoryGoal, FollowJointTrajectoryResult};
use hindsight::convert;
use hindsight::interfaces::action_client::request_goal;
use hindsight::interfaces::parameters::ParameterReader;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::JointKind;
use moveit_msgs::msg::{MoveItErrorCodes as Code, RobotTrajectory};
use rclrs::{ActionClient, GoalStatusCode};
use tokio::sync::{Mutex, watch};
use tokio::time::{sleep, timeout};
use trajectory_msgs::msg::JointTrajectory;

use crate::codes::{code, refused, success};

/// How long a controller has to accept a goal, or to end one that is cancelled.
const PATIENCE: Duration = Duration::from_secs(3);
/// A controller may take this many times the trajectory's duration, and `PATIENCE` more.
const OVERRUN: f64 = 2.0;

pub struct Controllers {
    context: NodeContext,
    all: Vec<Controller>,
    start_tolerance: f64,
    /// Each change stops every execution.
    stops: watch::Sender<()>,
}

struct Controller {
    name: String,
    /// Empty for any.
    joints: Vec<String>,
    /// Locked while it follows a trajectory.
    client: Mutex<ActionClient<FollowJointTrajectory>>,
}

impl Controllers {
    /// The second value keeps the parameters and the stop topic alive.
    pub fn connect(context: &NodeContext) -> Result<(Arc<Self>, impl Any + use<>), Box<dyn Error>> {
        let (mut reader, mut all) = (ParameterReader::new(&context.node), Vec::new());
        for name in reader.texts("controllers", "The trajectory controllers to execute on; none turns execution off")? {
            let joints = reader.texts(&format!("{name}.joints"), "The controller's joints; none for any")?;
            let action =
                reader.text(&format!("{name}.action"), "Its action; empty for <name>/follow_joint_trajectory")?;
            let action = action.unwrap_or_else(|| format!("{name}/follow_joint_trajectory"));
            all.push(Controller {
                name,
                joints,
                client: Mutex::new(context.node.create_action_client(action.as_str())?),
            });
        }
        let tolerance = "How far a joint may be from a trajectory's start for it to be executed";
        let start_tolerance = reader.number("allowed_start_tolerance", 0.01, 1e-6..=1.0, tolerance)?;
        let stops = watch::Sender::new(());
        let controllers = Arc::new(Self { context: context.clone(), all, start_tolerance, stops: stops.clone() });
        let events =
            context.node.create_subscription("trajectory_execution_event", move |event: std_msgs::msg::String| {
                if event.data == "stop" {
                    stops.send_replace(());
                }
            })?;
        Ok((controllers, (reader.handles, events)))
    }

    /// It changes when a stop is asked for from now on.
    pub fn stops(&self) -> watch::Receiver<()> {
        self.stops.subscribe()
    }

    /// Ends when the controller does. Once `stop` is ready, or the node shuts down, the controller is told to stop.
    pub async fn execute(
        self: &Arc<Self>,
        trajectory: RobotTrajectory,
        names: Vec<String>,
        stop: impl Future<Output = ()> + Send + 'static,
    ) -> Code {
        let own = Arc::clone(self);
        // Timers need the workers' runtime.
        let task = self.context.planner.workers.spawn(async move { own.follow(trajectory, &names, stop).await });
        task.await.map_or_else(
            |_| refused(hindsight::convert::refusal::Refusal::panicked()),
            |ended| ended.unwrap_or_else(|code| code),
        )
    }

    async fn follow(
        &self,
        given: RobotTrajectory,
        names: &[String],
        stop: impl Future<Output = ()>,
    ) -> Result<Code, Code> {
        let failed = |message: String| code(Code::CONTROL_FAILED, message);
        let RobotTrajectory { joint_trajectory: mut trajectory, multi_dof_joint_trajectory: multi_dof } = given;
        let Controller { name, client, .. } = self.choose(&trajectory.joint_names, names).map_err(failed)?;
        if !multi_dof.points.is_empty() {
            return Err(failed("Hindsight cannot execute the motion of planar or floating joints".into()));
        }
        let Some(last) = trajectory.points.last() else { return Ok(success()) };
        let duration =
            Duration::try_from_secs_f64(OVERRUN * convert::seconds(&last.time_from_start)).unwrap_or_default();
        let client =
            client.try_lock().map_err(|_| failed(format!("controller '{name}' is following another trajectory")))?;
        self.align_with_the_arm(&mut trajectory, &self.context.monitor.peek().await.map_err(refused)?)?;

        let (mut closing, mut stop) = (self.context.planner.closing.subscribe(), std::pin::pin!(stop));
        let stopped = || code(Code::PREEMPTED, "the execution was stopped");
        tokio::select! {
            biased;
            () = &mut stop => return Err(stopped()),
            () = async {} => {}
        }
        let requested =
            request_goal(&self.context.node, &client, FollowJointTrajectoryGoal { trajectory, ..Default::default() })
                .await;
        let requested = requested.map_err(|error| failed(format!("cannot reach controller '{name}': {error}")))?;
        let id = *requested.goal_id();
        let Ok(accepted) = timeout(PATIENCE, requested).await else {
            // If it is only slow, it must not move with nobody watching.
            drop(client.try_cancel_goal(id));
            return Err(failed(format!("controller '{name}' does not answer; check that it is active")));
        };
        let mut goal =
            accepted.ok_or_else(|| failed(format!("controller '{name}' rejected the trajectory; its log says why")))?;
        let why = tokio::select! {
            (status, result) = &mut goal.result => return Ok(outcome(name, status, &result)),
            () = stop => stopped(),
            () = async { drop(closing.wait_for(|&closing| closing).await) } => code(Code::PREEMPTED, "the node is shutting down"),
            () = sleep(duration + PATIENCE) => code(Code::TIMED_OUT, format!("controller '{name}' took too long, and was stopped")),
        };
        let _cancelling = goal.cancellation.try_cancel();
        timeout(PATIENCE, goal.result)
            .await
            .map_err(|_| failed(format!("controller '{name}' did not confirm that it stopped")))?;
        Err(why)
    }

    fn choose(&self, joints: &[String], names: &[String]) -> Result<&Controller, String> {
        if self.all.is_empty() {
            return Err("execution is off; name a controller in the parameter 'controllers'".into());
        }
        let named = || self.all.iter().filter(|controller| names.is_empty() || names.contains(&controller.name));
        let has_them = |controller: &&Controller| {
            !controller.joints.is_empty() && joints.iter().all(|joint| controller.joints.contains(joint))
        };
        let any = named().filter(|controller| controller.joints.is_empty()).collect::<Vec<_>>();
        named().find(has_them).or(<[_; 1]>::try_from(any).ok().map(|[only]| only)).ok_or_else(|| {
            format!(
                "no one controller is known to have the joints {}; set each one's '<name>.joints'",
                joints.join(", ")
            )
        })
    }

    /// Checks that the arm is at the start, and adds the whole turns by which a continuous joint is measured apart.
    fn align_with_the_arm(&self, trajectory: &mut JointTrajectory, snapshot: &Snapshot) -> Result<(), Code> {
        let (robot, names, invalid) =
            (snapshot.engine.robot(), &trajectory.joint_names, |why: String| code(Code::INVALID_MOTION_PLAN, why));
        if trajectory.points.iter().any(|point| point.positions.len() != names.len()) {
            return Err(invalid("each point of the trajectory needs a position for each of its joints".into()));
        }
        let silent = (&Default::default(), &Default::default(), "the trajectory");
        let measured = snapshot.surroundings.complete(silent, robot, names).map_err(refused)?.values;
        for (column, name) in names.iter().enumerate() {
            let (wanted, here) = (trajectory.points[0].positions[column], measured[name]);
            let wraps = robot.joints().iter().any(|joint| joint.name == *name && joint.kind == JointKind::Continuous);
            let turns = if wraps { TAU * ((here - wanted) / TAU).round() } else { 0.0 };
            if !(0.0..=self.start_tolerance).contains(&(wanted + turns - here).abs()) {
                let message =
                    format!("joint '{name}' is at {here:.4}, and the trajectory starts at {wanted:.4}; plan again");
                return Err(code(Code::START_STATE_INVALID, message));
            }
            trajectory.points.iter_mut().for_each(|point| point.positions[column] += turns);
        }
        Ok(())
    }
}

fn outcome(name: &str, status: GoalStatusCode, result: &FollowJointTrajectoryResult) -> Code {
    match status {
        GoalStatusCode::Succeeded if result.error_code == FollowJointTrajectoryResult::SUCCESSFUL => success(),
        GoalStatusCode::Cancelled => code(Code::PREEMPTED, format!("controller '{name}' was stopped")),
        _ => code(
            Code::CONTROL_FAILED,
            format!("controller '{name}' failed with {}: {}", result.error_code, result.error_string),
        ),
    }
}
