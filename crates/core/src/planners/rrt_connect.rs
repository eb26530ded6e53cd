//! Kuffner and LaValle's RRT-Connect, with steps that slide along what they meet.
//!
//! A blocked step keeps its free part, and goes on with the clearance gradient taken out of it. That leads a tree out
//! of a shelf or a cage in a few steps, where random ones would need hundreds.

use rand::RngExt;

use super::advisor::Advisor;
use super::tree::Tree;
use super::walls::Walls;
use super::{Search, SettingInfo};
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
/// The length of a slide, and the slope at which it rises from the walls.
const SLIDE: f32 = 0.9;
const LIFT: f32 = 0.25;
/// A slide that would gain less than this share of its length towards its target is not tried.
const LEAST_HEADWAY: f32 = 0.3;
/// A blocked step keeps this share of its free part, if that part is at least `LEAST_STEP` long.
const KEPT: f32 = 0.85;
const LEAST_STEP: f32 = 0.13;

pub(super) fn plan<'v>(search: &mut Search<'_, 'v>, advisor: &mut Advisor<'v>) -> Option<Vec<State>> {
    connect(search, advisor, [search.start, search.goal], search.settings.get(&RANGE) as f32, usize::MAX)
}

/// Joins two free states within some rounds.
pub(super) fn connect<'v>(
    search: &mut Search<'_, 'v>,
    advisor: &mut Advisor<'v>,
    ends: [State; 2],
    range: f32,
    rounds: usize,
) -> Option<Vec<State>> {
    let (space, mut trees) = (search.space, ends.map(|end| Tree::new(search, end)));
    let (mut grown, mut meeting) = ([0.0; 2], None);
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
        let tree = &mut trees[side];
        let sample = if search.random.random_bool(LOCAL) {
            let around = tree.states[search.random.random_range(0..tree.states.len())];
            space.clamp(&(around + space.jitter(&mut search.random) * range))
        } else {
            space.sample(&mut search.random)
        };
        let near = tree.index.nearest(&sample).0;
        let node = slide(search, advisor, tree, near, &sample, Some(range));
        let state = tree.states[node];
        grown[side] += ROUND_WORTH + space.distance(&tree.states[near], &state) / range;
        if node != near {
            let other = &mut trees[1 - side];
            let facing = slide(search, advisor, other, other.index.nearest(&state).0, &state, None);
            meeting =
                (other.states[facing] == state).then_some(if side == 0 { [node, facing] } else { [facing, node] });
        }
    }
    search.show(trees.iter().flat_map(Tree::edges));
    let [first, second] = meeting?;
    let mut path: Vec<_> = trees[0].branch(first).collect();
    path.reverse();
    path.extend(trees[1].branch(second).skip(1));
    Some(path)
}

/// Grows a tree from a node towards a target, and returns the last node reached. With a `range` it ends at its first
/// free step; without, it goes on to the target.
fn slide<'v>(
    search: &mut Search<'_, 'v>,
    advisor: &mut Advisor<'v>,
    tree: &mut Tree,
    mut node: usize,
    target: &State,
    range: Option<f32>,
) -> usize {
    let (space, mut walls) = (search.space, Walls::default());
    for _ in 0..=if range.is_some() { SLIDES_TO_SAMPLE } else { SLIDES_TO_TREE } {
        let from = tree.states[node];
        let wanted = space.delta(&from, target);
        let distance = wanted.norm();
        let length = if walls.is_empty() { range.unwrap_or(distance) } else { SLIDE }.min(distance);
        let arrives = walls.is_empty() && length == distance;
        let mut delta = if arrives { wanted } else { wanted * (length / distance) };
        if !walls.is_empty() {
            delta = walls.deflect(space, &from, delta, LIFT);
            if delta.dot(&wanted) < LEAST_HEADWAY * length * distance {
                break;
            }
        }
        let share = advisor.advance(search, &from, &delta);
        if share == 1.0 {
            node = tree.add(if arrives { *target } else { from + delta }, node);
            if arrives || range.is_some() {
                break;
            }
            walls.clear();
            continue;
        }
        if share * delta.norm() > LEAST_STEP {
            node = tree.add(from + delta * (share * KEPT), node);
        }
        let Some(wall) = search.validity.way_out() else { break };
        walls.add(wall);
    }
    node
}
