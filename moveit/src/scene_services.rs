//! The services and topics that read and change the scene.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use hindsight::interfaces::services::answer;
use hindsight::monitor::edit::is_sensed;
use hindsight::node::NodeContext;
use hindsight_core::Scene;
use moveit_msgs::msg::{AttachedCollisionObject, CollisionObject, PlanningScene, PlanningSceneComponents};
use moveit_msgs::srv::{
    ApplyPlanningScene, ApplyPlanningScene_Request, ApplyPlanningScene_Response, GetPlanningScene,
    GetPlanningScene_Request, GetPlanningScene_Response,
};
use rclrs::{IntoPrimitiveOptions, RclrsError};
use tracing::error;

use crate::scene_changes::{self, moves, placed, places};
use crate::scene_message::planning_scene;

/// How often `monitored_planning_scene` is brought up to date.
const MONITOR_PERIOD: Duration = Duration::from_millis(200);

pub fn advertise(context: &NodeContext) -> Result<impl Any + use<>, RclrsError> {
    let (node, own, [a, b, c, d]) = (&context.node, context.clone(), [&context.monitor; 4].map(Clone::clone));
    let get = move |given: GetPlanningScene_Request| {
        let describe = move |snapshot| {
            Ok(GetPlanningScene_Response { scene: planning_scene(&snapshot, given.components.components) })
        };
        answer(own.planner.work(own.monitor.peek(), describe), |refusal| {
            error!("get_planning_scene has no scene to give: {}", refusal.message);
            GetPlanningScene_Response::default()
        })
    };
    let apply = move |given: ApplyPlanningScene_Request| {
        let applied = a.edit(move |edit| scene_changes::scene(edit, &given.scene));
        async {
            let outcome =
                applied.await.1.inspect_err(|refusal| error!("Refused apply_planning_scene: {}", refusal.message));
            ApplyPlanningScene_Response { success: outcome.is_ok() }
        }
    };
    monitor(context)?;
    let every = |topic: &'static str| topic.reliable().keep_all();
    Ok((
        node.create_async_service::<GetPlanningScene, _>("get_planning_scene", get)?,
        node.create_async_service::<ApplyPlanningScene, _>("apply_planning_scene", apply)?,
        node.create_subscription(every("planning_scene"), move |given: PlanningScene| {
            b.edit_unanswered(placed(&given), move |edit| scene_changes::scene(edit, &given));
        })?,
        node.create_subscription(every("collision_object"), move |given: CollisionObject| {
            c.edit_unanswered(places(&given).into_iter().collect(), move |edit| scene_changes::object(edit, &given));
        })?,
        node.create_subscription(every("attached_collision_object"), move |given: AttachedCollisionObject| {
            d.edit_unanswered(vec![moves(&given)], move |edit| scene_changes::attached(edit, &given));
        })?,
    ))
}

/// Publishes the whole scene when it changes or someone new listens, and otherwise the joints when they move.
fn monitor(context: &NodeContext) -> Result<(), RclrsError> {
    let (publisher, monitor) =
        (context.node.create_publisher::<PlanningScene>("monitored_planning_scene")?, context.monitor.clone());
    context.planner.workers.spawn(async move {
        let (mut shown, mut joints, mut listeners) = (None::<Arc<Scene>>, PlanningScene::default(), 0);
        loop {
            tokio::time::sleep(MONITOR_PERIOD).await;
            let before = std::mem::replace(&mut listeners, publisher.get_subscription_count().unwrap_or(0));
            let Some(snapshot) = monitor.peek().await.ok().filter(|_| listeners > 0) else { continue };
            let mut moved = planning_scene(&snapshot, PlanningSceneComponents::ROBOT_STATE);
            (moved.is_diff, moved.robot_state.is_diff) = (true, true);
            if listeners > before || shown.as_ref().is_none_or(|shown| differ(shown, &snapshot.scene)) {
                publisher.publish(planning_scene(&snapshot, 0)).ok();
            } else if moved != joints {
                publisher.publish(&moved).ok();
            }
            (shown, joints) = (Some(snapshot.scene), moved);
        }
    });
    Ok(())
}

/// Whether MoveIt's clients would see a difference, besides the joints.
fn differ(a: &Scene, b: &Scene) -> bool {
    let [ours, theirs] = [a, b].map(|scene| scene.objects.iter().filter(|object| !is_sensed(object)));
    let [a, b] =
        [a, b].map(|scene| (&scene.attached, &scene.allowed_pairs, &scene.allowed_with_all, &scene.link_padding));
    ours.ne(theirs) || a != b
}
