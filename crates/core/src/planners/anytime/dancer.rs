//! The learned part of the dancing planners: it keeps the balls, and bends blocked edges into them.

use std::ops::ControlFlow::{self, Break, Continue};

use super::balls::{Balls, around};
use super::chomp::{Chomp, Field};
use crate::learning::{Example, recollect};
use crate::planners::graph::{Graph, collision, disproof};
use crate::planners::{Search, SettingInfo};
use crate::space::{Nearest, State};

pub(super) const BENDS: SettingInfo = SettingInfo {
    name: "bends",
    summary: "How often a blocked edge is bent, each time around one more collision, before it is removed",
    default: 1.0,
    min: 0.0,
    max: 100.0,
};
pub(super) const WIDTHS: SettingInfo = SettingInfo {
    name: "widths",
    summary: "How many ever wider versions of one bend are checked",
    default: 8.0,
    min: 1.0,
    max: 50.0,
};
pub(super) const PROBES: SettingInfo = SettingInfo {
    name: "probes",
    summary: "How many states are checked from each end of a blocked edge, to find witnesses on the obstacle's surface",
    default: 8.0,
    min: 0.0,
    max: 100.0,
};
pub(super) const WAYPOINTS: SettingInfo =
    SettingInfo { name: "waypoints", summary: "The corners of a bent edge", default: 10.0, min: 1.0, max: 50.0 };
pub(super) const ITERATIONS: SettingInfo = SettingInfo {
    name: "iterations",
    summary: "The most steps that one bend takes",
    default: 10.0,
    min: 1.0,
    max: 100.0,
};
pub(super) const OBSTACLE_COST: SettingInfo = SettingInfo {
    name: "obstacle_cost",
    summary: "What leaving the balls costs a bent edge, against its smoothness",
    default: 1.0,
    min: 0.0,
    max: 100.0,
};
pub(super) const CLEARANCE: SettingInfo = SettingInfo {
    name: "clearance",
    summary: "How deep inside the balls a bent edge should stay, as a share of its length",
    default: 0.1,
    min: 1e-6,
    max: 1.0,
};
pub(super) const COMPENSATION: SettingInfo = SettingInfo {
    name: "compensation",
    summary: "The share of its radius that a ball loses while there have been few checks",
    default: 0.3,
    min: 0.0,
    max: 1.0,
};
pub(super) const REMEMBERED: SettingInfo = SettingInfo {
    name: "remembered",
    summary: "How many of the memory's collisions serve as witnesses",
    default: 2000.0,
    min: 0.0,
    max: 20_000.0,
};

/// How many remembered collisions around a new one trim the balls there.
const RECALLED: usize = 8;
/// Each version of a bend is this much wider than the last, until it is this many times as long as the straight edge.
const WIDER: f32 = 1.5;
const LONGEST: f32 = 1.5;

pub(super) struct Dancer {
    pub balls: Balls,
    chomp: Chomp,
    rounds: usize,
    widths: usize,
    /// The steps at which the way to a collision is checked.
    probes: Vec<usize>,
    compensation: f32,
    remembered: Vec<Example>,
    index: Nearest,
    bends: usize,
}

impl Dancer {
    pub fn new(search: &Search<'_, '_>) -> Self {
        let [rounds, widths, probes, waypoints, iterations, most] =
            [BENDS, WIDTHS, PROBES, WAYPOINTS, ITERATIONS, REMEMBERED]
                .map(|setting| search.settings.get(&setting) as usize);
        let [obstacle_cost, clearance, compensation] =
            [OBSTACLE_COST, CLEARANCE, COMPENSATION].map(|setting| search.settings.get(&setting) as f32);
        let (remembered, mut index) = (recollect(search.experience, [0, most]), search.validity.nearest());
        remembered.iter().for_each(|example| index.push(&example.state));
        let chomp = Chomp { waypoints, iterations, obstacle_cost, clearance };
        Self {
            balls: Balls::new(),
            chomp,
            rounds,
            widths,
            probes: (1..=probes).collect(),
            compensation,
            remembered,
            index,
            bends: 0,
        }
    }

    /// Learns of a collision on an edge, and tries to find a curve for it that is proved free, ends included.
    pub fn bend(
        &mut self,
        search: &mut Search<'_, '_>,
        graph: &Graph,
        edge: usize,
        witness: State,
    ) -> Option<Vec<State>> {
        let mut near: Vec<_> = graph.edges[edge].ends.iter().flat_map(|&end| around(graph, end)).collect();
        near.sort_unstable();
        near.dedup();
        let (space, ends) = (search.space, graph.ends(edge));
        let contacts = ends.map(|end| self.first_contact(search, end, witness));
        let mut recalled = Vec::new();
        self.index.k_nearest(&witness, RECALLED, f32::MAX, &mut recalled);
        let recalled = recalled.iter().map(|found| self.remembered[found.1]).map(|old| (old.state, old.relevance));
        for witness in contacts.map(|contact| (contact, 1.0)).into_iter().chain(recalled) {
            self.balls.trim(space, &graph.states, near.iter().copied(), witness);
        }
        // Centres are taken the short way round from the edge's middle, since a joint may wrap.
        let (delta, trust) = (space.delta(&ends[0], &ends[1]), self.trust(search));
        let (half, middle) = (delta * 0.5, ends[0] + delta * 0.5);
        for _ in 0..self.rounds {
            let ball = |&vertex: &usize| {
                Some((half + space.delta(&middle, &graph.states[vertex]), trust * self.balls.radius(vertex)?))
            };
            let mut field = Field::new(space.dimensions, &near.iter().filter_map(ball).collect::<Vec<_>>());
            self.bends += 1;
            match self.widen(search, ends, &self.chomp.bend(&mut field, delta)?) {
                Break(curve) => return Some(curve),
                Continue(witness) => self.balls.trim(space, &graph.states, near.iter().copied(), (witness?, 1.0)),
            }
        }
        None
    }

    /// The first collision on the way from a free state to one that collides. It bounds a ball more tightly.
    fn first_contact(&self, search: &mut Search<'_, '_>, free: State, witness: State) -> State {
        let step = search.space.delta(&free, &witness) * (1.0 / (self.probes.len() + 1) as f32);
        let found = search.validity.first_blocked(&free, &step, &self.probes);
        found.map_or(witness, |at| free + step * self.probes[at] as f32)
    }

    /// The balls reach into the obstacle, so a bend is mostly too slight. This tries it wider and wider, and returns
    /// the first curve that is proved free, or else the last collision.
    fn widen(
        &self,
        search: &mut Search<'_, '_>,
        [from, to]: [State; 2],
        offsets: &[State],
    ) -> ControlFlow<Vec<State>, Option<State>> {
        let (space, mut witness) = (search.space, None);
        let step = space.delta(&from, &to) * (1.0 / (offsets.len() + 1) as f32);
        for scale in std::iter::successors(Some(1.0), |scale| Some(scale * WIDER)).take(self.widths) {
            let corner = |(at, offset): (u8, &State)| space.clamp(&(from + step * f32::from(at) + *offset * scale));
            let curve: Vec<_> = [from].into_iter().chain((1..).zip(offsets).map(corner)).chain([to]).collect();
            if space.length(&curve) > LONGEST * space.distance(&from, &to) || search.validity.must_stop() {
                break;
            }
            witness = collision(search, &curve).or_else(|| disproof(search, &curve));
            if witness.is_none() {
                return Break(curve);
            }
        }
        Continue(witness)
    }

    /// The share of each radius that is believed (Eq. 11). It grows as the checks leave smaller gaps.
    fn trust(&self, search: &Search<'_, '_>) -> f32 {
        let checks = (search.validity.checker.checked as f32).max(3.0);
        1.0 - self.compensation * (checks.ln() / checks).powf(1.0 / search.space.dimensions as f32)
    }

    pub fn report(&self, search: &mut Search<'_, '_>, graph: &Graph) {
        let trust = self.trust(search);
        let ball = |(vertex, centre): (usize, &State)| Some((*centre, trust * self.balls.radius(vertex)?));
        search.data.balls = graph.states.iter().enumerate().filter_map(ball).take(search.most_graph_edges).collect();
        search.data.figures.extend([("bends", self.bends as f64), ("remembered", self.remembered.len() as f64)]);
    }
}
