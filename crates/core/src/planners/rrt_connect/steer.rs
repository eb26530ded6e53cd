//! Steps along a car's curves.

use std::sync::Mutex;

use rand::RngExt;

use super::{Extend, Node};
use crate::memory::lock;
use crate::planners::Search;
use crate::planners::tree::Tree;
use crate::space::State;

/// A tree grows from whichever of this many neighbours has the shortest drive.
const CANDIDATES: usize = 6;

/// Drives for as much of its range, in metres, as is proved free.
pub(super) struct Steer;

impl<'v> Extend<'v> for Steer {
    const LOCAL: f64 = 0.5;
    const MOST_GROWTH: f32 = 1.0;

    fn extend(
        &mut self,
        search: &mut Search<'_, 'v>,
        tree: &Mutex<Tree>,
        target: &State,
        range: Option<f32>,
    ) -> [Node; 2] {
        let (space, mut candidates, known) = (search.space, Vec::new(), lock(tree));
        known.index.k_nearest(target, CANDIDATES, f32::MAX, &mut candidates);
        let costs = candidates.iter().map(|&(_, node)| (space.distance(&known.states[node], target), node));
        let node = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |nearest| nearest.1);
        let near @ (_, from) = (node, known.states[node]);
        drop(known);
        let most = range.zip(space.car()).map_or(1.0, |(range, car)| (range / car.distance(&from, target)).min(1.0));
        let shares = [most, most / 2.0, most / 4.0, most * search.random.random::<f32>() / 4.0].into_iter();
        let mut ends = shares.map(|share| if share == 1.0 { *target } else { space.along(&from, target, share) });
        let reached = ends.find(|end| search.validity.is_free(end) && search.validity.check_and_certify(&[from, *end]));
        [near, reached.map_or(near, |state| (lock(tree).add(state, node), state))]
    }
}
