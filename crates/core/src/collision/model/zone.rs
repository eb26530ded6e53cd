//! A range of joint positions in which two links are proved apart.

use std::f64::consts::TAU;
use std::sync::Arc;

/// The bins that a joint's range is cut into.
pub(super) const BINS: usize = 48;

/// A joint's positions within `half` of `centre`, or of whole turns from it if it `turns`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub joint: usize,
    pub centre: f32,
    pub half: f32,
    pub turns: bool,
}

/// Two solids that are apart while every joint between them is within its span.
#[derive(Debug)]
pub(crate) struct Zone {
    pub solids: [usize; 2],
    pub spans: Vec<Span>,
    pub chart: Arc<Chart>,
}

/// The bins of the joints between two solids in which they touch at a corner. It guides searches, and proves nothing.
#[derive(Debug)]
pub(crate) struct Chart {
    /// Each joint's range, in the order of the zone's spans.
    pub(super) ranges: Vec<[f64; 2]>,
    /// A row for each bin of the first joint, with a bit for each bin of the second.
    pub(super) touching: [u64; BINS],
}

impl Chart {
    pub fn touches(&self, positions: [f32; 2]) -> bool {
        let bin = |at: usize| {
            let Some(&[low, high]) = self.ranges.get(at) else { return 0 };
            let share = (f64::from(positions[at]) - low) / (high - low);
            ((if high - low == TAU { share - share.floor() } else { share } * BINS as f64) as usize).min(BINS - 1)
        };
        self.touching[bin(0)] >> bin(1) & 1 == 1
    }
}

impl Span {
    pub fn holds(&self, position: f64) -> bool {
        let offset = position - f64::from(self.centre);
        (if self.turns { offset - TAU * (offset / TAU).round() } else { offset }).abs() <= self.half.into()
    }
}
