//! States with their verdicts, bounded in number.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use super::Context;
use super::keeper::Findings;
use crate::collision::{Stamp, Target, hash_words};

/// The room that one group's instances have, with a batch's context counted as some more of them.
const CAPACITY: usize = 1_200_000;
/// Two states with one verdict explain each other if no joint parts them by this many metres of the robot's motion.
const BIN: f32 = 0.06;
const BIN_SLOTS: usize = 1 << 20;

/// An instance's verdict: free, or what it hit. Other values index the batch's `struck`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cause(pub u32);

impl Cause {
    pub const FREE: Self = Self(u32::MAX);
    pub const ITSELF: Self = Self(u32::MAX - 1);
}

/// The instances of one request.
#[derive(Debug, PartialEq)]
pub(crate) struct Batch {
    pub context: Context,
    pub struck: Vec<Stamp>,
    /// One state for each cause.
    pub states: Vec<f32>,
    pub causes: Vec<Cause>,
}

impl Batch {
    fn room(&self) -> usize {
        self.causes.len() + 2 * (self.context.stamps.len() + self.struck.len()) + self.context.posture.len() / 8 + 8
    }
}

#[derive(Default)]
pub(crate) struct Instances {
    /// The oldest first. They make way for new ones.
    pub batches: VecDeque<Arc<Batch>>,
    room: usize,
    /// How many instances were ever added, which tells how stale a model of them is.
    pub added: usize,
}

impl Instances {
    pub fn add(&mut self, batch: Arc<Batch>) {
        self.room += batch.room();
        self.added += batch.causes.len();
        self.batches.push_back(batch);
        while self.room > CAPACITY && self.batches.len() > 1 {
            self.room -= self.batches.pop_front().map_or(0, |oldest| oldest.room());
        }
    }
}

/// Drops instances in regions that are explained already. It may forget a region, which costs one more instance.
#[derive(Default)]
pub(super) struct Sieve {
    slots: Vec<u32>,
    passed: usize,
}

impl Sieve {
    pub fn sift(&mut self, findings: Findings) -> Batch {
        let Findings { trace, context, stamps, leverage } = findings;
        // It forgets sooner than the store does, so that a region whose instances are gone is learned again.
        if self.slots.is_empty() || self.passed > CAPACITY / 2 {
            // In place, since the allocator would keep each old table.
            self.slots.clear();
            self.slots.resize(BIN_SLOTS, 0);
            self.passed = 0;
        }
        let mut batch = Batch { context, struck: Vec::new(), states: Vec::new(), causes: Vec::new() };
        let mut struck = HashMap::new();
        trace.replay(0, |state, target| {
            let verdict = match target {
                None => 0,
                Some(Target::Robot(_)) => 1,
                Some(Target::Obstacle(body)) => stamps[body as usize].exact,
            };
            let bins = state.iter().zip(leverage.iter()).map(|(x, lever)| (x * lever.max(0.1) / BIN + 1e4) as u32);
            let hash = hash_words(verdict, bins);
            let (slot, mark) = (&mut self.slots[hash as usize % BIN_SLOTS], (hash >> 32) as u32 | 1);
            if std::mem::replace(slot, mark) == mark {
                return;
            }
            batch.states.extend_from_slice(state);
            batch.causes.push(match target {
                None => Cause::FREE,
                Some(Target::Robot(_)) => Cause::ITSELF,
                Some(Target::Obstacle(body)) => *struck.entry(body).or_insert_with(|| {
                    batch.struck.push(stamps[body as usize]);
                    Cause(batch.struck.len() as u32 - 1)
                }),
            });
        });
        self.passed += batch.room();
        batch.states.shrink_to_fit();
        batch.causes.shrink_to_fit();
        batch
    }
}
