//! Translates the node's scene updates for the library's editor. They change a copy, which is kept only if all succeed.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use geometry_msgs::msg::PoseStamped;
pub use hindsight_core::moveit::is_sensed;
use hindsight_core::moveit::{SceneEditor, refuse_repeated_ids};
use hindsight_core::{Object, Pose};
use hindsight_msgs::msg::{AttachedObject, ContactRule, Obstacle, SceneUpdate};

use crate::convert;
use crate::convert::refusal::{Refusal, refuse_reserved};
use crate::monitor::annotations::Annotations;
use crate::monitor::surroundings::{SceneView, Surroundings};

/// The id under which a refused update's contact rules, padding and other settings are reported as missing.
pub const SETTINGS: &str = "<settings>";

/// The library's editor, on a scene whose joints are at their measured positions.
pub struct SceneEdit<'a> {
    pub(crate) editor: SceneEditor<'a>,
    pub surroundings: Surroundings,
    pub annotations: Arc<Annotations>,
    /// The ids of refused updates, which may be removed though the scene lacks them.
    pub(crate) unplaced: Vec<String>,
}

impl<'a> Deref for SceneEdit<'a> {
    type Target = SceneEditor<'a>;

    fn deref(&self) -> &Self::Target {
        &self.editor
    }
}

impl DerefMut for SceneEdit<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.editor
    }
}

impl<'a> SceneEdit<'a> {
    pub fn new(SceneView { robot, scene, surroundings }: SceneView<'a>) -> Result<Self, Refusal> {
        let mut scene = scene.clone();
        let live = surroundings.live(0, surroundings.pose(&mut scene, robot, 0)?);
        let editor = SceneEditor::new(robot, scene, Some(live));
        Ok(Self { editor, surroundings: surroundings.clone(), annotations: Arc::default(), unplaced: Vec::new() })
    }

    pub fn apply(&mut self, update: &SceneUpdate) -> Result<(), Refusal> {
        refuse_reserved(&[("options", !update.options.is_empty())])?;
        if update.remove_all {
            self.remove_all();
        }
        for id in &update.remove {
            if !self.unplaced.contains(id) {
                self.get(id)?;
            }
            self.remove(id);
        }
        refuse_repeated_ids(update.add.iter().map(|obstacle| &obstacle.id))?;
        update.add.iter().try_for_each(|obstacle| self.add(obstacle))?;
        update.moves.iter().try_for_each(|moved| self.move_to(&moved.id, &moved.pose))?;
        self.attach_all(&update.attach)?;
        update.detach.iter().try_for_each(|id| self.detach(id))?;
        for ContactRule { first, second, allowed } in &update.contact_rules {
            self.set_allowed(first, second, *allowed)?;
        }
        Ok(())
    }

    pub fn add(&mut self, obstacle: &Obstacle) -> Result<(), Refusal> {
        Ok(self.editor.add_object(self.placed(obstacle, convert::object_from(obstacle)?))?)
    }

    pub fn move_to(&mut self, id: &str, pose: &PoseStamped) -> Result<(), Refusal> {
        let frame = convert::frame_from(&pose.header, self.robot);
        Ok(self.editor.move_object(id, frame, convert::pose_from(&pose.pose))?)
    }

    pub(crate) fn attach_all(&mut self, objects: &[AttachedObject]) -> Result<(), Refusal> {
        refuse_repeated_ids(objects.iter().map(|attached| &attached.object.id))?;
        objects.iter().try_for_each(|attached| self.attach(attached))
    }

    pub fn attach(&mut self, AttachedObject { link, object, touch_links }: &AttachedObject) -> Result<(), Refusal> {
        let has_shapes = object.primitives.len() + object.meshes.len() + object.planes.len() > 0;
        let shapes = if has_shapes { convert::object_from(object)? } else { Object::new(&object.id, Vec::new()) };
        Ok(self.editor.attach_object(link, self.placed(object, shapes), touch_links.clone())?)
    }

    pub fn detach(&mut self, id: &str) -> Result<(), Refusal> {
        Ok(self.detach_object(id)?)
    }

    pub fn get(&self, id: &str) -> Result<&Object, Refusal> {
        Ok(self.object(id)?)
    }

    /// Where the pose of the obstacle `id` is in the world.
    pub fn locate(&self, id: &str, pose: &PoseStamped) -> Result<Pose, Refusal> {
        let found =
            self.frames().in_world(convert::frame_from(&pose.header, self.robot), &convert::pose_from(&pose.pose));
        let invalid = hindsight_msgs::msg::Status::INVALID_SCENE;
        found.map_err(|why| Refusal::new(invalid, format!("obstacle '{id}': {why}")))
    }

    /// Adds an object that is in the world's frame, in place of any with its id.
    pub fn put(&mut self, object: Object) -> Result<(), Refusal> {
        Ok(self.insert(object)?)
    }

    fn placed(&self, obstacle: &Obstacle, mut object: Object) -> Object {
        object.frame = convert::frame_from(&obstacle.pose.header, self.robot).into();
        object.pose = convert::pose_from(&obstacle.pose.pose);
        object
    }
}
