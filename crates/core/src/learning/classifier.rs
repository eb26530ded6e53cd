//! One request's predictions, from the memory's instances and from its own checks so far.

use std::sync::Arc;

use rand::seq::IndexedRandom;

use super::IndexKind;
use super::fitted::{Fitted, Fitting};
use super::labelling::{EdgeGuess, Vote, max_distance, point_probability, segment_probability};
use crate::memory::{Cause, Experience, Relevance};
use crate::space::{Nearest, Random, Space, State, Validity};

/// λ, for each metre, until there are instances to fit it on.
const FIRST_LAMBDA: f32 = 25.0;
/// A request's own checks are scanned, so only this many are kept.
const MOST_OWN: usize = 4000;
/// Among how many instances the free ones around a state are found.
const AROUND: usize = 5000;

/// How neighbours are looked up.
#[derive(Clone, Copy)]
pub(crate) struct Lookup {
    pub index: IndexKind,
    pub neighbours: usize,
    /// How many of an edge's segments share one lookup.
    pub piece: usize,
    /// Whether such a piece is looked up as a line, or by its middle.
    pub lines: bool,
}

pub(crate) struct InstanceClassifier<'a> {
    space: &'a Space,
    weights: State,
    remembered: Option<(Arc<Fitted>, Relevance<'a>)>,
    lambda: f32,
    lookup: Lookup,
    own_index: Nearest,
    own: Vec<(State, bool)>,
    /// How much of the request's trace is in `own`.
    read: usize,
    found: Vec<(f32, usize)>,
    beside_ends: [Option<Vec<State>>; 2],
}

/// A neighbour: where it is, how far it still holds, and whether it collides.
type Witness = (State, f32, bool);

impl<'a> InstanceClassifier<'a> {
    pub fn new(validity: &mut Validity<'a>, experience: Option<&'a Experience<'a>>, lookup: Lookup) -> Self {
        let space = validity.space;
        validity.record();
        let remembered = experience.and_then(|experience| {
            Some((
                Fitting::latest(&experience.group, space, lookup.index)?,
                Relevance::new(&experience.context, experience.scene),
            ))
        });
        let lambda = remembered.as_ref().map_or(FIRST_LAMBDA, |remembered| remembered.0.lambda);
        let (weights, own_index) = (space.weights(), validity.nearest());
        Self {
            space,
            weights,
            remembered,
            lambda,
            lookup,
            own_index,
            own: Vec::new(),
            read: 0,
            found: Vec::new(),
            beside_ends: [None, None],
        }
    }

    /// Takes in the checks made since the last call.
    pub fn observe(&mut self, validity: &Validity<'_>) {
        let Some(trace) = validity.trace.as_ref().filter(|_| self.own.len() < MOST_OWN) else { return };
        trace.replay(std::mem::replace(&mut self.read, trace.len()), |state, target| {
            let state = State::new(state.iter().copied());
            self.own_index.push(&state);
            self.own.push((state, target.is_some()));
        });
    }

    /// The probability that a state collides, or `None` for not enough information.
    pub fn state(&mut self, state: &State) -> Option<f32> {
        let witnesses = self.witnesses(state, state, 0.0);
        point_probability(self.votes(&witnesses, *state), self.lambda)
    }

    /// One of the remembered free states around the start (0) or the goal (1), which is at `state`.
    pub fn free_near(&mut self, end: usize, state: &State, random: &mut Random) -> Option<State> {
        let (fitted, relevance) = self.remembered.as_mut()?;
        let known = self.beside_ends[end].get_or_insert_with(|| {
            let near = fitted.near_state(state, AROUND, 4.0 * max_distance(self.lambda));
            let near = near.into_iter().map(|(_, id)| fitted.instance(id));
            let free = near.filter(|&(batch, cause, _)| cause == Cause::FREE && relevance.weigh(batch, cause) > 0.0);
            free.map(|(.., state)| State::new(state.iter().copied())).collect()
        });
        known.choose(random).copied()
    }

    /// Predicts the states after each of `count` equal steps along a motion.
    pub fn motion(&mut self, from: &State, delta: &State, count: usize) -> EdgeGuess {
        let (length, at) = (self.weighed(delta), |step: f32| *from + *delta * (step / count as f32));
        let in_piece = self.lookup.piece;
        let mut segments = Vec::with_capacity(count);
        for first in (1..=count).step_by(in_piece) {
            let last = count.min(first + in_piece - 1);
            let witnesses =
                self.witnesses(&at(first as f32), &at(last as f32), length * (last - first) as f32 / count as f32);
            segments.extend(
                (first..=last).map(|step| segment_probability(self.votes(&witnesses, at(step as f32)), self.lambda)),
            );
        }
        EdgeGuess::new(segments)
    }

    fn weighed(&self, delta: &State) -> f32 {
        delta.zip(&self.weights, |x, weight| x * weight).norm()
    }

    fn votes(&self, witnesses: &[Witness], state: State) -> impl Iterator<Item = Vote> {
        witnesses.iter().map(move |&(at, relevance, collides)| Vote {
            distance: self.weighed(&self.space.delta(&at, &state)),
            relevance,
            collides,
        })
    }

    /// The neighbours of an edge of a given weighed length, which may be 0.
    fn witnesses(&mut self, from: &State, to: &State, length: f32) -> Vec<Witness> {
        let max_distance = max_distance(self.lambda);
        let (k, middle) = (self.lookup.neighbours, (*from + *to) * 0.5);
        self.own_index.k_nearest(&middle, k, max_distance + length / 2.0, &mut self.found);
        let mut witnesses: Vec<_> =
            self.found.iter().map(|&(_, index)| (self.own[index].0, 1.0, self.own[index].1)).collect();
        if let Some((fitted, relevance)) = &mut self.remembered {
            let near = if self.lookup.lines && length > 0.0 {
                fitted.near_edge(from, to, k, max_distance)
            } else {
                fitted.near_state(&middle, k, max_distance)
            };
            witnesses.extend(near.into_iter().map(|(_, id)| {
                let (batch, cause, state) = fitted.instance(id);
                (State::new(state.iter().copied()), relevance.weigh(batch, cause), cause != Cause::FREE)
            }));
        }
        witnesses
    }
}
