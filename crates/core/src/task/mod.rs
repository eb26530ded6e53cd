//! Goals and constraints on where a link is, as opposed to where the joints are.

mod aim;
mod corridor;
mod held_search;
mod solver;
mod stay;
mod straight;
#[cfg(test)]
mod tests;

pub(crate) use aim::Aim;
pub use aim::{Angles, Region};
pub(crate) use corridor::Corridor;
pub(crate) use held_search::HeldSearch;
pub(crate) use solver::Solver;
pub(crate) use stay::{Holds, stays};
pub(crate) use straight::{Halt, follow};
