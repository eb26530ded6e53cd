//! The parts of ROS messages that scene and request files share.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use serde::Deserialize;
use serde::de::{Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::collision_object::{AttachedObject, FixedFrame};
use crate::error::{Error, Status};
use crate::geometry::Pose;
use crate::robot::{JointValues, Robot};
use crate::scene::Scene;
use crate::text::{in_file, near_miss};

/// Refuses the first of the named features that is in use.
pub(crate) fn refuse<const N: usize>(path: &Path, features: [(&str, bool); N]) -> Result<(), Error> {
    match features.iter().find(|(_, used)| *used) {
        Some((name, _)) => Err(in_file(Status::Unsupported, path)(format!("Hindsight cannot honour {name}"))),
        None => Ok(()),
    }
}

/// A point or a quaternion, as a list or as a map of x, y, z and w.
pub(crate) struct Coordinates<const N: usize>(pub [f64; N]);

impl<'de, const N: usize> Deserialize<'de> for Coordinates<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self([0.0; N]))
    }
}

impl<'de, const N: usize> Visitor<'de> for Coordinates<N> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{N} coordinates")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self, A::Error> {
        let values: Vec<f64> = std::iter::from_fn(|| list.next_element().transpose()).collect::<Result<_, _>>()?;
        values.as_slice().try_into().map(Self).map_err(|_| A::Error::invalid_length(values.len(), &self))
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let axes = &["x", "y", "z", "w"][..N];
        while let Some((key, value)) = map.next_entry::<String, f64>()? {
            let axis = axes.iter().position(|axis| *axis == key).ok_or_else(|| A::Error::unknown_field(&key, axes))?;
            self.0[axis] = value;
        }
        Ok(self)
    }
}

/// A `Pose` or a `Transform`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Placement {
    #[serde(alias = "translation")]
    position: Option<Coordinates<3>>,
    #[serde(alias = "rotation")]
    orientation: Option<Coordinates<4>>,
}

impl Placement {
    pub fn pose(&self) -> Result<Pose, String> {
        let pose = Pose {
            position: self.position.as_ref().map_or(Pose::IDENTITY.position, |given| given.0),
            orientation: self.orientation.as_ref().map_or(Pose::IDENTITY.orientation, |given| given.0),
        };
        pose.validate().map(|()| pose)
    }

    fn is_identity(&self) -> bool {
        self.pose().is_ok_and(|pose| pose.position.iter().chain(&pose.orientation[..3]).all(|x| x.abs() < 1e-12))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Header {
    pub frame_id: String,
    #[serde(rename = "stamp")]
    _stamp: IgnoredAny,
    #[serde(rename = "seq")]
    _seq: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RobotState {
    joint_state: JointState,
    multi_dof_joint_state: MultiDofJointState,
    attached_collision_objects: Vec<AttachedObject>,
    #[serde(rename = "is_diff")]
    _is_diff: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct JointState {
    name: Vec<String>,
    position: Vec<f64>,
    velocity: Vec<f64>,
    #[serde(rename = "header")]
    _header: IgnoredAny,
    #[serde(rename = "effort")]
    _effort: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct MultiDofJointState {
    joint_names: Vec<String>,
    transforms: Vec<Placement>,
    #[serde(rename = "header")]
    _header: IgnoredAny,
    twist: Vec<BTreeMap<String, Coordinates<3>>>,
    #[serde(rename = "wrench")]
    _wrench: IgnoredAny,
}

impl MultiDofJointState {
    fn values(&self, robot: &Robot, path: &Path, status: Status) -> Result<JointValues, Error> {
        let (mut values, invalid) = (JointValues::new(), in_file(status, path));
        if self.joint_names.len() != self.transforms.len() && !self.transforms.iter().all(Placement::is_identity) {
            return Err(invalid(
                "multi_dof_joint_state needs one of its transforms for each of its joint_names".into(),
            ));
        }
        for (name, transform) in self.joint_names.iter().zip(&self.transforms) {
            match robot.multi_axis_joint(name) {
                Some(joint) => {
                    let pose = transform.pose().map_err(|fault| invalid(format!("joint '{name}': {fault}")))?;
                    values.extend(joint.values(&pose).map_err(|error| invalid(error.message))?);
                }
                None => {
                    let moved = format!("a transform for '{name}', which is no planar or floating joint");
                    refuse(path, [(&moved, !transform.is_identity())])?;
                }
            }
        }
        Ok(values)
    }
}

impl RobotState {
    pub fn has_payloads(&self) -> bool {
        !self.attached_collision_objects.is_empty()
    }

    pub fn attach(&self, scene: &mut Scene, robot: &Robot, fixed_frames: &[FixedFrame]) -> Result<(), String> {
        self.attached_collision_objects.iter().try_for_each(|attached| attached.apply(scene, robot, fixed_frames))
    }

    /// The joints' positions; `status` is that of a malformed state.
    pub fn values(&self, robot: &Robot, path: &Path, status: Status) -> Result<JointValues, Error> {
        let JointState { name: names, position, velocity, .. } = &self.joint_state;
        if names.len() != position.len() {
            return Err(in_file(status, path)(format!(
                "joint_state has {} names and {} positions",
                names.len(),
                position.len()
            )));
        }
        let twists = self.multi_dof_joint_state.twist.iter().flat_map(BTreeMap::values).flat_map(|part| &part.0);
        if velocity.iter().chain(twists).any(|speed| *speed != 0.0) {
            tracing::warn!("{}: the state's velocities are not applied; plans start at rest", path.display());
        }
        let mut values = self.multi_dof_joint_state.values(robot, path, status)?;
        let mut named = BTreeSet::new();
        for (name, &value) in names.iter().zip(position) {
            if robot.joint_index.contains_key(name) {
                values.insert(name.clone(), value);
                if !named.insert(name) {
                    return Err(in_file(status, path)(format!("joint_state names '{name}' twice")));
                }
            } else if near_miss(name, robot.joints.iter().map(|joint| joint.name.as_str())).is_some() {
                return Err(in_file(Status::UnknownJoint, path)(robot.unknown_joint(name)));
            } else {
                // Recorded states often hold joints, such as wheels, that a planning URDF leaves out.
                tracing::warn!("{}: the robot has no joint {name:?}, so its value is not used", path.display());
            }
        }
        Ok(values)
    }
}
