//! `PlanningScene` and `PlanningSceneWorld`.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;

use super::{
    AllowedCollisionMatrix, CollisionObject, Header, OctomapWithPose, Operation, RawPose, RobotState, Unused, refuse,
};
use crate::error::{Error, Status};
use crate::scene::edit::{SceneEditor, refuse_repeated_ids};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlanningScene {
    pub robot_state: RobotState,
    pub fixed_frame_transforms: Vec<FixedFrame>,
    pub allowed_collision_matrix: AllowedCollisionMatrix,
    pub link_padding: Vec<LinkPadding>,
    pub link_scale: Vec<LinkScale>,
    pub object_colors: Vec<ObjectColor>,
    pub world: PlanningSceneWorld,
    pub is_diff: bool,
    pub name: Unused,
    pub robot_model_name: String,
}

/// MoveIt names the fixed frame in the header and the frame that it is given in as the child, the reverse of tf.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FixedFrame {
    pub header: Header,
    pub child_frame_id: String,
    pub transform: RawPose,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LinkPadding {
    pub link_name: String,
    pub padding: f64,
}

#[derive(Deserialize)]
pub struct LinkScale {
    pub scale: f64,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ObjectColor {
    pub id: String,
    #[serde(deserialize_with = "color")]
    pub color: [f32; 4],
}

fn color<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<[f32; 4], D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Color {
        List([f32; 4]),
        Map(BTreeMap<String, f32>),
    }
    Ok(match Color::deserialize(deserializer)? {
        Color::List(parts) => parts,
        Color::Map(parts) => ["r", "g", "b", "a"].map(|part| parts.get(part).copied().unwrap_or(0.0)),
    })
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlanningSceneWorld {
    pub collision_objects: Vec<CollisionObject>,
    pub octomap: Option<OctomapWithPose>,
}

impl PlanningSceneWorld {
    /// Replaces all objects and the octomap. What the robot carries stays.
    pub fn apply(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        editor.remove_all();
        self.collision_objects.iter().try_for_each(|object| object.apply(editor))?;
        self.octomap.as_ref().unwrap_or(&OctomapWithPose::default()).apply(editor)
    }
}

impl PlanningScene {
    pub fn apply(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let (state, is_file) = (&self.robot_state, editor.frames().is_file());
        refuse([("a link_scale other than 1", self.link_scale.iter().any(|link| link.scale != 1.0))])?;
        if !self.is_diff {
            editor.remove_all();
            editor.scene.link_padding.clear();
            editor.scene.colors.clear();
            // A state that is a diff, or was never filled in, does not say that the robot carries nothing.
            if !state.is_diff && (state.has_joints() || !self.robot_model_name.is_empty()) {
                editor.scene.attached.clear();
            }
        }
        editor.set_joints(state.values(editor.robot, is_file)?);
        self.fixed_frame_transforms.iter().try_for_each(|fixed| fixed.apply(editor))?;
        self.apply_objects(editor)?;
        let none = OctomapWithPose::default();
        let octomap = self.world.octomap.as_ref().unwrap_or(&none);
        if !self.is_diff || octomap.is_set() {
            octomap.apply(editor)?;
        }
        let mut padded = HashSet::new();
        for LinkPadding { link_name, padding } in &self.link_padding {
            if !padded.insert(link_name) {
                return Err(Error::new(Status::InvalidScene, format!("link_padding names '{link_name}' twice")));
            }
            editor.scene.link_padding.insert(link_name.clone(), *padding);
        }
        editor.scene.colors.extend(self.object_colors.iter().map(|one| (one.id.clone(), one.color)));
        if !self.is_diff || !self.allowed_collision_matrix.is_empty() {
            self.allowed_collision_matrix.apply(&mut editor.scene, editor.robot)?;
        }
        Ok(())
    }

    /// As in MoveIt, payloads come first and then the world's objects in their order, so one diff can attach an object
    /// and remove it from the world, or detach it and add it. But an object that is both added and attached is added first.
    fn apply_objects(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let (objects, payloads) = (&self.world.collision_objects, &self.robot_state.attached_collision_objects);
        if editor.frames().is_file() {
            refuse([("an operation other than add", objects.iter().any(|object| object.operation != Operation::Add))])?;
            refuse_repeated_ids(objects.iter().map(|object| &object.id))?;
        }
        let attached: HashSet<_> =
            payloads.iter().filter(|one| one.object.operation == Operation::Add).map(|one| &one.object.id).collect();
        let (first, rest): (Vec<_>, Vec<_>) =
            objects.iter().partition(|object| object.operation != Operation::Remove && attached.contains(&object.id));
        first.into_iter().try_for_each(|object| object.apply(editor))?;
        self.robot_state.attach(editor)?;
        rest.into_iter().try_for_each(|object| object.apply(editor))
    }
}

impl FixedFrame {
    fn apply(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let (robot, name) = (editor.robot, self.header.frame_id.trim_start_matches('/'));
        // The robot says where its own frames are. MoveIt lists the world's frame among the fixed ones.
        if ["", robot.world_frame(), &self.child_frame_id].contains(&name) || robot.link_index.contains_key(name) {
            return Ok(());
        }
        let whose = format!("the fixed frame '{name}'");
        match editor.frames().in_world(&self.child_frame_id, &self.transform.checked(&whose)?) {
            Ok(pose) => drop(editor.scene.fixed_frames.insert(name.into(), pose)),
            // Anything that is given in it is refused for its unknown frame.
            Err(error) if editor.frames().is_file() => tracing::warn!("{whose} is not used: {error}"),
            Err(error) => return Err(Error::new(error.status, format!("{whose}: {error}"))),
        }
        Ok(())
    }
}
