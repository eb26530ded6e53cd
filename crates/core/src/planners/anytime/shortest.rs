//! A tree of shortest paths from the start that is repaired as edges come, go and change (Frigioni et al.).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::planners::graph::{Edge, GOAL, START};

/// A graph as the tree reads it: the edges, and for each vertex its own.
pub(super) type Links<'a> = (&'a [Edge], &'a [Vec<usize>]);

const NO_EDGE: usize = usize::MAX;

pub(super) struct ShortestPaths {
    /// For each vertex, the cost from the start. It is exact wherever a better path to the goal could pass.
    pub costs: Vec<f32>,
    /// For each vertex, a lower bound on the cost to the goal.
    pub to_go: Vec<f32>,
    via: Vec<usize>,
    /// Whether unchecked edges count.
    is_lazy: bool,
    /// Vertices whose way from the start is cut, before and after their children are cut off too.
    cut: Vec<usize>,
    orphans: Vec<usize>,
    /// Vertices that their neighbours have yet to hear from. The bits of a float that is not negative sort as it does.
    open: BinaryHeap<Reverse<(u32, usize)>>,
}

impl ShortestPaths {
    /// A tree over the start and the goal, which are at least `apart`.
    pub fn new(apart: f32, is_lazy: bool) -> Self {
        let (costs, to_go, via) = (vec![0.0, f32::INFINITY], vec![apart, 0.0], vec![NO_EDGE; 2]);
        Self { costs, to_go, via, is_lazy, cut: Vec::new(), orphans: Vec::new(), open: BinaryHeap::new() }
    }

    pub fn add_vertex(&mut self, to_go: f32) {
        self.costs.push(f32::INFINITY);
        self.to_go.push(to_go);
        self.via.push(NO_EDGE);
    }

    /// Takes note of an edge that is new or has changed.
    pub fn update(&mut self, index: usize, edge: &Edge) {
        match edge.ends.into_iter().find(|&end| self.via[end] == index) {
            Some(child) => self.cut_off(child),
            None => edge.ends.into_iter().for_each(|end| self.relax(index, edge, end)),
        }
    }

    fn cut_off(&mut self, vertex: usize) {
        self.via[vertex] = NO_EDGE;
        self.cut.push(vertex);
    }

    fn relax(&mut self, index: usize, edge: &Edge, from: usize) {
        let (to, cost) = (edge.other_end(from), self.costs[from] + edge.cost);
        if cost < self.costs[to] && (self.is_lazy || edge.checked) {
            (self.costs[to], self.via[to]) = (cost, index);
            self.open.push(Reverse((self.estimate(to), to)));
        }
    }

    fn estimate(&self, vertex: usize) -> u32 {
        (self.costs[vertex] + self.to_go[vertex]).to_bits()
    }

    /// Repairs the tree at one vertex, and returns that. `None` once the path to the goal is the shortest. After an
    /// edge of the tree has changed, it must get that far before the next [`Self::update`].
    pub fn step(&mut self, (edges, incident): Links<'_>) -> Option<usize> {
        if let Some(vertex) = self.cut.pop() {
            self.costs[vertex] = f32::INFINITY;
            for &index in &incident[vertex] {
                let next = edges[index].other_end(vertex);
                if self.via[next] == index {
                    self.cut_off(next);
                }
            }
            self.orphans.push(vertex);
            return Some(vertex);
        }
        if let Some(vertex) = self.orphans.pop() {
            for &index in &incident[vertex] {
                self.relax(index, &edges[index], edges[index].other_end(vertex));
            }
            return Some(vertex);
        }
        loop {
            let Reverse((estimate, vertex)) = *self.open.peek().filter(|top| top.0.0 < self.costs[GOAL].to_bits())?;
            self.open.pop();
            if estimate == self.estimate(vertex) {
                incident[vertex].iter().for_each(|&index| self.relax(index, &edges[index], vertex));
                return Some(vertex);
            }
        }
    }

    /// Each edge of the path to the goal, which there must be, with the vertex that it is entered from.
    pub fn path(&self, edges: &[Edge]) -> Vec<(usize, usize)> {
        let back =
            |vertex: usize| (vertex != START).then(|| (self.via[vertex], edges[self.via[vertex]].other_end(vertex)));
        let mut steps: Vec<_> = std::iter::successors(back(GOAL), |&(_, from)| back(from)).collect();
        steps.reverse();
        steps
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Random;

    const VERTICES: usize = 40;

    fn dijkstra(edges: &[Edge], is_lazy: bool) -> f32 {
        let (mut costs, mut left) = ([f32::INFINITY; VERTICES], Vec::from_iter(0..VERTICES));
        costs[START] = 0.0;
        while let Some(at) = (0..left.len()).min_by(|&a, &b| costs[left[a]].total_cmp(&costs[left[b]])) {
            let vertex = left.swap_remove(at);
            for edge in edges.iter().filter(|edge| edge.ends.contains(&vertex) && (is_lazy || edge.checked)) {
                let next = edge.other_end(vertex);
                costs[next] = costs[next].min(costs[vertex] + edge.cost);
            }
        }
        costs[GOAL]
    }

    #[test]
    fn it_agrees_with_dijkstra_as_edges_come_go_and_change() {
        for (seed, is_lazy) in (0..10).zip([true, false].into_iter().cycle()) {
            let mut random = Random::seed_from_u64(seed);
            let places: [[f32; 2]; VERTICES] = std::array::from_fn(|_| [random.random(), random.random()]);
            let apart = |[a, b]: [usize; 2]| (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]);
            let mut tree = ShortestPaths::new(apart([START, GOAL]), is_lazy);
            (2..VERTICES).for_each(|vertex| tree.add_vertex(apart([vertex, GOAL])));
            let (mut edges, mut incident, mut paths) = (Vec::<Edge>::new(), vec![Vec::new(); VERTICES], 0);
            for _ in 0..600 {
                let path = if tree.costs[GOAL].is_finite() { tree.path(&edges) } else { Vec::new() };
                let cost = path.iter().map(|step| edges[step.0].cost).sum::<f32>();
                assert!(path.is_empty() || (cost - tree.costs[GOAL]).abs() < 1e-4);
                paths += usize::from(!path.is_empty());
                let index = match random.random_range(0..4) {
                    0 if !path.is_empty() => path[random.random_range(0..path.len())].0,
                    1 if !edges.is_empty() => random.random_range(0..edges.len()),
                    _ => {
                        let from = random.random_range(0..VERTICES);
                        let ends = [from, (from + random.random_range(1..VERTICES)) % VERTICES];
                        ends.iter().for_each(|&end| incident[end].push(edges.len()));
                        edges.push(Edge { ends, cost: 0.0, checked: false });
                        edges.len() - 1
                    }
                };
                let stretch = if random.random_bool(0.3) { f32::INFINITY } else { random.random_range(1.0..2.0) };
                (edges[index].cost, edges[index].checked) =
                    (apart(edges[index].ends) * stretch, random.random_bool(0.7));
                tree.update(index, &edges[index]);
                while tree.step((&edges, &incident)).is_some() {}
                let truth = dijkstra(&edges, is_lazy);
                assert!(tree.costs[GOAL] == truth || (tree.costs[GOAL] - truth).abs() < 1e-4);
            }
            assert!(paths > 100);
        }
    }
}
