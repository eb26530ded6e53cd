//! The `~/plan` action: each goal plans on a thread of its own, and ends with exactly one result.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use hindsight_core::{Failure, Plan as Motion, Progress, Report, Watch};
use hindsight_msgs::action::{Plan, PlanFeedback, PlanGoal, PlanResult};
use hindsight_msgs::msg::{Statistics, Status};
use rclrs::{
    ActionServer, FeedbackPublisher, IntoActionServerOptions, MandatoryParameter, Node, Publisher, QoSProfile,
    RclrsError, RequestedGoal, TerminatedGoal,
};
use tokio::runtime::Handle;
use tokio::sync::Semaphore;
use tracing::warn;
use trajectory_msgs::msg::JointTrajectory;

use crate::cell::{Cell, Snapshot};
use crate::display::{Attempt, Display};
use crate::joint_states::JointStates;
use crate::parameters::Parameters;
use crate::refusal::Refusal;
use crate::{convert, goal};

/// Every status message lists all goals whose results are kept, so keeping them long slows each goal.
const RESULT_LIFETIME: Duration = Duration::from_secs(10);
/// The default of 10 would lose goals that are sent in a burst.
const QUEUED_REQUESTS: u32 = 1000;

pub struct PlanAction {
    joint_states: Arc<JointStates>,
    default_planner: Arc<MandatoryParameter<Arc<str>>>,
    trajectories: Publisher<JointTrajectory>,
    display: Display,
    workers: Handle,
    max_goals: u32,
    /// A goal holds one until its result is sent.
    slots: Semaphore,
    /// The running goals' cancel flags; `None` once the node is shutting down.
    cancels: Mutex<Option<Vec<Weak<AtomicBool>>>>,
}

impl PlanAction {
    pub fn advertise(
        node: &Node,
        parameters: &Parameters,
        cell: &Cell,
        joint_states: Arc<JointStates>,
        display: Display,
        workers: &Handle,
    ) -> Result<(Arc<Self>, ActionServer<Plan>), RclrsError> {
        let action = Arc::new(Self {
            joint_states,
            default_planner: Arc::clone(&parameters.planner),
            trajectories: node.create_publisher("~/trajectory")?,
            display,
            workers: workers.clone(),
            max_goals: parameters.max_goals,
            slots: Semaphore::new(parameters.max_goals as usize),
            cancels: Mutex::new(Some(Vec::new())),
        });
        let qos = QoSProfile::services_default().keep_last(QUEUED_REQUESTS);
        let options = "~/plan".goal_service_qos(qos).result_service_qos(qos).cancel_service_qos(qos);
        let (served, cell) = (Arc::clone(&action), cell.clone());
        let server = node.create_action_server(options.goal_expiration_timeout(RESULT_LIFETIME), move |goal| {
            Arc::clone(&served).serve(goal, cell.snapshot())
        })?;
        Ok((action, server))
    }

    /// Stops the running goals, waits for their results, and refuses later ones.
    pub async fn end_all_goals(&self) {
        let cancels = self.cancels().take();
        for cancel in cancels.iter().flatten().filter_map(Weak::upgrade) {
            cancel.store(true, Ordering::Relaxed);
        }
        drop(self.slots.acquire_many(self.max_goals).await);
    }

    async fn serve(
        self: Arc<Self>,
        requested: RequestedGoal<Plan>,
        snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
    ) -> TerminatedGoal {
        let goal = requested.accept().execute();
        let Some(cancel) = self.register() else { return goal.aborted_with(refused(Refusal::shutting_down())) };
        let Ok(_slot) = self.slots.try_acquire() else {
            let message = format!("{} goals are running, which is max_goals; try again later", self.max_goals);
            return goal.aborted_with(refused(Refusal::new(Status::BUSY, message)));
        };

        let (action, flag) = (Arc::clone(&self), Arc::clone(&cancel));
        let (message, feedback) = (Arc::clone(goal.goal()), goal.feedback_publisher());
        let planning = std::pin::pin!(async {
            let snapshot = snapshot.await?;
            let worker = self.workers.spawn_blocking(move || action.plan(&message, snapshot, &flag, &feedback));
            worker.await.map_err(|_| Refusal::panicked())
        });
        let mut result = match goal.until_cancel_requested(planning).await {
            Ok(outcome) => outcome.unwrap_or_else(refused),
            Err(planning) => {
                cancel.store(true, Ordering::Relaxed);
                let goal = goal.begin_cancelling();
                let PlanResult { statistics, scene_revision, .. } = planning.await.unwrap_or_default();
                let cancelled = refused(Refusal::new(Status::CANCELLED, "the goal was cancelled"));
                return goal.cancelled_with(PlanResult { statistics, scene_revision, ..cancelled });
            }
        };
        if result.status == Status::CANCELLED {
            Refusal { status: result.status, message: result.message } = Refusal::shutting_down();
        }
        if result.status != Status::OK {
            warn!("No plan: {}", result.message);
            return goal.aborted_with(result);
        }
        let trajectory = result.trajectory.clone();
        let ended = goal.succeeded_with(result);
        self.trajectories.publish(trajectory).unwrap_or_else(|error| warn!("Cannot publish the trajectory: {error}"));
        ended
    }

    fn plan(
        &self,
        goal: &PlanGoal,
        Snapshot { engine, world, revision, scene_joints }: Snapshot,
        cancel: &AtomicBool,
        feedback: &FeedbackPublisher<Plan>,
    ) -> PlanResult {
        let robot = engine.robot();
        let (request, caveat) = match goal::request_from(goal, &self.default_planner.get(), robot, &self.joint_states) {
            Ok(converted) => converted,
            Err(refusal) => return PlanResult { scene_revision: revision, ..refused(refusal) },
        };
        let report_progress = |progress: &Progress| drop(feedback.publish(feedback_from(progress)));
        let mut watch = Watch::default();
        watch.cancel = Some(cancel);
        watch.progress = Some(&report_progress);
        watch.graph_edges = self.display.limit;
        let outcome = engine.plan_watched(&world, &request, watch);

        let mut result = match &outcome {
            Ok(motion) => solved(motion, &robot.links()[0].name),
            Err(failure) => failed(failure),
        };
        let notes: Vec<_> = [result.message, caveat].into_iter().filter(|note| !note.is_empty()).collect();
        (result.message, result.scene_revision) = (notes.join("; "), revision);
        self.display.show_attempt(Attempt { engine, request, scene_joints, outcome });
        result
    }

    /// A cancel flag that shutting down will set; `None` if that has begun.
    fn register(&self) -> Option<Arc<AtomicBool>> {
        let mut cancels = self.cancels();
        let (cancels, cancel) = (cancels.as_mut()?, Arc::default());
        cancels.retain(|cancel| cancel.strong_count() > 0);
        cancels.push(Arc::downgrade(&cancel));
        Some(cancel)
    }

    fn cancels(&self) -> MutexGuard<'_, Option<Vec<Weak<AtomicBool>>>> {
        self.cancels.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn solved(motion: &Motion, frame: &str) -> PlanResult {
    PlanResult {
        status: Status::OK,
        message: motion.message.clone(),
        trajectory: convert::trajectory_message(&motion.joint_names, &motion.trajectory, frame),
        fraction: 1.0,
        statistics: Statistics { path_length: motion.length, ..statistics(&motion.report) },
        ..Default::default()
    }
}

fn failed(failure: &Failure) -> PlanResult {
    PlanResult {
        contacts: failure.contact.iter().map(convert::contact_message).collect(),
        statistics: statistics(&failure.report),
        ..refused(failure.error.clone().into())
    }
}

fn refused(Refusal { status, message }: Refusal) -> PlanResult {
    PlanResult { status, message, ..Default::default() }
}

fn statistics(report: &Report) -> Statistics {
    Statistics {
        planner: report.planner.clone(),
        recalled: report.recalled,
        path_length: 0.0,
        path_time: report.times.path.as_secs_f64(),
        trajectory_time: report.times.trajectory.as_secs_f64(),
        checks: report.checks.states,
        exact_checks: report.checks.exact,
        checks_saved: report.checks.saved,
    }
}

fn feedback_from(progress: &Progress) -> PlanFeedback {
    PlanFeedback {
        phase: progress.phase.name().into(),
        best_cost: progress.best_cost.unwrap_or(f64::INFINITY),
        checks: progress.checks.states,
        checks_saved: progress.checks.saved,
        extras: Vec::new(),
    }
}
