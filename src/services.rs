//! The services, and the topic that changes the scene.

use std::any::Any;
use std::sync::Arc;

use hindsight_core::{Engine, Error};
use hindsight_msgs::msg::{SceneUpdate, Status};
use hindsight_msgs::srv::{
    CheckState, CheckState_Request, CheckState_Response, CheckTrajectory, CheckTrajectory_Request,
    CheckTrajectory_Response, GetCacheInfo, GetCacheInfo_Request, GetCacheInfo_Response, UpdateScene,
    UpdateScene_Request, UpdateScene_Response,
};
use rclrs::{IntoPrimitiveOptions, Node, RclrsError};
use std_srvs::srv::{Trigger, Trigger_Request, Trigger_Response};
use tokio::runtime::Handle;

use crate::cell::{Cell, Snapshot};
use crate::convert;
use crate::joint_states::JointStates;
use crate::refusal::{Refusal, refuse_reserved};

/// They are served for as long as the returned handles live.
pub fn advertise(
    node: &Node,
    cell: &Cell,
    joint_states: &Arc<JointStates>,
    workers: &Handle,
) -> Result<impl Any, RclrsError> {
    let services = Services { cell: cell.clone(), joint_states: Arc::clone(joint_states), workers: workers.clone() };
    let [topic, scene, state, trajectory, info, save, clear] = std::array::from_fn(|_| services.clone());
    Ok((
        node.create_subscription("~/scene_updates".reliable().keep_all(), move |update: SceneUpdate| {
            topic.cell.update_unanswered(update);
        })?,
        node.create_async_service::<UpdateScene, _>("~/update_scene", move |request| scene.update_scene(request))?,
        node.create_async_service::<CheckState, _>("~/check_state", move |request| state.check_state(request))?,
        node.create_async_service::<CheckTrajectory, _>("~/check_trajectory", move |request| {
            trajectory.check_trajectory(request)
        })?,
        node.create_async_service::<GetCacheInfo, _>("~/cache_info", move |_: GetCacheInfo_Request| info.cache_info())?,
        node.create_async_service::<Trigger, _>("~/save_cache", move |_: Trigger_Request| {
            save.trigger(Engine::save_cache)
        })?,
        node.create_async_service::<Trigger, _>("~/clear_cache", move |_: Trigger_Request| {
            clear.trigger(Engine::clear_cache)
        })?,
    ))
}

#[derive(Clone)]
struct Services {
    cell: Cell,
    joint_states: Arc<JointStates>,
    workers: Handle,
}

impl Services {
    fn update_scene(&self, request: UpdateScene_Request) -> impl Future<Output = UpdateScene_Response> + use<> {
        let update = self.cell.update(request.update);
        async {
            let (scene_revision, outcome) = update.await;
            let (status, message) = outcome.map_or_else(|no| (no.status, no.message), |()| (Status::OK, String::new()));
            UpdateScene_Response { status, message, scene_revision }
        }
    }

    fn check_state(&self, request: CheckState_Request) -> impl Future<Output = CheckState_Response> + use<> {
        let joint_states = Arc::clone(&self.joint_states);
        let check = move |Snapshot { engine, world, revision, .. }| {
            refuse_reserved(&[
                ("multi_dof_state", !request.multi_dof_state.joint_names.is_empty()),
                ("attached_objects", !request.attached_objects.is_empty()),
                ("options", !request.options.is_empty()),
            ])?;
            let group = engine.robot().group(&request.group)?;
            let state = joint_states.complete(&request.state, "state", engine.robot(), &group.joint_names)?;
            let contact = engine.check_state(&world, &group.name, &state.values)?;
            Ok(CheckState_Response {
                status: Status::OK,
                message: contact.as_ref().map_or(state.caveat, ToString::to_string),
                valid: contact.is_none(),
                contacts: contact.iter().map(convert::contact_message).collect(),
                scene_revision: revision,
            })
        };
        let refused = |Refusal { status, message }| CheckState_Response { status, message, ..Default::default() };
        answer(self.workers.clone(), self.cell.snapshot(), check, refused)
    }

    fn check_trajectory(
        &self,
        request: CheckTrajectory_Request,
    ) -> impl Future<Output = CheckTrajectory_Response> + use<> {
        let joint_states = Arc::clone(&self.joint_states);
        let check = move |Snapshot { engine, world, revision, .. }| {
            refuse_reserved(&[
                ("multi_dof_trajectory", !request.multi_dof_trajectory.points.is_empty()),
                ("attached_objects", !request.attached_objects.is_empty()),
                ("options", !request.options.is_empty()),
            ])?;
            let state = joint_states.complete(&request.state, "state", engine.robot(), &[])?;
            let trajectory = convert::trajectory_from(&request.trajectory);
            let hit = engine.check_trajectory(&world, &state.values, &request.trajectory.joint_names, &trajectory)?;
            Ok(CheckTrajectory_Response {
                status: Status::OK,
                message: hit.as_ref().map_or(state.caveat, |(time, contact)| format!("{contact} at {time:.3} s")),
                valid: hit.is_none(),
                contacts: hit.iter().map(|(_, contact)| convert::contact_message(contact)).collect(),
                contact_time: hit.map_or(0.0, |(time, _)| time),
                scene_revision: revision,
            })
        };
        let refused = |Refusal { status, message }| CheckTrajectory_Response { status, message, ..Default::default() };
        answer(self.workers.clone(), self.cell.snapshot(), check, refused)
    }

    fn cache_info(&self) -> impl Future<Output = GetCacheInfo_Response> + use<> {
        let describe = |engine: Arc<Engine>| {
            let info = engine.cache_info();
            Ok(GetCacheInfo_Response {
                status: Status::OK,
                directory: info.directory.unwrap_or_default().display().to_string(),
                bytes: info.bytes,
                free_instances: info.free_instances,
                colliding_instances: info.colliding_instances,
                roadmap_edges: info.roadmap_edges,
                ..Default::default()
            })
        };
        let refused = |Refusal { status, message }| GetCacheInfo_Response { status, message, ..Default::default() };
        answer(self.workers.clone(), self.cell.engine(), describe, refused)
    }

    fn trigger(&self, act: fn(&Engine) -> Result<(), Error>) -> impl Future<Output = Trigger_Response> + use<> {
        let act = move |engine: Arc<Engine>| {
            act(&engine)?;
            Ok(Trigger_Response { success: true, message: String::new() })
        };
        let refused = |Refusal { message, .. }| Trigger_Response { success: false, message };
        answer(self.workers.clone(), self.cell.engine(), act, refused)
    }
}

/// Does the work on a worker thread, so that it holds up no other callback.
async fn answer<Input: Send + 'static, Response: Send + 'static>(
    workers: Handle,
    input: impl Future<Output = Result<Input, Refusal>>,
    work: impl FnOnce(Input) -> Result<Response, Refusal> + Send + 'static,
    refused: fn(Refusal) -> Response,
) -> Response {
    let outcome = async {
        let input = input.await?;
        workers.spawn_blocking(|| work(input)).await.map_err(|_| Refusal::panicked())?
    };
    outcome.await.unwrap_or_else(refused)
}
