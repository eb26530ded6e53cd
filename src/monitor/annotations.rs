//! What MoveIt's clients store in a scene to read it back. No plan depends on it.

use std::collections::{BTreeMap, HashSet};

use hindsight_core::Scene;
use trajectory_msgs::msg::JointTrajectory;

#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Annotations {
    pub scene_name: String,
    /// The key and the database of each obstacle's or payload's type, by its id.
    pub object_types: BTreeMap<String, (String, String)>,
    /// How the hand lets go of each payload, by its id.
    pub detach_postures: BTreeMap<String, JointTrajectory>,
}

impl Annotations {
    /// Forgets what has left a scene, so that a later object with the same id does not inherit it.
    pub(crate) fn retain(&mut self, scene: &Scene) {
        let payloads: HashSet<_> = scene.attached.iter().map(|attached| &attached.object.id).collect();
        self.detach_postures.retain(|id, _| payloads.contains(id));
        if !self.object_types.is_empty() {
            let obstacles: HashSet<_> = scene.objects.iter().map(|object| &object.id).collect();
            self.object_types.retain(|id, _| payloads.contains(id) || obstacles.contains(id));
        }
    }
}
