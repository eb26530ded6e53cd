//! Karaman and Frazzoli's PRM*, and Hauser's lazy one.

use super::dancer::Dancer;
use super::roadmap::Roadmap;
use crate::planners::Search;
use crate::planners::graph::Edge;
use crate::space::State;

pub(super) fn plan(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let mut roadmap = Roadmap::new(search, None, false);
    while roadmap.wants_samples(search) {
        for edge in roadmap.sample(search) {
            let [from, to] = edge.ends.map(|end| &roadmap.graph.states[end]);
            if !roadmap.must_stop(search) && search.validity.check_motion(from, to) {
                roadmap.join(Edge { checked: true, ..edge });
            }
        }
        roadmap.improve(search, |_| ());
    }
    roadmap.finish(search)
}

pub(super) fn plan_lazily(search: &mut Search<'_, '_>, dancer: Option<Dancer>) -> Option<Vec<State>> {
    let mut roadmap = Roadmap::new(search, dancer, true);
    while roadmap.wants_samples(search) {
        roadmap.sample(search).into_iter().for_each(|edge| roadmap.join(edge));
        roadmap.improve(search, |_| ());
    }
    roadmap.finish(search)
}
