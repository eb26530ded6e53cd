//! The small types that MoveIt's messages share.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::error::{Error, Status};
use crate::geometry::Pose;

/// A field that has no bearing on a plan, or of which only the presence matters.
pub type Unused = IgnoredAny;

/// Refuses the first of the named features that is in use.
pub fn refuse<const N: usize>(features: [(&str, bool); N]) -> Result<(), Error> {
    match features.iter().find(|(_, used)| *used) {
        Some((name, _)) => Err(Error::new(Status::Unsupported, format!("Hindsight cannot honour {name}"))),
        None => Ok(()),
    }
}

/// A point or a quaternion, as a list or as a map of x, y, z and w.
#[derive(Clone, Copy)]
pub struct Coordinates<const N: usize>(pub [f64; N]);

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

impl<const N: usize> Default for Coordinates<N> {
    fn default() -> Self {
        Self([0.0; N])
    }
}

/// A `Pose` or a `Transform` that has not been checked yet.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RawPose {
    #[serde(alias = "translation")]
    pub position: Coordinates<3>,
    #[serde(alias = "rotation")]
    pub orientation: Coordinates<4>,
}

impl Default for RawPose {
    fn default() -> Self {
        Pose::IDENTITY.into()
    }
}

impl From<Pose> for RawPose {
    fn from(pose: Pose) -> Self {
        Self { position: Coordinates(pose.position), orientation: Coordinates(pose.orientation) }
    }
}

impl RawPose {
    /// The pose of `whose`. As in MoveIt, a quaternion that was never set means no rotation.
    pub fn checked(&self, whose: &str) -> Result<Pose, Error> {
        let mut pose = Pose { position: self.position.0, orientation: self.orientation.0 };
        if pose.orientation == [0.0; 4] {
            tracing::warn!("{whose}: an orientation is all zeros, which is read as no rotation");
            pose.orientation = Pose::IDENTITY.orientation;
        }
        pose.validate().map_err(|fault| Error::new(Status::InvalidValue, format!("{whose}: {fault}")))?;
        Ok(pose)
    }

    pub(super) fn is_identity(&self) -> bool {
        self.position.0.iter().chain(&self.orientation.0[..3]).all(|x| x.abs() < 1e-12)
    }
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Header {
    pub frame_id: String,
    pub stamp: Unused,
    pub seq: Unused,
}
