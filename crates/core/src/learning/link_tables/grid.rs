//! The box that a point moves in, as voxels.

use crate::collision::Bounds;
use crate::collision::simd::{Lanes, MAX_LANES, Points, Row};

/// Tables of this size stay in the processor's cache.
pub(super) const MOST_VOXELS: usize = 1 << 15;
/// A voxel's least side, in metres.
const FINEST: f32 = 0.03;

#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// The centre of the first voxel.
    low: [f32; 3],
    /// Voxels a metre.
    density: f32,
    counts: [usize; 3],
    /// For each axis its last voxel, and what a step along it adds to an index.
    steps: [[f32; 2]; 3],
}

impl Grid {
    /// It has a spare voxel on each side, which takes all that lies beyond.
    pub fn new(bounds: &Bounds) -> Self {
        let counts =
            |side: f32| [0, 1, 2].map(|axis| ((bounds.high[axis] - bounds.low[axis]) / side).min(1e5) as usize + 3);
        let mut side = FINEST;
        while counts(side).iter().product::<usize>() > MOST_VOXELS && side < 1e9 {
            side *= 1.03;
        }
        let counts = if side < 1e9 { counts(side) } else { [1; 3] };
        let steps = [0, 1, 2].map(|axis| [counts[axis] - 1, counts[..axis].iter().product()].map(|n| n as f32));
        Self { low: bounds.low.map(|low| low - side), density: 1.0 / side, counts, steps }
    }

    pub fn len(&self) -> usize {
        self.counts.iter().product()
    }

    /// The voxel that holds each lane's point.
    #[inline(always)]
    pub fn voxels<V: Lanes>(&self, Points { x, y, z }: Points<V>) -> [u16; MAX_LANES] {
        // Adding 2^23 leaves a whole number in the low bits.
        let (mut index, mut row) = (x.all(8_388_608.0), Row::default());
        for (axis, position) in [x, y, z].into_iter().enumerate() {
            let along = ((position - self.low[axis]) * self.density).round_ties_even();
            let [last, stride] = self.steps[axis];
            index = along.max(x.all(0.0)).min(x.all(last)).mul_add(x.all(stride), index);
        }
        index.store(&mut row);
        let mut voxels = [0; MAX_LANES];
        for (voxel, index) in voxels.iter_mut().zip(row.0) {
            *voxel = index.to_bits() as u16 % MOST_VOXELS as u16;
        }
        voxels
    }

    /// Adds to each voxel a share of its neighbours, an axis at a time. A row's end is followed by the next one's
    /// start, and both are spare.
    pub fn blur(&self, values: &mut [f32], share: f32) {
        let (mut source, mut stride) = (values.to_vec(), 1);
        for count in self.counts {
            source.copy_from_slice(values);
            let shift = stride.min(values.len());
            values[shift..].iter_mut().zip(&source).for_each(|(sum, value)| *sum += share * value);
            values.iter_mut().zip(&source[shift..]).for_each(|(sum, value)| *sum += share * value);
            stride *= count;
        }
    }
}
