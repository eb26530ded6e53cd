//! What stands around the robot.

mod attached;
#[doc(hidden)]
pub(crate) mod edit;
#[doc(hidden)]
pub(crate) mod frames;

use std::collections::BTreeMap;

pub use attached::Attached;

use crate::geometry::{Pose, Solid};
use crate::robot::JointValues;

pub(crate) const MAX_OBJECTS: usize = 100_000;

/// The obstacles, and what may touch what.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The obstacles, each with an id of its own.
    pub objects: Vec<Object>,
    /// What the robot carries. Each has an id that no obstacle has.
    pub attached: Vec<Attached>,
    /// Pairs of link names or object ids that may touch, besides those that the SRDF disables.
    pub allowed_pairs: Vec<(String, String)>,
    /// Links and objects that may touch anything.
    pub allowed_with_all: Vec<String>,
    /// Metres that every link keeps from every object.
    pub padding: f64,
    /// Metres that single links keep from every object, where that is more than `padding`.
    pub link_padding: BTreeMap<String, f64>,
    /// The joints that a request's start does not name. It also places the objects that are given in a link's frame.
    pub joint_values: JointValues,
    /// Named poses in the world, which MoveIt's scenes and requests may use as frames.
    pub fixed_frames: BTreeMap<String, Pose>,
    /// How objects are drawn, by their ids: red, green, blue and opacity, each from 0 to 1.
    pub colors: BTreeMap<String, [f32; 4]>,
}

/// An obstacle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// Its name in messages and in the allowed pairs.
    pub id: String,
    /// The link whose frame `pose` is in; empty for the world's.
    pub frame: String,
    /// Where it is.
    pub pose: Pose,
    /// Its shapes, placed relative to `pose`.
    pub solids: Vec<Solid>,
    /// Named poses relative to `pose`. MoveIt's scenes and requests may use each as the frame `<id>/<name>`.
    pub subframes: BTreeMap<String, Pose>,
}

impl Object {
    /// An object whose solids are placed in the world's frame.
    pub fn new(id: impl Into<String>, solids: Vec<Solid>) -> Self {
        Self { id: id.into(), frame: String::new(), pose: Pose::IDENTITY, solids, subframes: BTreeMap::new() }
    }
}
