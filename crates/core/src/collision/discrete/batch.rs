//! The states in the lanes, and their forward kinematics.

use std::f32::consts::TAU;

use crate::collision::model::compiled_group::{CompiledGroup, Frame, MemberZone};
use crate::collision::model::zone::Span;
use crate::collision::rigid::Placement;
use crate::collision::simd::{Lanes, Row, TransformRows, Transforms, lanes_of, rigid_in};

/// A state in each lane, or for a sweep an interval of a motion in each lane. Each `Vec<Row>` has a row a column.
#[derive(Default)]
pub(crate) struct Batch {
    /// The states, and for a sweep also the states at the intervals' ends.
    pub states: [Vec<Row>; 2],
    /// For a sweep, bounds on the derivatives by a parameter that runs from 0 to 1 over the interval.
    pub speeds: Vec<Row>,
    pub accelerations: Vec<Row>,
    /// Each frame's pose for each of `states`.
    pub poses: [Vec<TransformRows>; 2],
}

impl Batch {
    pub fn fit(&mut self, compiled: &CompiledGroup) {
        (0..2).for_each(|end| self.fit_end(end, compiled.joints.len(), compiled.frames.len()));
        for rows in [&mut self.speeds, &mut self.accelerations] {
            rows.resize(compiled.joints.len(), Row::default());
        }
    }

    pub fn fit_end(&mut self, end: usize, joints: usize, frames: usize) {
        self.states[end].resize(joints, Row::default());
        self.poses[end].resize(frames, TransformRows::default());
        (0..3).for_each(|axis| self.poses[end][0][axis][axis].0.fill(1.0));
    }

    /// Computes `poses[end]` from `states[end]`.
    #[inline(always)]
    pub fn forward<V: Lanes>(&mut self, simd: V::Token, frames: &[Frame], end: usize) {
        let (states, poses) = (&self.states[end], &mut self.poses[end]);
        for (index, frame) in frames.iter().enumerate().skip(1) {
            let position = V::load(simd, &states[frame.column]);
            let position = position.mul_add(position.all(frame.multiplier), position.all(frame.offset));
            let mut pose = Transforms::<V>::splat(simd, &frame.origin);
            if frame.parent != 0 {
                pose = Transforms::load(simd, &poses[frame.parent]).compose(&pose);
            }
            if frame.travel.is_some() {
                pose.origin = pose.z.times_plus(position, pose.origin);
            } else {
                let (sin, cos) = position.sin_cos();
                (pose.x, pose.y) =
                    (pose.x.times_plus(cos, pose.y.times(sin)), pose.y.times_plus(cos, pose.x.times(-sin)));
            }
            pose.store(&mut poses[index]);
        }
    }

    /// The lanes whose state, or whole interval, is within all the spans.
    #[inline(always)]
    pub fn within<V: Lanes, const SWEPT: bool>(&self, simd: V::Token, spans: &[Span]) -> u32 {
        let mut lanes = u32::MAX;
        for span in spans {
            let mut offset = V::load(simd, &self.states[0][span.joint]) - span.centre;
            if span.turns {
                offset -= (offset * (1.0 / TAU)).round_ties_even() * TAU;
            }
            let farthest = if SWEPT { offset.abs() + V::load(simd, &self.speeds[span.joint]) } else { offset.abs() };
            lanes &= farthest.at_most(offset.all(span.half));
        }
        lanes
    }

    /// Those of `lanes` whose state a zone's chart has as touching.
    pub fn charted(&self, zone: &MemberZone, lanes: u32) -> u32 {
        let position = |axis: usize, lane: usize| {
            zone.axes[axis].map_or_else(|fixed| fixed, |column| self.states[0][column].0[lane])
        };
        lanes_of(lanes)
            .filter(|&lane| zone.chart.touches([position(0, lane), position(1, lane)]))
            .map(|lane| 1 << lane)
            .sum()
    }

    /// A frame's pose in one lane.
    #[inline]
    pub fn pose(&self, end: usize, frame: usize, lane: usize) -> Placement {
        Placement::new(&rigid_in(&self.poses[end][frame], lane))
    }
}
