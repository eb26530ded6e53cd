//! Takes the scene's name, objects' types and detach postures out of messages, and puts them back in.

use hindsight::monitor::annotations::Annotations;
use moveit_msgs::msg::{AttachedCollisionObject, CollisionObject, PlanningScene, PlanningSceneWorld};

pub fn note_scene(given: &PlanningScene, annotations: &mut Annotations) {
    if !given.is_diff {
        annotations.object_types.clear();
    }
    if !given.is_diff || !given.name.is_empty() {
        annotations.scene_name = given.name.clone();
    }
    given.robot_state.attached_collision_objects.iter().for_each(|attached| note_attached(attached, annotations));
    note_world(&given.world, annotations);
}

pub fn note_world(given: &PlanningSceneWorld, annotations: &mut Annotations) {
    given.collision_objects.iter().for_each(|object| note_object(object, annotations));
}

/// As in MoveIt, an object that is sent again with no type keeps the one that it has.
pub fn note_object(CollisionObject { id, type_, operation, .. }: &CollisionObject, annotations: &mut Annotations) {
    if places_shapes(*operation) && !(type_.key.is_empty() && type_.db.is_empty()) {
        annotations.object_types.insert(id.clone(), (type_.key.clone(), type_.db.clone()));
    }
}

pub fn note_attached(given: &AttachedCollisionObject, annotations: &mut Annotations) {
    let AttachedCollisionObject { object, detach_posture, .. } = given;
    note_object(object, annotations);
    if places_shapes(object.operation) && !detach_posture.joint_names.is_empty() {
        annotations.detach_postures.insert(object.id.clone(), detach_posture.clone());
    } else if object.operation == CollisionObject::ADD {
        annotations.detach_postures.remove(&object.id);
    }
}

fn places_shapes(operation: u8) -> bool {
    [CollisionObject::ADD, CollisionObject::APPEND].contains(&operation)
}

pub fn annotated(mut message: PlanningScene, annotations: &Annotations) -> PlanningScene {
    message.name = annotations.scene_name.clone();
    let payloads = &mut message.robot_state.attached_collision_objects;
    for attached in payloads.iter_mut() {
        attached.detach_posture = annotations.detach_postures.get(&attached.object.id).cloned().unwrap_or_default();
    }
    for object in payloads.iter_mut().map(|attached| &mut attached.object).chain(&mut message.world.collision_objects) {
        (object.type_.key, object.type_.db) = annotations.object_types.get(&object.id).cloned().unwrap_or_default();
    }
    message
}
