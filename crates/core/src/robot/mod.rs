//! The robot as its URDF, SRDF and joint limits describe it.

mod groups;
mod limits;
mod meshes;
mod model;
mod multi_axis;
mod packages;
mod properties;
mod queries;
mod reach;
mod source;
mod srdf;
mod urdf;
mod urdf_schema;
mod xacro;
mod xacro_expressions;
mod xacro_size;

pub use model::{Group, Joint, JointKind, JointValues, Link, Robot};
pub use multi_axis::MultiAxisJoint;
pub(crate) use properties::MotionModel;
pub use source::RobotSource;
