//! LaValle's RRT, and Karaman and Frazzoli's RRT*.

mod steps;

use super::certified::certify_or_refute;
use super::collision_predictor::CollisionPredictor;
use super::rrt_connect::RANGE;
use super::tree::Tree;
use super::{Search, SettingInfo};
use crate::space::State;
use steps::Steps;

pub(super) const GOAL_BIAS: SettingInfo = SettingInfo {
    name: "goal_bias",
    summary: "The share of samples that are drawn at or around the goal",
    default: 0.5,
    min: 0.0,
    max: 1.0,
};
pub(super) const CHOICES: SettingInfo = SettingInfo {
    name: "choices",
    summary: "Among how many of the nearest states the tree grows from the one with the least risk",
    default: 1.0,
    min: 1.0,
    max: 100.0,
};
pub(super) const REFINEMENTS: SettingInfo = SettingInfo {
    name: "refinements",
    summary: "How many more states improve the first path, unless time runs out",
    default: 100.0,
    min: 0.0,
    max: 1e9,
};

fn reaches_goal<'v>(search: &mut Search<'_, 'v>, predictor: &mut CollisionPredictor<'v>, state: &State) -> bool {
    let goal = search.goal;
    search.space.apart(state, &goal) <= 2.0 * search.settings.get(&RANGE) as f32
        && predictor.check_motion(search, &goal, state)
}

/// The shortest path to the goal through one of the `finishers` that is proved free. Each edge that turns out to be
/// blocked is cut from the tree.
fn certified(
    search: &mut Search<'_, '_>,
    predictor: &mut CollisionPredictor<'_>,
    tree: &mut Tree,
    finishers: &mut Vec<usize>,
) -> Option<Vec<State>> {
    loop {
        let back_from = |node: usize| std::iter::once(search.goal).chain(tree.branch(node)).collect::<Vec<_>>();
        let paths = finishers.iter().map(|&node| (node, back_from(node)));
        let (best, mut path) = paths.min_by(|a, b| search.space.length(&a.1).total_cmp(&search.space.length(&b.1)))?;
        path.reverse();
        let edges = path.len() - 1;
        let from_goal = match certify_or_refute(search, path) {
            Ok(path) => return Some(path),
            Err(blocked) => edges - 1 - blocked,
        };
        predictor.note_mistake();
        let top = from_goal.checked_sub(1).and_then(|up| tree.ancestry(best).nth(up));
        let cut = top.map(|top| tree.cut(top));
        finishers.retain(|&node| cut.as_ref().map_or(node != best, |cut| !cut[node]));
    }
}

pub(super) fn plan<'v>(search: &mut Search<'_, 'v>, predictor: &mut CollisionPredictor<'v>) -> Option<Vec<State>> {
    let (mut tree, mut steps, mut path) = (Tree::new(search.validity, search.start), Steps::default(), None);
    while path.is_none() && !search.validity.must_stop() {
        let Some((state, parent)) = steps.extend(search, predictor, &tree) else { continue };
        let node = tree.add(state, parent);
        if reaches_goal(search, predictor, &state) {
            path = certified(search, predictor, &mut tree, &mut vec![node]);
            // The steps that are already drawn may start from nodes that are now cut.
            steps = Steps::default();
        }
    }
    search.show(tree.edges());
    path
}

pub(super) fn plan_optimally<'v>(
    search: &mut Search<'_, 'v>,
    predictor: &mut CollisionPredictor<'v>,
) -> Option<Vec<State>> {
    let (space, mut tree, mut steps) = (search.space, Tree::new(search.validity, search.start), Steps::default());
    // For each node, the length of the edge to its parent.
    let mut lengths = vec![0.0];
    let (mut finishers, mut near, mut left) = (Vec::new(), Vec::new(), search.settings.get(&REFINEMENTS));
    let mut best: Option<Vec<State>> = None;
    while (best.is_none() || left > 0.0) && !search.validity.must_stop_refining(best.is_some()) {
        let Some((state, reached_from)) = steps.extend(search, predictor, &tree) else { continue };
        // Karaman and Frazzoli's number of neighbours, which keeps the planner asymptotically optimal.
        let k = std::f32::consts::E * (1.0 + 1.0 / space.dimensions as f32) * (tree.states.len() as f32 + 1.0).ln();
        tree.index.k_nearest(&state, k.ceil() as usize, f32::MAX, &mut near);
        let offer = |node: usize| {
            (node, tree.ancestry(node).map(|up| lengths[up]).sum::<f32>(), space.distance(&tree.states[node], &state))
        };
        let mut offers: Vec<_> = near
            .iter()
            .map(|near| near.1)
            .filter(|&node| node != reached_from)
            .chain([reached_from])
            .map(offer)
            .collect();
        offers.sort_by(|a, b| (a.1 + a.2).total_cmp(&(b.1 + b.2)));
        let chosen = offers.iter().position(|offer| {
            offer.0 == reached_from || predictor.check_motion(search, &tree.states[offer.0], &state)
        })?;
        let (node, own_cost) = (tree.add(state, offers[chosen].0), offers[chosen].1 + offers[chosen].2);
        lengths.push(offers[chosen].2);
        for &(other, other_cost, distance) in &offers[chosen + 1..] {
            if own_cost + distance < other_cost - 1e-4 && predictor.check_motion(search, &state, &tree.states[other]) {
                (tree.parents[other], lengths[other]) = (node, distance);
            }
        }
        left -= f64::from(best.is_some());
        if reaches_goal(search, predictor, &state) {
            finishers.push(node);
            if best.is_none() {
                (best, steps) = (certified(search, predictor, &mut tree, &mut finishers), Steps::default());
            }
        }
    }
    search.show(tree.edges());
    certified(search, predictor, &mut tree, &mut finishers)
        .into_iter()
        .chain(best)
        .min_by(|a, b| space.length(a).total_cmp(&space.length(b)))
}
