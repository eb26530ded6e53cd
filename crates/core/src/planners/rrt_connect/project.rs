//! Steps that keep path constraints.

use std::sync::Mutex;

use super::{Extend, Node};
use crate::memory::lock;
use crate::planners::Search;
use crate::planners::projection::{MOST_STEPS, Projection};
use crate::planners::tree::Tree;
use crate::space::{State, Validity};

const STEPS_TO_SAMPLE: usize = 3;

pub(super) struct Project<'v>(Projection<'v>);

impl<'v> Project<'v> {
    /// `None` if there are no path constraints.
    pub fn new(validity: &Validity<'v>) -> Option<Self> {
        Projection::new(validity).map(Self)
    }
}

impl<'v> Extend<'v> for Project<'v> {
    const LOCAL: f64 = 0.7;
    const MOST_GROWTH: f32 = 1.0;

    fn extend(
        &mut self,
        search: &mut Search<'_, 'v>,
        tree: &Mutex<Tree>,
        target: &State,
        range: Option<f32>,
    ) -> [Node; 2] {
        let (target, steps) = match range {
            Some(_) => (self.0.project(target).unwrap_or(*target), STEPS_TO_SAMPLE),
            None => (*target, MOST_STEPS),
        };
        let near = lock(tree).nearest(&target);
        let walk = self.0.walk(search.validity, near.1, &target, steps);
        [near, walk[1..].iter().fold(near, |(parent, _), &state| (lock(tree).add(state, parent), state))]
    }
}
