//! The robot as its URDF, SRDF and joint limits describe it.

mod groups;
mod limits;
mod meshes;
mod model;
mod source;
mod srdf;
mod urdf;

pub use model::{Group, Joint, JointKind, JointValues, Link, Robot};
pub use source::RobotSource;
