//! The moving frames of a compiled group, and the spheres that they carry.

use crate::collision::rigid::Rigid;
use crate::collision::shapes::spheres::Sphere;

/// A frame that turns about, or slides along, its own z axis by `multiplier * state[column] + offset`.
pub(crate) struct Frame {
    pub parent: usize,
    pub origin: Rigid,
    pub column: usize,
    pub multiplier: f32,
    pub offset: f32,
    /// How far it can slide; `None` if it turns.
    pub travel: Option<f32>,
}

/// A sphere of a cluster's tree.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub sphere: Sphere,
    /// The members that it covers some of.
    pub members: u32,
    pub depth: u8,
    /// Whether it covers one member whole.
    pub is_body: bool,
}
