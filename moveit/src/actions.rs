//! `move_action`, `execute_trajectory`, and MoveIt Task Constructor's `execute_task_solution`. Every goal is accepted,
//! since MoveGroupInterface crashes on a rejection.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hindsight::convert::refusal::Refusal;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::Request;
use hindsight_core::moveit::refuse;
use moveit_msgs::action::{
    ExecuteTrajectory, ExecuteTrajectoryFeedback, ExecuteTrajectoryResult, MoveGroup, MoveGroupFeedback, MoveGroupGoal,
    MoveGroupResult,
};
use moveit_task_constructor_msgs::action::{
    ExecuteTaskSolution, ExecuteTaskSolutionFeedback, ExecuteTaskSolutionResult,
};
use moveit_task_constructor_msgs::msg::SubTrajectory;
use rclrs::{ActionIDL, ActionServer, FeedbackPublisher, RclrsError, RequestedGoal};

use crate::codes::{Code, Failure, failure, outcome, refused};
use crate::execution::{Execution, Stop};
use crate::planning::Planning;
use crate::scene_services::is_empty;
use crate::{from_message, versions};

/// What the work for one goal needs.
struct Task<A: ActionIDL> {
    goal: Arc<A::Goal>,
    feedback: FeedbackPublisher<A>,
    context: NodeContext,
    execution: Arc<Execution>,
    cancel_planning: Arc<AtomicBool>,
    stop: Stop,
}

pub fn advertise(
    context: &NodeContext,
    planning: &Arc<Planning>,
    execution: &Arc<Execution>,
) -> Result<impl Any + Send + use<>, RclrsError> {
    let planning = Arc::clone(planning);
    Ok((
        serve::<MoveGroup, _>(
            "move_action",
            context,
            execution,
            |result| &mut result.error_code,
            move |task| {
                // Asked for at once, so that the goal sees the scene as it was when the goal arrived.
                let snapshot = task.context.monitor.snapshot();
                move_group(task, Arc::clone(&planning), snapshot)
            },
        )?,
        serve("execute_trajectory", context, execution, |result| &mut result.error_code, execute_trajectory)?,
        serve("execute_task_solution", context, execution, |result| &mut result.error_code, execute_task_solution)?,
    ))
}

/// Ends each goal with the result of its work, which a cancel cuts short. `code` finds a result's error code.
fn serve<A: ActionIDL, Work: Future<Output = A::Result> + Send + Sync + 'static>(
    name: &str,
    context: &NodeContext,
    execution: &Arc<Execution>,
    code: fn(&mut A::Result) -> &mut Code,
    work: impl Fn(Task<A>) -> Work + Send + Sync + 'static,
) -> Result<ActionServer<A>, RclrsError> {
    let (own, execution) = (context.clone(), Arc::clone(execution));
    context.node.create_action_server(context.action_options(name), move |requested: RequestedGoal<A>| {
        let (goal, (cancel, stop)) = (requested.accept().execute(), execution.stop());
        let admitted = own.planner.admit().map(|permit| {
            let task = Task {
                goal: Arc::clone(goal.goal()),
                feedback: goal.feedback_publisher(),
                context: own.clone(),
                execution: Arc::clone(&execution),
                cancel_planning: Arc::clone(&permit.cancel),
                stop,
            };
            (permit, work(task))
        });
        async move {
            let (permit, work) = match admitted {
                Ok(admitted) => admitted,
                Err(refusal) => {
                    let mut result = A::Result::default();
                    *code(&mut result) = refused(refusal);
                    return goal.aborted_with(result);
                }
            };
            match goal.until_cancel_requested(std::pin::pin!(work)).await {
                Ok(mut result) => match code(&mut result).val {
                    Code::SUCCESS => goal.succeeded_with(result),
                    _ => goal.aborted_with(result),
                },
                Err(work) => {
                    permit.cancel.store(true, Ordering::Relaxed);
                    cancel.send_replace(true);
                    let goal = goal.begin_cancelling();
                    goal.cancelled_with(work.await)
                }
            }
        }
    })
}

async fn move_group(
    task: Task<MoveGroup>,
    planning: Arc<Planning>,
    snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
) -> MoveGroupResult {
    let tell = |state: &str| drop(task.feedback.publish(MoveGroupFeedback { state: state.into() }));
    tell("PLANNING");
    let (goal, plan_only, own) = (Arc::clone(&task.goal), task.goal.planning_options.plan_only, Arc::clone(&planning));
    let snapshot = snapshot.await;
    if let (Ok(snapshot), false) = (&snapshot, plan_only) {
        task.execution.wait_for_state(&goal.request.group_name, snapshot).await;
    }
    let convert = move |snapshot: &mut Snapshot| request(&goal, &own, snapshot);
    let (planned, _) = planning.plan(async { snapshot }, Arc::clone(&task.cancel_planning), convert).await;
    let mut result = MoveGroupResult {
        error_code: planned.error_code,
        trajectory_start: planned.trajectory_start,
        planned_trajectory: planned.trajectory,
        planning_time: planned.planning_time,
        ..Default::default()
    };
    if result.error_code.val == Code::SUCCESS && !plan_only {
        tell("MONITOR");
        match task.execution.execute(result.planned_trajectory.clone(), Vec::new(), task.stop.clone()).await {
            Ok(()) => result.executed_trajectory = result.planned_trajectory.clone(),
            failed => result.error_code = outcome(failed),
        }
    }
    tell("IDLE");
    result
}

fn request(given: &MoveGroupGoal, planning: &Planning, snapshot: &mut Snapshot) -> Result<Request, Refusal> {
    let options = &given.planning_options;
    // As in MoveIt, these two have no effect on a plan that is not executed.
    refuse(
        [("look_around", options.look_around), ("replan", options.replan)]
            .map(|(name, is_set)| (name, is_set && !options.plan_only)),
    )?;
    if !is_empty(&options.planning_scene_diff) {
        let mut diff = from_message::planning_scene(&options.planning_scene_diff);
        // MoveIt takes it for a diff whatever it says.
        diff.is_diff = true;
        snapshot.edit(|edit| Ok(diff.apply(edit)?))?;
    }
    planning.request(&given.request, snapshot)
}

async fn execute_trajectory(task: Task<ExecuteTrajectory>) -> ExecuteTrajectoryResult {
    task.feedback.publish(ExecuteTrajectoryFeedback { state: "MONITOR".into() }).ok();
    let (trajectory, names) = (task.goal.trajectory.clone(), versions::controller_names(&task.goal));
    ExecuteTrajectoryResult { error_code: outcome(task.execution.execute(trajectory, names, task.stop).await) }
}

async fn execute_task_solution(task: Task<ExecuteTaskSolution>) -> ExecuteTaskSolutionResult {
    ExecuteTaskSolutionResult { error_code: outcome(execute_stages(&task).await) }
}

/// Executes each stage's trajectory, and then makes its change to the scene.
async fn execute_stages(task: &Task<ExecuteTaskSolution>) -> Result<(), Failure> {
    let stages = &task.goal.solution.sub_trajectory;
    let in_stage =
        |index: usize| move |(code, why): Failure| (code, format!("stage {} of {}: {why}", index + 1, stages.len()));
    let moves = |SubTrajectory { trajectory, .. }: &SubTrajectory| {
        trajectory.joint_trajectory.points.len() + trajectory.multi_dof_joint_trajectory.points.len() > 0
    };
    // The arm must not stop half way for a fault that could be seen before it moved.
    for (index, stage) in stages.iter().enumerate().filter(|(_, stage)| moves(stage)) {
        task.execution.check(&stage.trajectory, &stage.execution_info.controller_names).map_err(in_stage(index))?;
    }
    for (index, stage) in stages.iter().enumerate() {
        if moves(stage) {
            let (trajectory, names) = (stage.trajectory.clone(), stage.execution_info.controller_names.clone());
            task.execution.execute(trajectory, names, task.stop.clone()).await.map_err(in_stage(index))?;
        }
        // Only trajectories move the robot.
        let mut change = stage.scene_diff.clone();
        (change.robot_state.joint_state, change.robot_state.multi_dof_joint_state) = Default::default();
        if !is_empty(&change) {
            let changed = task.context.monitor.edit(move |edit| Ok(from_message::planning_scene(&change).apply(edit)?));
            changed.await.1.map_err(failure).map_err(in_stage(index))?;
        }
        task.feedback.publish(ExecuteTaskSolutionFeedback { sub_id: index as u32, sub_no: stages.len() as u32 }).ok();
    }
    Ok(())
}
