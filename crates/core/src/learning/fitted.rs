//! An index over a group's instances with its fitted λ, and how it is kept fresh without a request waiting.

use std::sync::{Arc, Mutex};

use super::IndexKind;
use super::index::{Index, Neighbour, Points};
use super::labelling::{Vote, fit_lambda};
use crate::memory::{Batch, Cause, GroupMemory, lock};
use crate::space::{Space, State};

/// How many instances λ is fitted on, and how many neighbours each has.
const HELD_OUT: usize = 400;
const NEIGHBOURS: usize = 12;
/// Instances this close in order came from one edge, and would make each other look easy to predict.
const SIBLINGS: u32 = 32;
/// Fewer instances than this are not worth an index.
const FEWEST: usize = 200;

pub(super) struct Fitted {
    kind: IndexKind,
    index: Box<dyn Index>,
    batches: Vec<Arc<Batch>>,
    /// For each batch, the index of its first point.
    firsts: Vec<u32>,
    space: Space,
    weights: State,
    /// How many instances the memory had taken in when this was built.
    added: usize,
    pub lambda: f32,
}

impl Fitted {
    pub fn new(batches: Vec<Arc<Batch>>, space: &Space, kind: IndexKind, added: usize) -> Self {
        let weights = space.weights();
        let states = batches.iter().flat_map(|batch| batch.states.chunks(space.dimensions));
        let coordinates = states.flat_map(|state| embed(space, &weights, state)).collect();
        let points = Points { dimensions: embed(space, &weights, &State::default()).count(), coordinates };
        let first =
            |next: &mut u32, batch: &Arc<Batch>| Some(std::mem::replace(next, *next + batch.causes.len() as u32));
        let firsts = batches.iter().scan(0, first).collect();
        let index = kind.build(points.clone());
        let mut fitted = Self { kind, index, batches, firsts, space: space.clone(), weights, added, lambda: 0.0 };
        let collides = |id: u32| fitted.instance(id).1 != Cause::FREE;
        let held_out = |id: u32| {
            let others = fitted.index.near_point(points.get(id), 3 * NEIGHBOURS, 2.0).into_iter();
            let others = others.filter(|other| other.1.abs_diff(id) > SIBLINGS).take(NEIGHBOURS);
            (
                collides(id),
                others
                    .map(|(square, id)| Vote { distance: square.sqrt(), relevance: 1.0, collides: collides(id) })
                    .collect(),
            )
        };
        let ids = (0..points.len() as u32).step_by(points.len().div_ceil(HELD_OUT));
        fitted.lambda = fit_lambda(&ids.map(held_out).collect::<Vec<_>>());
        fitted
    }

    pub fn instance(&self, id: u32) -> (&Batch, Cause, &[f32]) {
        let at = self.firsts.partition_point(|&first| first <= id) - 1;
        let (batch, within) = (&self.batches[at], (id - self.firsts[at]) as usize);
        (batch, batch.causes[within], &batch.states[within * self.space.dimensions..][..self.space.dimensions])
    }

    fn embedded(&self, state: &State) -> Vec<f32> {
        embed(&self.space, &self.weights, state).collect()
    }

    pub fn near_state(&self, state: &State, k: usize, max_distance: f32) -> Vec<Neighbour> {
        self.index.near_point(&self.embedded(state), k, max_distance)
    }

    /// For a short edge, whose embedding is nearly straight.
    pub fn near_edge(&self, from: &State, to: &State, k: usize, max_distance: f32) -> Vec<Neighbour> {
        self.index.near_segment(&self.embedded(from), &self.embedded(to), k, max_distance)
    }
}

/// Weighs each joint, and bends one that wraps into a circle so that ±π meet.
fn embed<'a>(space: &'a Space, weights: &'a State, state: &'a [f32]) -> impl Iterator<Item = f32> + 'a {
    (0..space.dimensions).flat_map(move |joint| {
        let (position, wraps) = (state[joint], space.periods[joint] > 0.0);
        let pair = if wraps { position.sin_cos().into() } else { [position, 0.0] };
        pair.into_iter().take(1 + usize::from(wraps)).map(move |x| x * weights[joint])
    })
}

/// A group's latest [`Fitted`], and whether a newer one is being built.
#[derive(Default)]
pub(crate) struct Fitting(Mutex<(Option<Arc<Fitted>>, bool)>);

impl Fitting {
    /// The latest model. If the memory has outgrown it, a thread starts on the next.
    pub(super) fn latest(memory: &Arc<GroupMemory>, space: &Space, kind: IndexKind) -> Option<Arc<Fitted>> {
        let (fitting, added) = (memory.model::<Self>(), lock(&memory.instances).added);
        let mut state = lock(&fitting.0);
        let latest = state.0.clone().filter(|fitted| fitted.kind == kind);
        let known = latest.as_ref().map_or(0, |fitted| fitted.added);
        if !state.1 && added > known + FEWEST.max(known.min(1 << 20) / 8) {
            let (memory, space) = (Arc::clone(memory), space.clone());
            state.1 = std::thread::Builder::new().spawn(move || Self::refit(&memory, &space, kind)).is_ok();
        }
        latest
    }

    /// Builds a model of all that the memory holds, on this thread.
    pub fn refit(memory: &GroupMemory, space: &Space, kind: IndexKind) {
        let (fitting, added) = (memory.model::<Self>(), lock(&memory.instances).added);
        let batches = memory.batches();
        let count: usize = batches.iter().map(|batch| batch.causes.len()).sum();
        let fitted = (count >= FEWEST).then(|| Arc::new(Fitted::new(batches, space, kind, added)));
        let old = std::mem::replace(&mut *lock(&fitting.0), (fitted, false));
        drop(old);
    }
}
