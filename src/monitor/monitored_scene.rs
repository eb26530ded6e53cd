//! The scene: what its file holds, and the changes made since.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hindsight_core::moveit::{CLOUD_ID, OCTOMAP_ID, SceneEditor};
use hindsight_core::{Engine, Pose, Scene};
use hindsight_msgs::msg::Status;

use crate::convert::refusal::Refusal;
use crate::monitor::annotations::Annotations;
use crate::monitor::edit::{SETTINGS, SceneEdit};

/// Past this many, one more unplaced obstacle changes nothing: goals are refused already.
const MOST_UNPLACED: usize = 10_000;

#[derive(Clone, Default)]
pub struct MonitoredScene {
    /// Every object is in the world's frame, or in `awaited_frame`.
    pub scene: Arc<Scene>,
    pub annotations: Arc<Annotations>,
    /// The parent frame of a fixed virtual joint, while objects are in it and tf has not said where it is.
    pub awaited_frame: Option<String>,
    /// The file's objects that are unchanged, and those that were since moved or removed. They say what to keep when
    /// the file is read again for another robot.
    untouched: BTreeSet<String>,
    overruled: BTreeSet<String>,
    has_changed: bool,
    /// The obstacles that a refused update failed to place, with why. While there is one, goals are refused.
    unplaced: BTreeMap<String, String>,
}

impl MonitoredScene {
    /// The same changes on top of a scene file as it is read for an engine's robot.
    pub fn on_file(&self, mut file: Scene, engine: &Engine) -> Result<Self, Refusal> {
        let (mut next, poses) = (self.clone(), engine.object_poses(&file)?);
        let is_link = |name: &String| engine.robot().links().iter().any(|link| link.name == *name);
        for (object, pose) in file.objects.iter_mut().zip(poses).filter(|(object, _)| is_link(&object.frame)) {
            (object.frame, object.pose) = (String::new(), pose);
        }
        file.objects.retain(|object| !self.overruled.contains(&object.id));
        next.untouched = file.objects.iter().map(|object| object.id.clone()).collect();
        file.objects.extend(self.scene.objects.iter().filter(|object| !self.untouched.contains(&object.id)).cloned());
        if self.has_changed {
            let old = &*self.scene;
            let (kept, lost): (Vec<_>, _) =
                old.attached.iter().cloned().partition(|one| is_link(&one.link) && one.touch_links.iter().all(is_link));
            next.note_unplaced(lost.into_iter().map(|one| one.object.id), "the new robot lacks its links");
            (file.attached, file.allowed_pairs, file.allowed_with_all) =
                (kept, old.allowed_pairs.clone(), old.allowed_with_all.clone());
            file.fixed_frames.extend(old.fixed_frames.clone());
            file.colors.extend(old.colors.clone());
            let robot = engine.robot();
            let axes = robot.multi_axis_joints().iter().flat_map(|joint| &joint.axis_names);
            let names = robot.joints().iter().map(|joint| &joint.name).chain(axes);
            file.joint_values.extend(names.filter_map(|name| Some((name.clone(), *old.joint_values.get(name)?))));
            file.link_padding.extend(old.link_padding.clone().into_iter().filter(|(link, _)| is_link(link)));
        }
        Ok(Self { scene: Arc::new(file), ..next })
    }

    /// The same with `awaited_frame` at a pose in the world.
    pub fn mounted(&self, mount: &Pose) -> Self {
        let mut scene = Scene::clone(&self.scene);
        for object in scene.objects.iter_mut().filter(|object| !object.frame.is_empty()) {
            (object.frame, object.pose) = (String::new(), mount.compose(&object.pose));
        }
        Self { scene: Arc::new(scene), ..self.clone() }
    }

    pub fn unplaced(&self) -> Vec<String> {
        self.unplaced.keys().cloned().collect()
    }

    pub fn after(&self, edit: SceneEdit<'_>) -> Self {
        let SceneEditor { scene, changed, has_cleared, .. } = edit.editor;
        let mut next = Self { has_changed: true, annotations: edit.annotations, ..self.clone() };
        Arc::make_mut(&mut next.annotations).retain(&scene);
        if has_cleared {
            next.overruled.extend(next.untouched.iter().filter(|id| *id != OCTOMAP_ID).cloned());
            next.untouched.retain(|id| id == OCTOMAP_ID);
            next.unplaced.retain(|id, _| id == CLOUD_ID || id == OCTOMAP_ID);
        }
        for id in &changed {
            next.overruled.extend(next.untouched.take(id));
            next.unplaced.remove(id);
        }
        Self { scene: Arc::new(scene), ..next }
    }

    /// Remembers the obstacles of an update whose sender cannot be told that it was refused.
    pub fn note_unplaced(&mut self, ids: impl IntoIterator<Item = String>, why: &str) {
        let room = MOST_UNPLACED.saturating_sub(self.unplaced.len());
        self.unplaced.extend(ids.into_iter().take(room).map(|id| (id, why.into())));
    }

    pub fn check_complete(&self) -> Result<(), Refusal> {
        let message = match self.unplaced.first_key_value() {
            None => return Ok(()),
            Some((id, why)) if id == CLOUD_ID => format!("there is no usable point cloud: {why}"),
            Some((id, why)) if id == OCTOMAP_ID => format!("an octomap was refused ({why}); send another or clear it"),
            Some((id, why)) if id == SETTINGS => {
                format!(
                    "an update of contact rules or other settings was refused ({why}); send it again, or remove '{id}'"
                )
            }
            Some((id, why)) => {
                format!("the update that placed obstacle '{id}' was refused ({why}); send it again or remove it")
            }
        };
        Err(Refusal::new(Status::INVALID_SCENE, message))
    }
}
