//! A symmetric positive definite band matrix in tiles of eight by eight, and its block LDLᵀ factors.
//!
//! nalgebra has no band solver, and a dense one takes some fifty times as long at this size.

use std::ops::Range;

use fearless_simd::{Simd, f64x8, prelude::*};

pub(super) const LANES: usize = 8;

/// A number for each of eight joints.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Block(pub [f64; LANES]);

impl Block {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: f64x8<S>) {
        value.store_array(&mut self.0);
    }

    /// Adds `value * factor`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, value: f64x8<S>, factor: f64) {
        self.store(value.mul_add(factor, self.load(value.simd)));
    }
}

/// Its rows.
pub(super) type Tile = [Block; LANES];

pub(super) struct BandMatrix {
    /// Row after row, each from the diagonal on. Factoring leaves D⁻¹ on the diagonal and Lᵀ beside it.
    tiles: Vec<Tile>,
    /// The tiles in a row.
    width: usize,
}

impl BandMatrix {
    pub fn new(rows: usize, width: usize) -> Self {
        Self { tiles: vec![Tile::default(); rows * width], width }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.tiles.fill(Tile::default());
    }

    /// `column` may not be less than `row`.
    #[inline(always)]
    pub fn tile(&mut self, row: usize, column: usize) -> &mut Tile {
        &mut self.tiles[row * self.width + column - row]
    }

    /// Factors the part whose rows and columns are `within`.
    #[inline(always)]
    pub fn factor<S: Simd>(&mut self, simd: S, within: Range<usize>) {
        for row in within.clone() {
            let (own, later) = self.tiles[row * self.width..].split_at_mut(self.width);
            invert(simd, &mut own[0]);
            for k in (1..self.width.min(within.end - row)).rev() {
                let mut scaled = [f64x8::splat(simd, 0.0); LANES];
                for (weights, source) in own[0].iter().zip(&own[k]) {
                    add_outer_product(&mut scaled, weights, source.load(simd));
                }
                for j in 1..=k {
                    let target = &mut later[(j - 1) * self.width + k - j];
                    let mut product = [f64x8::splat(simd, 0.0); LANES];
                    for (weights, source) in own[j].iter().zip(scaled) {
                        add_outer_product(&mut product, weights, source);
                    }
                    for (target, product) in target.iter_mut().zip(product) {
                        target.store(target.load(simd) - product);
                    }
                }
                for (target, scaled) in own[k].iter_mut().zip(scaled) {
                    target.store(scaled);
                }
            }
        }
    }

    /// Solves the factored part in place.
    #[inline(always)]
    pub fn solve<S: Simd>(&self, simd: S, within: Range<usize>, vector: &mut [Block]) {
        for row in within.clone() {
            let (own, tiles) = (vector[row], &self.tiles[row * self.width..][..self.width.min(within.end - row)]);
            vector[row].store(combine_rows(simd, &tiles[0], &own));
            for (tile, target) in tiles[1..].iter().zip(&mut vector[row + 1..]) {
                target.add(combine_rows(simd, tile, &own), -1.0);
            }
        }
        for row in within.clone().rev() {
            let tiles = &self.tiles[row * self.width..][..self.width.min(within.end - row)];
            let mut sums = [f64x8::splat(simd, 0.0); LANES];
            for (tile, known) in tiles[1..].iter().zip(&vector[row + 1..]) {
                for (sum, line) in sums.iter_mut().zip(tile) {
                    *sum = line.load(simd).mul_add(known.load(simd), *sum);
                }
            }
            for (target, sum) in vector[row].0.iter_mut().zip(sums) {
                *target -= sum.reduce_sum();
            }
        }
    }
}

#[inline(always)]
fn add_outer_product<S: Simd>(rows: &mut [f64x8<S>; LANES], column: &Block, row: f64x8<S>) {
    for (sum, weight) in rows.iter_mut().zip(column.0) {
        *sum = row.mul_add(weight, *sum);
    }
}

#[inline(always)]
fn combine_rows<S: Simd>(simd: S, tile: &Tile, weights: &Block) -> f64x8<S> {
    let mut sums = [f64x8::splat(simd, 0.0); 2];
    for (at, (row, weight)) in tile.iter().zip(weights.0).enumerate() {
        sums[at % 2] = row.load(simd).mul_add(weight, sums[at % 2]);
    }
    sums[0] + sums[1]
}

/// Gauss-Jordan elimination, which needs no pivoting on a positive definite tile.
#[inline(always)]
fn invert<S: Simd>(simd: S, tile: &mut Tile) {
    const IDENTITY: Tile = {
        let (mut tile, mut at) = ([Block([0.0; LANES]); LANES], 0);
        while at < LANES {
            tile[at].0[at] = 1.0;
            at += 1;
        }
        tile
    };
    for (at, unit) in IDENTITY.iter().enumerate() {
        let unit = unit.load(simd);
        let others = -(unit - 1.0);
        let pivot = tile[at].load(simd).mul_add(others, unit) * tile[at].0[at].recip();
        for row in tile.iter_mut() {
            row.store(pivot.mul_add(-row.0[at], row.load(simd) * others));
        }
        tile[at].store(pivot);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::collision::simd::{Width, with_lanes};
    use crate::space::Random;

    #[test]
    fn a_solution_satisfies_the_dense_system() {
        for (width, tiles) in Width::available().into_iter().flat_map(|width| [(width, 4), (width, 8)]) {
            let (mut random, size) = (Random::seed_from_u64(3), 12 * LANES);
            let (mut dense, mut band) = (vec![vec![0.0; size]; size], BandMatrix::new(14, tiles));
            for (i, j) in
                (0..size).flat_map(|i| (i..size).map(move |j| (i, j))).filter(|(i, j)| j / LANES - i / LANES < tiles)
            {
                dense[i][j] = random.random_range(-1.0..1.0) + if i == j { 20.0 } else { 0.0 };
                dense[j][i] = dense[i][j];
            }
            for (i, j) in (0..size)
                .flat_map(|i| (i / LANES * LANES..size).map(move |j| (i, j)))
                .filter(|&(i, j)| dense[i][j] != 0.0)
            {
                band.tile(1 + i / LANES, 1 + j / LANES)[i % LANES].0[j % LANES] = dense[i][j];
            }
            let wanted: Vec<_> = (0..14).map(|_| Block(std::array::from_fn(|_| random.random()))).collect();
            let mut solution = wanted.clone();
            with_lanes!(width, |simd, V| {
                band.factor(simd, 1..13);
                band.solve(simd, 1..13, &mut solution);
            });
            for (row, wanted) in dense.iter().zip(wanted[1..].iter().flat_map(|block| block.0)) {
                let product: f64 =
                    row.iter().zip(solution[1..].iter().flat_map(|block| block.0)).map(|(a, x)| a * x).sum();
                assert!((product - wanted).abs() < 1e-12);
            }
        }
    }
}
