//! Readers of the files that describe robots, meshes and clouds.

mod config_package;
mod limits;
mod mesh;
mod packages;
mod pcd;
mod source;
mod srdf;
pub(crate) mod text;
mod urdf;
mod xacro;

pub use source::RobotSource;
