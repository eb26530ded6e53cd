//! `move_action`, `sequence_move_group`, `execute_trajectory`, and MoveIt Task Constructor's `execute_task_solution`.
//! Every goal is accepted, since MoveGroupInterface crashes on a rejection.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hindsight::convert::refusal::Refusal;
use hindsight::monitor::edit::SceneEdit;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::JointValues;
use hindsight_core::moveit::refuse;
use moveit_msgs::action::{
    ExecuteTrajectory, ExecuteTrajectoryFeedback, ExecuteTrajectoryResult, MoveGroup, MoveGroupFeedback,
    MoveGroupResult, MoveGroupSequence, MoveGroupSequenceFeedback, MoveGroupSequenceResult,
};
use moveit_msgs::msg::{
    MotionPlanRequest, MotionPlanResponse, PlanningOptions, PlanningScene, RobotState, RobotTrajectory,
};
use moveit_task_constructor_msgs::action::{
    ExecuteTaskSolution, ExecuteTaskSolutionFeedback, ExecuteTaskSolutionResult,
};
use moveit_task_constructor_msgs::msg::SubTrajectory;
use rclrs::{ActionIDL, ActionServer, FeedbackPublisher, RclrsError, RequestedGoal};

use crate::codes::{Code, Failure, failure, outcome, refused};
use crate::execution::{Execution, Origin, SceneChange, Stop};
use crate::planning::{Asked, Planned, Planning, sequence_response};
use crate::scene_services::{apply_scene, is_empty};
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
    let [planning, sequences] = [planning; 2].map(Arc::clone);
    Ok((
        serve::<MoveGroupSequence, _>(
            "sequence_move_group",
            context,
            execution,
            |result| &mut result.response.error_code,
            move |task| {
                let snapshot = task.context.monitor.snapshot();
                sequence_move_group(task, Arc::clone(&sequences), snapshot)
            },
        )?,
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
    let (goal, own) = (Arc::clone(&task.goal), Arc::clone(&planning));
    let convert = move |snapshot: &mut Snapshot| own.request(&goal.request, snapshot).map(Asked::from);
    let (first, feedback) = ((&task.goal.request, &task.goal.planning_options), |state| MoveGroupFeedback { state });
    let (planned, executed_trajectory) = task.plan_and_execute(&planning, snapshot, first, convert, feedback).await;
    MoveGroupResult {
        error_code: planned.error_code,
        trajectory_start: planned.trajectory_start,
        planned_trajectory: planned.trajectory,
        executed_trajectory,
        planning_time: planned.planning_time,
    }
}

async fn sequence_move_group(
    task: Task<MoveGroupSequence>,
    planning: Arc<Planning>,
    snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
) -> MoveGroupSequenceResult {
    let (goal, own) = (Arc::clone(&task.goal), Arc::clone(&planning));
    let convert = move |snapshot: &mut Snapshot| own.sequence(&goal.request, snapshot);
    let request = task.goal.request.items.first().map(|item| item.req.clone()).unwrap_or_default();
    let (first, feedback) = ((&request, &task.goal.planning_options), |state| MoveGroupSequenceFeedback { state });
    let (planned, _) = task.plan_and_execute(&planning, snapshot, first, convert, feedback).await;
    MoveGroupSequenceResult { response: sequence_response(planned) }
}

impl<A: ActionIDL> Task<A> {
    /// Gives the plan, with the code of its execution if there was one, and what was executed.
    async fn plan_and_execute(
        &self,
        planning: &Arc<Planning>,
        snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
        (first, options): (&MotionPlanRequest, &PlanningOptions),
        convert: impl FnOnce(&mut Snapshot) -> Result<Asked, Refusal> + Send + 'static,
        feedback: fn(String) -> A::Feedback,
    ) -> (MotionPlanResponse, RobotTrajectory) {
        let tell = |state: &str| drop(self.feedback.publish(feedback(state.into())));
        tell("PLANNING");
        let snapshot = snapshot.await;
        if let (Ok(snapshot), false) = (&snapshot, options.plan_only) {
            self.execution.wait_for_state(&first.group_name, snapshot).await;
        }
        // As in MoveIt, it has no effect on a plan that is not executed.
        let (looks_around, diff) = (options.look_around && !options.plan_only, options.planning_scene_diff.clone());
        let convert = move |snapshot: &mut Snapshot| {
            refuse([("look_around", looks_around)])?;
            if !is_empty(&diff) {
                snapshot.edit(|edit| apply_diff(&diff, edit))?;
            }
            convert(snapshot)
        };
        let Planned { mut response, snapshot, start, request, .. } =
            planning.plan(async { snapshot }, Arc::clone(&self.cancel_planning), convert).await;
        let mut executed = RobotTrajectory::default();
        if let Some(snapshot) = snapshot.filter(|_| !options.plan_only) {
            tell("MONITOR");
            let scene_change = scene_change(options.planning_scene_diff.clone(), &first.start_state, start);
            let origin = Origin { snapshot, scene_change, replan: request.filter(|_| options.replan) };
            match self.execution.execute(response.trajectory.clone(), Vec::new(), Some(origin), self.stop.clone()).await
            {
                Ok(followed) => executed.joint_trajectory = followed,
                Err(failure) => response.error_code = outcome(Err(failure)),
            }
        }
        tell("IDLE");
        (response, executed)
    }
}

fn apply_diff(diff: &PlanningScene, edit: &mut SceneEdit<'_>) -> Result<(), Refusal> {
    let mut diff = from_message::planning_scene(diff);
    // MoveIt takes it for a diff whatever it says.
    diff.is_diff = true;
    Ok(diff.apply(edit)?)
}

/// Makes a goal's own changes again in a later scene, with the robot at the goal's `start`.
fn scene_change(diff: PlanningScene, state: &RobotState, start: JointValues) -> SceneChange {
    let state = state.clone();
    Arc::new(move |snapshot| {
        if is_empty(&diff) && state.attached_collision_objects.is_empty() {
            return Ok(());
        }
        snapshot.edit(|edit| {
            edit.set_joints(start.clone());
            apply_diff(&diff, edit)?;
            Ok(from_message::robot_state(&state).attach(edit)?)
        })
    })
}

async fn execute_trajectory(task: Task<ExecuteTrajectory>) -> ExecuteTrajectoryResult {
    task.feedback.publish(ExecuteTrajectoryFeedback { state: "MONITOR".into() }).ok();
    let (trajectory, names) = (task.goal.trajectory.clone(), versions::controller_names(&task.goal));
    ExecuteTrajectoryResult {
        error_code: outcome(task.execution.execute(trajectory, names, None, task.stop).await.map(drop)),
    }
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
            task.execution.execute(trajectory, names, None, task.stop.clone()).await.map_err(in_stage(index))?;
        }
        // Only trajectories move the robot.
        let mut change = stage.scene_diff.clone();
        (change.robot_state.joint_state, change.robot_state.multi_dof_joint_state) = Default::default();
        if !is_empty(&change) {
            let changed = task.context.monitor.edit(move |edit| apply_scene(&change, edit));
            changed.await.1.map_err(failure).map_err(in_stage(index))?;
        }
        task.feedback.publish(ExecuteTaskSolutionFeedback { sub_id: index as u32, sub_no: stages.len() as u32 }).ok();
    }
    Ok(())
}
