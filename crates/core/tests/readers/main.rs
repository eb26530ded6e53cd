//! The readers of robots, meshes, scenes and requests, through the public interface.

mod clouds;
mod encodings;
mod joint_limits;
mod kinematics;
mod limits;
mod meshes;
mod moveit;
mod mutations;
mod packages;
mod requests;
mod scenes;
mod srdf;
mod support;
mod urdf;
mod xacro;
