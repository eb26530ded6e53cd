//! The robot as its URDF, SRDF and joint limits describe it.

mod model;
mod source;

pub use model::{Group, Joint, JointKind, JointValues, Link, Robot};
pub use source::RobotSource;
