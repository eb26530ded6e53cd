//! Shortens a path. One that was certified stays so. It visits each corner in turn and tries the kinds of [`Moves`]
//! that suit the way that the group may move.

mod perturb;
mod pull;
mod walk;

use std::ops::Range;

use rand::SeedableRng;

use super::projection::Projection;
use crate::space::{Random, State, Validity};
use perturb::Perturb;
use pull::Pull;
use walk::Walk;

/// Random moves often fail, so a round of them visits each corner this often.
const PERTURBATIONS: usize = 24;
const WALKS: usize = 2;
/// The share of a path's length that a pull must gain while a request waits.
const QUICK_GAIN: f32 = 0.015;
/// A path that one round shortens to this share of its length gets another.
const WORTH_ANOTHER: f32 = 0.75;
const MOST_UNPROVED_ROUNDS: usize = 3;

#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// While a request waits.
    Quick,
    /// Ahead of requests, or for the best path.
    Careful,
}

trait Moves {
    /// The share of the time limit after which it stops.
    const TIME_SHARE: f64 = 1.0;

    fn begin_round(&mut self, _: &Validity<'_>, _path: &[State]) {}

    /// Some corners around `corner`, and what replaces them on a shorter path whose new edges are checked.
    fn improve(
        &mut self,
        validity: &mut Validity<'_>,
        path: &[State],
        corner: usize,
    ) -> Option<(Range<usize>, Vec<State>)>;
}

pub(crate) fn shorten(validity: &mut Validity<'_>, path: &mut Vec<State>, effort: Effort) {
    // How often each corner is visited, and the share of the path's length that a pull must gain.
    let (rounds, least_gain) = match effort {
        Effort::Quick => (1, QUICK_GAIN),
        Effort::Careful => (6, 0.004),
    };
    let random = || Random::seed_from_u64(0);
    if !validity.space.steering.is_straight() {
        return shorten_at_random(validity, path, &mut random(), PERTURBATIONS * rounds);
    }
    if let Some(projection) = Projection::new(validity) {
        apply(&mut Walk { projection, random: &mut random() }, validity, path, WALKS * rounds);
    }
    apply(&mut Pull::new(least_gain, |validity, path| validity.check_and_certify(path)), validity, path, rounds);
}

/// Shortens a path of straight edges as [`Effort::Quick`] does, by sampled checks alone.
pub(super) fn shorten_unproved(validity: &mut Validity<'_>, path: &mut Vec<State>) {
    for _ in 0..MOST_UNPROVED_ROUNDS {
        let before = validity.space.length(path);
        apply(&mut Pull::new(QUICK_GAIN, |validity, path| validity.check_path(path)), validity, path, 1);
        if validity.space.length(path) > WORTH_ANOTHER * before {
            break;
        }
    }
}

/// Shortens under any metric and any steering.
pub(super) fn shorten_at_random(
    validity: &mut Validity<'_>,
    path: &mut Vec<State>,
    random: &mut Random,
    rounds: usize,
) {
    apply(&mut Perturb::new(validity.space.length(path), random), validity, path, rounds);
}

fn apply<M: Moves>(moves: &mut M, validity: &mut Validity<'_>, path: &mut Vec<State>, rounds: usize) {
    for _ in 0..rounds {
        moves.begin_round(validity, path);
        let mut corner = 1;
        while corner + 1 < path.len() {
            if validity.has_used(M::TIME_SHARE) {
                return;
            }
            corner = match moves.improve(validity, path, corner) {
                Some((replaced, corners)) => {
                    let next = replaced.start + corners.len();
                    path.splice(replaced, corners);
                    next
                }
                None => corner + 1,
            };
        }
    }
}
