//! Some of the free instances, for a planner to sample. Those near an end show the way into a tight place.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use crate::collision::LinkPoints;
use crate::collision::simd::MAX_LANES;
use crate::space::{Nearest, Random, Space, State};

const MOST: usize = 2048;

pub(super) struct FreeStates {
    /// In a random order, a row of joints each.
    positions: Vec<f32>,
    joints: usize,
    /// For each chain its joints, and an index by those alone.
    chains: Vec<(Vec<usize>, Nearest)>,
}

impl FreeStates {
    pub fn new(instances: &[(&[f32], bool)], space: &Space, links: &LinkPoints) -> Self {
        let free: Vec<_> = instances.iter().filter(|instance| !instance.1).map(|instance| instance.0).collect();
        let mut random = Random::seed_from_u64(0);
        let mut chosen: Vec<_> = free.sample(&mut random, MOST).copied().collect();
        chosen.shuffle(&mut random);
        let index = |chain: Vec<usize>| {
            let weights = space.weights();
            let weights = (0..space.dimensions).map(|joint| weights[joint] * f32::from(chain.contains(&joint)));
            let mut index = Nearest::new(space.dimensions, space.periods, State::new(weights), links.width);
            chosen.iter().for_each(|state| index.push(&State::new(state.iter().copied())));
            (chain, index)
        };
        let chains = links.chains().into_iter().map(index).collect();
        Self { positions: chosen.concat(), joints: space.dimensions, chains }
    }

    /// The nearest to a state of a few random ones. Each arm has its own, since few would be near for two at once.
    pub fn near(&self, state: &State, random: &mut Random) -> Option<State> {
        let (last_block, mut near) = ((self.positions.len() / self.joints / MAX_LANES).checked_sub(1)?, *state);
        for (chain, index) in &self.chains {
            let nearest = index.nearest_in_block(state, random.random_range(0..=last_block));
            chain.iter().for_each(|&joint| near[joint] = self.positions[nearest * self.joints + joint]);
        }
        Some(near)
    }
}
