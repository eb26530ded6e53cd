use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::MultiAxisJoint;
use crate::error::{Error, Status};
use crate::geometry::{Iso, Pose, Rotation, Solid, Vector};
use crate::text::unknown;

/// Joint positions by name, in radians or metres.
pub type JointValues = BTreeMap<String, f64>;

/// A kinematic tree with collision geometry and planning groups.
#[derive(Clone, Debug)]
pub struct Robot {
    pub(crate) name: String,
    /// The root first, and every parent before its children.
    pub(crate) links: Vec<Link>,
    /// Joint `i` carries link `i + 1`. The axes of planar and floating joints follow the last of those.
    pub(crate) joints: Vec<Joint>,
    pub(crate) multi_axis: Vec<MultiAxisJoint>,
    pub(crate) groups: Vec<Group>,
    pub(crate) link_index: HashMap<String, usize>,
    pub(crate) joint_index: HashMap<String, usize>,
    /// Link pairs that the SRDF says need no check; `None` without an SRDF.
    pub(crate) disabled_pairs: Option<Vec<(usize, usize)>>,
    /// The SRDF's virtual joint above the root link: its name and its parent frame.
    pub(crate) virtual_joint: Option<(String, String)>,
    /// The joint limits file's default scaling factors: of velocity, then of acceleration.
    pub(crate) default_scaling: [Option<f64>; 2],
    pub(crate) warnings: Vec<String>,
}

/// A rigid body of the robot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link {
    /// Its name in the URDF.
    pub name: String,
    /// Its collision geometry, in its own frame.
    pub solids: Vec<Solid>,
    /// The axes of the planar or floating joint that it hangs from.
    pub(crate) axes: Range<usize>,
}

/// How a joint moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum JointKind {
    /// Not at all.
    Fixed,
    /// It turns between limits.
    Revolute,
    /// It turns without end.
    Continuous,
    /// It slides between limits.
    Prismatic,
}

/// What joins a link to its parent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joint {
    /// Its name in the URDF.
    pub name: String,
    /// How it moves.
    pub kind: JointKind,
    /// Its lowest position: minus infinity if it is continuous.
    pub lower: f64,
    /// Its highest position: infinity if it is continuous.
    pub upper: f64,
    /// Its top speed, positive and finite.
    pub max_velocity: f64,
    /// Its top acceleration, positive and finite.
    pub max_acceleration: f64,
    /// Its top jerk, positive and finite, if a file gives one.
    pub max_jerk: Option<f64>,
    /// The safety controller's limits. A plan stays within them, unless one of its ends is beyond.
    pub(crate) soft: [f64; 2],
    /// The parent link; for an axis, the link that it moves.
    pub(crate) parent: usize,
    pub(crate) origin: Iso,
    /// Of unit length.
    pub(crate) axis: Vector,
    pub(crate) mimic: Option<Mimic>,
    /// Whether a joint that mimics it ends up elsewhere after a whole turn, so that its angle cannot wrap.
    pub(crate) is_geared: bool,
    /// Its weight in the distance metric.
    pub(crate) weight: f32,
}

/// A joint's position as `multiplier * leader + offset`. The leader is never a mimic joint itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mimic {
    pub leader: usize,
    pub multiplier: f64,
    pub offset: f64,
}

/// Joints that are planned together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// Its name.
    pub name: String,
    /// The joints that a plan moves: none is fixed or a mimic.
    pub joint_names: Vec<String>,
    /// The link whose path is shown as the tool's.
    pub tip: String,
    /// The SRDF's named states.
    pub states: BTreeMap<String, JointValues>,
    /// `joint_names` as indices.
    pub(crate) joints: Vec<usize>,
    /// Whether distance is the largest weighted joint motion (L-infinity), and not the Euclidean norm.
    pub(crate) has_max_metric: bool,
    /// Why it cannot be planned for, if it cannot.
    pub(crate) refusal: Option<String>,
}

impl Joint {
    /// The child link's pose in the parent link's frame.
    pub(crate) fn transform(&self, position: f64) -> Iso {
        match self.kind {
            JointKind::Fixed => self.origin,
            JointKind::Prismatic => self.origin * Iso::from_translation(self.axis * position),
            JointKind::Revolute | JointKind::Continuous => {
                self.origin * Iso::from_rotation(Rotation::from_axis_angle(self.axis, position))
            }
        }
    }

    /// Where the joint is taken to be when nothing says: 0, or the limit nearest to it.
    pub fn rest(&self) -> f64 {
        0.0_f64.clamp(self.lower, self.upper)
    }
}

impl Robot {
    /// The URDF's name for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The links, the root first. Poses are in [`Self::world_frame`] unless they say otherwise.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The joints, parents first.
    pub fn joints(&self) -> &[Joint] {
        &self.joints[..self.links.len() - 1]
    }

    /// The planning groups.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// What was doubtful or defaulted in its files.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A group by name. The empty name means the only group.
    ///
    /// # Errors
    /// There is no such group, or it cannot be planned for; the message lists those there are.
    pub fn group(&self, name: &str) -> Result<&Group, Error> {
        let found = match &self.groups[..] {
            [] => Err("the robot has no group; give an SRDF, or a chain by its base and tip links".into()),
            [only] if name.is_empty() => Ok(only),
            groups => groups
                .iter()
                .find(|group| group.name == name)
                .ok_or_else(|| unknown("group", name, groups.iter().map(|group| group.name.as_str()))),
        };
        let group = found.map_err(|message| Error::new(Status::UnknownGroup, message))?;
        match &group.refusal {
            Some(why) => Err(Error::new(Status::Unsupported, format!("cannot plan for group '{}': {why}", group.name))),
            None => Ok(group),
        }
    }

    /// The pose of each of [`Self::links`]. Joints without a value are at 0, or at the limit nearest to it.
    ///
    /// # Errors
    /// A joint is unknown or its value is not finite.
    pub fn link_poses(&self, values: &JointValues) -> Result<Vec<Pose>, Error> {
        let mut positions = self.rest();
        self.assign(&mut positions, values, "the state")?;
        Ok(self.forward(&positions).into_iter().map(Pose::from_iso).collect())
    }

    /// A link by name; `whose` says in an error who asked for it.
    pub(crate) fn link(&self, name: &str, whose: &str) -> Result<usize, Error> {
        let names = || self.links.iter().map(|link| link.name.as_str());
        let missing = || Error::new(Status::UnknownLink, format!("{whose}: {}", unknown("link", name, names())));
        self.link_index.get(name).copied().ok_or_else(missing)
    }

    /// The link that a frame is, or `None` for the world.
    pub(crate) fn frame(&self, name: &str, whose: &str) -> Result<Option<usize>, Error> {
        let is_world = name.is_empty() || self.virtual_joint.as_ref().is_some_and(|(_, parent)| parent == name);
        match self.link_index.get(name) {
            None if !is_world => {
                let message =
                    format!("{whose} is in the unknown frame '{name}'; use '{}' or a link", self.world_frame());
                Err(Error::new(Status::UnknownFrame, message))
            }
            link => Ok(link.copied()),
        }
    }

    pub(crate) fn parent(&self, link: usize) -> Option<usize> {
        link.checked_sub(1).map(|joint| self.joints[joint].parent)
    }

    /// The joints that lead to a link from its parent, or from the world.
    pub(crate) fn steps(&self, link: usize) -> impl Iterator<Item = usize> + use<> {
        link.checked_sub(1).into_iter().chain(self.links[link].axes.clone())
    }

    /// If a group moves joint `index`, the column, multiplier and offset that give its position.
    pub(crate) fn drive(&self, index: usize, group: &[usize]) -> Option<(usize, f64, f64)> {
        let joint = &self.joints[index];
        let (leader, multiplier, offset) =
            joint.mimic.map_or((index, 1.0, 0.0), |m| (m.leader, m.multiplier, m.offset));
        let column = group.iter().position(|&planned| planned == leader).filter(|_| joint.kind != JointKind::Fixed)?;
        Some((column, multiplier, offset))
    }

    /// How far a prismatic joint can slide from 0, with room for a start just outside its limits.
    pub(crate) fn travel(&self, index: usize) -> f64 {
        let joint = &self.joints[index];
        let (leader, multiplier, offset) =
            joint.mimic.map_or((joint, 1.0, 0.0), |m| (&self.joints[m.leader], m.multiplier, m.offset));
        let extreme =
            if leader.kind == JointKind::Continuous { 100.0 } else { leader.lower.abs().max(leader.upper.abs()) };
        if joint.kind == JointKind::Prismatic { multiplier.abs() * (extreme + 0.02) + offset.abs() } else { 0.0 }
    }

    /// One position a joint.
    pub(crate) fn rest(&self) -> Vec<f64> {
        self.joints.iter().map(Joint::rest).collect()
    }

    /// Writes named values into `positions`; `whose` names them in an error. Mimic joints follow their leaders
    /// whatever is written for them.
    pub(crate) fn assign(&self, positions: &mut [f64], values: &JointValues, whose: &str) -> Result<(), Error> {
        for (name, &value) in values {
            let Some(&index) = self.joint_index.get(name) else {
                return Err(Error::new(Status::UnknownJoint, format!("{whose}: {}", self.unknown_joint(name))));
            };
            if !value.is_finite() {
                return Err(Error::new(
                    Status::InvalidValue,
                    format!("{whose}: joint '{name}' is {value}; it must be finite"),
                ));
            }
            if self.joints[index].kind != JointKind::Fixed {
                positions[index] = value;
            }
        }
        Ok(())
    }

    /// Says that there is no such joint, and lists those that move.
    pub(crate) fn unknown_joint(&self, name: &str) -> String {
        let movable = self.joints.iter().filter(|joint| joint.kind != JointKind::Fixed);
        unknown("joint", name, movable.map(|joint| joint.name.as_str()))
    }

    /// Joint `index`'s position, which for a mimic joint comes from its leader's.
    pub(crate) fn position(&self, index: usize, positions: &[f64]) -> f64 {
        self.joints[index].mimic.map_or(positions[index], |m| m.multiplier * positions[m.leader] + m.offset)
    }

    /// Every link's pose.
    pub(crate) fn forward(&self, positions: &[f64]) -> Vec<Iso> {
        let mut poses = Vec::with_capacity(self.links.len());
        let step = |pose: Iso, joint: usize| pose * self.joints[joint].transform(self.position(joint, positions));
        for link in 0..self.links.len() {
            poses.push(self.steps(link).fold(self.parent(link).map_or(Iso::IDENTITY, |parent| poses[parent]), step));
        }
        poses
    }
}
