//! A scene, validated and arranged for checking.

use std::collections::HashMap;

use super::body::Body;
use super::box_tree::BoxTree;
use super::form::Form;
use super::model::{Model, PairSet};
use crate::error::{Error, Status};
use crate::geometry::Iso;
use crate::robot::Robot;
use crate::scene::Scene;

/// No solid may reach farther than this many metres, so that squared distances stay finite in single precision.
const FARTHEST: f64 = 1e6;

pub(crate) struct Obstacles {
    /// The objects' ids.
    pub ids: Vec<String>,
    pub bodies: Vec<Body>,
    pub tree: BoxTree,
    pub rules: Rules,
    /// For each object, the links that may touch it.
    pub touchers: Vec<Vec<usize>>,
    /// The scene's position for each joint.
    pub positions: Vec<f64>,
    /// The joints to which it gave one.
    pub positioned: Vec<usize>,
}

/// What a scene says about the robot alone.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rules {
    pub skipped: PairSet,
    /// For each link, the distance to keep from objects.
    pub padding: Vec<f32>,
}

fn invalid(message: String) -> Error {
    Error::new(Status::InvalidScene, message)
}

impl Obstacles {
    pub fn new(model: &Model, scene: &Scene) -> Result<Self, Error> {
        let robot = &model.robot;
        let (positions, poses) = place_objects(robot, scene)?;
        let mut index_of = HashMap::with_capacity(scene.objects.len());
        let mut bodies = Vec::with_capacity(scene.objects.len());
        for (index, (object, pose)) in scene.objects.iter().zip(poses).enumerate() {
            let id = object.id.as_str();
            if index_of.insert(id, index).is_some() {
                return Err(invalid(format!("two objects have the id '{id}'; give each its own")));
            }
            for solid in &object.solids {
                solid.validate().map_err(|fault| invalid(format!("object '{id}': {fault}")))?;
                let (form, pose) = Form::place(solid, pose, model.reach);
                let reach = form.bounds(0).reach() + pose.translation.length();
                if reach.is_nan() || reach > FARTHEST {
                    return Err(invalid(format!("object '{id}' reaches beyond {FARTHEST} m; check its units")));
                }
                bodies.push(Body::new(form, None, index, 0, pose));
            }
        }
        let mut rules = Rules { skipped: model.skipped.clone(), padding: padding(robot, scene)? };
        let mut touchers = vec![Vec::new(); scene.objects.len()];
        // MoveIt's matrices keep the names of things that are gone. Leaving those out allows nothing more.
        let link = |name: &String| robot.link_index.get(name).copied();
        for (a, b) in &scene.allowed_pairs {
            match (link(a), link(b)) {
                (Some(a), Some(b)) => rules.skipped.insert(a, b),
                (Some(link), None) => {
                    index_of.get(b.as_str()).into_iter().for_each(|&object| touchers[object].push(link))
                }
                (None, Some(link)) => {
                    index_of.get(a.as_str()).into_iter().for_each(|&object| touchers[object].push(link))
                }
                (None, None) => {}
            }
        }
        for name in &scene.allowed_with_all {
            if let Some(link) = link(name) {
                (0..robot.links.len()).for_each(|other| rules.skipped.insert(link, other));
                touchers.iter_mut().for_each(|links| links.push(link));
            } else if let Some(&object) = index_of.get(name.as_str()) {
                touchers[object] = (0..robot.links.len()).collect();
            }
        }
        let tree = BoxTree::new((0..).zip(bodies.iter().map(Body::placed_bounds)));
        let ids = scene.objects.iter().map(|object| object.id.clone()).collect();
        let positioned = scene.joint_values.keys().filter_map(|name| robot.joint_index.get(name).copied()).collect();
        Ok(Self { ids, bodies, tree, rules, touchers, positions, positioned })
    }
}

/// The scene's joint positions, and each object's pose in the root link's frame.
pub(crate) fn place_objects(robot: &Robot, scene: &Scene) -> Result<(Vec<f64>, Vec<Iso>), Error> {
    let mut positions = robot.rest();
    robot.assign(&mut positions, &scene.joint_values, "the scene")?;
    let links = std::cell::LazyCell::new(|| robot.forward(&positions));
    let mut poses = Vec::with_capacity(scene.objects.len());
    for object in &scene.objects {
        let (id, frame) = (&object.id, &object.frame);
        object.pose.validate().map_err(|fault| invalid(format!("object '{id}': {fault}")))?;
        let is_root = frame.is_empty() || robot.virtual_joint.as_ref().is_some_and(|(_, parent)| parent == frame);
        poses.push(match robot.link_index.get(frame) {
            Some(&link) => links[link] * object.pose.iso(),
            None if is_root => object.pose.iso(),
            None => {
                let root = &robot.links[0].name;
                return Err(invalid(format!(
                    "object '{id}' is in the unknown frame '{frame}'; use '{root}' or another link"
                )));
            }
        });
    }
    drop(links);
    Ok((positions, poses))
}

fn padding(robot: &Robot, scene: &Scene) -> Result<Vec<f32>, Error> {
    let checked = |metres: f64, whose: &str| match (0.0..=10.0).contains(&metres) {
        true => Ok(metres as f32),
        false => Err(invalid(format!("the padding of {whose} is {metres}; it must be from 0 to 10 metres"))),
    };
    let mut padding = vec![checked(scene.padding, "the scene")?; robot.links.len()];
    for (name, &metres) in &scene.link_padding {
        let unknown = || invalid(format!("the scene pads '{name}', which is no link of the robot"));
        let link = *robot.link_index.get(name).ok_or_else(unknown)?;
        padding[link] = padding[link].max(checked(metres, name)?);
    }
    Ok(padding)
}
