//! Kuffner and LaValle's RRT-Connect, with steps that slide along what they meet.
//!
//! A blocked step keeps its free part, and goes on with the clearance gradient taken out of it. That leads a tree out
//! of a shelf or a cage in a few steps, where random ones would need hundreds.

use std::sync::{Mutex, OnceLock};

use rand::RngExt;

use super::collision_predictor::CollisionPredictor;
use super::contact_normals::ContactNormals;
use super::tree::Tree;
use super::{Search, SettingInfo};
use crate::memory::lock;
use crate::space::State;

pub(super) const RANGE: SettingInfo = SettingInfo {
    name: "range",
    summary: "How far a tree steps towards a sample, in joint space",
    default: 1.1,
    min: 0.001,
    max: 100.0,
};

/// The share of samples drawn around a state of the tree, which keeps paths short. The rest cover the whole space.
const LOCAL: f64 = 0.9;
/// Each round adds this share to the range, up to `MOST_GROWTH` times it, so that a search looks ever farther.
const GROWTH: f32 = 0.015;
const MOST_GROWTH: f32 = 3.0;
/// What a round counts for beside the distance that it gained, in choosing the tree that has grown less.
const ROUND_WORTH: f32 = 0.7;
/// Likely spheres can close a passage that is open, so after this many rounds the verdicts are exact.
const LIKELY_ROUNDS: usize = 2000;
/// How often a step towards a sample, and one towards the other tree, may slide.
const SLIDES_TO_SAMPLE: usize = 6;
const SLIDES_TO_TREE: usize = 9;
/// The length of a slide, and the slope at which it rises from the contacts.
const SLIDE: f32 = 0.9;
const LIFT: f32 = 0.25;
/// A slide that would gain less than this share of its length towards its target is not tried.
const LEAST_HEADWAY: f32 = 0.3;
/// A blocked step keeps this share of its free part, if that part is at least `LEAST_STEP` long.
const KEPT: f32 = 0.85;
const LEAST_STEP: f32 = 0.13;

/// The two trees. A request's threads all grow the same ones, which halves a hard search where a race would not.
pub(crate) struct Trees([Mutex<Tree>; 2]);

impl Trees {
    pub(super) fn new(search: &Search<'_, '_>, ends: [State; 2]) -> Self {
        Self(ends.map(|end| Mutex::new(Tree::new(search, end))))
    }

    pub(super) fn sizes(&self) -> [usize; 2] {
        self.0.each_ref().map(|tree| lock(tree).states.len())
    }

    pub(super) fn ancestry(&self, side: usize, node: usize) -> Vec<usize> {
        lock(&self.0[side]).ancestry(node).collect()
    }

    /// From root to root, given each tree's node at which they meet.
    pub(super) fn path(&self, nodes: [usize; 2]) -> Vec<State> {
        Tree::joined([&lock(&self.0[0]), &lock(&self.0[1])], nodes)
    }
}

/// The choices in which the variants of the search differ.
pub(super) trait Growth {
    /// The state that one of the trees steps towards next.
    fn sample(&mut self, search: &mut Search<'_, '_>, trees: &Trees, side: usize, range: f32) -> State;

    /// If not, a blocked step is dropped whole.
    fn slides(&self) -> bool {
        true
    }
}

pub(super) struct Local;

impl Growth for Local {
    fn sample(&mut self, search: &mut Search<'_, '_>, trees: &Trees, side: usize, range: f32) -> State {
        if !search.random.random_bool(LOCAL) {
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
    let trees =
        search.shared_trees.take().unwrap_or(&own).get_or_init(|| Trees::new(search, [search.start, search.goal]));
    connect(search, predictor, trees, search.settings.get(&RANGE) as f32, usize::MAX)
}

/// Joins the roots of two trees within some rounds.
pub(super) fn connect<'v>(
    search: &mut Search<'_, 'v>,
    predictor: &mut CollisionPredictor<'v>,
    trees: &Trees,
    range: f32,
    rounds: usize,
) -> Option<Vec<State>> {
    grow(search, predictor, &mut Local, trees, range, rounds).map(|meeting| trees.path(meeting))
}

/// Grows two trees for some rounds, and returns each one's node at which they meet.
pub(super) fn grow<'v>(
    search: &mut Search<'_, 'v>,
    predictor: &mut CollisionPredictor<'v>,
    growth: &mut impl Growth,
    both @ Trees(trees): &Trees,
    range: f32,
    rounds: usize,
) -> Option<[usize; 2]> {
    let mut extend = |search: &mut Search<'_, 'v>, slides, side: usize, target: &State, range| {
        let near = lock(&trees[side]).nearest(target);
        match slides {
            true => (near, slide(search, predictor, &trees[side], near, target, range)),
            false => (near, step(search, &trees[side], near, target, range)),
        }
    };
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
        let range = range * (1.0 + (round % LIKELY_ROUNDS) as f32 * GROWTH).min(MOST_GROWTH);
        let side = usize::from(grown[1] <= grown[0]);
        let sample = growth.sample(search, both, side, range);
        let (near, (node, state)) = extend(search, growth.slides(), side, &sample, Some(range));
        grown[side] += ROUND_WORTH + space.apart(&near.1, &state) / range;
        if node != near.0 {
            let (_, (facing, reached)) = extend(search, growth.slides(), 1 - side, &state, None);
            meeting = (reached == state).then_some(if side == 0 { [node, facing] } else { [facing, node] });
        }
    }
    trees.iter().for_each(|tree| search.show(lock(tree).edges()));
    meeting
}

/// One straight step towards a target, if all of it looks free. Its end is the likeliest to collide.
fn step(
    search: &mut Search<'_, '_>,
    tree: &Mutex<Tree>,
    (node, from): (usize, State),
    target: &State,
    range: Option<f32>,
) -> (usize, State) {
    let share = range.map_or(1.0, |range| range / search.space.apart(&from, target));
    let to = if share < 1.0 { search.space.interpolate(&from, target, share) } else { *target };
    let is_free = (range.is_none() || search.validity.is_free(&to)) && search.validity.check_motion(&from, &to);
    if is_free { (lock(tree).add(to, node), to) } else { (node, from) }
}

/// Grows a tree from a node towards a target, and returns the last node reached. With a `range` it ends at its first
/// free step; without, it goes on to the target.
fn slide<'v>(
    search: &mut Search<'_, 'v>,
    predictor: &mut CollisionPredictor<'v>,
    tree: &Mutex<Tree>,
    (mut node, mut from): (usize, State),
    target: &State,
    range: Option<f32>,
) -> (usize, State) {
    let (space, mut normals) = (search.space, ContactNormals::default());
    for _ in 0..=if range.is_some() { SLIDES_TO_SAMPLE } else { SLIDES_TO_TREE } {
        let wanted = space.delta(&from, target);
        let distance = wanted.norm();
        let length = if normals.is_empty() { range.unwrap_or(distance) } else { SLIDE }.min(distance);
        let arrives = normals.is_empty() && length == distance;
        let mut delta = if arrives { wanted } else { wanted * (length / distance) };
        if !normals.is_empty() {
            delta = normals.deflect(space, &from, delta, LIFT);
            if delta.dot(&wanted) < LEAST_HEADWAY * length * distance {
                break;
            }
        }
        let share = predictor.free_fraction(search, &from, &delta);
        if share == 1.0 {
            from = if arrives { *target } else { from + delta };
            node = lock(tree).add(from, node);
            if arrives || range.is_some() {
                break;
            }
            normals.clear();
            continue;
        }
        if share * delta.norm() > LEAST_STEP {
            from = from + delta * (share * KEPT);
            node = lock(tree).add(from, node);
        }
        let Some(normal) = search.validity.clearance_direction() else { break };
        normals.add(normal);
    }
    (node, from)
}
