//! The vertex of a hull that lies farthest along a direction.

use std::ops::Range;

use fearless_simd::{Simd, f32x8, prelude::*};

use crate::collision::rigid::{narrow, widen};
use crate::collision::simd::{Points, Width, with_lanes};
use crate::geometry::Vector;

/// A cube map gets a cell for about this many vertices, and at most `MOST_CELLS` along a side.
const VERTICES_A_CELL: usize = 4;
const MOST_CELLS: usize = 16;
/// Up to this many vertices are simply scanned.
const FEW: usize = 32;

/// Lists of vertices, in blocks of eight.
#[derive(Debug, Default)]
pub(super) struct VertexLists(Vec<[[f32; 8]; 3]>);

impl VertexLists {
    pub fn add(&mut self, points: &[[f32; 3]]) -> Range<u32> {
        let first = self.0.len() as u32;
        let block =
            |chunk: &[[f32; 3]]| std::array::from_fn(|axis| std::array::from_fn(|i| chunk[i % chunk.len()][axis]));
        self.0.extend(points.chunks(8).map(block));
        first..self.0.len() as u32
    }

    #[inline]
    pub fn farthest(&self, list: &Range<u32>, direction: Vector, width: Width) -> Vector {
        let blocks = &self.0[list.start as usize..list.end as usize];
        widen(with_lanes!(width, |simd, V| farthest(simd, blocks, narrow(direction))))
    }
}

#[inline(always)]
fn farthest<S: Simd>(simd: S, blocks: &[[[f32; 8]; 3]], direction: [f32; 3]) -> [f32; 3] {
    let direction = Points::<f32x8<S>>::splat(simd, direction);
    let (mut best, mut at, mut index) =
        (f32x8::splat(simd, f32::MIN), f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
    for [x, y, z] in blocks {
        let points =
            Points { x: f32x8::from_slice(simd, x), y: f32x8::from_slice(simd, y), z: f32x8::from_slice(simd, z) };
        let height = points.dot(direction);
        at = height.simd_gt(best).select(index, at);
        best = best.max(height);
        index += 1.0;
    }
    let lane = best.simd_eq(best.reduce_max()).to_bitmask().trailing_zeros() as usize % 8;
    let [x, y, z] = &blocks[at[lane] as usize];
    [x[lane], y[lane], z[lane]]
}

/// A cube map of directions. Each cell lists every vertex that can be the farthest for a direction in it.
#[derive(Debug)]
pub(super) struct SupportMap {
    /// How many cells a face has along a side.
    side: usize,
    cells: Vec<Range<u32>>,
}

impl SupportMap {
    /// `None` if there are too few vertices for it to pay.
    pub fn new(vertices: &[[f32; 3]], lists: &mut VertexLists) -> Option<Self> {
        if vertices.len() <= FEW {
            return None;
        }
        let side = (vertices.len() / (6 * VERTICES_A_CELL)).isqrt().next_power_of_two().min(MOST_CELLS);
        let mut map = Self { side, cells: vec![0..0; 6 * side * side] };
        (0..6).for_each(|face| map.fill(face, [0, 0], side, vertices, lists));
        Some(map)
    }

    /// Fills a square of cells, given the vertices that can be the farthest for a larger one.
    fn fill(&mut self, face: usize, first: [usize; 2], size: usize, vertices: &[[f32; 3]], lists: &mut VertexLists) {
        let direction = |shares: [f64; 2]| {
            let mut direction = Vector::splat(if face.is_multiple_of(2) { 1.0 } else { -1.0 });
            for at in 0..2 {
                let cells = first[at] as f64 + shares[at] * size as f64;
                direction[(face / 2 + 1 + at) % 3] = 2.0 * cells / self.side as f64 - 1.0;
            }
            direction
        };
        let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(direction);
        let heights: Vec<_> = vertices.iter().map(|&vertex| corners.map(|corner| corner.dot(widen(vertex)))).collect();
        // A vertex that another beats at all four corners is beaten all over the cell.
        let winner = |height: &dyn Fn(&[f64; 4]) -> f64| {
            (0..heights.len()).max_by(|&a, &b| height(&heights[a]).total_cmp(&height(&heights[b])))
        };
        let at_corners = (0..4).filter_map(|corner| winner(&|heights| heights[corner]));
        let winners: Vec<_> = winner(&|heights| heights.iter().sum()).into_iter().chain(at_corners).collect();
        let beats = |a: usize, b: usize| (0..4).all(|corner| heights[a][corner] >= heights[b][corner]);
        let stays = |&vertex: &usize| winners.contains(&vertex) || !winners.iter().any(|&other| beats(other, vertex));
        let kept: Vec<_> = (0..vertices.len()).filter(stays).map(|vertex| vertices[vertex]).collect();
        if size > 1 && kept.len() > 8 {
            for quarter in [[0, 0], [0, 1], [1, 0], [1, 1]] {
                self.fill(face, [0, 1].map(|at| first[at] + quarter[at] * size / 2), size / 2, &kept, lists);
            }
            return;
        }
        let list = lists.add(&kept);
        for row in first[0]..first[0] + size {
            self.cells[(face * self.side + row) * self.side + first[1]..][..size].fill(list.clone());
        }
    }

    #[inline]
    pub fn list(&self, direction: Vector) -> &Range<u32> {
        let (axis, direction) = (direction.abs().max_position(), direction.to_array());
        let (face, scale) = (2 * axis + usize::from(direction[axis] < 0.0), 0.5 / direction[axis].abs());
        let [row, column] = [1, 2].map(|at| {
            (((direction[(axis + at) % 3] * scale + 0.5) * self.side as f64) as i32 as usize).min(self.side - 1)
        });
        &self.cells[(face * self.side + row) * self.side + column]
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Random;

    #[test]
    fn a_map_finds_what_brute_force_does_on_round_and_flat_hulls() {
        let mut random = Random::seed_from_u64(0);
        let mut draw = || Vector::from_array([(); 3].map(|()| random.random_range(-1.0..1.0))).normalize();
        let egg: Vec<_> = (0..3000).map(|_| narrow(draw() * Vector::new(0.3, 0.05, 0.1) + 0.2)).collect();
        let rim = |i: u16| [(f32::from(i / 2) * 0.05).cos(), (f32::from(i / 2) * 0.05).sin(), f32::from(i % 2)];
        let (drum, disc): (Vec<_>, Vec<_>) = ((0..252).map(rim).collect(), (0..252).step_by(2).map(rim).collect());
        for vertices in [egg, drum, disc, vec![[0.1, 0.2, 0.3]; 40]] {
            let mut lists = VertexLists::default();
            let map = SupportMap::new(&vertices, &mut lists).unwrap();
            // Rounded directions lie on the borders of cells and faces.
            for direction in (0..2000).map(|i| if i % 2 == 0 { draw() } else { (draw() * 4.0).round() / 4.0 }) {
                let truth = vertices.iter().map(|&vertex| widen(vertex).dot(direction)).fold(f64::MIN, f64::max);
                let found = lists.farthest(map.list(direction), direction, Width::available()[0]);
                assert!((found.dot(direction) - truth).abs() < 3e-7, "{direction}");
            }
        }
    }
}
