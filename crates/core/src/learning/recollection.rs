//! A small share of the memory's instances, for a planner that builds a model of its own for one request.

use std::sync::Arc;

use crate::memory::{Batch, Cause, Experience, Relevance, lock};
use crate::space::State;

/// How many instances are looked at for each that is wanted, and how many of the latest requests they come from.
const LOOKED_AT: usize = 8;
const REQUESTS: usize = 64;

/// A state with its verdict.
#[derive(Clone, Copy)]
pub(crate) struct Example {
    pub state: State,
    pub collides: bool,
    /// How far the verdict still holds: above 0, and at most 1.
    pub relevance: f32,
}

/// Remembered instances that say something here, spread over the latest requests: up to `most[0]` that are free, and
/// then up to `most[1]` that collide.
pub(crate) fn recollect(experience: Option<&Experience<'_>>, most: [usize; 2]) -> Vec<Example> {
    let Some(experience) = experience.filter(|_| most != [0; 2]) else { return Vec::new() };
    let (mut relevance, dimensions) =
        (Relevance::new(&experience.context, experience.scene), experience.group.joint_names.len());
    let latest: Vec<_> = lock(&experience.group.instances).batches.iter().rev().take(REQUESTS).cloned().collect();
    let total: usize = latest.iter().map(|batch| batch.causes.len()).sum();
    let (stride, mut found) = (total.div_ceil(LOOKED_AT * most[0].max(most[1])).max(1), [Vec::new(), Vec::new()]);
    for batch in latest.iter().rev() {
        for (&cause, state) in batch.causes.iter().zip(batch.states.chunks(dimensions)).step_by(stride) {
            found[usize::from(cause != Cause::FREE)].push((batch, cause, state));
        }
    }
    let spread = found
        .iter()
        .zip(most)
        .flat_map(|(found, most)| found.iter().step_by(found.len().div_ceil(most.max(1)).max(1)).take(most));
    let example = |&(batch, cause, state): &(&Arc<Batch>, Cause, &[f32])| {
        let relevance = Some(relevance.weigh(batch, cause)).filter(|&relevance| relevance > 0.0)?;
        Some(Example { state: State::new(state.iter().copied()), collides: cause != Cause::FREE, relevance })
    };
    spread.filter_map(example).collect()
}
