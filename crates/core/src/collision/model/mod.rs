//! The robot and the scene, compiled for checking.

pub(super) mod body;
pub(super) mod box_tree;
pub(super) mod compiled_group;
pub(super) mod deviation_bound;
mod frame;
pub(super) mod group_cache;
pub(super) mod obstacles;
mod parallel;
pub(super) mod payload;
pub(super) mod robot;
pub(super) mod robot_filter;
pub(super) mod sphere_tree;
pub(super) mod stamp;
pub(super) mod zone;
mod zone_proof;
