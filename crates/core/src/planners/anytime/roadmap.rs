//! What the anytime planners share: the graph, its shortest paths, and the best path that has been certified.

use std::collections::{HashMap, HashSet};
use std::f64::consts::E;

use super::dancer::Dancer;
use super::shortest::ShortestPaths;
use crate::planners::graph::{Edge, GOAL, Graph, collision, disproof, inwards};
use crate::planners::{Search, SettingInfo, prm};
use crate::space::State;

pub(super) const SAMPLES: SettingInfo = SettingInfo {
    name: "samples",
    summary: "It ends before the time limit once it has a path and this many vertices",
    default: 200_000.0,
    min: 2.0,
    max: 1e7,
};
pub(in crate::planners) const GAMMA: SettingInfo = SettingInfo {
    name: "gamma",
    summary: "The nth vertex is joined to gamma * e * (1 + 1 / joints) * log(n) neighbours",
    default: 1.1,
    min: 0.1,
    max: 10.0,
};
pub(super) const NEAR_ENDS: SettingInfo = SettingInfo {
    name: "near_ends",
    summary: "The share of samples drawn around the start and the goal until there is a path",
    default: prm::NEAR_ENDS,
    min: 0.0,
    max: 0.9,
};

/// A path must be shorter than this share of the best, so that rounding is not taken for progress.
const BETTER: f32 = 1.0 - 1e-6;
/// The tree is repaired at this many vertices between two readings of the clock.
const STEPS_PER_CLOCK_READ: usize = 64;
/// Freeing more edges than this would hold up the answer.
const MANY_EDGES: usize = 200_000;

pub(super) struct Roadmap {
    pub graph: Graph,
    pub tree: ShortestPaths,
    dancer: Option<Dancer>,
    /// For each bent edge, its corners from its first end to its second.
    curves: HashMap<usize, Vec<State>>,
    /// The edges whose proof has been tried. One that failed it is removed, or replaced by a curve that passed.
    proved: HashSet<usize>,
    /// The edges that were checked, and how many were removed, so that a report need not visit them all.
    checked: Vec<usize>,
    removed: usize,
    best: Option<Vec<State>>,
    /// What a path must cost less than to be the best.
    pub bound: f32,
    most_vertices: usize,
    neighbours_a_log: f64,
    near_ends: f64,
}

impl Roadmap {
    pub fn new(search: &Search<'_, '_>, dancer: Option<Dancer>, is_lazy: bool) -> Self {
        Self {
            graph: Graph::new(search),
            tree: ShortestPaths::new(search.space.distance(&search.start, &search.goal), is_lazy),
            dancer,
            curves: HashMap::new(),
            proved: HashSet::new(),
            checked: Vec::new(),
            removed: 0,
            best: None,
            bound: f32::INFINITY,
            most_vertices: search.settings.get(&SAMPLES) as usize,
            neighbours_a_log: search.settings.get(&GAMMA) * (E + E / search.space.dimensions as f64),
            near_ends: search.settings.get(&NEAR_ENDS),
        }
    }

    pub fn must_stop(&self, search: &mut Search<'_, '_>) -> bool {
        search.validity.must_stop_refining(self.best.is_some())
    }

    pub fn wants_samples(&self, search: &mut Search<'_, '_>) -> bool {
        (self.best.is_none() || self.graph.states.len() < self.most_vertices) && !self.must_stop(search)
    }

    /// Draws one sample. If it is free it becomes a vertex, and its edges are returned, unchecked and not yet joined.
    pub fn sample(&mut self, search: &mut Search<'_, '_>) -> Vec<Edge> {
        let (space, state) = (search.space, prm::draw(search, if self.best.is_none() { self.near_ends } else { 0.0 }));
        if !search.validity.is_free(&state) {
            if let Some(dancer) = &mut self.dancer {
                dancer.balls.trim_around(space, &self.graph, self.graph.nearest(&state), state);
            }
            return Vec::new();
        }
        let k = (self.neighbours_a_log * (self.graph.states.len() as f64 + 1.0).ln()).ceil();
        let (vertex, near) = self.graph.add(state, k as usize);
        self.tree.add_vertex(space.distance(&state, &search.goal));
        if let Some(dancer) = &mut self.dancer {
            dancer.balls.add(space, &self.graph.states, &near);
        }
        near.into_iter().map(|other| self.graph.edge(space, [other, vertex], false)).collect()
    }

    pub fn join(&mut self, edge: Edge) {
        self.tree.update(self.graph.edges.len(), &edge);
        self.checked.extend(edge.checked.then_some(self.graph.edges.len()));
        self.graph.join(edge);
    }

    fn curve(&self, edge: usize) -> Vec<State> {
        self.curves.get(&edge).map_or_else(|| self.graph.ends(edge).into(), Vec::clone)
    }

    /// Whether an edge passes its sampled check as it is. If not, it is bent or removed.
    pub fn check(&mut self, search: &mut Search<'_, '_>, edge: usize) -> bool {
        let witness = collision(search, &self.graph.ends(edge));
        self.graph.edges[edge].checked = true;
        self.checked.push(edge);
        witness.inspect(|&witness| self.reject(search, edge, witness)).is_none()
    }

    fn prove(&mut self, search: &mut Search<'_, '_>, edge: usize) -> bool {
        let witness = self.proved.insert(edge).then(|| disproof(search, &self.graph.ends(edge))).flatten();
        witness.inspect(|&witness| self.reject(search, edge, witness)).is_none()
    }

    fn reject(&mut self, search: &mut Search<'_, '_>, index: usize, witness: State) {
        let bent = self.dancer.as_mut().and_then(|dancer| dancer.bend(search, &self.graph, index, witness));
        let edge = &mut self.graph.edges[index];
        edge.cost = bent.as_ref().map_or(f32::INFINITY, |curve| search.space.length(curve));
        self.tree.update(index, edge);
        self.removed += usize::from(bent.is_none());
        if let Some(curve) = bent {
            self.curves.insert(index, curve);
            self.proved.insert(index);
        }
    }

    /// Checks and proves the shortest path until one holds or none beats the best. `touched` hears of each vertex
    /// whose cost may have changed.
    pub fn improve(&mut self, search: &mut Search<'_, '_>, mut touched: impl FnMut(usize)) {
        loop {
            let mut steps = 0;
            while let Some(vertex) = self.tree.step((&self.graph.edges, &self.graph.incident)) {
                touched(vertex);
                steps += 1;
                if steps % STEPS_PER_CLOCK_READ == 0 && self.must_stop(search) {
                    return;
                }
            }
            if self.tree.costs[GOAL] >= self.bound || self.must_stop(search) {
                return;
            }
            let path = self.tree.path(&self.graph.edges);
            let edges = || inwards(&path).map(|step| step.0);
            if edges().all(|edge| self.graph.edges[edge].checked || !self.must_stop(search) && self.check(search, edge))
                && edges().all(|edge| !self.must_stop(search) && self.prove(search, edge))
            {
                self.accept(search, &path);
            }
        }
    }

    fn accept(&mut self, search: &mut Search<'_, '_>, steps: &[(usize, usize)]) {
        let mut path = vec![search.start];
        for &(edge, from) in steps {
            let mut curve = self.curve(edge);
            if self.graph.edges[edge].ends[0] != from {
                curve.reverse();
            }
            path.extend(&curve[1..]);
        }
        search.validity.announce(self.tree.costs[GOAL]);
        (self.best, self.bound) = (Some(path), self.tree.costs[GOAL] * BETTER);
    }

    /// Reports the roadmap, and returns its best path.
    pub fn finish(self, search: &mut Search<'_, '_>) -> Option<Vec<State>> {
        let edges = self.graph.edges.len() - self.removed;
        search.data.figures = vec![("vertices", self.graph.states.len() as f64), ("edges", edges as f64)];
        let pieces = |edge: usize| {
            let curve = self.curve(edge);
            (1..curve.len()).map(move |at| [curve[at - 1], curve[at]])
        };
        // A lazy roadmap is mostly guesses, so those are shown last.
        let guesses = (0..self.graph.edges.len()).filter(|&edge| !self.graph.edges[edge].checked);
        let shown = self.checked.iter().copied().chain(guesses);
        search.show(shown.filter(|&edge| self.graph.edges[edge].cost.is_finite()).flat_map(pieces));
        if let Some(dancer) = &self.dancer {
            dancer.report(search, &self.graph);
            search.data.figures.push(("bent_edges", self.curves.len() as f64));
        }
        if edges > MANY_EDGES {
            // With no thread to be had, the graph is freed here.
            drop(std::thread::Builder::new().spawn(move || drop(self.graph)));
        }
        self.best
    }
}
