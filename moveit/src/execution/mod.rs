//! Executes trajectories on ros2_control's controllers, as MoveIt's TrajectoryExecutionManager does.

mod config;
mod controller;
mod guard;
mod split;

use std::any::Any;
use std::error::Error;
use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::Duration;

use hindsight::convert;
use hindsight::convert::refusal::Refusal;
use hindsight::interfaces::parameters::ParameterReader;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::JointKind;
use moveit_msgs::msg::RobotTrajectory;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tracing::warn;
use trajectory_msgs::msg::JointTrajectory;

use self::config::Settings;
use self::controller::{Client, Controller};
use self::guard::{Guard, Reaction};
pub use self::guard::{Origin, SceneChange};
use crate::codes::{Code, Failure, failure};

/// The longest wait for `joint_states` before a motion, and for the arm to come to rest after one.
const STATE_WAIT: Duration = Duration::from_secs(1);
/// How long a goal may take to reach its controller. Several controllers start together after that time.
const DELIVERY_TIME: Duration = Duration::from_millis(100);
/// How often the watchdog reads the node's clock, which may be a simulation's.
const WATCHDOG_PERIOD: Duration = Duration::from_millis(10);

pub struct Execution {
    context: NodeContext,
    controllers: Vec<Arc<Controller>>,
    settings: Settings,
    /// Each change stops every execution.
    stop_events: watch::Sender<()>,
}

/// Tells one goal's executions to stop: on its cancel, on a `stop` event since it arrived, or on shutdown.
#[derive(Clone)]
pub struct Stop {
    cancelled: watch::Receiver<bool>,
    events: watch::Receiver<()>,
    closing: watch::Receiver<bool>,
}

impl Stop {
    async fn requested(&self) -> Failure {
        let Self { mut cancelled, mut events, mut closing } = self.clone();
        let why = tokio::select! {
            _ = cancelled.wait_for(|&cancelled| cancelled) => "the execution was cancelled",
            _ = events.changed() => "the execution was stopped",
            _ = closing.wait_for(|&closing| closing) => "the node is shutting down",
        };
        (Code::PREEMPTED, why.into())
    }
}

fn duration(trajectory: &JointTrajectory) -> f64 {
    trajectory.points.last().map_or(0.0, |last| convert::seconds(&last.time_from_start))
}

impl Execution {
    /// The second value keeps the parameters and the stop topic alive.
    pub fn connect(context: &NodeContext) -> Result<(Arc<Self>, impl Any + use<>), Box<dyn Error>> {
        let mut reader = ParameterReader::with_lookup(&context.node, &context.parameters);
        let controllers = config::controllers(&mut reader, context)?.into_iter().map(Arc::new).collect();
        let (settings, stop_events) = (Settings::read(&mut reader, &context.parameters)?, watch::Sender::new(()));
        let own = Self { context: context.clone(), controllers, settings, stop_events: stop_events.clone() };
        let events =
            context.node.create_subscription("trajectory_execution_event", move |event: std_msgs::msg::String| {
                if event.data == "stop" {
                    stop_events.send_replace(());
                }
            })?;
        Ok((Arc::new(own), (reader.handles, events)))
    }

    /// For a goal that has just arrived. Sending `true` cancels it.
    pub fn stop(&self) -> (watch::Sender<bool>, Stop) {
        let (cancel, cancelled) = watch::channel(false);
        (
            cancel,
            Stop { cancelled, events: self.stop_events.subscribe(), closing: self.context.planner.closing.subscribe() },
        )
    }

    /// Whether there are controllers for a trajectory.
    pub fn check(&self, trajectory: &RobotTrajectory, names: &[String]) -> Result<(), Failure> {
        if !trajectory.multi_dof_joint_trajectory.points.is_empty() {
            return Err((
                Code::CONTROL_FAILED,
                "Hindsight cannot execute the motion of planar or floating joints".into(),
            ));
        }
        let JointTrajectory { joint_names, points, .. } = &trajectory.joint_trajectory;
        if points.iter().any(|point| point.positions.len() != joint_names.len()) {
            return Err((
                Code::INVALID_MOTION_PLAN,
                "each point needs a position for each of the trajectory's joints".into(),
            ));
        }
        let joints = JointTrajectory { joint_names: joint_names.clone(), ..Default::default() };
        split::split(&self.controllers, &joints, names).map(drop).map_err(|why| (Code::CONTROL_FAILED, why))
    }

    /// Waits for the next `joint_states` of a group, so that a motion is planned from where the arm is now.
    pub async fn wait_for_state(&self, group: &str, Snapshot { engine, surroundings, .. }: &Snapshot) {
        let Ok(group) = engine.robot().group(group) else { return };
        let (joints, surroundings) = (group.joint_names.clone(), surroundings.clone());
        let wait = async move { timeout(STATE_WAIT, surroundings.next_reading(&joints)).await };
        // Timers need the workers' runtime.
        self.context.planner.workers.spawn(wait).await.ok();
    }

    /// Ends when the controllers have ended and the arm is at rest. Gives the trajectory that they followed.
    pub async fn execute(
        self: &Arc<Self>,
        trajectory: RobotTrajectory,
        names: Vec<String>,
        origin: Option<Origin>,
        stop: Stop,
    ) -> Result<JointTrajectory, Failure> {
        self.check(&trajectory, &names)?;
        if trajectory.joint_trajectory.points.is_empty() {
            return Ok(trajectory.joint_trajectory);
        }
        let own = Arc::clone(self);
        let task = async move { own.follow(trajectory.joint_trajectory, &names, origin, stop).await };
        let ended = self.context.planner.workers.spawn(task).await;
        // Most clients show only the code.
        ended
            .unwrap_or_else(|_| Err(failure(Refusal::panicked())))
            .inspect_err(|(_, message)| warn!("The trajectory was not completed: {message}"))
    }

    async fn follow(
        &self,
        mut trajectory: JointTrajectory,
        names: &[String],
        origin: Option<Origin>,
        stop: Stop,
    ) -> Result<JointTrajectory, Failure> {
        let Snapshot { engine, surroundings, .. } = self.context.monitor.peek().await.map_err(failure)?;
        tokio::select! {
            biased;
            why = stop.requested() => return Err(why),
            _ = timeout(STATE_WAIT, surroundings.next_reading(&trajectory.joint_names)) => {}
        }
        let measured =
            surroundings.complete_values(Default::default(), "the trajectory", engine.robot(), &trajectory.joint_names);
        self.align(&mut trajectory, &measured.map_err(failure)?.values, engine.robot())?;
        // A running trajectory must not keep a new robot description from loading.
        drop(engine);

        let parts = split::split(&self.controllers, &trajectory, names).map_err(|why| (Code::CONTROL_FAILED, why))?;
        let controllers: Vec<_> = parts.into_iter().map(|(controller, _)| controller).collect();
        let locks = controllers
            .iter()
            .map(|one| one.busy.try_lock().map_err(|_| one.failed("is following another trajectory")));
        let _busy = locks.collect::<Result<Vec<_>, _>>()?;
        // A replacement joins the running trajectory by its stamp, and at a known velocity and acceleration. A controller
        // rejects a stamped trajectory that is over when it arrives, so a short one goes without.
        let is_replaceable = self.settings.is_guarded
            && duration(&trajectory) > self.settings.takeover_delay.max(DELIVERY_TIME.as_secs_f64())
            && surroundings.joint_states.share_clock(&trajectory.joint_names)
            && controllers.iter().all(|one| matches!(one.client, Client::Trajectory(_)))
            && trajectory.points.iter().all(|point| !point.accelerations.is_empty());
        let delay = is_replaceable.then_some(self.settings.takeover_delay);
        // A gripper is told only where to end, which may be past its limits to squeeze.
        let may_run_unchecked = self.settings.allows_unchecked
            || controllers.iter().all(|one| !matches!(one.client, Client::Trajectory(_)));
        let guard = self.guard(&trajectory, origin, delay, may_run_unchecked).await?;
        let delay = if controllers.len() > 1 { DELIVERY_TIME.as_nanos() as i64 } else { 0 };
        let start =
            (self.context.node.get_clock().now().nsec + delay).max(convert::nanoseconds(&trajectory.header.stamp));
        if controllers.len() > 1 || is_replaceable {
            trajectory.header.stamp = convert::time_message(start);
        }
        let outcome = self.supervise(&mut trajectory, names, start, guard, &stop).await;
        if self.settings.waits_for_rest && !*stop.closing.borrow() {
            timeout(STATE_WAIT, surroundings.rest(&trajectory.joint_names)).await.ok();
        }
        outcome.map(|()| trajectory)
    }

    async fn guard(
        &self,
        trajectory: &JointTrajectory,
        origin: Option<Origin>,
        takeover_delay: Option<f64>,
        may_run_unchecked: bool,
    ) -> Result<Option<Guard>, Failure> {
        if !self.settings.is_guarded {
            return Ok(None);
        }
        match Guard::new(&self.context, trajectory, origin, takeover_delay).await {
            Ok(guard) => Ok(Some(guard)),
            Err(Refusal { message, .. }) if may_run_unchecked => {
                warn!("The trajectory will not be checked as the scene changes: {message}");
                Ok(None)
            }
            Err(Refusal { message, .. }) => {
                let advice = "put that right, or set trajectory_execution.allow_unchecked";
                let message = format!("the trajectory cannot be checked for collisions ({message}); {advice}");
                Err((Code::INVALID_MOTION_PLAN, message))
            }
        }
    }

    /// Runs the controllers side by side, and replaces their trajectory as the guard says. The first reason to stop
    /// ends them all, and is the one that is reported.
    async fn supervise(
        &self,
        trajectory: &mut JointTrajectory,
        names: &[String],
        start: i64,
        mut guard: Option<Guard>,
        stop: &Stop,
    ) -> Result<(), Failure> {
        // A controller aborts the goal that it replaces. Those goals are kept only so that they can still be cancelled.
        let (stop_all, mut goals, mut outcome) = (watch::Sender::new(false), Vec::new(), Ok(()));
        let mut why = loop {
            let mut running = JoinSet::new();
            let parts =
                split::split(&self.controllers, trajectory, names).map_err(|why| (Code::CONTROL_FAILED, why))?;
            for (controller, part) in parts {
                let (node, stop) = (Arc::clone(&self.context.node), stop_all.subscribe());
                running.spawn(async move { controller.follow(&node, part, stop).await });
            }
            let all_ended = async {
                while let Some(ended) = running.join_next().await {
                    ended.unwrap_or_else(|_| Err(failure(Refusal::panicked())))?;
                }
                Ok(())
            };
            let blocked = async {
                match &mut guard {
                    Some(guard) => guard.blocked(trajectory, start).await,
                    None => std::future::pending().await,
                }
            };
            let reaction = tokio::select! {
                ended = all_ended => match ended {
                    Ok(()) => return outcome,
                    Err(why) => Reaction::Halt(why),
                },
                why = stop.requested() => Reaction::Halt(why),
                why = self.overdue(start, duration(trajectory)) => Reaction::Halt(why),
                reaction = blocked => reaction,
            };
            goals.push(running);
            match reaction {
                Reaction::Replace(next, failure) => (*trajectory, outcome) = (next, failure.map_or(Ok(()), Err)),
                Reaction::Halt(why) => break why,
            }
        };
        stop_all.send_replace(true);
        for (age, mut running) in goals.into_iter().rev().enumerate() {
            while let Some(ended) = running.join_next().await {
                // A controller that may still be moving matters more than why it was told to stop.
                if let (0, Ok(Err((Code::CONTROL_FAILED, message)))) = (age, ended) {
                    why = (Code::CONTROL_FAILED, format!("{}; {message}", why.1));
                }
            }
        }
        Err(why)
    }

    /// Ready once a trajectory that began at `start` nanoseconds has taken too long by the node's clock.
    async fn overdue(&self, start: i64, duration: f64) -> Failure {
        let Settings { is_duration_monitored, duration_scaling, duration_margin, .. } = self.settings;
        if !is_duration_monitored {
            return std::future::pending().await;
        }
        let (allowed, clock) = (duration * duration_scaling + duration_margin, self.context.node.get_clock());
        while (clock.now().nsec - start) as f64 * 1e-9 < allowed {
            sleep(WATCHDOG_PERIOD).await;
        }
        let advice = "see the parameters trajectory_execution.*";
        (
            Code::TIMED_OUT,
            format!("a trajectory of {duration:.2} s took more than {allowed:.2} s, and was stopped; {advice}"),
        )
    }

    /// Checks that the arm is at the start, and adds the whole turns by which a continuous joint is measured apart.
    fn align(
        &self,
        trajectory: &mut JointTrajectory,
        measured: &hindsight_core::JointValues,
        robot: &hindsight_core::Robot,
    ) -> Result<(), Failure> {
        for (column, name) in trajectory.joint_names.iter().enumerate() {
            let (wanted, here) = (trajectory.points[0].positions[column], measured[name]);
            let wraps = robot.joints().iter().any(|joint| joint.name == *name && joint.kind == JointKind::Continuous);
            let turns = if wraps { TAU * ((here - wanted) / TAU).round() } else { 0.0 };
            let own =
                self.context.parameters.amount(&format!("trajectory_execution.allowed_start_tolerance_joints.{name}"));
            let tolerance = own.map_err(|why| (Code::CONTROL_FAILED, why))?.unwrap_or(self.settings.start_tolerance);
            let tolerance = if tolerance == 0.0 { f64::MAX } else { tolerance };
            if !(0.0..=tolerance).contains(&(wanted + turns - here).abs()) {
                let message =
                    format!("joint '{name}' is at {here:.4}, and the trajectory starts at {wanted:.4}; plan again");
                return Err((Code::START_STATE_INVALID, message));
            }
            trajectory.points.iter_mut().for_each(|point| point.positions[column] += turns);
        }
        Ok(())
    }
}
