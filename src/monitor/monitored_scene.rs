//! The scene: what its file holds, and the changes made since.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hindsight_core::{Engine, Scene};
use hindsight_msgs::msg::Status;

use crate::convert::refusal::Refusal;
use crate::monitor::edit::{SETTINGS, SceneEdit};

/// Past this many, one more unplaced obstacle changes nothing: goals are refused already.
const MOST_UNPLACED: usize = 10_000;

#[derive(Clone, Default)]
pub struct MonitoredScene {
    /// Every object is in the world's frame.
    pub scene: Arc<Scene>,
    /// The objects that are as the file has them, and the file's others. That lets the changes outlast reading the file
    /// again for another robot.
    untouched: BTreeSet<String>,
    overruled: BTreeSet<String>,
    has_changed: bool,
    /// The obstacles that a refused update failed to place, with why. While there is one, the scene is not the world.
    unplaced: BTreeMap<String, String>,
}

impl MonitoredScene {
    /// The same changes on top of a scene file as it is read for an engine's robot.
    pub fn on_file(&self, mut file: Scene, engine: &Engine) -> Result<Self, Refusal> {
        let (mut next, poses) = (self.clone(), engine.object_poses(&file)?);
        for (object, pose) in file.objects.iter_mut().zip(poses) {
            (object.frame, object.pose) = (String::new(), pose);
        }
        file.objects.retain(|object| !self.overruled.contains(&object.id));
        next.untouched = file.objects.iter().map(|object| object.id.clone()).collect();
        file.objects.extend(self.scene.objects.iter().filter(|object| !self.untouched.contains(&object.id)).cloned());
        if self.has_changed {
            let (old, is_link) = (&*self.scene, |name: &String| engine.robot().has_frame(name));
            let (kept, lost): (Vec<_>, _) =
                old.attached.iter().cloned().partition(|one| is_link(&one.link) && one.touch_links.iter().all(is_link));
            next.note_unplaced(lost.into_iter().map(|one| one.object.id), "the new robot lacks its links");
            (file.attached, file.allowed_pairs, file.allowed_with_all) =
                (kept, old.allowed_pairs.clone(), old.allowed_with_all.clone());
            let robot = engine.robot();
            let axes = robot.multi_axis_joints().iter().flat_map(|joint| &joint.axis_names);
            let names = robot.joints().iter().map(|joint| &joint.name).chain(axes);
            file.joint_values.extend(names.filter_map(|name| Some((name.clone(), *old.joint_values.get(name)?))));
            file.link_padding.extend(old.link_padding.clone().into_iter().filter(|(link, _)| is_link(link)));
        }
        Ok(Self { scene: Arc::new(file), ..next })
    }

    pub fn unplaced(&self) -> Vec<String> {
        self.unplaced.keys().cloned().collect()
    }

    pub fn after(&self, SceneEdit { scene, touched, has_cleared, .. }: SceneEdit<'_>) -> Self {
        let mut next = Self { has_changed: true, ..self.clone() };
        if has_cleared {
            next.overruled.append(&mut next.untouched);
            next.unplaced.retain(|id, _| id == crate::monitor::clouds::ID);
        }
        for id in &touched {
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
            Some((id, why)) if id == crate::monitor::clouds::ID => format!("there is no usable point cloud: {why}"),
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
