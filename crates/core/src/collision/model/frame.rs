//! The moving frames of a compiled group.

use crate::collision::rigid::Rigid;

/// A frame that turns about, or slides along, its own z axis by `multiplier * state[column] + offset`.
#[derive(Clone)]
pub(crate) struct Frame {
    pub parent: usize,
    pub origin: Rigid,
    pub column: usize,
    pub multiplier: f32,
    pub offset: f32,
    /// How far it can slide; `None` if it turns.
    pub travel: Option<f32>,
}
