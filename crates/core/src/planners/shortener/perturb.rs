//! Random moves of a corner. They ask only for costs and proofs, so they serve any metric and a car, whose edge need
//! not contain the edges between its own states.

use std::ops::Range;

use rand::RngExt;

use super::Moves;
use crate::space::{Random, Space, State, Validity};

/// A move's size is an edge's over two to a power of at most this.
const HALVINGS: f32 = 7.0;
/// The share of the path's cost that another corner must gain.
const CORNER_COST: f32 = 2e-4;
/// The share of that which any move must gain.
const LEAST_GAIN: f32 = 0.25;
/// What a car's stop counts for, in turning radii.
const STOP_COST: f32 = 0.05;

fn cost(space: &Space, path: &[State]) -> f32 {
    let stops = space.metric.and_then(|metric| {
        let car = metric.car?;
        let parts: usize = path.windows(2).map(|edge| car.parts(&edge[0], &edge[1])).sum();
        Some(parts as f32 * STOP_COST * metric.scales()[car.column + 2])
    });
    space.length(path) + stops.unwrap_or(0.0)
}

pub(super) struct Perturb<'r> {
    corner_cost: f32,
    random: &'r mut Random,
}

impl<'r> Perturb<'r> {
    pub fn new(path_cost: f32, random: &'r mut Random) -> Self {
        Self { corner_cost: CORNER_COST * path_cost, random }
    }
}

impl Moves for Perturb<'_> {
    /// The rest is left for the certification that may follow.
    const TIME_SHARE: f64 = 0.9;

    fn improve(
        &mut self,
        validity: &mut Validity<'_>,
        path: &[State],
        corner: usize,
    ) -> Option<(Range<usize>, Vec<State>)> {
        let bend = [path[corner - 1], path[corner], path[corner + 1]];
        Some((corner..corner + 1, improved(validity, bend, self.random, self.corner_cost)?))
    }
}

/// What replaces a corner: nothing, or the corner pushed aside, slid along an edge or cut.
fn improved(
    validity: &mut Validity<'_>,
    bend: [State; 3],
    random: &mut Random,
    corner_cost: f32,
) -> Option<Vec<State>> {
    let (space, [before, here, after]) = (validity.space, bend);
    let [back, ahead, aside] = [(); 3].map(|()| (-HALVINGS * random.random::<f32>().powi(2)).exp2() / 1.5);
    let offset = space.jitter(random) * (aside * space.apart(&here, &before).min(space.apart(&here, &after)));
    let (behind, beyond) = (space.along(&here, &before, back), space.along(&here, &after, ahead));
    let [pushed, pulled] = [here + offset, here - offset].map(|state| space.clamp(&state));
    let mut moves: [&[State]; 6] = [&[], &[pushed], &[pulled], &[behind], &[beyond], &[behind, beyond]];
    moves[1..].rotate_left(random.random_range(0..5));
    let now = cost(space, &bend) + corner_cost * (1.0 - LEAST_GAIN);
    let chosen = moves.into_iter().find(|corners| {
        let path = [&[before], *corners, &[after]].concat();
        // Edge by edge, as it will be proved again: a proof that grazes depends on how it is cut.
        cost(space, &path) + corner_cost * (corners.len() as f32) < now
            && path.windows(2).all(|edge| validity.check_and_certify(edge))
    });
    chosen.map(<[State]>::to_vec)
}
