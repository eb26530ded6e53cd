//! Planned motions, sequences and Cartesian paths.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use hindsight::convert::multi_dof;
use hindsight::convert::refusal::Refusal;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::{Goal, JointValues, Request, SequenceItem};
use hindsight_msgs::msg::Status;
use moveit_msgs::msg::{
    DisplayTrajectory, MotionPlanRequest, MotionPlanResponse, MotionSequenceRequest, MotionSequenceResponse,
    MoveItErrorCodes, RobotTrajectory,
};
use moveit_msgs::srv::{
    GetCartesianPath, GetCartesianPath_Request, GetCartesianPath_Response, GetMotionPlan, GetMotionPlan_Request,
    GetMotionPlan_Response, GetMotionSequence, GetMotionSequence_Request, GetMotionSequence_Response,
};
use rclrs::{Publisher, RclrsError};

use crate::codes::{code, refused};
use crate::{from_message, request, scene_message};

pub struct Planning {
    context: NodeContext,
    display: Publisher<DisplayTrajectory>,
    /// Metres a second that Pilz's LIN and CIRC reach at a velocity scaling of 1.
    tool_speed: Option<f64>,
}

pub enum Asked {
    Motion(Box<Request>),
    /// It has an item.
    Sequence(Vec<SequenceItem>),
}

impl From<Request> for Asked {
    fn from(request: Request) -> Self {
        Self::Motion(Box::new(request))
    }
}

#[derive(Default)]
pub struct Planned {
    pub response: MotionPlanResponse,
    /// The share of the way that it covers.
    pub fraction: f64,
    /// The scene that it was planned on; `None` if there is no plan.
    pub snapshot: Option<Snapshot>,
    pub start: JointValues,
    /// `None` for a sequence.
    pub request: Option<Request>,
}

/// MoveIt has a trajectory for each part of a sequence between stops. Here they are one.
pub fn sequence_response(planned: MotionPlanResponse) -> MotionSequenceResponse {
    let is_planned = planned.trajectory != RobotTrajectory::default();
    MotionSequenceResponse {
        error_code: planned.error_code,
        sequence_start: planned.trajectory_start,
        planned_trajectories: is_planned.then_some(planned.trajectory).into_iter().collect(),
        planning_time: planned.planning_time,
    }
}

impl Planning {
    pub fn new(context: &NodeContext) -> Result<Self, Box<dyn std::error::Error>> {
        let tool_speed = context.parameters.amount("robot_description_planning.cartesian_limits.max_trans_vel")?;
        Ok(Self {
            context: context.clone(),
            display: context.node.create_publisher("display_planned_path")?,
            tool_speed,
        })
    }

    pub fn request(&self, given: &MotionPlanRequest, snapshot: &mut Snapshot) -> Result<Request, Refusal> {
        let mut request = request::motion(&from_message::motion_plan_request(given), &given.start_state, snapshot)?;
        self.limit_tool_speed(&mut request);
        Ok(request)
    }

    pub fn sequence(&self, given: &MotionSequenceRequest, snapshot: &mut Snapshot) -> Result<Asked, Refusal> {
        let empty = || Refusal::new(Status::INVALID_REQUEST, "the sequence has no items; give one");
        let first = self.request(&given.items.first().ok_or_else(empty)?.req, snapshot)?;
        let mut items =
            snapshot.setting().with_frames(|frames| from_message::sequence(given).to_items(first, frames))?;
        items.iter_mut().for_each(|item| self.limit_tool_speed(&mut item.request));
        Ok(Asked::Sequence(items))
    }

    fn limit_tool_speed(&self, request: &mut Request) {
        if let (Goal::Cartesian(motion), Some(speed)) = (&mut request.goal, self.tool_speed) {
            motion.max_speed = Some(motion.max_speed.unwrap_or(f64::INFINITY).min(speed * request.velocity_scaling));
        }
    }

    pub fn advertise(self: &Arc<Self>) -> Result<impl Any + Send + use<>, RclrsError> {
        let (node, [motions, lines, sequences]) = (&self.context.node, [self; 3].map(Arc::clone));
        let motion = move |given: GetMotionPlan_Request| {
            let own = Arc::clone(&motions);
            let planned =
                motions.serve(move |snapshot| own.request(&given.motion_plan_request, snapshot).map(Asked::from));
            async { GetMotionPlan_Response { motion_plan_response: planned.await.response } }
        };
        let line = move |given: GetCartesianPath_Request| {
            let planned = lines.serve(move |snapshot| {
                request::motion(&from_message::cartesian_path(&given), &given.start_state, snapshot).map(Asked::from)
            });
            async {
                let Planned { response, fraction, .. } = planned.await;
                let MotionPlanResponse { trajectory_start, trajectory, error_code, .. } = response;
                GetCartesianPath_Response { start_state: trajectory_start, solution: trajectory, fraction, error_code }
            }
        };
        let sequence = move |given: GetMotionSequence_Request| {
            let own = Arc::clone(&sequences);
            let planned = sequences.serve(move |snapshot| own.sequence(&given.request, snapshot));
            async { GetMotionSequence_Response { response: sequence_response(planned.await.response) } }
        };
        Ok((
            node.create_async_service::<GetMotionSequence, _>("plan_sequence_path", sequence)?,
            node.create_async_service::<GetMotionPlan, _>("plan_kinematic_path", motion)?,
            node.create_async_service::<GetCartesianPath, _>("compute_cartesian_path", line)?,
        ))
    }

    fn serve<F>(self: &Arc<Self>, convert: F) -> impl Future<Output = Planned> + use<F>
    where
        F: FnOnce(&mut Snapshot) -> Result<Asked, Refusal> + Send + 'static,
    {
        let (planning, snapshot) = (Arc::clone(self), self.context.monitor.snapshot());
        async move {
            match planning.context.planner.admit() {
                Ok(permit) => planning.plan(snapshot, Arc::clone(&permit.cancel), convert).await,
                Err(refusal) => planning.failed(refusal),
            }
        }
    }

    pub async fn plan(
        self: &Arc<Self>,
        snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
        cancel: Arc<AtomicBool>,
        convert: impl FnOnce(&mut Snapshot) -> Result<Asked, Refusal> + Send + 'static,
    ) -> Planned {
        let own = Arc::clone(self);
        let work = move |mut snapshot: Snapshot| {
            let (asked, planner) = (convert(&mut snapshot)?, &own.context.planner);
            let first = match &asked {
                Asked::Motion(request) => request,
                Asked::Sequence(items) => &items[0].request,
            };
            let (robot, group_name, start) = (snapshot.engine.robot(), first.group.clone(), first.start.clone());
            let trajectory_start = scene_message::robot_state(&start, &snapshot.scene.attached, robot);
            let (outcome, request) = match asked {
                Asked::Motion(request) => {
                    (planner.plan(&snapshot, (*request).clone(), &cancel, &|_| ()), Some(*request))
                }
                Asked::Sequence(items) => (planner.plan_sequence(&snapshot, items, &cancel, &|_| ()), None),
            };
            let plan = outcome.map_err(|failure| failure.error)?;
            let (joint_trajectory, multi_dof_joint_trajectory) = multi_dof::trajectories(&plan, robot);
            let trajectory = RobotTrajectory { joint_trajectory, multi_dof_joint_trajectory };
            let shown = DisplayTrajectory {
                model_id: robot.name().into(),
                trajectory: vec![trajectory.clone()],
                trajectory_start,
            };
            own.display.publish(&shown).ok();
            let planning_time = (plan.report.times.path + plan.report.times.trajectory).as_secs_f64();
            let error_code = code(MoveItErrorCodes::SUCCESS, plan.message);
            let trajectory_start = shown.trajectory_start;
            let response = MotionPlanResponse { trajectory_start, group_name, trajectory, planning_time, error_code };
            Ok(Planned { response, fraction: plan.fraction, snapshot: Some(snapshot), start, request })
        };
        self.context.planner.work(snapshot, work).await.unwrap_or_else(|refusal| self.failed(refusal))
    }

    fn failed(&self, refusal: Refusal) -> Planned {
        self.context.planner.note_failure(&refusal.message);
        let response = MotionPlanResponse { error_code: refused(refusal), ..Default::default() };
        Planned { response, ..Default::default() }
    }
}
