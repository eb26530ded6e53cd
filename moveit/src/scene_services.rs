//! The services and topics that read and change the scene.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use hindsight::convert::refusal::Refusal;
use hindsight::interfaces::services::answer;
use hindsight::monitor::annotations::Annotations;
use hindsight::monitor::edit::SceneEdit;
use hindsight::node::NodeContext;
use hindsight_core::Scene;
use hindsight_core::moveit::{CLOUD_ID, OCTOMAP_ID};
use moveit_msgs::msg::{
    AttachedCollisionObject, CollisionObject, PlanningScene, PlanningSceneComponents, PlanningSceneWorld,
};
use moveit_msgs::srv::{
    ApplyPlanningScene, ApplyPlanningScene_Request, ApplyPlanningScene_Response, GetPlanningScene,
    GetPlanningScene_Request, GetPlanningScene_Response,
};
use rclrs::{IntoPrimitiveOptions, RclrsError};
use std_srvs::srv::{Empty, Empty_Request, Empty_Response};
use tracing::error;

use crate::annotations::{annotated, note_attached, note_object, note_scene, note_world};
use crate::from_message;
use crate::scene_changes::{attached_id, object_id, scene_ids, world_ids};
use crate::scene_message::planning_scene;

/// How often `monitored_planning_scene` is brought up to date.
const MONITOR_PERIOD: Duration = Duration::from_millis(200);

pub fn advertise(context: &NodeContext) -> Result<impl Any + Send + use<>, RclrsError> {
    let (node, own, [a, b, c, d, e, f]) = (&context.node, context.clone(), [&context.monitor; 6].map(Clone::clone));
    let get = move |given: GetPlanningScene_Request| {
        let describe = move |(snapshot, annotations): (_, Arc<Annotations>)| {
            let scene = annotated(planning_scene(&snapshot, given.components.components), &annotations);
            Ok(GetPlanningScene_Response { scene })
        };
        answer(own.planner.work(own.monitor.peek_annotated(), describe), |refusal| {
            error!("get_planning_scene has no scene to give: {}", refusal.message);
            GetPlanningScene_Response::default()
        })
    };
    let apply = move |given: ApplyPlanningScene_Request| {
        let applied = a.edit(move |edit| apply_scene(&given.scene, edit));
        async {
            let outcome =
                applied.await.1.inspect_err(|refusal| error!("Refused apply_planning_scene: {}", refusal.message));
            ApplyPlanningScene_Response { success: outcome.is_ok() }
        }
    };
    let clear_octomap = move |_: Empty_Request| {
        let cleared = f.edit(|edit| {
            edit.remove(OCTOMAP_ID);
            Ok(())
        });
        async {
            cleared.await.1.unwrap_or_else(|refusal| error!("Refused clear_octomap: {}", refusal.message));
            Empty_Response::default()
        }
    };
    monitor(context)?;
    let every = |topic: &'static str| topic.reliable().keep_all();
    Ok((
        node.create_async_service::<GetPlanningScene, _>("get_planning_scene", get)?,
        node.create_async_service::<ApplyPlanningScene, _>("apply_planning_scene", apply)?,
        node.create_async_service::<Empty, _>("clear_octomap", clear_octomap)?,
        node.create_subscription(every("planning_scene"), move |given: PlanningScene| {
            let scene = from_message::planning_scene(&given);
            b.edit_unanswered(scene_ids(&scene), move |edit| {
                note_scene(&given, Arc::make_mut(&mut edit.annotations));
                Ok(scene.apply(edit)?)
            });
        })?,
        node.create_subscription(every("planning_scene_world"), move |given: PlanningSceneWorld| {
            let world = from_message::world(&given);
            c.edit_unanswered(world_ids(&world), move |edit| {
                note_world(&given, Arc::make_mut(&mut edit.annotations));
                Ok(world.apply(edit)?)
            });
        })?,
        node.create_subscription(every("collision_object"), move |given: CollisionObject| {
            let object = from_message::collision_object(&given);
            d.edit_unanswered(object_id(&object).into_iter().collect(), move |edit| {
                note_object(&given, Arc::make_mut(&mut edit.annotations));
                Ok(object.apply(edit)?)
            });
        })?,
        node.create_subscription(every("attached_collision_object"), move |given: AttachedCollisionObject| {
            let attached = from_message::attached_object(&given);
            e.edit_unanswered(vec![attached_id(&attached)], move |edit| {
                note_attached(&given, Arc::make_mut(&mut edit.annotations));
                Ok(attached.apply(edit)?)
            });
        })?,
    ))
}

pub fn apply_scene(given: &PlanningScene, edit: &mut SceneEdit<'_>) -> Result<(), Refusal> {
    note_scene(given, Arc::make_mut(&mut edit.annotations));
    Ok(from_message::planning_scene(given).apply(edit)?)
}

/// Whether nobody has filled a scene in. It is then no diff either, and must not clear the node's.
pub fn is_empty(scene: &PlanningScene) -> bool {
    let mut bare = PlanningScene { name: String::new(), robot_model_name: String::new(), ..scene.clone() };
    (bare.is_diff, bare.robot_state.is_diff) = (false, false);
    bare == PlanningScene::default()
}

/// Publishes the whole scene when it changes or someone new listens, and otherwise the joints when they move.
fn monitor(context: &NodeContext) -> Result<(), RclrsError> {
    let (publisher, monitor) =
        (context.node.create_publisher::<PlanningScene>("monitored_planning_scene")?, context.monitor.clone());
    context.planner.workers.spawn(async move {
        let (mut shown, mut joints, mut listeners) =
            (None::<(Arc<Scene>, Arc<Annotations>)>, PlanningScene::default(), 0);
        loop {
            tokio::time::sleep(MONITOR_PERIOD).await;
            let before = std::mem::replace(&mut listeners, publisher.get_subscription_count().unwrap_or(0));
            let Some((snapshot, annotations)) = monitor.peek_annotated().await.ok().filter(|_| listeners > 0) else {
                continue;
            };
            let mut moved = planning_scene(&snapshot, PlanningSceneComponents::ROBOT_STATE);
            (moved.is_diff, moved.robot_state.is_diff) = (true, true);
            let has_changed =
                shown.as_ref().is_none_or(|shown| differ(&shown.0, &snapshot.scene) || shown.1 != annotations);
            if listeners > before || has_changed {
                publisher.publish(annotated(planning_scene(&snapshot, 0), &annotations)).ok();
            } else if moved != joints {
                publisher.publish(&moved).ok();
            }
            (shown, joints) = (Some((snapshot.scene, annotations)), moved);
        }
    });
    Ok(())
}

/// Whether MoveIt's clients would see a difference, besides the joints.
fn differ(a: &Scene, b: &Scene) -> bool {
    let [ours, theirs] = [a, b].map(|scene| scene.objects.iter().filter(|object| object.id != CLOUD_ID));
    let [a, b] = [a, b].map(|scene| {
        (
            &scene.attached,
            &scene.allowed_pairs,
            &scene.allowed_with_all,
            &scene.link_padding,
            &scene.colors,
            &scene.fixed_frames,
        )
    });
    ours.ne(theirs) || a != b
}
