//! Shortens a certified path by random moves of its corners. It asks only for costs and proofs, so it serves any metric
//! and a car, whose edge need not hold the edges between its own states.

use rand::RngExt;

use crate::space::{Random, Space, State, Validity};

/// A move's size is an edge's over two to a power of at most this.
const HALVINGS: f32 = 7.0;
/// The share of the path's cost that another corner must gain.
const CORNER_COST: f32 = 2e-4;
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

pub(super) fn tighten(validity: &mut Validity<'_>, path: &mut Vec<State>, random: &mut Random, rounds: usize) {
    let space = validity.space;
    let corner_cost = CORNER_COST * space.length(path);
    for _ in 0..rounds {
        let mut corner = 1;
        while corner + 1 < path.len() {
            if validity.must_stop_refining(true) {
                return;
            }
            let [before, here, after] = [path[corner - 1], path[corner], path[corner + 1]];
            let [back, ahead, aside] = [(); 3].map(|()| (-HALVINGS * random.random::<f32>().powi(2)).exp2() / 1.5);
            let (behind, beyond) = (space.along(&here, &before, back), space.along(&here, &after, ahead));
            let size = aside * space.delta(&here, &before).norm().min(space.delta(&here, &after).norm());
            let offset = space.jitter(random) * size;
            let [pushed, pulled] = [here + offset, here - offset].map(|state| space.clamp(&state));
            let mut moves: [&[State]; 6] = [&[], &[pushed], &[pulled], &[behind], &[beyond], &[behind, beyond]];
            moves[1..].rotate_left(random.random_range(0..5));
            let now = cost(space, &[before, here, after]) + corner_cost;
            let chosen = moves.into_iter().find(|corners| {
                let bend = [&[before], *corners, &[after]].concat();
                cost(space, &bend) + corner_cost * (corners.len() as f32) < now && validity.proves(&bend)
            });
            let corners = chosen.unwrap_or(std::slice::from_ref(&here));
            path.splice(corner..=corner, corners.iter().copied());
            corner += corners.len();
        }
    }
}
