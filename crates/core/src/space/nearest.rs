//! Nearest neighbours among a search's own states, by a scan in SIMD lanes. At the sizes and dimensions of a search,
//! that is quicker than keeping a tree.

use fearless_simd::{Simd, f32x8, prelude::*};

use super::State;
use crate::collision::simd::{Width, with_lanes};

const BLOCK: usize = 8;

pub(crate) struct Nearest {
    /// For each eight states, one array a joint, scaled by the weights.
    blocks: Vec<[f32; BLOCK]>,
    count: usize,
    dimensions: usize,
    weights: State,
    periods: State,
    width: Width,
}

impl Nearest {
    /// Distances are Euclidean after each joint is multiplied by its weight.
    pub fn new(dimensions: usize, periods: State, weights: State, width: Width) -> Self {
        let periods = periods.zip(&weights, |a, b| a * b);
        Self { blocks: Vec::with_capacity(8 * dimensions), count: 0, dimensions, weights, periods, width }
    }

    pub fn push(&mut self, state: &State) {
        self.set(self.count, state);
    }

    /// Replaces a state, or adds the next.
    pub fn set(&mut self, index: usize, state: &State) {
        self.count = self.count.max(index + 1);
        // NaN is nearer to nothing.
        self.blocks.resize(self.count.div_ceil(BLOCK) * self.dimensions, [f32::NAN; BLOCK]);
        for (joint, block) in self.blocks[index / BLOCK * self.dimensions..][..self.dimensions].iter_mut().enumerate() {
            block[index % BLOCK] = state[joint] * self.weights[joint];
        }
    }

    /// The index of the nearest state, and its distance. There must be one.
    pub fn nearest(&self, query: &State) -> (usize, f32) {
        let query = query.zip(&self.weights, |a, b| a * b);
        with_lanes!(self.width, |simd, V| self.scan(simd, &query))
    }

    /// Up to `k` states within `max_distance` as (distance, index), the nearest first.
    pub fn k_nearest(&self, query: &State, k: usize, max_distance: f32, found: &mut Vec<(f32, usize)>) {
        let query = query.zip(&self.weights, |a, b| a * b);
        found.clear();
        with_lanes!(self.width, |simd, V| self.scan_for(simd, &query, k, max_distance, found));
        found.iter_mut().for_each(|neighbour| neighbour.0 = neighbour.0.sqrt());
    }

    #[inline(always)]
    fn squares<S: Simd>(&self, simd: S, block: &[[f32; BLOCK]], query: &State) -> f32x8<S> {
        let mut sum = f32x8::splat(simd, 0.0);
        for ((positions, &position), &period) in block.iter().zip(query.iter()).zip(self.periods.iter()) {
            let mut delta = f32x8::from_slice(simd, positions) - position;
            if period != 0.0 {
                delta -= (delta * (1.0 / period)).round_ties_even() * period;
            }
            sum = delta.mul_add(delta, sum);
        }
        sum
    }

    #[inline(always)]
    fn scan<S: Simd>(&self, simd: S, query: &State) -> (usize, f32) {
        let (mut best, mut at, mut index) =
            (f32x8::splat(simd, f32::MAX), f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
        for block in self.blocks.chunks_exact(self.dimensions) {
            let squares = self.squares(simd, block, query);
            let nearer = squares.simd_lt(best);
            (best, at) = (nearer.select(squares, best), nearer.select(index, at));
            index += 1.0;
        }
        let lane = best.simd_eq(best.reduce_min()).to_bitmask().trailing_zeros() as usize % BLOCK;
        (at[lane] as usize * BLOCK + lane, best[lane].sqrt())
    }

    #[inline(always)]
    fn scan_for<S: Simd>(&self, simd: S, query: &State, k: usize, max_distance: f32, found: &mut Vec<(f32, usize)>) {
        let mut worst = if k == 0 { 0.0 } else { (max_distance * max_distance).min(f32::MAX) };
        for (index, block) in self.blocks.chunks_exact(self.dimensions).enumerate() {
            let squares = self.squares(simd, block, query);
            let mut nearer = squares.simd_lt(worst).to_bitmask();
            while nearer != 0 {
                let lane = nearer.trailing_zeros() as usize % BLOCK;
                nearer &= nearer - 1;
                let square = squares[lane];
                found.insert(found.partition_point(|other| other.0 <= square), (square, index * BLOCK + lane));
                found.truncate(k);
                if found.len() == k {
                    worst = found.last().map_or(0.0, |last| last.0);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{PI, TAU};

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Random;

    #[test]
    fn it_agrees_with_brute_force_across_the_wrap_at_every_width() {
        let mut random = Random::seed_from_u64(0);
        let mut draw = || State::new((0..3).map(|_| random.random_range(-PI..PI)));
        for width in Width::available() {
            let mut index = Nearest::new(3, State::new([0.0, TAU, 0.0]), State::new([1.0, 2.0, 0.5]), width);
            let states: Vec<_> = (0..77).map(|_| draw()).inspect(|state| index.push(state)).collect();
            for query in (0..50).map(|_| draw()) {
                let distance = |state: &State| {
                    let delta = *state - query;
                    delta[0].hypot(2.0 * delta[1].abs().min(TAU - delta[1].abs())).hypot(0.5 * delta[2])
                };
                let mut truth: Vec<_> = (0..states.len()).collect();
                truth.sort_by(|&a, &b| distance(&states[a]).total_cmp(&distance(&states[b])));
                assert_eq!(index.nearest(&query).0, truth[0]);
                let mut found = Vec::new();
                index.k_nearest(&query, 5, 2.0, &mut found);
                let within = truth.into_iter().take(5).filter(|&at| distance(&states[at]) < 2.0);
                assert!(found.iter().map(|neighbour| neighbour.1).eq(within));
            }
        }
    }
}
