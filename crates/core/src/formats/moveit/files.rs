//! Scenes and requests from files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::{Frames, MotionPlanRequest, MotionSequenceRequest, PlanningScene, SceneEditor, refuse, scene_text};
use crate::error::{Error, Status};
use crate::formats::text::{read_text, read_yaml};
use crate::request::{Request, SequenceItem};
use crate::robot::Robot;
use crate::scene::{MAX_OBJECTS, Scene};
use crate::text::{check_count, in_file};

/// Names the file in an error, and gives a malformed one its `status`.
fn from_file(status: Status, path: &Path) -> impl Fn(Error) -> Error {
    move |error| {
        let is_specific = matches!(error.status, Status::Unsupported | Status::UnknownJoint | Status::UnknownFrame);
        in_file(if is_specific { error.status } else { status }, path)(error.message)
    }
}

/// Like [`Scene::read`], but an object in the parent frame of a fixed virtual joint keeps that frame, for tf to place.
pub fn read_scene(path: &Path, robot: &Robot) -> Result<Scene, Error> {
    let invalid = in_file(Status::InvalidScene, path);
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scene")) {
        return read_text(path).and_then(|text| scene_text::parse(&text)).map_err(&invalid);
    }
    let file: PlanningScene = read_yaml(path).map_err(&invalid)?;
    check_count("objects", file.world.collision_objects.len(), MAX_OBJECTS).map_err(&invalid)?;
    let mut editor = SceneEditor::new(robot, Scene::default(), None);
    file.apply(&mut editor).map_err(from_file(Status::InvalidScene, path))?;
    // This warns of each link that places an object though the file does not say where the link is.
    let frames: BTreeSet<_> = editor.scene.objects.iter().map(|object| &object.frame).collect();
    for frame in frames {
        editor.frames().link_pose(frame).map_err(|error| invalid(error.message))?;
    }
    Ok(editor.scene)
}

impl Scene {
    /// Reads a MoveIt `PlanningScene` written as YAML, or MoveIt's text format if the name ends in `.scene`.
    ///
    /// # Errors
    /// The file is malformed, or holds something that Hindsight cannot honour.
    pub fn read(path: &Path, robot: &Robot) -> Result<Self, Error> {
        let mut scene = read_scene(path, robot)?;
        for object in scene.objects.iter_mut().filter(|object| !robot.link_index.contains_key(&object.frame)) {
            object.frame.clear();
        }
        Ok(scene)
    }
}

impl Request {
    /// Reads a MoveIt `MotionPlanRequest` written as YAML.
    ///
    /// # Errors
    /// The file is malformed, or asks for something that Hindsight cannot honour. If its start has attached objects,
    /// or it names a frame of the scene, use [`Self::read_into`].
    pub fn read(path: &Path, robot: &Robot) -> Result<Self, Error> {
        let file: MotionPlanRequest = read_yaml(path).map_err(in_file(Status::InvalidRequest, path))?;
        let has_payloads = !file.start_state.attached_collision_objects.is_empty();
        refuse([("attached_collision_objects without a scene to put them in", has_payloads)])
            .and_then(|()| convert(&file, robot, &mut Scene::default()))
            .map_err(from_file(Status::InvalidRequest, path))
    }

    /// Like [`Self::read`], and attaches in `scene` what the request's start carries.
    ///
    /// # Errors
    /// As for [`Self::read`]. The scene is then as it was.
    pub fn read_into(path: &Path, robot: &Robot, scene: &mut Scene) -> Result<Self, Error> {
        let file: MotionPlanRequest = read_yaml(path).map_err(in_file(Status::InvalidRequest, path))?;
        convert(&file, robot, scene).map_err(from_file(Status::InvalidRequest, path))
    }
}

impl SequenceItem {
    /// Reads a MoveIt `MotionSequenceRequest` written as YAML, or a `MotionPlanRequest` as a sequence of one. What the
    /// first start carries is attached in `scene`.
    ///
    /// # Errors
    /// As for [`Request::read_into`].
    pub fn read_into(path: &Path, robot: &Robot, scene: &mut Scene) -> Result<Vec<Self>, Error> {
        if !read_yaml::<BTreeMap<String, serde::de::IgnoredAny>>(path).is_ok_and(|keys| keys.contains_key("items")) {
            return Ok(vec![Self::new(Request::read_into(path, robot, scene)?, 0.0)]);
        }
        let file: MotionSequenceRequest = read_yaml(path).map_err(in_file(Status::InvalidRequest, path))?;
        let first = file
            .items
            .first()
            .ok_or_else(|| in_file(Status::InvalidRequest, path)("it has no items; give one".into()))?;
        let mut carrying = scene.clone();
        let items = convert(&first.req, robot, &mut carrying).and_then(|first| {
            file.to_items(first, Frames { robot, scene: &carrying, joint_values: &carrying.joint_values, live: None })
        });
        items.inspect(|_| *scene = carrying).map_err(from_file(Status::InvalidRequest, path))
    }
}

fn convert(file: &MotionPlanRequest, robot: &Robot, scene: &mut Scene) -> Result<Request, Error> {
    let start = file.start_state.values(robot, true)?;
    let in_scene = |scene: &Scene, start| {
        file.to_request(start, Frames { robot, scene, joint_values: &scene.joint_values, live: None })
    };
    if file.start_state.attached_collision_objects.is_empty() {
        return in_scene(scene, start);
    }
    let mut editor = SceneEditor::new(robot, scene.clone(), None);
    // An object in a link's frame is where the scene's joint values put it, not where the start would.
    let payloads = &file.start_state.attached_collision_objects;
    for object in scene.objects.iter().filter(|object| payloads.iter().any(|one| one.object.id == object.id)) {
        editor.move_object(&object.id, "", editor.frames().in_world(&object.frame, &object.pose)?)?;
    }
    editor.set_joints(start.clone());
    file.start_state.attach(&mut editor)?;
    let carrying = Scene { joint_values: scene.joint_values.clone(), ..editor.scene };
    let request = in_scene(&carrying, start)?;
    *scene = carrying;
    Ok(request)
}
