//! Poses and shapes, shared by robots and scenes.

mod cloud;
mod mesh;
mod pose;
mod shape;

pub use cloud::Cloud;
pub(crate) use cloud::{Cube, Cubes, MAX_POINTS};
pub use mesh::Mesh;
pub(crate) use mesh::check_triangle_count;
pub use pose::Pose;
pub use shape::{Shape, Solid};

// parry's types stay inside the crate, so that upgrading it breaks no user.
pub(crate) use parry3d_f64::math::{Matrix, Pose as Iso, Rotation, Vector};
