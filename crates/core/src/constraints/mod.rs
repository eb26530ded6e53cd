//! Goals and constraints on where a link is, as opposed to where the joints are.

mod cartesian_line;
mod follow;
mod linearized;
mod path_constraints;
mod task_space_region;
#[cfg(test)]
mod tests;

pub(crate) use cartesian_line::CartesianLine;
pub(crate) use follow::{Halt, follow};
pub(crate) use linearized::{AtPoses, CONSTRAINT_MARGIN, NearPoint, StateConstraint, add_both_sides};
pub(crate) use path_constraints::{JointRange, PathConstraints, satisfies};
pub(crate) use task_space_region::TaskSpaceRegion;
pub use task_space_region::{Angles, Region};
