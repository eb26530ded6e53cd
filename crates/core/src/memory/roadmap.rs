//! The paths and the optimized motions of past plans, indexed by their ends.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use super::Context;
use crate::collision::simd::Width;
use crate::collision::{MAX_JOINTS, hash_words};
use crate::space::{Nearest, Space, State};

/// Past this many routes in a group, the one that was used longest ago makes way. It bounds the time of a lookup.
const CAPACITY: usize = 2048;

/// What a [`Route`]'s corners and length are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RouteKind {
    /// A certified polyline, and its length in joint space.
    Path,
    /// The control points of a uniform cubic B-spline, and its duration over the least that the limits allow.
    Motion,
}

impl RouteKind {
    pub(super) const ALL: [Self; 2] = [Self::Path, Self::Motion];
}

#[derive(Debug)]
pub(crate) struct Route {
    /// From its two ends, so that a better route between them replaces it.
    pub id: u64,
    /// At least two.
    pub corners: Vec<State>,
    pub length: f32,
    /// How many states were checked to find a path, which each use saves; how many seeds were tried for a motion.
    pub effort: u32,
    /// What its edges were certified against. A route that was read from a store has none, so no store is trusted.
    pub proof: Mutex<Option<Context>>,
    uses: AtomicU32,
    /// How often it has been worked on since it was made or read.
    pub practised: AtomicU32,
}

impl Route {
    pub fn new(corners: Vec<State>, length: f32, effort: u32, proof: Option<Context>, uses: u32) -> Self {
        let end = |state: &State| hash_words(0, state.iter().map(|x| x.to_bits()));
        let id = end(&corners[0]).wrapping_add(end(&corners[corners.len() - 1]));
        Self {
            id,
            corners,
            length,
            effort,
            proof: Mutex::new(proof),
            uses: AtomicU32::new(uses),
            practised: AtomicU32::new(0),
        }
    }

    pub fn uses(&self) -> u32 {
        self.uses.load(Ordering::Relaxed)
    }
}

/// A route whose ends are near a request's.
pub(crate) struct Candidate {
    pub route: Arc<Route>,
    pub reversed: bool,
    /// How far its ends are from the request's, in metres of the robot's motion.
    pub distance: f32,
}

impl Candidate {
    /// The route's corners in the request's direction.
    pub fn corners(&self) -> Vec<State> {
        let corners = self.route.corners.iter().copied();
        if self.reversed { corners.rev().collect() } else { corners.collect() }
    }
}

#[derive(Default)]
pub(crate) struct Roadmap {
    pub routes: Vec<Arc<Route>>,
    last_used: Vec<u64>,
    clock: u64,
    /// The slot that was filled last.
    latest: usize,
    slots: HashMap<u64, usize>,
    /// Over each route's two ends, with how many joints of each it holds. The first lookup builds it.
    index: Option<(Nearest, usize)>,
}

fn pair(first: &State, last: &State, joints: usize) -> State {
    State::new(first[..joints].iter().chain(&last[..joints]).copied())
}

fn ends(route: &Route, joints: usize) -> State {
    pair(&route.corners[0], &route.corners[route.corners.len() - 1], joints)
}

impl Roadmap {
    pub fn insert(&mut self, route: Arc<Route>) {
        let oldest = || (0..CAPACITY).min_by_key(|&slot| self.last_used[slot]).unwrap_or(0);
        let fresh = || if self.routes.len() < CAPACITY { self.routes.len() } else { oldest() };
        let slot = self.slots.get(&route.id).copied().unwrap_or_else(fresh);
        if let Some((index, joints)) = &mut self.index {
            index.set(slot, &ends(&route, *joints));
        }
        self.clock += 1;
        if slot == self.routes.len() {
            self.routes.push(route);
            self.last_used.push(self.clock);
        } else {
            self.slots.remove(&std::mem::replace(&mut self.routes[slot], route).id);
            self.last_used[slot] = self.clock;
        }
        self.slots.insert(self.routes[slot].id, slot);
        self.latest = slot;
    }

    /// Counts a use, and returns the count.
    pub fn touch(&mut self, route: &Route) -> u32 {
        self.clock += 1;
        if let Some(&slot) = self.slots.get(&route.id) {
            self.last_used[slot] = self.clock;
        }
        let uses = route.uses().saturating_add(1);
        route.uses.store(uses, Ordering::Relaxed);
        uses
    }

    pub fn latest(&self) -> Option<&Arc<Route>> {
        self.routes.get(self.latest)
    }

    pub fn get(&self, id: u64) -> Option<&Arc<Route>> {
        self.slots.get(&id).map(|&slot| &self.routes[slot])
    }

    /// The routes, those used longest ago first.
    pub fn by_age(&self) -> Vec<Arc<Route>> {
        let mut slots: Vec<_> = (0..self.routes.len()).collect();
        slots.sort_by_key(|&slot| self.last_used[slot]);
        slots.into_iter().map(|slot| Arc::clone(&self.routes[slot])).collect()
    }

    /// Up to `count` routes with ends within `max_distance` of these, the nearest first.
    pub fn near(
        &mut self,
        space: &Space,
        width: Width,
        wanted: [&State; 2],
        count: usize,
        max_distance: f32,
    ) -> Vec<Candidate> {
        let (index, joints) = self.index.get_or_insert_with(|| {
            let joints = space.dimensions.min(MAX_JOINTS / 2);
            let twice = |state: &State| pair(state, state, joints);
            let mut index = Nearest::new(2 * joints, twice(&space.periods), twice(&space.weights()), width);
            self.routes.iter().for_each(|route| index.push(&ends(route, joints)));
            (index, joints)
        });
        let (mut found, mut all) = (Vec::with_capacity(count + 1), Vec::with_capacity(2 * count));
        for (reversed, [first, last]) in [(false, wanted), (true, [wanted[1], wanted[0]])] {
            index.k_nearest(&pair(first, last, *joints), count, max_distance, &mut found);
            all.extend(found.iter().map(|&(distance, slot)| (distance, slot, reversed)));
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let candidate = |&(distance, slot, reversed): &(f32, usize, bool)| Candidate {
            route: Arc::clone(&self.routes[slot]),
            reversed,
            distance,
        };
        all.iter().take(count).map(candidate).collect()
    }
}
