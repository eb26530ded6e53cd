//! Adding, moving, removing, attaching and detaching objects, and saying what may touch.

use std::collections::HashSet;

use super::frames::{Frames, LiveState, compose};
use super::{Attached, MAX_OBJECTS, Object, Scene};
use crate::error::{Error, Status};
use crate::geometry::{Pose, Shape};
use crate::robot::{JointValues, Robot};

/// The id of the obstacle that a point cloud sensor keeps up to date.
pub const CLOUD_ID: &str = "<cloud>";
/// The id that MoveIt gives to the octomap.
pub const OCTOMAP_ID: &str = "<octomap>";

/// Whether an object is a sensor's. Removing all objects leaves it in place.
pub fn is_sensed(object: &Object) -> bool {
    object.id == OCTOMAP_ID || object.solids.iter().any(|solid| matches!(solid.shape, Shape::Cloud(_)))
}

/// Changes a copy of a scene. After an error the copy may be half changed, and must be dropped.
pub struct SceneEditor<'a> {
    pub robot: &'a Robot,
    pub scene: Scene,
    /// With it, each object is fixed in the world where its frame is now. Without it, one in a link's frame keeps that.
    pub live: Option<LiveState>,
    /// The ids that have been placed or removed.
    pub changed: Vec<String>,
    /// Whether all objects have been removed.
    pub has_cleared: bool,
    /// At least the ids of the scene's objects, so that adding a new one needs no search.
    ids: Option<HashSet<String>>,
}

impl<'a> SceneEditor<'a> {
    pub fn new(robot: &'a Robot, scene: Scene, live: Option<LiveState>) -> Self {
        Self { robot, scene, live, changed: Vec::new(), has_cleared: false, ids: None }
    }

    pub fn frames(&self) -> Frames<'_> {
        Frames {
            robot: self.robot,
            scene: &self.scene,
            joint_values: &self.scene.joint_values,
            live: self.live.as_ref(),
        }
    }

    /// Puts joints where a client says that they are.
    pub fn set_joints(&mut self, values: JointValues) {
        if let Some(live) = &mut self.live {
            live.stale_joints.retain(|joint| !values.contains_key(joint));
        }
        self.scene.joint_values.extend(values);
    }

    pub fn object(&self, id: &str) -> Result<&Object, Error> {
        let objects = || self.scene.objects.iter().filter(|object| !is_sensed(object));
        objects().find(|object| object.id == id).ok_or_else(|| {
            let ids: Vec<_> = objects().take(20).map(|object| object.id.as_str()).collect();
            let message = format!("the scene has no obstacle '{id}'; among those it has: {}", ids.join(", "));
            Error::new(Status::UnknownObject, message)
        })
    }

    pub fn payload(&self, id: &str) -> Option<&Attached> {
        self.scene.attached.iter().find(|attached| attached.object.id == id)
    }

    /// Adds an object whose `frame` is any that [`Frames`] knows, in place of any with its id.
    pub fn add_object(&mut self, object: Object) -> Result<(), Error> {
        refuse_reserved_id(&object.id)?;
        self.insert(self.placed(object)?)
    }

    /// The object with a frame that the engine knows.
    pub(crate) fn placed(&self, object: Object) -> Result<Object, Error> {
        let frames = self.frames();
        let placed = frames.anchor(&object.frame, &object.pose).and_then(|(frame, pose)| {
            match !frames.is_file() && self.robot.link_index.contains_key(&frame) {
                true => Ok((String::new(), compose(&frames.link_pose(&frame)?, &pose))),
                false => Ok((frame, pose)),
            }
        });
        let (frame, pose) = placed.map_err(|error| invalid_object(&object.id, &error.message))?;
        Ok(Object { frame, pose, ..object })
    }

    /// Adds an object as it is, in place of any with its id.
    pub fn insert(&mut self, object: Object) -> Result<(), Error> {
        let objects = &mut self.scene.objects;
        let ids = self.ids.get_or_insert_with(|| objects.iter().map(|object| object.id.clone()).collect());
        let is_new = ids.insert(object.id.clone());
        self.changed.push(object.id.clone());
        match if is_new { None } else { objects.iter().position(|known| known.id == object.id) } {
            Some(at) => objects[at] = object,
            None if objects.len() < MAX_OBJECTS => objects.push(object),
            None => {
                return Err(Error::new(
                    Status::TooLarge,
                    format!("the scene is at its limit of {MAX_OBJECTS} objects"),
                ));
            }
        }
        Ok(())
    }

    pub fn move_object(&mut self, id: &str, frame: &str, pose: Pose) -> Result<(), Error> {
        self.add_object(Object { frame: frame.into(), pose, ..self.object(id)?.clone() })
    }

    /// An id that the scene lacks is no error. Only a new cloud replaces the sensor's.
    pub fn remove(&mut self, id: &str) {
        if id != CLOUD_ID {
            self.remove_where(|object| object.id == id);
            self.changed.push(id.into());
        }
    }

    /// What the robot carries stays.
    pub fn remove_all(&mut self) {
        self.remove_where(|object| !is_sensed(object));
        self.has_cleared = true;
    }

    /// A later object with the same id must not inherit what a removed one might touch.
    fn remove_where(&mut self, goes: impl Fn(&Object) -> bool) {
        let gone: HashSet<_> =
            self.scene.objects.extract_if(.., |object| goes(object)).map(|object| object.id).collect();
        let stays = |id: &String| !gone.contains(id) || self.robot.has_frame(id);
        self.scene.allowed_pairs.retain(|(first, second)| stays(first) && stays(second));
        self.scene.allowed_with_all.retain(stays);
        self.scene.colors.retain(|id, _| stays(id));
    }

    /// Fixes an object to a link, in place of any object or payload with its id. An empty `frame` is the link's. An
    /// object with no shapes stands for the scene's object of that id.
    pub fn attach_object(&mut self, link: &str, mut object: Object, touch_links: Vec<String>) -> Result<(), Error> {
        let id = object.id.clone();
        refuse_reserved_id(&id)?;
        self.robot.link(link, &format!("attaching '{id}'"))?;
        self.changed.push(id.clone());
        if object.solids.is_empty() {
            let carrier = self.payload(&id).map(|attached| &attached.link);
            let origin = carrier.map_or_else(|| self.object(&id).map(|object| &object.frame), Ok)?;
            self.frames().link_pose(origin).and(self.frames().link_pose(link))?;
            return self.scene.attach(self.robot, &id, link, touch_links);
        }
        let frame = if object.frame.is_empty() { link } else { &object.frame };
        let frames = self.frames();
        let (anchor, pose) = frames.anchor(frame, &object.pose).map_err(|error| invalid_object(&id, &error.message))?;
        // A pose in the link's own frame needs no joint values, so it is the same payload wherever the arm is.
        object.pose = match anchor == link {
            true => pose,
            false => compose(&frames.link_pose(link)?.inverse(), &compose(&frames.link_pose(&anchor)?, &pose)),
        };
        object.frame.clear();
        self.scene.objects.retain(|other| other.id != id);
        self.scene.attached.retain(|other| other.object.id != id);
        self.scene.attached.push(Attached { link: link.into(), object, touch_links });
        Ok(())
    }

    /// Leaves a payload in the world, where its link is now.
    pub fn detach_object(&mut self, id: &str) -> Result<(), Error> {
        if let Some(attached) = self.payload(id) {
            self.frames().link_pose(&attached.link)?;
        }
        self.changed.push(id.into());
        if let Some(ids) = &mut self.ids {
            ids.insert(id.into());
        }
        self.scene.detach(self.robot, id)
    }

    /// Allows or forbids contact between two links or objects. An empty `second` stands for everything.
    pub fn set_allowed(&mut self, first: &str, second: &str, allowed: bool) -> Result<(), Error> {
        for name in [first, second] {
            if allowed && !self.robot.has_frame(name) && self.payload(name).is_none() {
                self.object(name)?;
            }
        }
        let Scene { allowed_pairs, allowed_with_all, .. } = &mut self.scene;
        let is_pair =
            |a: &str, b: &str| [[a, b], [b, a]].iter().any(|&[a, b]| a == first && (second.is_empty() || b == second));
        allowed_pairs.retain(|(a, b)| !is_pair(a, b));
        allowed_with_all.retain(|name| name != first || !second.is_empty());
        match (allowed, second.is_empty()) {
            (true, true) => allowed_with_all.push(first.into()),
            (true, false) => allowed_pairs.push((first.into(), second.into())),
            (false, true) => {}
            (false, false) => {
                if self.robot.disabled_pairs().any(|[a, b]| is_pair(a, b))
                    || allowed_with_all.iter().any(|one| one == first || one == second)
                {
                    let message =
                        format!("the SRDF, or a rule for everything, lets '{first}' touch '{second}'; change that");
                    return Err(Error::new(Status::Unsupported, message));
                }
            }
        }
        Ok(())
    }
}

/// Refuses two objects with one id in one file or message, since the second would replace the first.
pub fn refuse_repeated_ids<'a>(ids: impl IntoIterator<Item = &'a String>) -> Result<(), Error> {
    let mut seen = HashSet::new();
    match ids.into_iter().find(|id| !seen.insert(*id)) {
        Some(id) => Err(Error::new(Status::InvalidScene, format!("two objects have the id '{id}'; give each its own"))),
        None => Ok(()),
    }
}

pub(crate) fn invalid_object(id: &str, why: &str) -> Error {
    Error::new(Status::InvalidScene, format!("object '{id}': {why}"))
}

fn refuse_reserved_id(id: &str) -> Result<(), Error> {
    match id {
        CLOUD_ID | OCTOMAP_ID => Err(invalid_object(id, "that id is the sensor's; use another")),
        _ => Ok(()),
    }
}
