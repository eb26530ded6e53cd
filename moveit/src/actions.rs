//! `move_action` and `execute_trajectory`. Every goal is accepted, since MoveGroupInterface crashes on a rejection.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::moveit::refuse;
use moveit_msgs::action::{
    ExecuteTrajectory, ExecuteTrajectoryFeedback, ExecuteTrajectoryResult, MoveGroup, MoveGroupFeedback, MoveGroupGoal,
    MoveGroupResult,
};
use moveit_msgs::msg::MoveItErrorCodes as Code;
use rclrs::{ActionIDL, ExecutingGoal, RclrsError, RequestedGoal, TerminatedGoal};
use tokio::sync::{oneshot, watch};

use crate::codes::refused;
use crate::controllers::Controllers;
use crate::planning::Planning;
use crate::{from_message, request, versions};

pub fn advertise(
    context: &NodeContext,
    planning: &Arc<Planning>,
    controllers: &Arc<Controllers>,
) -> Result<impl Any + use<>, RclrsError> {
    let (own, planning, executor) = (context.clone(), Arc::clone(planning), Arc::clone(controllers));
    let move_group = move |requested: RequestedGoal<MoveGroup>| {
        let (permit, snapshot, (cancelled, stop)) =
            (own.planner.admit(), own.monitor.snapshot(), stopper(executor.stops()));
        let (planning, controllers) = (Arc::clone(&planning), Arc::clone(&executor));
        async move {
            let goal = requested.accept().execute();
            let permit = match permit {
                Ok(permit) => permit,
                Err(refusal) => {
                    return goal.aborted_with(MoveGroupResult { error_code: refused(refusal), ..Default::default() });
                }
            };
            let (given, feedback, cancel) =
                (Arc::clone(goal.goal()), goal.feedback_publisher(), Arc::clone(&permit.cancel));
            let work = async move {
                let tell = |state: &str| drop(feedback.publish(MoveGroupFeedback { state: state.into() }));
                tell("PLANNING");
                let plan_only = given.planning_options.plan_only;
                let (planned, _) = planning.plan(snapshot, cancel, move |snapshot| convert(&given, snapshot)).await;
                let mut result = MoveGroupResult {
                    error_code: planned.error_code,
                    trajectory_start: planned.trajectory_start,
                    planned_trajectory: planned.trajectory,
                    planning_time: planned.planning_time,
                    ..Default::default()
                };
                if result.error_code.val == Code::SUCCESS && !plan_only {
                    tell("MONITOR");
                    result.error_code = controllers.execute(result.planned_trajectory.clone(), Vec::new(), stop).await;
                    if result.error_code.val == Code::SUCCESS {
                        result.executed_trajectory = result.planned_trajectory.clone();
                    }
                }
                tell("IDLE");
                result
            };
            finish(goal, work, (&permit.cancel, cancelled), |result| result.error_code.val).await
        }
    };
    let (own, executor) = (context.clone(), Arc::clone(controllers));
    let execute = move |requested: RequestedGoal<ExecuteTrajectory>| {
        let (permit, (cancelled, stop), controllers) =
            (own.planner.admit(), stopper(executor.stops()), Arc::clone(&executor));
        async move {
            let goal = requested.accept().execute();
            let permit = match permit {
                Ok(permit) => permit,
                Err(refusal) => return goal.aborted_with(ExecuteTrajectoryResult { error_code: refused(refusal) }),
            };
            goal.publish_feedback(ExecuteTrajectoryFeedback { state: "MONITOR".into() });
            let (trajectory, names) = (goal.goal().trajectory.clone(), versions::controller_names(goal.goal()));
            let work =
                async { ExecuteTrajectoryResult { error_code: controllers.execute(trajectory, names, stop).await } };
            finish(goal, work, (&permit.cancel, cancelled), |result| result.error_code.val).await
        }
    };
    Ok((
        context.node.create_action_server(context.action_options("move_action"), move_group)?,
        context.node.create_action_server(context.action_options("execute_trajectory"), execute)?,
    ))
}

fn convert(
    given: &MoveGroupGoal,
    snapshot: &mut Snapshot,
) -> Result<hindsight_core::Request, hindsight::convert::refusal::Refusal> {
    let options = &given.planning_options;
    refuse([("look_around", options.look_around), ("replan", options.replan && !options.plan_only)])?;
    if !crate::scene_services::is_empty(&options.planning_scene_diff) {
        let mut diff = from_message::planning_scene(&options.planning_scene_diff);
        // MoveIt takes it for a diff whatever it says.
        diff.is_diff = true;
        snapshot.edit(|edit| Ok(diff.apply(edit)?))?;
    }
    request::motion(&from_message::motion_plan_request(&given.request), &given.request.start_state, snapshot)
}

/// A future that is ready once the sender is used, or a stop is asked for on the topic.
fn stopper(mut stops: watch::Receiver<()>) -> (oneshot::Sender<()>, impl Future<Output = ()> + Send + 'static) {
    let (sender, cancelled) = oneshot::channel();
    (sender, async move {
        tokio::select! {
            _ = cancelled => {}
            _ = stops.changed() => {}
        }
    })
}

/// Ends a goal with the result of its work, which a cancel cuts short.
async fn finish<A: ActionIDL>(
    goal: ExecutingGoal<A>,
    work: impl Future<Output = A::Result>,
    (cancel, cancelled): (&AtomicBool, oneshot::Sender<()>),
    code: fn(&A::Result) -> i32,
) -> TerminatedGoal {
    match goal.until_cancel_requested(std::pin::pin!(work)).await {
        Ok(result) if code(&result) == Code::SUCCESS => goal.succeeded_with(result),
        Ok(result) => goal.aborted_with(result),
        Err(work) => {
            cancel.store(true, Ordering::Relaxed);
            cancelled.send(()).ok();
            let goal = goal.begin_cancelling();
            goal.cancelled_with(work.await)
        }
    }
}
