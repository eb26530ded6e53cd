//! Sample files, and ways to change and read them.

use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};

use hindsight_core::{Cloud, Engine, Error, JointValues, Mesh, Options, Request, Robot, RobotSource, Scene};
use tempfile::TempDir;

pub const SAMPLES: [&str; 12] = [
    "arm.urdf",
    "arm.srdf",
    "arm.xacro",
    "joint_limits.yaml",
    "scene.yaml",
    "shop.scene",
    "request.yaml",
    "pose_request.yaml",
    "points.pcd",
    "plate.stl",
    "plate.obj",
    "plate.dae",
];

pub fn sample_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/readers/samples").join(name)
}

pub fn sample(name: &str) -> String {
    fs::read_to_string(sample_path(name)).unwrap()
}

/// A sample with the first `old` replaced.
#[track_caller]
pub fn edited(name: &str, old: &str, new: &str) -> String {
    let text = sample(name);
    assert!(text.contains(old), "{name} has no {old}");
    text.replacen(old, new, 1)
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }
}

pub fn xacro_document(body: &str) -> String {
    format!(r#"<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{body}</robot>"#)
}

pub fn arm_source() -> RobotSource {
    RobotSource::urdf_file(sample_path("arm.urdf"))
}

pub fn arm() -> Robot {
    arm_source().srdf_file(sample_path("arm.srdf")).load().unwrap()
}

/// Reads `content` in place of the sample `name`, and describes all that came of it.
pub fn read_as(name: &str, content: impl AsRef<[u8]>) -> Result<String, Error> {
    let folder = Folder::new();
    let path = folder.write(name, content);
    let describe = |robot: Robot| format!("{:?}", (robot.name(), robot.links(), robot.joints(), robot.groups()));
    match name {
        "arm.urdf" | "arm.xacro" => RobotSource::urdf_file(path).load().map(describe),
        "arm.srdf" => arm_source().srdf_file(path).load().map(describe),
        "joint_limits.yaml" => arm_source().joint_limits_file(path).load().map(describe),
        "scene.yaml" | "shop.scene" => Scene::read(&path, &arm()).map(|scene| format!("{scene:?}")),
        "request.yaml" => Request::read(&path, &arm()).map(|request| format!("{request:?}")),
        "pose_request.yaml" => {
            let mut scene = Scene::default();
            Request::read_into(&path, &arm(), &mut scene).map(|request| format!("{request:?} {scene:?}"))
        }
        "points.pcd" => Cloud::read_points(&path).map(|points| format!("{points:?}")),
        _ => Mesh::read(&path, [1.0; 3]).map(|mesh| format!("{:?}", (mesh.vertices(), mesh.triangles()))),
    }
}

#[track_caller]
pub fn assert_refused(result: Result<impl Debug, Error>, words: &[&str]) {
    let message = result.expect_err(&format!("no error with {words:?}")).message;
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}

/// Each edit of the sample, as old and new text, must give an error with the file's name and the words.
#[track_caller]
pub fn assert_edits_refused(name: &str, edits: &[(&str, &str, &[&str])]) {
    for (old, new, words) in edits {
        assert_refused(read_as(name, edited(name, old, new)), &[&[name], *words].concat());
    }
}

#[track_caller]
pub fn assert_warns(robot: &Robot, words: &str) {
    assert!(robot.warnings().iter().any(|warning| warning.contains(words)), "{:?}", robot.warnings());
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(is_near, "{found:?} is not {expected:?}");
}

pub fn values(pairs: &[(&str, f64)]) -> JointValues {
    pairs.iter().map(|&(name, value)| (name.into(), value)).collect()
}

/// The names of two things that touch when the group `arm` is at rest, in the order of the alphabet.
pub fn touching(robot: Robot, scene: &Scene) -> Option<String> {
    let names = &robot.group("arm").unwrap().joint_names;
    let joints = robot.joints().iter().filter(|joint| names.contains(&joint.name));
    let state = joints.map(|joint| (joint.name.clone(), joint.lower.max(0.0))).collect();
    let engine = Engine::new(robot, Options::default()).unwrap();
    let contact = engine.check_state(&engine.world(scene).unwrap(), "arm", &state).unwrap()?;
    let mut names = [contact.link, contact.other];
    names.sort();
    Some(names.join(" "))
}
