//! Nearest neighbours among a search's own states, by a scan in SIMD lanes. At the sizes and dimensions of a search,
//! that is quicker than keeping a tree.

use std::cell::RefCell;

use fearless_simd::prelude::*;

use super::State;
use crate::collision::simd::{Lanes, MAX_LANES, Row, Width, lanes_of, with_lanes};

thread_local! {
    /// Every state's squared distance from a query, and the least of each of some groups of them.
    static SQUARES: RefCell<[Vec<f32>; 2]> = RefCell::default();
}

pub(crate) struct Nearest {
    /// For each `MAX_LANES` states, one row a joint, scaled by the weights.
    blocks: Vec<Row>,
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
        Self { blocks: Vec::with_capacity(4 * dimensions), count: 0, dimensions, weights, periods, width }
    }

    pub fn push(&mut self, state: &State) {
        self.set(self.count, state);
    }

    /// Replaces a state, or adds the next.
    pub fn set(&mut self, index: usize, state: &State) {
        self.count = self.count.max(index + 1);
        // NaN is nearer to nothing.
        self.blocks.resize(self.count.div_ceil(MAX_LANES) * self.dimensions, Row([f32::NAN; MAX_LANES]));
        for (joint, block) in
            self.blocks[index / MAX_LANES * self.dimensions..][..self.dimensions].iter_mut().enumerate()
        {
            block.0[index % MAX_LANES] = state[joint] * self.weights[joint];
        }
    }

    /// The index of the nearest state, and its distance. There must be one.
    pub fn nearest(&self, query: &State) -> (usize, f32) {
        let query = query.zip(&self.weights, |a, b| a * b);
        with_lanes!(self.width, |simd, V| self.scan::<V>(simd, &self.blocks, &query))
    }

    /// The index of the nearest among one block of [`MAX_LANES`] states, which must be full.
    pub fn nearest_in_block(&self, query: &State, block: usize) -> usize {
        let query = query.zip(&self.weights, |a, b| a * b);
        let blocks = &self.blocks[block * self.dimensions..][..self.dimensions];
        block * MAX_LANES + with_lanes!(self.width, |simd, V| self.scan::<V>(simd, blocks, &query)).0
    }

    /// Up to `k` states within `max_distance` as (distance, index), the nearest first.
    pub fn k_nearest(&self, query: &State, k: usize, max_distance: f32, found: &mut Vec<(f32, usize)>) {
        let query = query.zip(&self.weights, |a, b| a * b);
        found.clear();
        if k == 0 {
            return;
        }
        SQUARES.with_borrow_mut(|[squares, least]| {
            with_lanes!(self.width, |simd, V| {
                // Each of `k` groups has a state as near as its least, which rules out most others without sorting
                // them.
                squares.resize(self.count.next_multiple_of(MAX_LANES), 0.0);
                least.clear();
                least.resize((k.min(self.count) * 3 / 2 + 1).next_multiple_of(V::LEN), f32::MAX);
                self.measure::<V>(simd, &query, squares, least);
                let kth = if k < least.len() {
                    *least.select_nth_unstable_by_key(k - 1, |x| x.to_bits()).1
                } else {
                    f32::MAX
                };
                let bound = V::splat(simd, kth.min((max_distance * max_distance).next_down()));
                for (pass, squares) in squares.chunks_exact(V::LEN).enumerate() {
                    for lane in lanes_of(V::from_slice(simd, squares).at_most(bound)) {
                        found.push((squares[lane], pass * V::LEN + lane));
                    }
                }
            });
        });
        found.sort_unstable_by_key(|&(square, index)| u64::from(square.to_bits()) << 32 | index as u64);
        found.truncate(k);
        found.iter_mut().for_each(|neighbour| neighbour.0 = neighbour.0.sqrt());
    }

    /// For the states of a block from `first` on.
    #[inline(always)]
    fn squares<V: Lanes>(&self, simd: V::Token, block: &[Row], first: usize, query: &State) -> V {
        let mut sum = V::splat(simd, 0.0);
        for ((positions, &position), &period) in block.iter().zip(query.iter()).zip(self.periods.iter()) {
            let mut delta = V::from_slice(simd, &positions.0[first..first + V::LEN]) - position;
            if period != 0.0 {
                delta -= (delta * (1.0 / period)).round_ties_even() * period;
            }
            sum = delta.mul_add(delta, sum);
        }
        sum
    }

    #[inline(always)]
    fn scan<V: Lanes>(&self, simd: V::Token, blocks: &[Row], query: &State) -> (usize, f32) {
        let (mut best, mut at, mut index) = (V::splat(simd, f32::MAX), V::splat(simd, 0.0), V::splat(simd, 0.0));
        for block in blocks.chunks_exact(self.dimensions) {
            for first in (0..MAX_LANES).step_by(V::LEN) {
                let squares = self.squares::<V>(simd, block, first, query);
                let nearer = squares.simd_lt(best);
                (best, at) = (nearer.select(squares, best), nearer.select(index, at));
                index += 1.0;
            }
        }
        let lane = best.simd_eq(best.reduce_min()).to_bitmask().trailing_zeros() as usize % V::LEN;
        (at[lane] as usize * V::LEN + lane, best[lane].sqrt())
    }

    /// Fills `squares`, and lowers each of `least` to the least of every so many of them.
    #[inline(always)]
    fn measure<V: Lanes>(&self, simd: V::Token, query: &State, squares: &mut [f32], least: &mut [f32]) {
        let mut group = 0;
        for (block, squares) in self.blocks.chunks_exact(self.dimensions).zip(squares.chunks_exact_mut(MAX_LANES)) {
            for first in (0..MAX_LANES).step_by(V::LEN) {
                let found = self.squares::<V>(simd, block, first, query);
                found.store_slice(&mut squares[first..first + V::LEN]);
                let before = V::from_slice(simd, &least[group..group + V::LEN]);
                found.simd_lt(before).select(found, before).store_slice(&mut least[group..group + V::LEN]);
                group = if group + V::LEN < least.len() { group + V::LEN } else { 0 };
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
                for (k, radius) in [(0, 9.0), (1, f32::MAX), (5, 2.0), (16, f32::MAX), (40, 4.0), (500, f32::MAX)] {
                    index.k_nearest(&query, k, radius, &mut found);
                    let within = truth.iter().copied().take(k).filter(|&at| distance(&states[at]) < radius);
                    assert!(found.iter().map(|neighbour| neighbour.1).eq(within), "{k}");
                }
                let in_block = truth.iter().copied().find(|at| at / MAX_LANES == 2);
                assert_eq!(Some(index.nearest_in_block(&query, 2)), in_block);
            }
        }
    }
}
