//! What a pass over a batch finds.

use crate::collision::model::sphere_tree::MOST_BLOCKS;
use crate::collision::simd::{Row, TransformRows};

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
    /// The one in the lowest lane, or any in the lanes of `early`.
    First {
        early: u16,
    },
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
    pub(super) descent: DescentRows,
}

/// What a descent keeps in memory, from where one lane can be read.
pub(super) struct DescentRows {
    /// For each block, the lanes in which it may touch the target.
    pub near: [u16; MOST_BLOCKS],
    /// The pair's `from` and `half`.
    pub poses: [TransformRows; 2],
    pub deviation: Row,
}

impl Default for DescentRows {
    fn default() -> Self {
        Self { near: [0; MOST_BLOCKS], poses: Default::default(), deviation: Row::default() }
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
            Seek::First { early } if lanes & u32::from(early) == 0 => (1 << lanes.trailing_zeros()) - 1,
            _ => 0,
        };
    }
}
