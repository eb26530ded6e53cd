//! The robot's model: links, joints, groups and limits.

mod extent;
pub(crate) mod groups;
pub(crate) mod limits;
mod model;
mod multi_axis;
mod queries;

pub(crate) use extent::check_extent;
pub(crate) use model::Mimic;
pub use model::{Group, Joint, JointKind, JointValues, Link, Robot};
pub(crate) use multi_axis::MotionModel;
pub use multi_axis::MultiAxisJoint;
