//! The `~/plan` action: each goal plans on a thread of its own, and ends with exactly one result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use diagnostic_msgs::msg::KeyValue;
use hindsight_core::{Failure, Plan as Motion, Progress, Report, Robot};
use hindsight_msgs::action::{Plan, PlanFeedback, PlanGoal, PlanResult};
use hindsight_msgs::msg::{Statistics, Status};
use rclrs::{ActionServer, FeedbackPublisher, Publisher, RclrsError, RequestedGoal, TerminatedGoal};
use tracing::warn;
use trajectory_msgs::msg::JointTrajectory;

use crate::convert;
use crate::convert::goal;
use crate::convert::multi_dof;
use crate::convert::refusal::Refusal;
use crate::monitor::snapshot::Snapshot;
use crate::node::NodeContext;
use crate::planner::Planner;

pub fn advertise(context: &NodeContext) -> Result<ActionServer<Plan>, RclrsError> {
    let (monitor, planner) = (context.monitor.clone(), Arc::clone(&context.planner));
    let trajectories = context.node.create_publisher::<JointTrajectory>("~/trajectory")?;
    context.node.create_action_server(context.action_options("~/plan"), move |goal| {
        serve(Arc::clone(&planner), goal, monitor.snapshot(), Arc::clone(&trajectories))
    })
}

async fn serve(
    planner: Arc<Planner>,
    requested: RequestedGoal<Plan>,
    snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
    trajectories: Publisher<JointTrajectory>,
) -> TerminatedGoal {
    let goal = requested.accept().execute();
    let permit = match planner.admit() {
        Ok(permit) => permit,
        Err(refusal) => {
            planner.note_failure(&refusal.message);
            return goal.aborted_with(refused(refusal));
        }
    };
    let (own, cancel, message, feedback) =
        (Arc::clone(&planner), Arc::clone(&permit.cancel), Arc::clone(goal.goal()), goal.feedback_publisher());
    let planning = std::pin::pin!(planner.work(snapshot, move |mut snapshot| {
        let result = plan(&own, &message, &mut snapshot, &cancel, &feedback).unwrap_or_else(refused);
        Ok(PlanResult { scene_revision: snapshot.revision, ..result })
    }));
    let mut result = match goal.until_cancel_requested(planning).await {
        Ok(outcome) => outcome.unwrap_or_else(refused),
        Err(planning) => {
            permit.cancel.store(true, Ordering::Relaxed);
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
        planner.note_failure(&result.message);
        return goal.aborted_with(result);
    }
    let trajectory = result.trajectory.clone();
    let ended = goal.succeeded_with(result);
    trajectories.publish(trajectory).unwrap_or_else(|error| warn!("Cannot publish the trajectory: {error}"));
    ended
}

fn plan(
    planner: &Planner,
    goal: &PlanGoal,
    snapshot: &mut Snapshot,
    cancel: &AtomicBool,
    feedback: &FeedbackPublisher<Plan>,
) -> Result<PlanResult, Refusal> {
    let (request, caveat) = goal::request_from(goal, snapshot.setting())?;
    snapshot.caveat = caveat;
    snapshot.carry(&goal.attached_objects, &request.start)?;
    Ok(match planner.plan(snapshot, request, cancel, &|progress| drop(feedback.publish(feedback_from(progress)))) {
        Ok(motion) => solved(&motion, snapshot.engine.robot()),
        Err(failure) => failed(&failure, &snapshot.caveat),
    })
}

fn solved(motion: &Motion, robot: &Robot) -> PlanResult {
    let (trajectory, multi_dof_trajectory) = multi_dof::trajectories(motion, robot);
    PlanResult {
        status: Status::OK,
        message: motion.message.clone(),
        trajectory,
        multi_dof_trajectory,
        fraction: motion.fraction,
        extras: motion
            .clearance
            .iter()
            .map(|metres| KeyValue { key: "clearance".into(), value: metres.to_string() })
            .collect(),
        goal_index: motion.goal_index as u32,
        statistics: Statistics { path_length: motion.length, ..statistics(&motion.report) },
        ..Default::default()
    }
}

fn failed(failure: &Failure, caveat: &str) -> PlanResult {
    let mut refusal = Refusal::from(failure.error.clone());
    if !caveat.is_empty() {
        refusal.message += &format!("; {caveat}");
    }
    PlanResult {
        contacts: failure.contact.iter().map(convert::contact_message).collect(),
        statistics: statistics(&failure.report),
        ..refused(refusal)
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
