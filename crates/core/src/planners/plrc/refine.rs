//! From a crossing of a cell to a certified path through it.

use rand::RngExt;

use super::local::is_open;
use super::query::{Crossing, Node, Query};
use crate::planners::Search;
use crate::planners::shortener::shorten_at_random;
use crate::space::State;

/// How many states the optimizer draws as places for its points, and how many points it may need.
const PLACES: usize = 160;
const MOST_POINTS: usize = 8;
/// The rounds in which it moves one crossing's points, before it works on the whole path.
const ROUNDS: usize = 8;

impl Query<'_> {
    /// By the optimizer if `optimizes`, and by the cell's roadmap if not or if that fails.
    pub fn refine(&mut self, search: &mut Search<'_, '_>, crossing: Crossing, optimizes: bool) -> Option<Vec<State>> {
        let ends = crossing.ends.map(|node| self.state(node));
        if search.validity.check_and_certify(&ends) {
            return Some(ends.into());
        }
        if let Some(mut path) = optimizes.then(|| self.through_fewest_points(search, crossing.cell, ends)).flatten() {
            shorten_at_random(search.validity, &mut path, &mut search.random, ROUNDS);
            return Some(path);
        }
        let ([start, goal], roadmap) = (self.ends, self.roadmap(search.validity, crossing.cell));
        let [from, to] = crossing.ends.map(|node| match node {
            Node::Start => Some(start.1),
            Node::Point(point) => roadmap.vertices.get(&point).copied(),
            Node::Goal => Some(goal.1),
        });
        roadmap.path(search.validity, [from?, to?])
    }

    /// Tries with one point between the ends, then with two, and so on.
    fn through_fewest_points(
        &self,
        search: &mut Search<'_, '_>,
        cell: usize,
        [from, to]: [State; 2],
    ) -> Option<Vec<State>> {
        let (space, validity) = (search.space, &mut *search.validity);
        let places = (0..PLACES).map(|_| self.complex.grid.within(cell, |_| search.random.random()));
        let mut places: Vec<_> = places.filter(|place| is_open(validity, place)).collect();
        // The cheapest of some paths, each with its cost, from which a state is proved to be reached.
        let mut extend = |paths: &[(f32, Vec<State>)], next: State| {
            let last = |path: &Vec<State>| path[path.len() - 1];
            let mut offers: Vec<_> =
                paths.iter().map(|(cost, path)| (cost + space.distance(&last(path), &next), path)).collect();
            offers.sort_by(|a, b| a.0.total_cmp(&b.0));
            let found = offers
                .into_iter()
                .find(|(_, path)| !validity.must_stop() && validity.check_and_certify(&[last(path), next]));
            found.map(|(cost, path)| (cost, [&path[..], &[next]].concat()))
        };
        let mut paths = vec![(0.0, vec![from])];
        for _ in 0..MOST_POINTS {
            let mut longer = Vec::new();
            places.retain(|&place| extend(&paths, place).map(|path| longer.push(path)).is_none());
            if let Some((_, path)) = extend(&longer, to) {
                return Some(path);
            }
            paths = longer;
        }
        None
    }
}
