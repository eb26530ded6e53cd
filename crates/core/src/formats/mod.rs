//! Readers of the files that describe robots, meshes, clouds, scenes and requests.

mod config_package;
mod limits;
mod mesh;
#[doc(hidden)]
pub mod moveit;
mod packages;
mod pcd;
mod source;
mod srdf;
pub(crate) mod text;
mod urdf;
mod xacro;

pub use source::RobotSource;
