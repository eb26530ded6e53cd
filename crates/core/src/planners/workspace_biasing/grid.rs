//! The workspace as cubes of one size.

use crate::geometry::Vector;

/// A flat or slender workspace gets at most this many times the voxels along a side that a cube would.
const MOST_STRETCH: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Grid {
    low: Vector,
    pub side: f64,
    pub counts: [usize; 3],
}

impl Grid {
    /// At most `most` voxels over a box.
    pub fn new([low, high]: [Vector; 2], most: usize) -> Self {
        let size = high - low;
        let counts = |side: f64| (size / side).round().max(Vector::ONE);
        let mut side = (size.max_element() / (MOST_STRETCH * (most as f64).cbrt())).max(1e-4);
        while counts(side).element_product() > most as f64 {
            side *= 1.02;
        }
        Self {
            low: (low + high - counts(side) * side) / 2.0,
            side,
            counts: counts(side).to_array().map(|n| n as usize),
        }
    }

    pub fn len(&self) -> usize {
        self.counts.iter().product()
    }

    pub fn strides(&self) -> [usize; 3] {
        [1, self.counts[0], self.counts[0] * self.counts[1]]
    }

    pub fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.counts[0] * (y + self.counts[1] * z)
    }

    pub fn coords(&self, index: usize) -> [usize; 3] {
        std::array::from_fn(|axis| index / self.strides()[axis] % self.counts[axis])
    }

    /// The voxel that holds a point, or is nearest to it.
    pub fn coords_at(&self, point: Vector) -> [usize; 3] {
        std::array::from_fn(|axis| (((point - self.low)[axis] / self.side) as usize).min(self.counts[axis] - 1))
    }

    pub fn centre(&self, coords: [usize; 3]) -> Vector {
        self.low + Vector::from_array(coords.map(|at| at as f64 + 0.5)) * self.side
    }

    /// The voxels from one corner to another, both included, in the order of their indices.
    pub fn between(low: [usize; 3], high: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
        let rows = (low[2]..=high[2]).flat_map(move |z| (low[1]..=high[1]).map(move |y| (y, z)));
        rows.flat_map(move |(y, z)| (low[0]..=high[0]).map(move |x| [x, y, z]))
    }

    pub fn all_coords(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        Self::between([0; 3], self.counts.map(|count| count - 1))
    }
}
