//! Proves that a whole motion keeps a constraint, by steps no longer than the room that the constraint leaves.

use std::f64::consts::TAU;

use super::{Region, TaskSpaceRegion};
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

/// The positions that one joint of the group must stay between.
pub(crate) struct JointRange {
    pub name: String,
    pub column: usize,
    pub middle: f64,
    pub half_width: f64,
    /// Whether the range recurs with every whole turn.
    pub wraps: bool,
}

impl JointRange {
    /// Half the width that a search keeps to, which leaves the proof room to step.
    fn searched_half_width(&self) -> f64 {
        self.half_width - (0.05 * self.half_width).min(0.01)
    }

    pub fn searched(&self) -> [f64; 2] {
        [-1.0, 1.0].map(|side| self.middle + side * self.searched_half_width())
    }

    pub(super) fn offset(&self, state: &[f64]) -> f64 {
        let offset = state[self.column] - self.middle;
        if self.wraps { offset - TAU * (offset / TAU).round() } else { offset }
    }

    pub fn room(&self, state: &[f64]) -> f64 {
        self.half_width - self.offset(state).abs()
    }
}

/// The orientations, positions and joint ranges that a motion must keep.
#[derive(Default)]
pub(crate) struct PathConstraints {
    pub regions: Vec<TaskSpaceRegion>,
    /// For each, the most metres that its point moves, and radians that it turns, when the joints' changes add up to 1.
    leverages: Vec<[f64; 2]>,
    pub joints: Vec<JointRange>,
}

impl PathConstraints {
    pub fn add(&mut self, tsr: TaskSpaceRegion) {
        self.leverages.push(tsr.chain.leverage());
        // The only way around an obstacle may be near a region's edge, so nearly all of that is used.
        let least_slack = if tsr.region == Region::Anywhere { 0.5 } else { 0.95 };
        self.regions.push(TaskSpaceRegion { least_slack, ..tsr });
    }

    pub fn is_empty(&self) -> bool {
        self.regions.is_empty() && self.joints.is_empty()
    }

    fn rooms(&self, state: &[f64]) -> impl Iterator<Item = f64> {
        let regions = self.regions.iter().zip(&self.leverages);
        let regions =
            regions.map(|(tsr, [moves, turns])| (tsr.room_to_move(state) / moves).min(tsr.room_to_turn(state) / turns));
        regions.chain(self.joints.iter().map(|joint| joint.room(state)))
    }

    pub fn room(&self, state: &[f64]) -> f64 {
        self.rooms(state).fold(f64::MAX, f64::min)
    }

    /// The first that a state does not keep with room to move on, counting the regions before the joints.
    pub fn broken(&self, state: &[f64]) -> Option<usize> {
        self.rooms(state).position(|room| room <= 2.0 * LEAST_ROOM)
    }

    /// Says how far a state is beyond the constraint that [`Self::broken`] gave.
    pub fn describe(&self, index: usize, state: &[f64]) -> String {
        let Some(region) = self.regions.get(index) else {
            let joint = &self.joints[index - self.regions.len()];
            return format!("{:.3} beyond the path constraint on joint '{}'", joint.room(state).abs(), joint.name);
        };
        match region.miss(state) {
            [metres, 0.0] if region.region != Region::Anywhere => {
                format!("{metres:.4} m beyond path constraint {}", index + 1)
            }
            [_, radians] => format!("{radians:.3} rad beyond path constraint {}", index + 1),
        }
    }

    /// Moves each joint that has a range to the nearest position that a search may use.
    pub fn clamp_joints(&self, state: &mut [f64]) {
        for joint in &self.joints {
            let (offset, most) = (joint.offset(state), joint.searched_half_width());
            state[joint.column] += offset.clamp(-most, most) - offset;
        }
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
