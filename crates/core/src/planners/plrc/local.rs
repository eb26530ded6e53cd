//! PRM* within one cell. It is made when it is needed, and never kept beyond a request.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::f64::consts::E;

use rand::{RngExt, SeedableRng};

use super::grid::{Grid, Layout};
use crate::planners::anytime::GAMMA;
use crate::space::{Nearest, Random, State, Validity};

/// A cell that is mostly blocked gets at most this many draws for each vertex that it should have.
const DRAWS: usize = 4;
/// An end that has no way out of its cell gets this many samples around it, this often.
const AROUND_AN_END: [usize; 2] = [32, 16];
/// A search settles this many vertices between two readings of the clock.
const STEPS_PER_CLOCK_READ: usize = 512;

pub(super) struct Local {
    pub states: Vec<State>,
    /// The vertex of each free point of the cell's boundary.
    pub vertices: HashMap<usize, usize>,
    /// For each vertex, the other end and the cost of each of its edges.
    edges: Vec<Vec<(u32, f32)>>,
    index: Nearest,
    random: Random,
}

/// For each vertex, the cost from a source and the vertex before it.
pub(super) type Ways = Vec<(f32, u32)>;

/// Whether a state is free, and within bounds that may be narrower than the complex's.
pub(super) fn is_open(validity: &mut Validity<'_>, state: &State) -> bool {
    validity.space.clamp(state) == validity.space.wrap(state) && validity.is_free(state)
}

impl Local {
    /// It is the same for each complex, cell and scene, unless it is told to stop and left unfinished.
    pub fn new(validity: &mut Validity<'_>, layout: Layout<'_>, cell: usize) -> Self {
        let (grid, random) = (layout.grid, Random::seed_from_u64(layout.seed ^ cell as u64));
        let mut local =
            Self { states: Vec::new(), vertices: HashMap::new(), edges: Vec::new(), index: validity.nearest(), random };
        let wanted = (layout.design.samples / grid.cells() as f64).ceil() as usize;
        for _ in 0..DRAWS * wanted {
            if local.states.len() == wanted || validity.must_stop() {
                break;
            }
            let state = grid.within(cell, |_| local.random.random());
            if is_open(validity, &state) {
                local.add(validity, state);
            }
        }
        for point in grid.boundary(cell) {
            if !validity.must_stop() && is_open(validity, &grid.state(point)) {
                let vertex = local.add(validity, grid.state(point));
                local.vertices.insert(point, vertex);
            }
        }
        local
    }

    fn add(&mut self, validity: &mut Validity<'_>, state: State) -> usize {
        let (space, vertex, mut near) = (validity.space, self.states.len(), Vec::new());
        let k = GAMMA.default * (E + E / space.dimensions as f64) * (vertex as f64 + 1.0).ln();
        self.index.k_nearest(&state, k.ceil() as usize, f32::MAX, &mut near);
        self.index.push(&state);
        self.states.push(state);
        self.edges.push(Vec::with_capacity(2 * near.len()));
        near.into_iter().for_each(|(_, other)| self.try_to_join(validity, [other, vertex]));
        vertex
    }

    fn try_to_join(&mut self, validity: &mut Validity<'_>, [a, b]: [usize; 2]) {
        if !validity.must_stop() && validity.check_motion(&self.states[a], &self.states[b]) {
            let cost = validity.space.distance(&self.states[a], &self.states[b]);
            self.edges[a].push((b as u32, cost));
            self.edges[b].push((a as u32, cost));
        }
    }

    /// Adds a request's start or goal, with an edge to each point of the boundary that it sees.
    pub fn add_end(&mut self, validity: &mut Validity<'_>, grid: &Grid, cell: usize, end: State) -> usize {
        let (vertex, mut boundary) = (self.add(validity, end), Vec::from_iter(self.vertices.values().copied()));
        boundary.sort_unstable();
        boundary.iter().for_each(|&other| self.try_to_join(validity, [vertex, other]));
        for _ in 0..AROUND_AN_END[1] {
            let is_out = |ways: Ways| boundary.iter().any(|&other| ways[other].0.is_finite());
            if self.ways(validity, vertex).is_none_or(is_out) {
                break;
            }
            for _ in 0..AROUND_AN_END[0] {
                let towards = grid.within(cell, |_| self.random.random());
                let state = validity.space.interpolate(&end, &towards, self.random.random::<f32>().powi(2));
                if is_open(validity, &state) {
                    self.add(validity, state);
                }
            }
        }
        vertex
    }

    /// Dijkstra's search. `None` when told to stop.
    pub fn ways(&self, validity: &mut Validity<'_>, source: usize) -> Option<Ways> {
        let (mut ways, mut steps) = (vec![(f32::INFINITY, source as u32); self.states.len()], 0);
        // The bits of a float that is not negative sort as it does.
        let mut open = BinaryHeap::from([Reverse(source as u64)]);
        ways[source].0 = 0.0;
        while let Some(Reverse(key)) = open.pop() {
            let (cost, vertex) = (f32::from_bits((key >> 32) as u32), key as u32);
            if cost > ways[vertex as usize].0 {
                continue;
            }
            if steps % STEPS_PER_CLOCK_READ == 0 && validity.must_stop() {
                return None;
            }
            steps += 1;
            for &(next, length) in &self.edges[vertex as usize] {
                if cost + length < ways[next as usize].0 {
                    ways[next as usize] = (cost + length, vertex);
                    open.push(Reverse(u64::from((cost + length).to_bits()) << 32 | u64::from(next)));
                }
            }
        }
        Some(ways)
    }

    /// The shortest path that is proved free. Edges that fail their proof are removed.
    pub fn path(&mut self, validity: &mut Validity<'_>, [from, to]: [usize; 2]) -> Option<Vec<State>> {
        loop {
            let ways = self.ways(validity, to).filter(|ways| ways[from].0.is_finite())?;
            let onward = |&vertex: &usize| (vertex != to).then(|| ways[vertex].1 as usize);
            let vertices: Vec<_> = std::iter::successors(Some(from), onward).collect();
            let path: Vec<_> = vertices.iter().map(|&vertex| self.states[vertex]).collect();
            let Some(blocked) = validity.blocked_edge(&path) else { return Some(path) };
            for [a, b] in [[blocked, blocked + 1], [blocked + 1, blocked]] {
                self.edges[vertices[a]].retain(|edge| edge.0 as usize != vertices[b]);
            }
        }
    }

    /// For each vertex, the lowest that it is connected to.
    pub fn components(&self) -> Vec<usize> {
        let mut components = vec![usize::MAX; self.states.len()];
        for first in 0..self.states.len() {
            let mut pending = vec![first];
            while let Some(vertex) = pending.pop() {
                if components[vertex] == usize::MAX {
                    components[vertex] = first;
                    pending.extend(self.edges[vertex].iter().map(|edge| edge.0 as usize));
                }
            }
        }
        components
    }

    pub fn lines(&self) -> impl Iterator<Item = [State; 2]> {
        self.edges.iter().enumerate().flat_map(move |(vertex, edges)| {
            let earlier = edges.iter().filter(move |edge| (edge.0 as usize) < vertex);
            earlier.map(move |edge| [self.states[edge.0 as usize], self.states[vertex]])
        })
    }
}
