//! Proofs that a whole motion is free.

pub(super) mod certify;
pub(super) mod curve;
