//! What a planner sees of the world: a space, a validity checker, random numbers and a termination condition.

mod car;
mod car_checks;
mod edges;
mod joint_limits;
mod joint_space;
mod metric;
mod nearest;
mod reeds_shepp;
mod state;
mod steering;
mod termination;
mod trace;
mod validity;

pub(crate) use car::{Car, Stretch};
pub(crate) use joint_limits::{limits, wraps};
pub(crate) use joint_space::Space;
pub(crate) use metric::Metric;
pub(crate) use nearest::Nearest;
pub(crate) use state::State;
pub(crate) use steering::Steering;
pub(crate) use termination::TerminationCondition;
pub(crate) use trace::Trace;
pub(crate) use validity::{Observer, Validity};

/// The seeded source of every random number.
pub(crate) type Random = rand::rngs::Xoshiro256PlusPlus;
