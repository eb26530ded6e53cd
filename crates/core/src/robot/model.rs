use std::collections::{BTreeMap, HashMap};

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
    /// Joint `i` carries link `i + 1`.
    pub(crate) joints: Vec<Joint>,
    pub(crate) groups: Vec<Group>,
    pub(crate) link_index: HashMap<String, usize>,
    pub(crate) joint_index: HashMap<String, usize>,
    /// Link pairs that the SRDF says need no check; `None` without an SRDF.
    pub(crate) disabled_pairs: Option<Vec<(usize, usize)>>,
    /// The SRDF's virtual joint above the root link: its name and its parent frame.
    pub(crate) virtual_joint: Option<(String, String)>,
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
    /// The safety controller's limits. A plan stays within them, unless one of its ends is beyond.
    pub(crate) soft: [f64; 2],
    /// The parent link.
    pub(crate) parent: usize,
    pub(crate) origin: Iso,
    /// Of unit length.
    pub(crate) axis: Vector,
    pub(crate) mimic: Option<Mimic>,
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
    pub(crate) fn rest(&self) -> f64 {
        0.0_f64.clamp(self.lower, self.upper)
    }
}

impl Robot {
    /// The URDF's name for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The links, the root first. Poses are in the root link's frame unless they say otherwise.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The joints, parents first.
    pub fn joints(&self) -> &[Joint] {
        &self.joints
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
        poses.push(Iso::IDENTITY);
        for (index, joint) in self.joints.iter().enumerate() {
            poses.push(poses[joint.parent] * joint.transform(self.position(index, positions)));
        }
        poses
    }
}
