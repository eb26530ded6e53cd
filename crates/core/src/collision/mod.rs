//! Collision checking.

mod curve;

pub(crate) use curve::Curve;
