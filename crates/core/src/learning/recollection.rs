//! A small share of the memory's instances, for a planner that builds a model of its own for one request.

use crate::memory::{Cause, Experience, Relevance};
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

/// Up to `most` remembered instances that have a verdict and say something here, spread over the latest requests.
pub(crate) fn recollect(experience: Option<&Experience<'_>>, collides: bool, most: usize) -> Vec<Example> {
    let Some(experience) = experience.filter(|_| most > 0) else { return Vec::new() };
    let (mut relevance, mut found) = (Relevance::new(&experience.context, experience.scene), Vec::new());
    let (batches, dimensions) = (experience.group.batches(), experience.group.joint_names.len());
    let latest = &batches[batches.len().saturating_sub(REQUESTS)..];
    let stride = latest.iter().map(|batch| batch.causes.len()).sum::<usize>().div_ceil(LOOKED_AT * most).max(1);
    for batch in latest {
        let instances = batch.causes.iter().zip(batch.states.chunks(dimensions)).step_by(stride);
        let wanted = instances.filter(|(cause, _)| (**cause != Cause::FREE) == collides);
        let weighed = wanted.map(|(&cause, state)| (relevance.weigh(batch, cause), state));
        found.extend(weighed.filter(|(relevance, _)| *relevance > 0.0));
    }
    let count = most.min(found.len());
    let kept = (0..count).map(|at| found[at * found.len() / count]);
    kept.map(|(relevance, state)| Example { state: State::new(state.iter().copied()), collides, relevance }).collect()
}
