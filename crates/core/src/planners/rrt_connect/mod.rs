//! Kuffner and LaValle's RRT-Connect. Its variants differ in where they sample ([`Sample`]) and in how a tree steps
//! towards a state ([`Extend`]).

mod project;
mod slide;
mod steer;

use std::sync::{Mutex, OnceLock};

use rand::RngExt;

use super::collision_predictor::CollisionPredictor;
use super::tree::{Tree, Trees};
use super::{Search, SettingInfo};
use crate::memory::lock;
use crate::space::State;
use project::Project;
pub(super) use slide::{Slide, Step};
use steer::Steer;

pub(super) const RANGE: SettingInfo = SettingInfo {
    name: "range",
    summary: "How far a tree steps towards a sample, in joint space",
    default: 1.1,
    min: 0.001,
    max: 100.0,
};

/// Each round adds this share to the range, so that a search looks ever farther.
const GROWTH: f32 = 0.015;
/// What a round counts for beside the distance that it gained, in choosing the tree that has grown less.
const ROUND_WORTH: f32 = 0.7;
/// Likely spheres can close a passage that is open, so after this many rounds the verdicts are exact.
const LIKELY_ROUNDS: usize = 2000;
/// A tree's node: its index and its state.
pub(super) type Node = (usize, State);

pub(super) trait Sample {
    /// The state that one of the trees steps towards next.
    fn sample(&mut self, search: &mut Search<'_, '_>, trees: &Trees, side: usize, range: f32) -> State;
}

pub(super) trait Extend<'v> {
    /// The share of samples that should be drawn around a state of the tree, which keeps paths short.
    const LOCAL: f64 = 0.9;
    /// The range grows to at most this many times its setting.
    const MOST_GROWTH: f32 = 3.0;

    /// Grows a tree towards a target: about `range` far towards a sample, or all the way towards the other tree.
    /// Returns the node that it grew from, and the last that it reached.
    fn extend(
        &mut self,
        search: &mut Search<'_, 'v>,
        tree: &Mutex<Tree>,
        target: &State,
        range: Option<f32>,
    ) -> [Node; 2];
}

/// Draws this share of its samples around a state of the tree, and the rest from the whole space.
pub(super) struct Local(pub f64);

impl Sample for Local {
    fn sample(&mut self, search: &mut Search<'_, '_>, trees: &Trees, side: usize, range: f32) -> State {
        if !search.random.random_bool(self.0) {
            return search.space.sample(&mut search.random);
        }
        let states = &lock(&trees.0[side]).states;
        let around = states[search.random.random_range(0..states.len())];
        search.space.clamp(&(around + search.space.jitter(&mut search.random) * range))
    }
}

pub(super) fn plan<'v>(search: &mut Search<'_, 'v>, predictor: &mut CollisionPredictor<'v>) -> Option<Vec<State>> {
    // Trees whose path has failed are not used again.
    let own = OnceLock::new();
    let trees = search.shared_trees.take().unwrap_or(&own).get_or_init(|| {
        let trees = Trees::new(search.validity, [search.start, search.goal]);
        search.other_goals.iter().for_each(|&goal| lock(&trees.0[1]).add_root(goal));
        trees
    });
    let range = search.settings.get(&RANGE) as f32;
    if search.validity.allows_any_line() {
        return connect(search, &mut Slide(predictor), trees, range, usize::MAX);
    }
    // The other steps are proved as they are taken, so a sampled check must not close what a proof would pass.
    search.validity.checker.set_exact(true);
    let Some(mut project) = Project::new(search.validity) else {
        return connect(search, &mut Steer, trees, range, usize::MAX);
    };
    // This is to a constrained search what the straight line is to any other.
    let start = search.start;
    match project.extend(search, &trees.0[1], &start, None)[1] {
        (node, reached) if reached == start => Some(trees.path([0, node])),
        _ => connect(search, &mut project, trees, range, usize::MAX),
    }
}

/// Joins the roots of two trees within some rounds.
pub(super) fn connect<'v, E: Extend<'v>>(
    search: &mut Search<'_, 'v>,
    extend: &mut E,
    trees: &Trees,
    range: f32,
    rounds: usize,
) -> Option<Vec<State>> {
    grow(search, &mut Local(E::LOCAL), extend, trees, range, rounds).map(|meeting| trees.path(meeting))
}

/// Grows two trees for some rounds, and returns each one's node at which they meet.
pub(super) fn grow<'v, E: Extend<'v>>(
    search: &mut Search<'_, 'v>,
    sampler: &mut impl Sample,
    steps: &mut E,
    both @ Trees(trees): &Trees,
    range: f32,
    rounds: usize,
) -> Option<[usize; 2]> {
    let (space, mut grown, mut meeting) = (search.space, [0.0; 2], None);
    for round in 0..rounds {
        if meeting.is_some() || search.validity.must_stop() {
            break;
        }
        if round == LIKELY_ROUNDS {
            search.validity.checker.set_exact(true);
        } else if round == 10 * LIKELY_ROUNDS {
            search.validity.checker.distrust_inner_spheres();
        }
        // The range cycles, so that a long search takes short steps too.
        let range = range * (1.0 + (round % LIKELY_ROUNDS) as f32 * GROWTH).min(E::MOST_GROWTH);
        let side = usize::from(grown[1] <= grown[0]);
        let sample = sampler.sample(search, both, side, range);
        let [near, (node, state)] = steps.extend(search, &trees[side], &sample, Some(range));
        grown[side] += ROUND_WORTH + space.apart(&near.1, &state) / range;
        if node != near.0 {
            let [_, (facing, reached)] = steps.extend(search, &trees[1 - side], &state, None);
            meeting = (reached == state).then_some(if side == 0 { [node, facing] } else { [facing, node] });
        }
    }
    trees.iter().for_each(|tree| search.show(lock(tree).edges()));
    meeting
}
