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
use rclrs::{IntoPrimitiveOptions, RclrsError};
use std_srvs::srv::{Trigger, Trigger_Request, Trigger_Response};

use crate::convert;
use crate::convert::refusal::{Refusal, refuse_reserved};
use crate::monitor::edit::SETTINGS;
use crate::monitor::scene_monitor::SceneMonitor;
use crate::monitor::snapshot::Snapshot;
use crate::node::NodeContext;
use crate::planner::Planner;

/// They are served for as long as the returned handles live.
pub(crate) fn advertise(context: &NodeContext) -> Result<impl Any + use<>, RclrsError> {
    let (node, services) =
        (&context.node, Services { monitor: context.monitor.clone(), planner: Arc::clone(&context.planner) });
    let [topic, scene, state, trajectory, info, save, clear] = std::array::from_fn(|_| services.clone());
    Ok((
        node.create_subscription("~/scene_updates".reliable().keep_all(), move |update: SceneUpdate| {
            let added = update.add.iter().chain(update.attach.iter().map(|attached| &attached.object));
            let ids = added.map(|obstacle| &obstacle.id).chain(update.moves.iter().map(|moved| &moved.id));
            let rules = (!update.contact_rules.is_empty()).then(|| SETTINGS.to_owned());
            topic.monitor.edit_unanswered(ids.chain(&update.detach).cloned().chain(rules).collect(), move |edit| {
                edit.apply(&update)
            });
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
    monitor: SceneMonitor,
    planner: Arc<Planner>,
}

impl Services {
    fn update_scene(&self, request: UpdateScene_Request) -> impl Future<Output = UpdateScene_Response> + use<> {
        let update = self.monitor.edit(move |edit| edit.apply(&request.update));
        async {
            let (scene_revision, outcome) = update.await;
            let (status, message) = outcome.map_or_else(|no| (no.status, no.message), |()| (Status::OK, String::new()));
            UpdateScene_Response { status, message, scene_revision }
        }
    }

    fn check_state(&self, request: CheckState_Request) -> impl Future<Output = CheckState_Response> + use<> {
        let check = move |mut snapshot: Snapshot| {
            refuse_reserved(&[("options", !request.options.is_empty())])?;
            let (engine, given) = (Arc::clone(&snapshot.engine), (&request.state, &request.multi_dof_state, "state"));
            let group = engine.robot().group(&request.group)?;
            let state = snapshot.surroundings.complete(given, engine.robot(), &group.joint_names)?;
            snapshot.carry(&request.attached_objects, &state.values)?;
            let contact = engine.check_state(&snapshot.world, &group.name, &state.values)?;
            Ok(CheckState_Response {
                status: Status::OK,
                message: contact.as_ref().map_or(state.caveat, ToString::to_string),
                valid: contact.is_none(),
                contacts: contact.iter().map(convert::contact_message).collect(),
                scene_revision: snapshot.revision,
            })
        };
        let refused = |Refusal { status, message }| CheckState_Response { status, message, ..Default::default() };
        answer(self.planner.work(self.monitor.snapshot(), check), refused)
    }

    fn check_trajectory(
        &self,
        request: CheckTrajectory_Request,
    ) -> impl Future<Output = CheckTrajectory_Response> + use<> {
        let check = move |mut snapshot: Snapshot| {
            refuse_reserved(&[
                ("multi_dof_trajectory", !request.multi_dof_trajectory.points.is_empty()),
                ("options", !request.options.is_empty()),
            ])?;
            let engine = Arc::clone(&snapshot.engine);
            let state =
                snapshot.surroundings.complete((&request.state, &Default::default(), "state"), engine.robot(), &[])?;
            snapshot.carry(&request.attached_objects, &state.values)?;
            let trajectory = convert::trajectory_from(&request.trajectory);
            let hit = engine.check_trajectory(
                &snapshot.world,
                &state.values,
                &request.trajectory.joint_names,
                &trajectory,
            )?;
            Ok(CheckTrajectory_Response {
                status: Status::OK,
                message: hit.as_ref().map_or(state.caveat, |(time, contact)| format!("{contact} at {time:.3} s")),
                valid: hit.is_none(),
                contacts: hit.iter().map(|(_, contact)| convert::contact_message(contact)).collect(),
                contact_time: hit.map_or(0.0, |(time, _)| time),
                scene_revision: snapshot.revision,
            })
        };
        let refused = |Refusal { status, message }| CheckTrajectory_Response { status, message, ..Default::default() };
        answer(self.planner.work(self.monitor.snapshot(), check), refused)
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
        answer(self.planner.work(self.monitor.engine(), describe), refused)
    }

    fn trigger(&self, act: fn(&Engine) -> Result<(), Error>) -> impl Future<Output = Trigger_Response> + use<> {
        let act = move |engine: Arc<Engine>| {
            act(&engine)?;
            Ok(Trigger_Response { success: true, message: String::new() })
        };
        let refused = |Refusal { message, .. }| Trigger_Response { success: false, message };
        answer(self.planner.work(self.monitor.engine(), act), refused)
    }
}

/// The work's response, or the one that says why there is none.
pub async fn answer<Response>(
    work: impl Future<Output = Result<Response, Refusal>>,
    refused: impl FnOnce(Refusal) -> Response,
) -> Response {
    work.await.unwrap_or_else(refused)
}
