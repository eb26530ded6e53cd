use super::{Iso, Rotation, Vector};

/// A position and an orientation, as in `geometry_msgs/Pose`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// Metres.
    pub position: [f64; 3],
    /// A quaternion as x, y, z, w. It is normalized before use.
    pub orientation: [f64; 4],
}

impl Pose {
    /// No translation and no rotation.
    pub const IDENTITY: Self = Self::at([0.0; 3]);

    /// A translation alone.
    pub const fn at(position: [f64; 3]) -> Self {
        Self { position, orientation: [0.0, 0.0, 0.0, 1.0] }
    }

    /// Where `inner`, given in this pose's frame, lies in the frame that this pose is given in.
    pub fn compose(&self, inner: &Self) -> Self {
        Self::from_iso(self.iso() * inner.iso())
    }

    /// The frame that this pose is given in, as seen from the pose.
    pub fn inverse(&self) -> Self {
        Self::from_iso(self.iso().inverse())
    }

    pub(crate) fn iso(&self) -> Iso {
        Iso::from_parts(Vector::from_array(self.position), Rotation::from_array(self.orientation).normalize())
    }

    pub(crate) fn from_iso(iso: Iso) -> Self {
        Self { position: iso.translation.to_array(), orientation: iso.rotation.to_array() }
    }

    /// Says what is wrong with a pose that cannot be used.
    pub(crate) fn validate(&self) -> Result<(), String> {
        if !self.position.iter().chain(&self.orientation).all(|x| x.is_finite()) {
            return Err("its pose has a number that is not finite".into());
        }
        let norm = Rotation::from_array(self.orientation).length();
        if !(1e-6..1e6).contains(&norm) {
            return Err(format!("its orientation {:?} is no rotation; [0, 0, 0, 1] means none", self.orientation));
        }
        Ok(())
    }
}
