//! How a single tree grows: a step from its nearest node towards each sample.

use rand::RngExt;

use super::{CHOICES, GOAL_BIAS};
use crate::planners::Search;
use crate::planners::collision_predictor::{CollisionPredictor, Predictions};
use crate::planners::graph::GOAL;
use crate::planners::rrt_connect::RANGE;
use crate::planners::tree::Tree;
use crate::space::State;

/// A step that gains no more than this share of its length is not kept.
const LEAST_SHARE: f32 = 0.2;
/// The share of the samples around the goal that are remembered free states.
const REMEMBERED_SHARE: f64 = 0.9;
/// How many steps the tables predict at once.
const DRAWN: usize = 6;

/// A step from a node towards a sample.
#[derive(Clone, Copy)]
struct Step {
    sample: State,
    node: usize,
    /// How many nearer nodes the predictor has ruled out.
    rank: usize,
    delta: State,
}

/// The steps that are drawn and not yet taken.
#[derive(Default)]
pub(super) struct Steps {
    drawn: Vec<Step>,
    predictions: Predictions,
    /// The samples that get another step, each with its rank.
    again: Vec<(State, usize)>,
}

impl Steps {
    fn draw<'v>(&mut self, search: &mut Search<'_, 'v>, predictor: &mut CollisionPredictor<'v>, tree: &Tree) {
        let (space, range, goal_bias) = (search.space, search.settings.get(&RANGE), search.settings.get(&GOAL_BIAS));
        let mut near = Vec::new();
        for _ in 0..if predictor.has_tables() { DRAWN } else { 1 } {
            let (sample, rank) = self.again.pop().unwrap_or_else(|| (sample(search, predictor, goal_bias), 0));
            let node = match rank {
                0 => Some(tree.index.nearest(&sample).0),
                _ => {
                    tree.index.k_nearest(&sample, rank + 1, f32::MAX, &mut near);
                    near.get(rank).map(|near| near.1)
                }
            };
            self.drawn.extend(node.map(|node| {
                let delta = space.delta(&tree.states[node], &sample);
                Step { sample, node, rank, delta: delta * (range as f32 / delta.norm()).min(1.0) }
            }));
        }
        let motions = self.drawn.iter().map(|step| [tree.states[step.node], step.delta]);
        predictor.predict(search, motions, &mut self.predictions);
    }

    /// A new free state, and the node that it can be reached from.
    pub fn extend<'v>(
        &mut self,
        search: &mut Search<'_, 'v>,
        predictor: &mut CollisionPredictor<'v>,
        tree: &Tree,
    ) -> Option<(State, usize)> {
        if self.drawn.is_empty() {
            self.draw(search, predictor, tree);
        }
        let Step { sample, node, rank, delta } = self.drawn.pop()?;
        let checked = search.validity.checker.checked;
        let share = match self.predictions.get(self.drawn.len()) {
            Some(predicted) => predictor.predicted_fraction(search, predicted, LEAST_SHARE),
            None => search.validity.free_fraction(&tree.states[node], &delta, LEAST_SHARE),
        };
        if share > LEAST_SHARE {
            return Some((tree.states[node] + delta * share, node));
        }
        // A node that was ruled out without a check leaves the next its turn.
        if search.validity.checker.checked == checked && rank + 1 < search.settings.get(&CHOICES) as usize {
            self.again.push((sample, rank + 1));
        }
        None
    }
}

fn sample<'v>(search: &mut Search<'_, 'v>, predictor: &mut CollisionPredictor<'v>, goal_bias: f64) -> State {
    let (space, is_biased) = (search.space, search.random.random_bool(goal_bias));
    let remembered = is_biased.then(|| predictor.beside_end(search, GOAL, REMEMBERED_SHARE)).flatten();
    remembered.unwrap_or_else(|| match space.sample(&mut search.random) {
        sample if is_biased => space.interpolate(&search.goal, &sample, 0.5 * search.random.random::<f32>()),
        sample => sample,
    })
}
