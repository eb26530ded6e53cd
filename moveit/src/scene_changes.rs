//! MoveIt's changes to the scene.

use std::sync::Arc;

use geometry_msgs::msg::PoseStamped;
use hindsight::convert;
use hindsight::convert::multi_dof;
use hindsight::convert::refusal::Refusal;
use hindsight::monitor::edit::{SETTINGS, SceneEdit};
use hindsight::monitor::surroundings::SceneView;
use hindsight_core::Solid;
use hindsight_msgs::msg::{AttachedObject, Obstacle, Status};
use moveit_msgs::msg::{AllowedCollisionMatrix, AttachedCollisionObject, CollisionObject, PlanningScene};

use crate::codes::unsupported;
use crate::request;

/// A message that nobody has filled in is no diff either, and must not clear the scene.
pub fn is_empty(scene: &PlanningScene) -> bool {
    let mut bare = scene.clone();
    (bare.is_diff, bare.robot_state.is_diff) = (false, false);
    bare == PlanningScene::default()
}

/// The ids that a scene would place.
pub fn placed(scene: &PlanningScene) -> Vec<String> {
    let attached = scene.robot_state.attached_collision_objects.iter().map(moves);
    let has_settings = !scene.world.octomap.octomap.data.is_empty()
        || scene.link_padding.len() + scene.link_scale.len() > 0
        || scene.allowed_collision_matrix != AllowedCollisionMatrix::default();
    let objects = scene.world.collision_objects.iter().filter_map(places);
    attached.chain(objects).chain(has_settings.then(|| SETTINGS.into())).collect()
}

/// Attaching and detaching both place an object.
pub fn moves(attached: &AttachedCollisionObject) -> String {
    if attached.object.id.is_empty() { SETTINGS.into() } else { attached.object.id.clone() }
}

pub fn places(object: &CollisionObject) -> Option<String> {
    (object.operation != CollisionObject::REMOVE).then(|| object.id.clone())
}

pub fn scene(edit: &mut SceneEdit<'_>, given: &PlanningScene) -> Result<(), Refusal> {
    unsupported([
        ("an octomap; give the sensor's points to cloud_topic", !given.world.octomap.octomap.data.is_empty()),
        ("a link_scale other than 1", given.link_scale.iter().any(|link| link.scale != 1.0)),
    ])?;
    let state = &given.robot_state;
    if !given.is_diff {
        edit.remove_all();
        edit.scene.attached.clear();
        edit.scene.link_padding.clear();
    }
    let setting = SceneView { robot: edit.robot, scene: &edit.scene, surroundings: &edit.surroundings };
    let joints = convert::joint_values_from(&request::own_joints(&state.joint_state, setting)?, "joint_state")?;
    edit.set_joints(joints);
    edit.set_joints(multi_dof::values_from(&state.multi_dof_joint_state, edit.robot)?);
    // MoveIt names the fixed frame in the header and the planning frame as the child, the reverse of tf.
    for fixed in given.fixed_frame_transforms.iter().filter(|fixed| !edit.robot.has_frame(&fixed.header.frame_id)) {
        let pose = convert::pose_message(&convert::transform_from(&fixed.transform));
        let parent = if fixed.child_frame_id.is_empty() { edit.robot.world_frame() } else { &fixed.child_frame_id };
        let pose = edit.locate(&fixed.header.frame_id, &PoseStamped { header: convert::header(parent), pose })?;
        Arc::make_mut(&mut edit.surroundings.fixed).insert(fixed.header.frame_id.clone(), pose);
    }
    let carried = |id: &str| state.attached_collision_objects.iter().any(|attached| attached.object.id == id);
    // Clients remove an object from the world in the diff that attaches it, and add it in the one that detaches it.
    let (before, after): (Vec<_>, Vec<_>) = given.world.collision_objects.iter().partition(|object| {
        object.operation != CollisionObject::REMOVE && !(carried(&object.id) && is_attached(edit, &object.id))
    });
    before.into_iter().try_for_each(|given| object(edit, given))?;
    state.attached_collision_objects.iter().try_for_each(|given| attached(edit, given))?;
    after.into_iter().try_for_each(|given| object(edit, given))?;
    edit.scene.link_padding.extend(given.link_padding.iter().map(|link| (link.link_name.clone(), link.padding)));
    if !given.is_diff || given.allowed_collision_matrix != AllowedCollisionMatrix::default() {
        matrix(edit, &given.allowed_collision_matrix)?;
    }
    Ok(())
}

fn is_attached(edit: &SceneEdit<'_>, id: &str) -> bool {
    edit.scene.attached.iter().any(|attached| attached.object.id == id)
}

fn matrix(edit: &mut SceneEdit<'_>, given: &AllowedCollisionMatrix) -> Result<(), Refusal> {
    if given.entry_names.len() != given.entry_values.len()
        || given.default_entry_names.len() != given.default_entry_values.len()
    {
        return Err(Refusal::new(Status::INVALID_SCENE, "the collision matrix needs a value for each of its names"));
    }
    let entries = given.entry_names.iter().cloned().zip(given.entry_values.iter().map(|row| row.enabled.clone()));
    let defaults = given.default_entry_names.iter().cloned().zip(given.default_entry_values.iter().copied());
    Ok(edit.scene.set_collision_matrix(edit.robot, entries.collect(), defaults.collect())?)
}

pub fn object(edit: &mut SceneEdit<'_>, given: &CollisionObject) -> Result<(), Refusal> {
    let obstacle = obstacle(given, edit.robot.world_frame());
    match given.operation {
        CollisionObject::REMOVE if given.id.is_empty() => edit.remove_all(),
        CollisionObject::REMOVE => edit.remove(&given.id),
        CollisionObject::MOVE => edit.move_to(&given.id, &obstacle.pose)?,
        CollisionObject::APPEND if edit.get(&given.id).is_ok() => {
            let mut whole = edit.get(&given.id)?.clone();
            let origin = whole.pose.inverse().compose(&edit.locate(&given.id, &obstacle.pose)?);
            let added = convert::object_from(&obstacle)?.solids.into_iter();
            whole.solids.extend(added.map(|solid| Solid::new(solid.shape, origin.compose(&solid.pose))));
            edit.put(whole)?;
        }
        CollisionObject::ADD | CollisionObject::APPEND => edit.add(&obstacle)?,
        other => {
            return Err(Refusal::new(
                Status::INVALID_SCENE,
                format!("object '{}': there is no operation {other}", given.id),
            ));
        }
    }
    Ok(())
}

pub fn attached(edit: &mut SceneEdit<'_>, given: &AttachedCollisionObject) -> Result<(), Refusal> {
    let (link, id) = (&given.link_name, &given.object.id);
    match given.object.operation {
        CollisionObject::ADD => {
            let object = obstacle(&given.object, link);
            edit.attach(&AttachedObject { link: link.clone(), object, touch_links: given.touch_links.clone() })
        }
        CollisionObject::REMOVE => {
            let carried =
                edit.scene.attached.iter().filter(|one| {
                    if id.is_empty() { link.is_empty() || one.link == *link } else { one.object.id == *id }
                });
            carried.map(|one| one.object.id.clone()).collect::<Vec<_>>().iter().try_for_each(|id| edit.detach(id))
        }
        _ => unsupported([("appending to or moving an attached object; attach it again", true)]),
    }
}

/// `frame` stands for an empty one.
fn obstacle(given: &CollisionObject, frame: &str) -> Obstacle {
    let CollisionObject {
        header, pose, id, primitives, primitive_poses, meshes, mesh_poses, planes, plane_poses, ..
    } = given.clone();
    let header = if header.frame_id.is_empty() { convert::header(frame) } else { header };
    Obstacle {
        id,
        pose: PoseStamped { header, pose },
        primitives,
        primitive_poses,
        meshes,
        mesh_poses,
        planes,
        plane_poses,
    }
}
