//! What a pass over a batch finds.

use crate::collision::model::sphere_tree::{FAN, MOST_BRANCHES};
use crate::collision::simd::Row;

/// What a link is checked against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// A body of the obstacles.
    Obstacle(u32),
    /// A body of the compiled group.
    Robot(u32),
}

/// A pair that the spheres leave for the narrow phase: a body that may touch a target in some lanes.
#[derive(Clone, Copy)]
pub(crate) struct Doubt {
    pub body: u32,
    pub target: Target,
    pub lanes: u32,
    /// For a sweep, the index in [`Findings::deviations`] of how far the body may stray from its chords.
    pub deviation: u32,
}

/// Which hits the caller needs to know of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seek {
    Any,
    /// The one in the lowest lane.
    First,
}

/// The outcome of a pass, in buffers that are used again.
#[derive(Default)]
pub(crate) struct Findings {
    /// Lanes that are still to be decided, or free if no doubt names them.
    pub live: u32,
    /// The hit that was sought: its lane, the body and what it hit.
    pub struck: Option<(usize, u32, Target)>,
    /// If a sphere made that hit, its centre in its frame.
    pub struck_centre: Option<[f32; 3]>,
    pub doubts: Vec<Doubt>,
    pub deviations: Vec<Row>,
    /// The pairs that likely spheres would misjudge, each a body of the compiled group and a target.
    pub tight: Vec<(u32, Target)>,
    /// For a pass that leaves out the robot itself, the obstacles that it also leaves out.
    pub settled: Vec<bool>,
    pub(crate) stack: Vec<u32>,
    pub(crate) candidates: Vec<u32>,
    /// For each of a cluster's targets, the lanes in which its bounding sphere may touch that.
    pub(super) touched: Vec<u16>,
    pub(super) near: NearLanes,
}

/// For each place of each branch of the tree that is being walked, the lanes in which it may touch the target.
pub(super) struct NearLanes(pub [[u16; FAN]; MOST_BRANCHES]);

impl Default for NearLanes {
    fn default() -> Self {
        Self([[0; FAN]; MOST_BRANCHES])
    }
}

impl Findings {
    /// Adds a doubt, or joins it to that of the same body from `first` on.
    #[inline(always)]
    pub fn doubt(&mut self, first: usize, body: u32, target: Target, lanes: u32) {
        let deviation = self.deviations.len() as u32;
        match self.doubts[first..].iter_mut().find(|known| known.body == body) {
            Some(known) => known.lanes |= lanes,
            None if lanes != 0 => self.doubts.push(Doubt { body, target, lanes, deviation }),
            None => {}
        }
    }

    #[inline(always)]
    pub fn strike(&mut self, lanes: u32, body: u32, target: Target, seek: Seek) {
        self.struck = Some((lanes.trailing_zeros() as usize, body, target));
        self.struck_centre = None;
        self.live &= match seek {
            Seek::Any => 0,
            Seek::First => (1 << lanes.trailing_zeros()) - 1,
        };
    }
}
