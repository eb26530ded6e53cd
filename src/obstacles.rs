//! The scene: what its file holds, and the updates made since.

use std::collections::BTreeMap;

use hindsight_core::{JointValues, Object, Pose, Robot, Scene};
use hindsight_msgs::msg::{SceneUpdate, Status};

use crate::convert;
use crate::refusal::{Refusal, refuse_reserved};

/// The updates are kept apart from the file so that they outlast reading it again for another robot.
#[derive(Clone, Default)]
pub struct Obstacles {
    pub from_file: Scene,
    ignore_file_objects: bool,
    /// `None` hides an object of the file.
    updated: BTreeMap<String, Option<Object>>,
    /// The obstacles that a refused update failed to place, with why. While there is one, the scene is not the world.
    unplaced: BTreeMap<String, String>,
}

impl Obstacles {
    pub fn scene(&self) -> Scene {
        let mut scene = self.from_file.clone();
        scene.objects.retain(|object| !self.ignore_file_objects && !self.updated.contains_key(&object.id));
        scene.objects.extend(self.updated.values().flatten().cloned());
        scene
    }

    /// The obstacles after an update. `measured` places the links that its poses are relative to.
    pub fn updated(&self, update: &SceneUpdate, robot: &Robot, measured: JointValues) -> Result<Self, Refusal> {
        refuse_reserved(&[
            ("attach", !update.attach.is_empty()),
            ("detach", !update.detach.is_empty()),
            ("contact_rules", !update.contact_rules.is_empty()),
            ("options", !update.options.is_empty()),
        ])?;
        let mut joint_values = self.from_file.joint_values.clone();
        joint_values.extend(measured);
        let mut next = match update.remove_all {
            true => Self { from_file: self.from_file.clone(), ignore_file_objects: true, ..Self::default() },
            false => self.clone(),
        };
        for id in &update.remove {
            next.remove(id)?;
        }
        for obstacle in &update.add {
            next.place(convert::object_from(obstacle)?, &obstacle.pose, robot, &joint_values)?;
        }
        for moved in &update.moves {
            next.place(next.get(&moved.id)?.clone(), &moved.pose, robot, &joint_values)?;
        }
        Ok(next)
    }

    /// Remembers the obstacles of an update whose sender cannot be told that it was refused.
    pub fn note_unplaced(&mut self, update: &SceneUpdate, refusal: &Refusal) {
        let added = update.add.iter().chain(update.attach.iter().map(|attached| &attached.object));
        let ids = added.map(|obstacle| &obstacle.id).chain(update.moves.iter().map(|moved| &moved.id));
        self.unplaced.extend(ids.map(|id| (id.clone(), refusal.message.clone())));
    }

    pub fn check_complete(&self) -> Result<(), Refusal> {
        let Some((id, why)) = self.unplaced.first_key_value() else { return Ok(()) };
        let message = format!("the update that placed obstacle '{id}' was refused ({why}); send it again or remove it");
        Err(Refusal::new(Status::INVALID_SCENE, message))
    }

    fn in_file(&self, id: &str) -> Option<&Object> {
        self.from_file.objects.iter().find(|object| !self.ignore_file_objects && object.id == id)
    }

    fn get(&self, id: &str) -> Result<&Object, Refusal> {
        self.updated.get(id).map_or_else(|| self.in_file(id), Option::as_ref).ok_or_else(|| {
            let ids: Vec<_> = self.scene().objects.into_iter().take(20).map(|object| object.id).collect();
            let message = format!("the scene has no obstacle '{id}'; among those it has: {}", ids.join(", "));
            Refusal::new(Status::UNKNOWN_OBJECT, message)
        })
    }

    fn remove(&mut self, id: &str) -> Result<(), Refusal> {
        if self.unplaced.remove(id).is_none() {
            self.get(id)?;
        }
        match self.in_file(id) {
            Some(_) => self.updated.insert(id.into(), None),
            None => self.updated.remove(id),
        };
        Ok(())
    }

    fn place(
        &mut self,
        mut object: Object,
        pose: &geometry_msgs::msg::PoseStamped,
        robot: &Robot,
        joint_values: &JointValues,
    ) -> Result<(), Refusal> {
        let (frame, local): (&str, Pose) = (&pose.header.frame_id, convert::pose_from(&pose.pose));
        // The engine judges any other frame, and a pose that is no pose.
        (object.frame, object.pose) = match robot.links().iter().position(|link| link.name == frame) {
            Some(link) if link > 0 => (String::new(), robot.link_poses(joint_values)?[link].compose(&local)),
            _ => (frame.into(), local),
        };
        self.unplaced.remove(&object.id);
        self.updated.insert(object.id.clone(), Some(object));
        Ok(())
    }
}
