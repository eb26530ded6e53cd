//! Proves that a whole motion keeps a constraint, by steps no longer than the room that the constraint leaves.

use super::TaskSpaceRegion;
use crate::collision::{Curve, MAX_JOINTS};

/// A motion that has less room than this, in the sum of its joints' changes, grazes too closely to be proved.
const LEAST_ROOM: f64 = 5e-6;

/// `room` says how much the joints' changes from a state may add up to. A failure gives the curve's parameter.
pub(crate) fn satisfies(
    curve: &dyn Curve,
    knots: &[f64],
    joints: usize,
    mut room: impl FnMut(&[f64]) -> f64,
) -> Result<(), f64> {
    let mut values = [[0.0; MAX_JOINTS]; 3];
    let [state, speeds, accelerations] = values.each_mut().map(|values| &mut values[..joints]);
    for (&from, &to) in knots.iter().zip(&knots[1..]) {
        curve.bounds(from, to, speeds, accelerations);
        let (speed, mut at) = (speeds.iter().sum::<f64>(), from);
        while at < to {
            curve.at(at, state);
            at = (at + Some(room(state)).filter(|&room| room > LEAST_ROOM).ok_or(at)? / speed).max(at.next_up());
        }
    }
    Ok(())
}

/// The straight motion between two states, over the parameters 0 to 1.
pub(super) struct Segment<'a>(pub &'a [f64], pub &'a [f64]);

impl Curve for Segment<'_> {
    fn at(&self, share: f64, positions: &mut [f64]) {
        (0..positions.len())
            .for_each(|joint| positions[joint] = self.0[joint] + (self.1[joint] - self.0[joint]) * share);
    }

    fn bounds(&self, _: f64, _: f64, speeds: &mut [f64], accelerations: &mut [f64]) {
        (0..speeds.len()).for_each(|joint| speeds[joint] = (self.1[joint] - self.0[joint]).abs());
        accelerations.fill(0.0);
    }
}

/// The orientations that a motion must keep.
#[derive(Default)]
pub(crate) struct PathConstraints {
    pub regions: Vec<TaskSpaceRegion>,
    /// For each, how many radians its link turns at most when the joints' changes add up to 1.
    turns: Vec<f64>,
}

impl PathConstraints {
    pub fn add(&mut self, tsr: TaskSpaceRegion) {
        self.turns.push(tsr.chain.leverage()[1]);
        self.regions.push(TaskSpaceRegion { least_slack: 0.5, ..tsr });
    }

    pub fn room(&self, state: &[f64]) -> f64 {
        self.regions.iter().zip(&self.turns).map(|(tsr, turn)| tsr.room_to_turn(state) / turn).fold(f64::MAX, f64::min)
    }

    /// The first that a state does not keep with room to move on.
    pub fn broken(&self, state: &[f64]) -> Option<usize> {
        self.regions.iter().zip(&self.turns).position(|(tsr, turn)| tsr.room_to_turn(state) / turn <= 2.0 * LEAST_ROOM)
    }

    pub fn between(&self, from: &[f64], to: &[f64]) -> bool {
        // A proof takes ever shorter steps as it nears a violation, so a few samples look for one first.
        let mut state = [0.0; MAX_JOINTS];
        let has_room = |share: f64| {
            Segment(from, to).at(share, &mut state[..from.len()]);
            self.room(&state[..from.len()]) > LEAST_ROOM
        };
        [0.5, 0.25, 0.75].into_iter().all(has_room)
            && satisfies(&Segment(from, to), &[0.0, 1.0], from.len(), |state| self.room(state)).is_ok()
    }
}
