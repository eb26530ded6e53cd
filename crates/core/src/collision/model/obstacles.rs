//! A scene, validated and arranged for checking.

use std::collections::HashMap;

use super::body::Body;
use super::box_tree::BoxTree;
use super::payload::Payload;
use super::robot::{Model, PairSet};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::error::{Error, Status};
use crate::geometry::{Iso, Shape, Vector};
use crate::robot::Robot;
use crate::scene::Scene;
use crate::text::check_count;

/// No solid may reach farther than this many metres, so that squared distances stay finite in single precision.
const FARTHEST: f64 = 1e6;
/// In metres.
pub(crate) const MOST_PADDING: f64 = 10.0;
const MOST_PAYLOADS: usize = 64;

#[derive(Clone)]
pub(crate) struct Obstacles {
    /// The objects' ids.
    pub ids: Vec<String>,
    pub bodies: Vec<Body>,
    pub tree: BoxTree,
    /// The bodies that stand for planes.
    sheets: Vec<usize>,
    pub rules: Rules,
    /// For each object, the links and payloads that may touch it.
    pub touchers: Vec<Vec<usize>>,
    /// The scene's position for each joint.
    pub positions: Vec<f64>,
    /// The joints to which it gave one.
    pub positioned: Vec<usize>,
}

/// What a scene says about the robot alone.
#[derive(Clone, PartialEq)]
pub(crate) struct Rules {
    pub skipped: PairSet,
    /// For each link and payload, the distance to keep from objects.
    pub padding: Vec<f32>,
    pub payloads: Vec<Payload>,
}

fn invalid(message: String) -> Error {
    Error::new(Status::InvalidScene, message)
}

impl Obstacles {
    pub fn new(model: &Model, scene: &Scene) -> Result<Self, Error> {
        let robot = &model.robot;
        let (positions, poses) = place_objects(robot, scene)?;
        let mut index_of = HashMap::with_capacity(scene.objects.len());
        let (mut bodies, mut sheets) = (Vec::with_capacity(scene.objects.len()), Vec::new());
        for (index, (object, pose)) in scene.objects.iter().zip(poses).enumerate() {
            let id = object.id.as_str();
            if index_of.insert(id, index).is_some() {
                return Err(invalid(format!("two objects have the id '{id}'; give each its own")));
            }
            for solid in &object.solids {
                solid.validate().map_err(|fault| invalid(format!("object '{id}': {fault}")))?;
                match &solid.shape {
                    Shape::Cloud(cloud) if cloud.is_empty() => continue,
                    Shape::Plane { .. } => sheets.push(bodies.len()),
                    _ => {}
                }
                let (geometry, pose) = ConvexPieces::place(solid, pose, model.reach);
                let reach = geometry.bounds(0).radius() + pose.translation.length();
                if reach.is_nan() || reach > FARTHEST {
                    return Err(invalid(format!("object '{id}' reaches beyond {FARTHEST} m; check its units")));
                }
                bodies.push(Body::new(geometry, None, index, 0, pose));
            }
        }
        let mut rules = Rules::new(model, scene)?;
        let carried = |name: &String| scene.attached.iter().position(|attached| attached.object.id == *name);
        for (index, id) in scene.attached.iter().map(|attached| &attached.object.id).enumerate() {
            if index_of.contains_key(id.as_str()) || carried(id) != Some(index) {
                return Err(invalid(format!("two objects have the id '{id}', and one is attached; give each its own")));
            }
        }
        let mut touchers = vec![Vec::new(); scene.objects.len()];
        // MoveIt's matrices keep the names of things that are gone. Leaving those out allows nothing more.
        let link =
            |name: &String| robot.link_index.get(name).copied().or_else(|| Some(robot.links.len() + carried(name)?));
        let owners = 0..rules.padding.len();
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
                owners.clone().for_each(|other| rules.skipped.insert(link, other));
                touchers.iter_mut().for_each(|links| links.push(link));
            } else if let Some(&object) = index_of.get(name.as_str()) {
                touchers[object] = owners.clone().collect();
            }
        }
        let tree = tree(&bodies);
        let ids = scene.objects.iter().map(|object| object.id.clone()).collect();
        let positioned = scene.joint_values.keys().filter_map(|name| robot.joint_index.get(name).copied()).collect();
        Ok(Self { ids, bodies, tree, sheets, rules, touchers, positions, positioned })
    }

    /// A plane is checked as a finite sheet. This enlarges the sheets if a robot that gets `reach` from the origin
    /// could pass around these.
    pub fn widened(&self, model: &Model, reach: f64) -> Option<Self> {
        let mut widened = (!self.sheets.is_empty() && reach > 2.0 * model.reach).then(|| self.clone())?;
        for &sheet in &self.sheets {
            let (Body { owner, exact_pose, .. }, half) = (self.bodies[sheet].clone(), 2.0 * reach as f32);
            widened.bodies[sheet] =
                Body::new(ConvexPieces::Box { half: [half, half, 0.0] }, None, owner, 0, exact_pose);
        }
        widened.tree = tree(&widened.bodies);
        Some(widened)
    }

    /// The same, except that for one payload or link an object is moved by `shift`. The moved copy is the last object.
    pub fn yielding(&self, [payload, object]: [usize; 2], shift: Vector) -> Self {
        let (mut yielding, copy) = (self.clone(), self.ids.len());
        let moved = |body: &Body| {
            Body::new(body.geometry.clone(), None, copy, 0, Iso::from_translation(shift) * body.exact_pose)
        };
        yielding.bodies.extend(self.bodies.iter().filter(|body| body.owner == object).map(moved));
        yielding.ids.push(self.ids[object].clone());
        yielding.touchers[object].push(payload);
        yielding.touchers.push((0..self.rules.padding.len()).filter(|&owner| owner != payload).collect());
        yielding.tree = tree(&yielding.bodies);
        yielding
    }

    /// The same without any object but the last.
    pub fn only_last(mut self) -> Self {
        self.bodies.retain(|body| body.owner + 1 == self.ids.len());
        (self.tree, self.sheets) = (tree(&self.bodies), Vec::new());
        self
    }

    /// The low and the high corner of the box around all but the planes.
    pub fn extent(&self) -> Option<[[f64; 3]; 2]> {
        let solids = self.bodies.iter().enumerate().filter(|(index, _)| !self.sheets.contains(index));
        let bounds = solids.map(|(_, body)| body.placed_bounds()).reduce(|all, bounds| all.join(&bounds))?;
        Some([bounds.low, bounds.high].map(|corner| corner.map(f64::from)))
    }
}

fn tree(bodies: &[Body]) -> BoxTree {
    BoxTree::new((0..).zip(bodies.iter().map(Body::placed_bounds)))
}

impl Rules {
    fn new(model: &Model, scene: &Scene) -> Result<Self, Error> {
        let robot = &model.robot;
        check_count("attached objects", scene.attached.len(), MOST_PAYLOADS)
            .map_err(|fault| Error::new(Status::TooLarge, format!("the scene: {fault}")))?;
        let payloads: Vec<_> = scene.attached.iter().map(|one| Payload::new(model, one)).collect::<Result<_, _>>()?;
        let (mut skipped, mut padding) = (model.skipped.grown(payloads.len()), padding(model, scene)?);
        for (payload, owner) in payloads.iter().zip(robot.links.len()..) {
            padding.push(padding[payload.link]);
            for link in &payload.attached.touch_links {
                skipped
                    .insert(robot.link(link, &format!("the touch links of '{}'", payload.attached.object.id))?, owner);
            }
        }
        Ok(Self { skipped, padding, payloads })
    }
}

/// The scene's joint positions, and each object's pose in the world.
pub(crate) fn place_objects(robot: &Robot, scene: &Scene) -> Result<(Vec<f64>, Vec<Iso>), Error> {
    let mut positions = robot.rest();
    robot.assign(&mut positions, &scene.joint_values, "the scene")?;
    let links = std::cell::LazyCell::new(|| robot.forward(&positions));
    let mut poses = Vec::with_capacity(scene.objects.len());
    for object in &scene.objects {
        let (id, frame) = (&object.id, &object.frame);
        object.pose.validate().map_err(|fault| invalid(format!("object '{id}': {fault}")))?;
        let link = match frame.is_empty() {
            true => None,
            false => robot.frame(frame, &format!("object '{id}'")).map_err(|error| invalid(error.message))?,
        };
        poses.push(link.map_or(object.pose.iso(), |link| links[link] * object.pose.iso()));
    }
    drop(links);
    Ok((positions, poses))
}

fn padding(model: &Model, scene: &Scene) -> Result<Vec<f32>, Error> {
    let robot = &model.robot;
    let checked = |metres: f64, whose: &str| match (0.0..=MOST_PADDING).contains(&metres) {
        true => Ok(metres as f32),
        false => {
            Err(invalid(format!("the padding of {whose} is {metres}; it must be from 0 to {MOST_PADDING} metres")))
        }
    };
    let mut padding = vec![checked(scene.padding, "the scene")?.max(model.least_padding as f32); robot.links.len()];
    for (name, &metres) in &scene.link_padding {
        let unknown = || invalid(format!("the scene pads '{name}', which is no link of the robot"));
        let link = *robot.link_index.get(name).ok_or_else(unknown)?;
        padding[link] = padding[link].max(checked(metres, name)?);
    }
    Ok(padding)
}
