//! BT*: Gammell et al.'s BIT* without its informed sampler.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dancer::Dancer;
use super::roadmap::Roadmap;
use crate::planners::{Search, SettingInfo};
use crate::space::State;

pub(super) const BATCH: SettingInfo = SettingInfo {
    name: "batch",
    summary: "How many free samples are drawn between two searches",
    default: 100.0,
    min: 1.0,
    max: 100_000.0,
};

/// Unchecked edges, by the bits of the least that a path through each could cost.
#[derive(Default)]
struct Queue(BinaryHeap<Reverse<(u32, usize)>>);

impl Queue {
    fn offer(&mut self, roadmap: &Roadmap, edge: usize) {
        self.0.extend(promise(roadmap, edge).map(|promise| Reverse((promise, edge))));
    }
}

/// `None` unless the edge is unchecked, and could better both the way to one of its ends and the best path.
fn promise(Roadmap { graph, tree, bound, .. }: &Roadmap, edge: usize) -> Option<u32> {
    let edge = Some(&graph.edges[edge]).filter(|edge| !edge.checked)?;
    let [a, b] = edge.ends;
    let (from, to) = if tree.costs[a] < tree.costs[b] { (a, b) } else { (b, a) };
    let cost = tree.costs[from] + edge.cost;
    (cost < tree.costs[to] && cost + tree.to_go[to] < *bound).then(|| (cost + tree.to_go[to]).to_bits())
}

pub(super) fn plan(search: &mut Search<'_, '_>, dancer: Option<Dancer>) -> Option<Vec<State>> {
    let (mut roadmap, batch) = (Roadmap::new(search, dancer, false), search.settings.get(&BATCH) as usize);
    let (mut queue, mut touched) = (Queue::default(), Vec::new());
    while roadmap.wants_samples(search) {
        let (full, old_edges) = (roadmap.graph.states.len() + batch, roadmap.graph.edges.len());
        while roadmap.graph.states.len() < full && roadmap.wants_samples(search) {
            roadmap.sample(search).into_iter().for_each(|edge| roadmap.join(edge));
        }
        (old_edges..roadmap.graph.edges.len()).for_each(|edge| queue.offer(&roadmap, edge));
        while !roadmap.must_stop(search) {
            if let Some(vertex) = touched.pop() {
                let edges: &Vec<usize> = &roadmap.graph.incident[vertex];
                edges.iter().for_each(|&edge| queue.offer(&roadmap, edge));
                continue;
            }
            let Some(Reverse((promised, edge))) = queue.0.pop() else { break };
            // An edge whose promise has changed was offered again then.
            if promise(&roadmap, edge) == Some(promised) {
                if roadmap.check(search, edge) {
                    roadmap.tree.update(edge, &roadmap.graph.edges[edge]);
                }
                roadmap.improve(search, |vertex| touched.push(vertex));
                touched.sort_unstable();
                touched.dedup();
            }
        }
    }
    roadmap.finish(search)
}
