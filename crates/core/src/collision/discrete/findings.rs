//! What a pass over a batch finds.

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
}

impl Findings {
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
