//! Reads MoveIt's `PlanningScene`.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::collision_object::{CollisionObject, FixedFrame};
use super::matrix::Matrix;
use super::robot_state::{RobotState, refuse};
use super::scene_text;
use crate::error::{Error, Status};
use crate::formats::text::{read_text, read_yaml};
use crate::robot::Robot;
use crate::scene::{MAX_OBJECTS, Scene};
use crate::text::{check_count, in_file};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PlanningScene {
    robot_state: RobotState,
    fixed_frame_transforms: Vec<FixedFrame>,
    allowed_collision_matrix: Matrix,
    link_padding: Vec<LinkPadding>,
    link_scale: Vec<LinkScale>,
    world: World,
    #[serde(rename = "name")]
    _name: IgnoredAny,
    #[serde(rename = "robot_model_name")]
    _robot_model_name: IgnoredAny,
    #[serde(rename = "object_colors")]
    _object_colors: IgnoredAny,
    #[serde(rename = "is_diff")]
    _is_diff: IgnoredAny,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LinkPadding {
    link_name: String,
    padding: f64,
}

#[derive(Deserialize)]
struct LinkScale {
    scale: f64,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct World {
    collision_objects: Vec<CollisionObject>,
    octomap: Option<PlacedOctomap>,
}

#[derive(Deserialize)]
struct PlacedOctomap {
    octomap: Octomap,
}

#[derive(Deserialize)]
struct Octomap {
    data: Vec<IgnoredAny>,
}

impl Scene {
    /// Reads a MoveIt `PlanningScene` written as YAML, or MoveIt's text format if the name ends in `.scene`.
    ///
    /// # Errors
    /// The file is malformed, or holds something that Hindsight cannot honour.
    pub fn read(path: &Path, robot: &Robot) -> Result<Self, Error> {
        let invalid = in_file(Status::InvalidScene, path);
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scene")) {
            let objects = read_text(path).and_then(|text| scene_text::parse(&text)).map_err(&invalid)?;
            return Ok(Self { objects, ..Self::default() });
        }
        let file: PlanningScene = read_yaml(path).map_err(&invalid)?;
        let objects = &file.world.collision_objects;
        check_count("objects", objects.len(), MAX_OBJECTS).map_err(&invalid)?;
        refuse(
            path,
            [
                ("an octomap", file.world.octomap.is_some_and(|map| !map.octomap.data.is_empty())),
                ("a link_scale other than 1", file.link_scale.iter().any(|link| link.scale != 1.0)),
                ("an operation other than add", !objects.iter().all(CollisionObject::adds)),
            ],
        )?;
        let objects =
            objects.iter().map(|object| object.convert(robot, &file.fixed_frame_transforms).map_err(&invalid));
        let mut scene = Self {
            objects: objects.collect::<Result<_, _>>()?,
            joint_values: file.robot_state.values(robot, path, Status::InvalidScene)?,
            ..Self::default()
        };
        file.robot_state.attach(&mut scene, robot, &file.fixed_frame_transforms).map_err(&invalid)?;
        for LinkPadding { link_name, padding } in file.link_padding {
            if scene.link_padding.insert(link_name.clone(), padding).is_some() {
                return Err(invalid(format!("link_padding names '{link_name}' twice")));
            }
        }
        let matrix = file.allowed_collision_matrix;
        matrix.apply(&mut scene, robot).map_err(|why| invalid(format!("allowed_collision_matrix: {why}")))?;
        matrix.warn_if_overruled(robot, path.display());
        Ok(scene)
    }
}
