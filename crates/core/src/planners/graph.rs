//! An undirected graph of states, as the roadmap planners build it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Search;
use super::certified::certify_or_refute;
use crate::space::{Nearest, Space, State};

pub(super) const START: usize = 0;
pub(super) const GOAL: usize = 1;

pub(super) struct Graph {
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
    /// For each state, its edges.
    pub incident: Vec<Vec<usize>>,
    index: Nearest,
    /// A union-find forest.
    components: Vec<usize>,
}

pub(super) struct Edge {
    pub ends: [usize; 2],
    /// At least its length; infinite once it is removed.
    pub cost: f32,
    pub checked: bool,
}

impl Edge {
    pub fn other_end(&self, end: usize) -> usize {
        self.ends[0] + self.ends[1] - end
    }
}

impl Graph {
    pub fn new(search: &Search<'_, '_>) -> Self {
        let index = search.validity.nearest();
        let mut graph =
            Self { states: Vec::new(), edges: Vec::new(), incident: Vec::new(), index, components: Vec::new() };
        graph.add(search.start, 0);
        graph.add(search.goal, 0);
        graph
    }

    /// Adds a state, and returns it with its `k` nearest others.
    pub fn add(&mut self, state: State, k: usize) -> (usize, Vec<usize>) {
        let (node, mut near) = (self.states.len(), Vec::with_capacity(k + 1));
        self.index.k_nearest(&state, k, f32::MAX, &mut near);
        self.index.push(&state);
        self.states.push(state);
        self.incident.push(Vec::with_capacity(near.len()));
        self.components.push(node);
        (node, near.into_iter().map(|neighbour| neighbour.1).collect())
    }

    pub fn nearest(&self, state: &State) -> usize {
        self.index.nearest(state).0
    }

    pub fn join(&mut self, edge: Edge) {
        edge.ends.iter().for_each(|&end| self.incident[end].push(self.edges.len()));
        self.unite(edge.ends);
        self.edges.push(edge);
    }

    fn unite(&mut self, ends: [usize; 2]) {
        let [a, b] = ends.map(|end| self.component(end));
        self.components[a.max(b)] = a.min(b);
    }

    pub fn component(&mut self, mut node: usize) -> usize {
        while self.components[node] != node {
            self.components[node] = self.components[self.components[node]];
            node = self.components[node];
        }
        node
    }

    /// The states that one is joined to, itself included.
    pub fn members(&mut self, node: usize) -> Vec<usize> {
        let component = self.component(node);
        (component..self.states.len()).filter(|&other| self.component(other) == component).collect()
    }

    /// The cheapest way from the start to the goal by A*: each node after the start, with the edge that leads to it.
    pub fn shortest(&self, space: &Space) -> Option<Vec<(usize, usize)>> {
        let (mut costs, mut via) = (vec![f32::INFINITY; self.states.len()], vec![None; self.states.len()]);
        // The bits of a float that is not negative sort as it does.
        let mut open = BinaryHeap::from([Reverse((0, START, 0))]);
        costs[START] = 0.0;
        while let Some(Reverse((_, node, cost))) = open.pop().filter(|Reverse((_, node, _))| *node != GOAL) {
            for &index in if cost == costs[node].to_bits() { &self.incident[node][..] } else { &[] } {
                let edge = &self.edges[index];
                let (next, cost) = (edge.other_end(node), f32::from_bits(cost) + edge.cost);
                if cost < costs[next] {
                    via[next] = Some((node, index));
                    open.push(Reverse((
                        (cost + space.distance(&self.states[next], &self.states[GOAL])).to_bits(),
                        next,
                        cost.to_bits(),
                    )));
                    costs[next] = cost;
                }
            }
        }
        let mut steps: Vec<_> =
            std::iter::successors(Some((GOAL, via[GOAL]?)), |(_, (from, _))| Some((*from, via[*from]?))).collect();
        steps.reverse();
        Some(steps.into_iter().map(|(node, (_, edge))| (node, edge)).collect())
    }

    /// A certified path along some steps, or a shorter one. Failing that, an edge that is blocked is removed.
    pub fn certified(&mut self, search: &mut Search<'_, '_>, steps: &[(usize, usize)]) -> Option<Vec<State>> {
        let path: Vec<_> =
            std::iter::once(START).chain(steps.iter().map(|step| step.0)).map(|node| self.states[node]).collect();
        certify_or_refute(search, path).map_err(|blocked| self.remove(steps[blocked].1)).ok()
    }

    pub fn remove(&mut self, edge: usize) {
        self.edges[edge].cost = f32::INFINITY;
        self.components = (0..self.states.len()).collect();
        for index in 0..self.edges.len() {
            if self.edges[index].cost.is_finite() {
                self.unite(self.edges[index].ends);
            }
        }
    }

    pub fn ends(&self, edge: usize) -> [State; 2] {
        self.edges[edge].ends.map(|end| self.states[end])
    }

    /// A straight edge that is not yet joined.
    pub fn edge(&self, space: &Space, ends: [usize; 2], checked: bool) -> Edge {
        Edge { ends, cost: space.distance(&self.states[ends[0]], &self.states[ends[1]]), checked }
    }

    pub fn lines(&self) -> impl Iterator<Item = [State; 2]> {
        self.edges.iter().filter(|edge| edge.cost.is_finite()).map(|edge| edge.ends.map(|end| self.states[end]))
    }
}

/// A path's steps from its ends to its middle, since those at the ends are the likeliest to be blocked.
pub(super) fn inwards<T>(steps: &[T]) -> impl Iterator<Item = &T> {
    (0..steps.len()).map(|at| &steps[if at % 2 == 0 { steps.len() - 1 - at / 2 } else { at / 2 }])
}

/// A sampled state that collides on a polyline between free ends, if there is one.
pub(super) fn collision(search: &mut Search<'_, '_>, curve: &[State]) -> Option<State> {
    if !search.space.steering.is_straight() {
        // Nothing that plans for a car asks where.
        return curve.windows(2).find(|edge| !search.validity.check_motion(&edge[0], &edge[1])).map(|edge| edge[0]);
    }
    curve.windows(2).enumerate().find_map(|(at, piece)| {
        let delta = search.space.delta(&piece[0], &piece[1]);
        // A corner is not known to be free, so it is the last step of the piece before it.
        let has_corner = usize::from(at + 2 < curve.len());
        let count = search.validity.checker.fill(search.validity.samples(&delta));
        let step = delta * (1.0 / (count + 1 - has_corner) as f32);
        // This order halves the piece again and again.
        let mut steps = Vec::from_iter(1..=count);
        steps.sort_unstable_by_key(|step| (Reverse(step.trailing_zeros()), *step));
        search.validity.first_blocked(&piece[0], &step, &steps).map(|at| piece[0] + step * steps[at] as f32)
    })
}

/// Where a polyline from a free state fails its proof, if it does.
pub(super) fn disproof(search: &mut Search<'_, '_>, curve: &[State]) -> Option<State> {
    let hit = search.validity.certify_motion(curve).err()?;
    let at = (hit.at as usize).min(curve.len() - 2);
    Some(search.space.interpolate(&curve[at], &curve[at + 1], hit.at as f32 - at as f32))
}
