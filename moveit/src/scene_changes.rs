//! What a change to the scene would place. If one from a topic is refused, plans are refused until these are put right.

use hindsight::monitor::edit::SETTINGS;
use hindsight_core::moveit::{
    AttachedCollisionObject, CollisionObject, OCTOMAP_ID, Operation, PlanningScene, PlanningSceneWorld,
};

pub fn scene_ids(scene: &PlanningScene) -> Vec<String> {
    let settings = scene.link_padding.len() + scene.link_scale.len() + scene.fixed_frame_transforms.len();
    let has_settings = settings > 0 || !scene.allowed_collision_matrix.is_empty();
    let attached = scene.robot_state.attached_collision_objects.iter().map(attached_id);
    attached.chain(world_ids(&scene.world)).chain(has_settings.then(|| SETTINGS.into())).collect()
}

pub fn world_ids(world: &PlanningSceneWorld) -> Vec<String> {
    let octomap = world.octomap.iter().filter(|map| !map.octomap.data.is_empty()).map(|_| OCTOMAP_ID.into());
    world.collision_objects.iter().filter_map(object_id).chain(octomap).collect()
}

/// Attaching and detaching both place an object.
pub fn attached_id(attached: &AttachedCollisionObject) -> String {
    if attached.object.id.is_empty() { SETTINGS.into() } else { attached.object.id.clone() }
}

pub fn object_id(object: &CollisionObject) -> Option<String> {
    (object.operation != Operation::Remove).then(|| object.id.clone())
}
