//! Kuffner and LaValle's RRT-Connect.

use rand::RngExt;

use super::{Search, SettingInfo};
use super::tree::Tree;
use crate::space::State;

pub(super) const RANGE: SettingInfo =
    SettingInfo { name: "range", summary: "The longest step of a tree, in joint space", default: 1.0, min: 0.001, max: 100.0 };

pub(super) fn plan(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    connect(search, [search.start, search.goal], search.settings.get(&RANGE) as f32 * tune!("RANGE", 1.0), usize::MAX)
}

pub(super) fn connect(search: &mut Search<'_, '_>, ends: [State; 2], range: f32, rounds: usize) -> Option<Vec<State>> {
    let space = search.space;
    let mut trees = ends.map(|end| Tree::new(search, end));
    let mut path = None;
    let mut progress = [0.0f32; 2];
    for _ in 0..rounds {
        if search.validity.must_stop() {
            break;
        }
        let side = usize::from(progress[1] <= progress[0]);
        let tree = &mut trees[side];
        let sample = if search.random.random::<f32>() < tune!("LOCAL", 0.5) {
            let node = search.random.random_range(0..tree.states.len());
            space.clamp(&(tree.states[node] + space.jitter(&mut search.random) * (range * tune!("LR", 1.0))))
        } else {
            space.sample(&mut search.random)
        };
        let near = tree.index.nearest(&sample).0;
        let from = tree.states[near];
        let delta = space.delta(&from, &sample);
        let delta = delta * (range / delta.norm()).min(1.0);
        let share = search.validity.advance(&from, &delta);
        progress[side] += tune!("EFFORT", 0.1);
        if share < tune!("MINS", 0.2) {
            continue;
        }
        let share = if share < 1.0 { share * tune!("BACK", 0.8) } else { 1.0 };
        progress[side] += share;
        let state = from + delta * share;
        let node = tree.add(state, near);
        let other = &mut trees[1 - side];
        let facing = other.index.nearest(&state).0;
        let from = other.states[facing];
        let joined = if tune!("GREEDY", 0.0) > 0.0 {
            let delta = space.delta(&from, &state);
            let share = search.validity.advance(&from, &delta);
            if share < 1.0 && share * delta.norm() > range * tune!("GREEDY", 0.0) {
                other.add(from + delta * (share * tune!("BACK", 0.8)), facing);
            }
            share == 1.0
        } else {
            search.validity.looks_free(&from, &state)
        };
        if joined {
            let nodes = if side == 0 { [node, facing] } else { [facing, node] };
            let mut states: Vec<_> = trees[0].branch(nodes[0]).collect();
            states.reverse();
            states.extend(trees[1].branch(nodes[1]));
            path = Some(states);
            break;
        }
    }
    search.show(trees.iter().flat_map(Tree::edges));
    path
}
