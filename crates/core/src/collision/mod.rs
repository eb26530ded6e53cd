//! Collision checking: sphere trees in SIMD lanes, exact geometry where they leave a doubt, and continuous proofs.
//!
//! A [`Model`] is built once for a robot, [`Obstacles`] once for a scene, a [`Rig`] once for a group and the joints
//! around it, and a [`Checker`] for each thread of a request.

mod batch;
mod body;
mod box_tree;
mod certify;
mod checker;
mod curve;
mod findings;
mod form;
mod gap;
mod gradient;
mod hulls;
mod kernel;
mod model;
mod obstacles;
mod payload;
mod probe;
mod reference;
mod rig;
mod rigid;
mod robot_filter;
mod scratch;
pub(crate) mod simd;
mod solidity;
mod spheres;
mod stamp;
mod sway;
#[cfg(test)]
mod tests;
mod voxels;
mod workspace;
mod zones;

pub(crate) use certify::Line;
pub(crate) use checker::{Checker, Hit};
pub(crate) use curve::Curve;
pub(crate) use findings::Target;
pub(crate) use form::prepare_cloud;
pub(crate) use model::Model;
pub(crate) use obstacles::{Obstacles, place_objects};
pub(crate) use rig::{MAX_JOINTS, Rig};
pub(crate) use robot_filter::drop_robot;
pub(crate) use stamp::{Stamp, halves, hash_words};
pub(crate) use workspace::Tip;
