//! The states in the lanes, and their forward kinematics.

use super::rig::{Frame, Rig};
use super::rigid::{Placement, Rigid};
use super::simd::{Lanes, Row, TransformRows, Transforms};

/// A state in each lane, or for a sweep an interval of a motion in each lane. Each `Vec<Row>` has a row a column.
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
    pub fn new(rig: &Rig) -> Self {
        let rows = vec![Row::default(); rig.joints.len()];
        let mut poses = vec![TransformRows::default(); rig.frames.len()];
        (0..3).for_each(|axis| poses[0][axis][axis].0.fill(1.0));
        Self { states: [rows.clone(), rows.clone()], speeds: rows.clone(), accelerations: rows, poses: [poses.clone(), poses] }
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
                (pose.x, pose.y) = (pose.x.times_plus(cos, pose.y.times(sin)), pose.y.times_plus(cos, pose.x.times(-sin)));
            }
            pose.store(&mut poses[index]);
        }
    }

    /// A frame's pose in one lane.
    pub fn pose(&self, end: usize, frame: usize, lane: usize) -> Placement {
        let [x, y, z, origin] = self.poses[end][frame].each_ref().map(|rows| rows.each_ref().map(|row| row.0[lane]));
        Placement::new(&Rigid { axes: [x, y, z], origin })
    }
}
