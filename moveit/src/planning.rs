//! Planned motions and Cartesian paths.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use hindsight::convert;
use hindsight::convert::goal;
use hindsight::convert::multi_dof;
use hindsight::convert::refusal::Refusal;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::{CartesianMove, Goal, Pose, Request};
use moveit_msgs::msg::{DisplayTrajectory, MotionPlanResponse, MoveItErrorCodes, RobotTrajectory};
use moveit_msgs::srv::{
    GetCartesianPath, GetCartesianPath_Request, GetCartesianPath_Response, GetMotionPlan, GetMotionPlan_Request,
    GetMotionPlan_Response,
};
use rclrs::{Publisher, RclrsError};

use crate::codes::{code, refused, unsupported};
use crate::{request, scene_message};

pub struct Planning {
    context: NodeContext,
    display: Publisher<DisplayTrajectory>,
}

impl Planning {
    pub fn new(context: &NodeContext) -> Result<Self, RclrsError> {
        Ok(Self { context: context.clone(), display: context.node.create_publisher("display_planned_path")? })
    }

    pub fn advertise(self: &Arc<Self>) -> Result<impl Any + use<>, RclrsError> {
        let (node, [motions, lines]) = (&self.context.node, [self, self].map(Arc::clone));
        let motion = move |given: GetMotionPlan_Request| {
            let planned = motions.serve(move |snapshot| request::motion(&given.motion_plan_request, snapshot));
            async { GetMotionPlan_Response { motion_plan_response: planned.await.0 } }
        };
        let line = move |given: GetCartesianPath_Request| {
            let planned = lines.serve(move |snapshot| cartesian(&given, snapshot));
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

/// The move never collides or jumps, so its step, thresholds and `avoid_collisions` have nothing to add.
fn cartesian(given: &GetCartesianPath_Request, snapshot: &mut Snapshot) -> Result<Request, Refusal> {
    let mut request = request::begin(&given.group_name, &given.start_state, &given.path_constraints, snapshot)?;
    let (frame, origin) = request::framed(&given.header.frame_id, Pose::IDENTITY, snapshot.setting())?;
    let placed = |pose| {
        if origin == Pose::IDENTITY { convert::pose_from(pose) } else { origin.compose(&convert::pose_from(pose)) }
    };
    let mut motion = CartesianMove::new(&given.link_name, given.waypoints.iter().map(placed).collect());
    (motion.frame, motion.min_fraction) = (frame, 0.0);
    motion.max_speed = (given.max_cartesian_speed > 0.0).then_some(given.max_cartesian_speed);
    let own =
        if given.link_name.is_empty() { &snapshot.engine.robot().group(&request.group)?.tip } else { &given.link_name };
    let is_other = !given.cartesian_speed_limited_link.is_empty() && given.cartesian_speed_limited_link != *own;
    unsupported([("a speed limit on another link than the path's", motion.max_speed.is_some() && is_other)])?;
    request.goal = Goal::Cartesian(motion);
    goal::set_pace(&mut request, 0.0, [given.max_velocity_scaling_factor, given.max_acceleration_scaling_factor])?;
    Ok(request)
}
