//! Planning for a car. The planners that step along straight lines, or model them, cannot do it.

use rand::RngExt;

use super::Search;
use super::rrt_connect::RANGE;
use super::tree::Tree;
use crate::space::State;

/// Those that know an edge only by its ends, its cost and its verdict, and those that [`connect`] stands in for.
pub(crate) const CAR_PLANNERS: [&str; 8] =
    ["auto", "rrt_connect", "prm", "lazy_prm", "prm_star", "lazy_prm_star", "bt_star", "plrc_star"];

/// The share of samples drawn close around a state of the tree, which manoeuvres out of a tight place.
const LOCAL: f64 = 0.5;
/// A tree grows from whichever of this many neighbours has the shortest drive.
const CANDIDATES: usize = 6;

/// RRT-Connect along a car's curves. Each edge is proved as it is added.
pub(super) fn connect(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let (space, range) = (search.space, search.settings.get(&RANGE) as f32);
    let (mut trees, mut meeting) = ([search.start, search.goal].map(|end| Tree::new(search, end)), None);
    // A proof is all that counts here, so a coarse check must not close what it would pass.
    search.validity.checker.set_exact(true);
    while meeting.is_none() && !search.validity.must_stop() {
        let side =
            usize::from(trees[1].states.len() < trees[0].states.len()) ^ usize::from(search.random.random_bool(0.25));
        let sample = if search.random.random_bool(LOCAL) {
            let around = trees[side].states[search.random.random_range(0..trees[side].states.len())];
            space.clamp(&(around + space.jitter(&mut search.random) * range))
        } else {
            space.sample(&mut search.random)
        };
        let Some(node) = step(search, &mut trees[side], &sample, range) else { continue };
        let state = trees[side].states[node];
        let facing = step(search, &mut trees[1 - side], &state, f32::INFINITY);
        let facing = facing.filter(|&facing| trees[1 - side].states[facing] == state);
        meeting = facing.map(|facing| if side == 0 { [node, facing] } else { [facing, node] });
    }
    trees.iter().for_each(|tree| search.show(tree.edges()));
    meeting.map(|nodes| Tree::joined([&trees[0], &trees[1]], nodes))
}

/// Drives from a tree towards a target for at most `range` metres, or for as much of that as is free.
fn step(search: &mut Search<'_, '_>, tree: &mut Tree, target: &State, range: f32) -> Option<usize> {
    let (space, mut near) = (search.space, Vec::new());
    let car = space.car()?;
    tree.index.k_nearest(target, CANDIDATES, f32::MAX, &mut near);
    let costs = near.iter().map(|&(_, node)| (space.distance(&tree.states[node], target), node));
    let node = costs.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
    let from = tree.states[node];
    let most = (range / car.distance(&from, target)).min(1.0);
    let shares = [most, most / 2.0, most / 4.0, most * search.random.random::<f32>() / 4.0].into_iter();
    let mut ends = shares.map(|share| if share == 1.0 { *target } else { space.along(&from, target, share) });
    let reached = ends.find(|end| search.validity.is_free(end) && search.validity.check_and_certify(&[from, *end]))?;
    Some(tree.add(reached, node))
}
