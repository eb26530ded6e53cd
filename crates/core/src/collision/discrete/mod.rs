//! Checks of single states, many at a time.

pub(super) mod batch;
pub(super) mod checker;
mod descent;
pub(super) mod findings;
pub(super) mod gradient;
pub(super) mod kernel;
pub(super) mod link_points;
pub(super) mod probe;
pub(super) mod reference;
pub(super) mod scratch;
pub(super) mod task_space;
