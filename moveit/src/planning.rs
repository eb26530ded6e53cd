//! Planned motions and Cartesian paths.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use hindsight::convert::multi_dof;
use hindsight::convert::refusal::Refusal;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::{Goal, Request};
use moveit_msgs::msg::{DisplayTrajectory, MotionPlanRequest, MotionPlanResponse, MoveItErrorCodes, RobotTrajectory};
use moveit_msgs::srv::{
    GetCartesianPath, GetCartesianPath_Request, GetCartesianPath_Response, GetMotionPlan, GetMotionPlan_Request,
    GetMotionPlan_Response,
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
        if let (Goal::Cartesian(motion), Some(speed)) = (&mut request.goal, self.tool_speed) {
            motion.max_speed = Some(motion.max_speed.unwrap_or(f64::INFINITY).min(speed * request.velocity_scaling));
        }
        Ok(request)
    }

    pub fn advertise(self: &Arc<Self>) -> Result<impl Any + Send + use<>, RclrsError> {
        let (node, [motions, lines]) = (&self.context.node, [self, self].map(Arc::clone));
        let motion = move |given: GetMotionPlan_Request| {
            let own = Arc::clone(&motions);
            let planned = motions.serve(move |snapshot| own.request(&given.motion_plan_request, snapshot));
            async { GetMotionPlan_Response { motion_plan_response: planned.await.0 } }
        };
        let line = move |given: GetCartesianPath_Request| {
            let planned = lines.serve(move |snapshot| {
                request::motion(&from_message::cartesian_path(&given), &given.start_state, snapshot)
            });
            async {
                let (MotionPlanResponse { trajectory_start, trajectory, error_code, .. }, fraction) = planned.await;
                GetCartesianPath_Response { start_state: trajectory_start, solution: trajectory, fraction, error_code }
            }
        };
        Ok((
            node.create_async_service::<GetMotionPlan, _>("plan_kinematic_path", motion)?,
            node.create_async_service::<GetCartesianPath, _>("compute_cartesian_path", line)?,
        ))
    }

    fn serve<F>(self: &Arc<Self>, convert: F) -> impl Future<Output = (MotionPlanResponse, f64)> + use<F>
    where
        F: FnOnce(&mut Snapshot) -> Result<Request, Refusal> + Send + 'static,
    {
        let (planning, snapshot) = (Arc::clone(self), self.context.monitor.snapshot());
        async move {
            match planning.context.planner.admit() {
                Ok(permit) => planning.plan(snapshot, Arc::clone(&permit.cancel), convert).await,
                Err(refusal) => planning.failed(refusal),
            }
        }
    }

    /// The response, and the share of the way that it covers.
    pub async fn plan(
        self: &Arc<Self>,
        snapshot: impl Future<Output = Result<Snapshot, Refusal>>,
        cancel: Arc<AtomicBool>,
        convert: impl FnOnce(&mut Snapshot) -> Result<Request, Refusal> + Send + 'static,
    ) -> (MotionPlanResponse, f64) {
        let own = Arc::clone(self);
        let work = move |mut snapshot: Snapshot| {
            let request = convert(&mut snapshot)?;
            let (robot, group_name) = (snapshot.engine.robot(), request.group.clone());
            let trajectory_start = scene_message::robot_state(&request.start, &snapshot.scene.attached, robot);
            let plan =
                own.context.planner.plan(&snapshot, request, &cancel, &|_| ()).map_err(|failure| failure.error)?;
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
            Ok((
                MotionPlanResponse { trajectory_start, group_name, trajectory, planning_time, error_code },
                plan.fraction,
            ))
        };
        self.context.planner.work(snapshot, work).await.unwrap_or_else(|refusal| self.failed(refusal))
    }

    fn failed(&self, refusal: Refusal) -> (MotionPlanResponse, f64) {
        self.context.planner.note_failure(&refusal.message);
        (MotionPlanResponse { error_code: refused(refusal), ..Default::default() }, 0.0)
    }
}
