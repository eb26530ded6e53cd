//! A compact record of what a request's checks found, which the memory expands later on its own thread.

use crate::collision::{Hit, Target};

/// A request stops recording after this many motions.
const MOST_ENTRIES: usize = 200_000;

pub(crate) struct Trace {
    dimensions: usize,
    /// For each entry, where its motion starts and what it adds.
    motions: Vec<f32>,
    entries: Vec<Entry>,
}

struct Entry {
    /// The states at `step`, `2 * step` and so on along the motion, this many of them, are free.
    free: u32,
    step: f32,
    hit: Option<(f32, Target)>,
}

impl Trace {
    pub fn new(dimensions: usize) -> Self {
        Self { dimensions, motions: Vec::with_capacity(128 * dimensions), entries: Vec::with_capacity(64) }
    }

    pub fn add(&mut self, from: &[f32], delta: &[f32], free: usize, step: f32, hit: Option<Hit>) {
        if self.entries.len() < MOST_ENTRIES {
            self.motions.extend_from_slice(&from[..self.dimensions]);
            self.motions.extend_from_slice(&delta[..self.dimensions]);
            self.entries.push(Entry { free: free as u32, step, hit: hit.map(|hit| (hit.at as f32, hit.target)) });
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Gives each state of the entries from `first` on, with what it hit.
    pub fn replay(&self, first: usize, mut visit: impl FnMut(&[f32], Option<Target>)) {
        let mut state = vec![0.0; self.dimensions];
        for (entry, motion) in self.entries.iter().zip(self.motions.chunks(2 * self.dimensions)).skip(first) {
            let (from, delta) = motion.split_at(self.dimensions);
            let free = (1..=entry.free).map(|i| (i as f32 * entry.step, None));
            for (share, target) in free.chain(entry.hit.map(|(share, target)| (share, Some(target)))) {
                state
                    .iter_mut()
                    .zip(from.iter().zip(delta))
                    .for_each(|(slot, (from, delta))| *slot = from + delta * share);
                visit(&state, target);
            }
        }
    }
}
