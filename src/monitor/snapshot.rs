//! What a request works on.

use std::sync::Arc;

use hindsight_core::{Engine, JointValues, Scene, World};
use hindsight_msgs::msg::AttachedObject;

use crate::convert::refusal::Refusal;
use crate::monitor::edit::SceneEdit;
use crate::monitor::surroundings::{SceneView, Surroundings};

/// The robot and the scene at one moment.
pub struct Snapshot {
    pub engine: Arc<Engine>,
    pub world: World,
    pub scene: Arc<Scene>,
    pub revision: u64,
    pub surroundings: Surroundings,
    /// What the answer should say about the state that was used; often empty.
    pub caveat: String,
}

impl Snapshot {
    pub fn setting(&self) -> SceneView<'_> {
        SceneView { robot: self.engine.robot(), scene: &self.scene, surroundings: &self.surroundings }
    }

    pub fn add_caveat(&mut self, caveat: &str) {
        self.caveat += if self.caveat.is_empty() { "" } else { "; " };
        self.caveat += caveat;
    }

    /// Changes the scene for one request alone.
    pub fn edit(&mut self, change: impl FnOnce(&mut SceneEdit<'_>) -> Result<(), Refusal>) -> Result<(), Refusal> {
        let mut edit = SceneEdit::new(self.setting())?;
        change(&mut edit)?;
        let (scene, surroundings) = (edit.editor.scene, edit.surroundings);
        (self.world, self.scene, self.surroundings) = (self.engine.world(&scene)?, Arc::new(scene), surroundings);
        Ok(())
    }

    /// Attaches objects for one request alone, with the robot at `state`.
    pub fn carry(&mut self, objects: &[AttachedObject], state: &JointValues) -> Result<(), Refusal> {
        if objects.is_empty() {
            return Ok(());
        }
        self.edit(|edit| {
            edit.set_joints(state.clone());
            edit.attach_all(objects)
        })
    }
}
