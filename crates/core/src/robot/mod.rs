//! The robot as its URDF, SRDF and joint limits describe it.

mod groups;
mod limits;
mod meshes;
mod model;
mod packages;
mod source;
mod srdf;
mod urdf;
mod urdf_schema;
mod xacro;
mod xacro_expressions;

pub use model::{Group, Joint, JointKind, JointValues, Link, Robot};
pub use source::RobotSource;
