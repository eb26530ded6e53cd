//! The `~/plan` action, and what `~/plan_sequence` shares with it: each goal plans on a thread of its own, and ends with exactly one result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use diagnostic_msgs::msg::KeyValue;
use hindsight_core::{Failure, Plan as Motion, Progress, Report, Robot, Shape};
use hindsight_msgs::action::{Plan, PlanFeedback, PlanGoal, PlanResult, PlanSequence};
use hindsight_msgs::msg::{Statistics, Status};
use rclrs::{ActionIDL, ActionServer, Publisher, RclrsError, RequestedGoal, TerminatedGoal};
use tracing::warn;
use trajectory_msgs::msg::JointTrajectory;

use crate::convert;
use crate::convert::goal;
use crate::convert::multi_dof;
use crate::convert::refusal::Refusal;
use crate::monitor::snapshot::Snapshot;
use crate::node::NodeContext;
use crate::planner::Planner;

/// An action whose result has all the fields of Plan's.
pub(super) trait PlanningAction: ActionIDL {
    /// The result's other fields.
    type Rest: Default + Send + Sync + 'static;

    fn plan(
        planner: &Planner,
        goal: &Self::Goal,
        snapshot: &mut Snapshot,
        cancel: &AtomicBool,
        publish: &(dyn Fn(Self::Feedback) + Sync),
    ) -> Result<(PlanResult, Self::Rest), Refusal>;

    fn result(shared: PlanResult, rest: Self::Rest) -> Self::Result;
}

pub fn advertise(context: &NodeContext) -> Result<(ActionServer<Plan>, ActionServer<PlanSequence>), RclrsError> {
    let trajectories = context.node.create_publisher::<JointTrajectory>("~/trajectory")?;
    // Clients take `~/plan` to mean that the node is ready, so it comes last.
    let sequences = offer(context, "~/plan_sequence", &trajectories)?;
    Ok((offer(context, "~/plan", &trajectories)?, sequences))
}

fn offer<A: PlanningAction>(
    context: &NodeContext,
    name: &str,
    trajectories: &Publisher<JointTrajectory>,
) -> Result<ActionServer<A>, RclrsError> {
    let (monitor, planner, trajectories) =
        (context.monitor.clone(), Arc::clone(&context.planner), Arc::clone(trajectories));
    context.node.create_action_server(context.action_options(name), move |goal| {
        serve(Arc::clone(&planner), goal, monitor.snapshot(), Arc::clone(&trajectories))
    })
}

async fn serve<A: PlanningAction>(
    planner: Arc<Planner>,
    requested: RequestedGoal<A>,
    snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
    trajectories: Publisher<JointTrajectory>,
) -> TerminatedGoal {
    let goal = requested.accept().execute();
    let permit = match planner.admit() {
        Ok(permit) => permit,
        Err(refusal) => {
            planner.note_failure(&refusal.message);
            return goal.aborted_with(A::result(refused(refusal), Default::default()));
        }
    };
    let (own, cancel, message, feedback) =
        (Arc::clone(&planner), Arc::clone(&permit.cancel), Arc::clone(goal.goal()), goal.feedback_publisher());
    let unplanned = |refusal| (refused(refusal), A::Rest::default());
    let planning = std::pin::pin!(planner.work(snapshot, move |mut snapshot| {
        let publish = |progress| drop(feedback.publish(progress));
        let (result, rest) = A::plan(&own, &message, &mut snapshot, &cancel, &publish).unwrap_or_else(unplanned);
        Ok((PlanResult { scene_revision: snapshot.revision, ..result }, rest))
    }));
    let (mut result, rest) = match goal.until_cancel_requested(planning).await {
        Ok(outcome) => outcome.unwrap_or_else(unplanned),
        Err(planning) => {
            permit.cancel.store(true, Ordering::Relaxed);
            let goal = goal.begin_cancelling();
            let (PlanResult { statistics, scene_revision, .. }, _) = planning.await.unwrap_or_default();
            let (cancelled, rest) = unplanned(Refusal::new(Status::CANCELLED, "the goal was cancelled"));
            return goal.cancelled_with(A::result(PlanResult { statistics, scene_revision, ..cancelled }, rest));
        }
    };
    if result.status == Status::CANCELLED {
        Refusal { status: result.status, message: result.message } = Refusal::shutting_down();
    }
    if result.status != Status::OK {
        planner.note_failure(&result.message);
        return goal.aborted_with(A::result(result, rest));
    }
    let trajectory = result.trajectory.clone();
    let ended = goal.succeeded_with(A::result(result, rest));
    trajectories.publish(trajectory).unwrap_or_else(|error| warn!("Cannot publish the trajectory: {error}"));
    ended
}

impl PlanningAction for Plan {
    type Rest = ();

    fn plan(
        planner: &Planner,
        goal: &PlanGoal,
        snapshot: &mut Snapshot,
        cancel: &AtomicBool,
        publish: &(dyn Fn(PlanFeedback) + Sync),
    ) -> Result<(PlanResult, ()), Refusal> {
        let (request, caveat) = goal::request_from(goal, None, snapshot.setting())?;
        snapshot.caveat = caveat;
        snapshot.carry(&goal.attached_objects, &request.start)?;
        let outcome = planner.plan(snapshot, request, cancel, &|progress| publish(feedback_from(progress)));
        Ok((result_from(&outcome, snapshot), ()))
    }

    fn result(shared: PlanResult, (): ()) -> PlanResult {
        shared
    }
}

pub(super) fn result_from(outcome: &Result<Motion, Box<Failure>>, snapshot: &Snapshot) -> PlanResult {
    let mut result = match outcome {
        Ok(motion) => solved(motion, snapshot.engine.robot()),
        Err(failure) => failed(failure, &snapshot.caveat),
    };
    for solid in snapshot.scene.objects.iter().flat_map(|object| &object.solids) {
        if let Shape::Cloud(cloud) = &solid.shape {
            result.extras.push(KeyValue { key: "cloud_robot_points".into(), value: cloud.robot_points().to_string() });
        }
    }
    result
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

pub(super) fn feedback_from(progress: &Progress) -> PlanFeedback {
    PlanFeedback {
        phase: progress.phase.name().into(),
        best_cost: progress.best_cost.unwrap_or(f64::INFINITY),
        checks: progress.checks.states,
        checks_saved: progress.checks.saved,
        extras: Vec::new(),
    }
}
