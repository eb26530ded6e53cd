//! Collision checking: sphere trees in SIMD lanes, exact geometry where they leave a doubt, and continuous proofs.
//!
//! A [`Model`] is built once for a robot, [`Obstacles`] once for a scene, a [`CompiledGroup`] once for a group and the
//! joints around it, and a [`Checker`] for each thread of a request.

mod continuous;
mod discrete;
mod distance;
mod hash;
mod model;
mod rigid;
mod shapes;
pub(crate) mod simd;
#[cfg(test)]
mod tests;

pub(crate) use continuous::certify::Line;
pub(crate) use continuous::curve::Curve;
pub(crate) use discrete::checker::{Checker, Hit};
pub(crate) use discrete::findings::Target;
pub(crate) use discrete::link_points::{LinkPoint, LinkPoints, Poses};
pub(crate) use distance::{Clearance, NearPairs};
pub(crate) use hash::{halves, hash_words};
pub(crate) use model::compiled_group::{CompiledGroup, MAX_JOINTS};
pub(crate) use model::group_cache::GroupCache;
pub(crate) use model::obstacles::{MOST_PADDING, Obstacles, place_objects};
pub(crate) use model::robot::Model;
pub(crate) use model::robot_filter::RobotFilter;
pub(crate) use model::stamp::Stamp;
pub(crate) use rigid::Bounds;
pub(crate) use shapes::convex_pieces::prepare_cloud;
