//! How far a point of a link can stray from the straight line between two of its positions.
//!
//! Over a unit interval a point strays from its chord by at most an eighth of its greatest acceleration. Along a chain
//! of joints with speeds `v` and accelerations `a`, that is at most the sum over joints `j` of
//! `lever_j * (a_j + v_j * (w_j + 2 * (w_1 + ... + w_{j-1})))`. Here `w` is `v` for a joint that turns and 0 for one
//! that slides, and `lever` is the point's greatest distance from the joint's axis, or 1 for a joint that slides.

use super::frame::Frame;
use super::sphere_tree::Node;
use crate::collision::rigid::widen;
use crate::collision::simd::{Lanes, Row};

/// The joints between two frames, from the observer's end.
pub(crate) struct DeviationBound(Vec<Term>);

struct Term {
    column: usize,
    /// The lever times the size of the joint's multiplier.
    lever: f32,
    /// The size of the multiplier if the joint turns, else 0.
    turn: f32,
}

/// How far points lie from their frame's origin, and from its z axis.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    origin: f32,
    axis: f32,
}

impl DeviationBound {
    /// The extent of the geometry under a sphere tree, and of the spheres' centres.
    pub fn extent(nodes: &[Node]) -> Extent {
        nodes.iter().fold(Extent { origin: 0.0, axis: 0.0 }, |extent, Node { sphere, .. }| {
            let (centre, radius) = (widen(sphere.centre), if sphere.span == 1 { sphere.outer } else { 0.0 });
            Extent {
                origin: extent.origin.max(centre.length() as f32 + radius),
                axis: extent.axis.max(centre.truncate().length() as f32 + radius),
            }
        })
    }

    /// For points within `extent` of the frame `moving`, as seen from the frame `observer`.
    pub fn new(frames: &[Frame], mut moving: usize, mut observer: usize, mut extent: Extent) -> Self {
        let term = |frame: &Frame, distance: f32| {
            let size = frame.multiplier.abs();
            let (lever, turn) = if frame.travel.is_some() { (size, 0.0) } else { (size * distance, size) };
            Term { column: frame.column, lever, turn }
        };
        let (mut terms, mut observers) = (Vec::new(), Vec::new());
        while moving != observer {
            if moving < observer {
                observers.push(&frames[observer]);
                observer = frames[observer].parent;
                continue;
            }
            let frame = &frames[moving];
            terms.push(term(frame, extent.axis));
            let (origin, beyond) = (widen(frame.origin.origin), extent.origin + frame.travel.unwrap_or(0.0));
            extent =
                Extent { origin: origin.length() as f32 + beyond, axis: origin.truncate().length() as f32 + beyond };
            moving = frame.parent;
        }
        for frame in observers.into_iter().rev() {
            extent.origin += widen(frame.origin.origin).length() as f32 + frame.travel.unwrap_or(0.0);
            terms.push(term(frame, extent.origin));
        }
        terms.reverse();
        Self(terms)
    }

    /// Raises each column's entry to how far it moves these points.
    pub fn raise_leverage(&self, leverage: &mut [f32]) {
        for term in &self.0 {
            let all: f32 = self.0.iter().filter(|other| other.column == term.column).map(|other| other.lever).sum();
            leverage[term.column] = leverage[term.column].max(all);
        }
    }

    /// The bound in each lane, from bounds on each column's derivatives over the lane's interval.
    #[inline(always)]
    pub fn lanes<V: Lanes>(&self, simd: V::Token, speeds: &[Row], accelerations: &[Row]) -> V {
        let (mut total, mut turning) = (V::splat(simd, 0.0), V::splat(simd, 0.0));
        for term in &self.0 {
            let speed = V::load(simd, &speeds[term.column]);
            let with_own = speed.mul_add(speed.all(term.turn), turning);
            let acceleration = speed.mul_add(turning + with_own, V::load(simd, &accelerations[term.column]));
            total = acceleration.mul_add(speed.all(term.lever), total);
            turning = with_own;
        }
        total * 0.125
    }
}
