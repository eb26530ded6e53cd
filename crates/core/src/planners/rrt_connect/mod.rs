//! Kuffner and LaValle's RRT-Connect. Its variants differ in where they sample ([`Sample`]) and in how a tree steps
//! towards a state ([`Extend`]).

mod project;
mod slide;
mod steer;

use std::sync::Mutex;

use rand::RngExt;

use super::collision_predictor::CollisionPredictor;
use super::tree::{Tree, Trees};
use super::{Search, SettingInfo};
use crate::memory::lock;
use crate::space::{Space, State};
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
/// How many times the range a joint's local samples spread over, to each side and on average.
const SPREAD: f32 = 1.4;
/// Other threads join a search after this many rounds. Starting a thread and waiting for its end costs about forty.
const ROUNDS_ALONE: usize = 150;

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

/// Draws a share of its samples around a state of the tree, and the rest from the whole space.
pub(super) struct Local {
    share: f64,
    /// For each joint, its samples' spread as a share of the range.
    spread: State,
}

impl Local {
    pub fn new(space: &Space, share: f64) -> Self {
        // It is the joints that move the robot far that get it out of a tight place.
        let spread = State::new(space.weights().iter().map(|weight| weight.sqrt()));
        let spread = spread * (SPREAD * (space.dimensions as f32).sqrt() / spread.norm());
        Self { share, spread }
    }
}

impl Sample for Local {
    fn sample(&mut self, search: &mut Search<'_, '_>, trees: &Trees, side: usize, range: f32) -> State {
        let space = search.space;
        if !search.random.random_bool(self.share) {
            return space.sample(&mut search.random);
        }
        let around = {
            let states = &lock(&trees.sides[side]).states;
            states[search.random.random_range(0..states.len())]
        };
        let offset = space.jitter(&mut search.random).zip(&self.spread, |x, spread| x * spread);
        space.clamp(&(around + offset * range))
    }
}

pub(super) fn plan<'v>(search: &mut Search<'_, 'v>, predictor: &mut CollisionPredictor<'v>) -> Option<Vec<State>> {
    let trees = Trees::new(search.validity, [search.start, search.goal]);
    search.other_goals.iter().for_each(|&goal| lock(&trees.sides[1]).add_root(goal));
    let mut path = join(search, predictor, &trees, if search.threads > 1 { ROUNDS_ALONE } else { usize::MAX });
    if path.is_none() && !search.validity.must_stop() {
        search.with_workers(
            |search| path = join(search, predictor, &trees, usize::MAX),
            |search| _ = join(search, &mut CollisionPredictor::plain(), &trees, usize::MAX),
        );
    }
    trees.show(search);
    path
}

/// Grows the trees for some rounds, by the kind of step that suits the request.
fn join<'v>(
    search: &mut Search<'_, 'v>,
    predictor: &mut CollisionPredictor<'v>,
    trees: &Trees,
    rounds: usize,
) -> Option<Vec<State>> {
    let range = search.settings.get(&RANGE) as f32;
    if search.validity.allows_any_line() {
        return connect(search, &mut Slide(predictor), trees, range, rounds);
    }
    // The other steps are proved as they are taken, so a sampled check must not close what a proof would pass.
    search.validity.checker.set_exact(true);
    let Some(mut project) = Project::new(search.validity) else {
        return connect(search, &mut Steer, trees, range, rounds);
    };
    // This is to a constrained search what the straight line is to any other.
    let start = search.start;
    match project.extend(search, &trees.sides[1], &start, None)[1] {
        (node, reached) if reached == start => Some(trees.path([0, node])),
        _ => connect(search, &mut project, trees, range, rounds),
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
    grow(search, &mut Local::new(search.space, E::LOCAL), extend, trees, range, rounds)
        .map(|meeting| trees.path(meeting))
}

/// Grows two trees for some rounds, and returns each one's node at which they meet.
pub(super) fn grow<'v, E: Extend<'v>>(
    search: &mut Search<'_, 'v>,
    sampler: &mut impl Sample,
    steps: &mut E,
    both @ Trees { sides: trees, meeting }: &Trees,
    range: f32,
    rounds: usize,
) -> Option<[usize; 2]> {
    let (space, mut grown) = (search.space, [0.0; 2]);
    for round in 0..rounds {
        if meeting.get().is_some() || search.validity.must_stop() {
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
            if reached == state {
                meeting.get_or_init(|| if side == 0 { [node, facing] } else { [facing, node] });
            }
        }
    }
    meeting.get().copied()
}
