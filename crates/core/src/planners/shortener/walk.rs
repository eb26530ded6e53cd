//! Moves under path constraints: a corner is skipped, or a stretch around it is replaced by a shorter projected walk.

use std::ops::Range;

use rand::RngExt;

use super::Moves;
use crate::planners::projection::{MOST_STEPS, Projection};
use crate::space::{Random, State, Validity};

/// A walk must be shorter than this share of what it replaces.
const SHORTER: f32 = 0.98;

pub(super) struct Walk<'r, 'v> {
    pub projection: Projection<'v>,
    pub random: &'r mut Random,
}

impl Moves for Walk<'_, '_> {
    fn improve(
        &mut self,
        validity: &mut Validity<'_>,
        path: &[State],
        corner: usize,
    ) -> Option<(Range<usize>, Vec<State>)> {
        if validity.check_and_certify(&[path[corner - 1], path[corner + 1]]) {
            return Some((corner..corner + 1, Vec::new()));
        }
        let (from, to) = (self.random.random_range(0..corner), self.random.random_range(corner + 1..path.len()));
        let (space, most) = (validity.space, SHORTER * validity.space.length(&path[from..=to]));
        if space.distance(&path[from], &path[to]) >= most {
            return None;
        }
        let walk = self.projection.walk(validity, path[from], &path[to], MOST_STEPS);
        let is_better = walk.len() > 1 && walk.last() == Some(&path[to]) && space.length(&walk) < most;
        is_better.then(|| (from + 1..to, walk[1..walk.len() - 1].to_vec()))
    }
}
