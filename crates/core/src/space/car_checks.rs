//! The checks of a car's edges, which are curves.

use super::{Car, State, Validity};
use crate::collision::{Hit, MAX_JOINTS, Target};

impl Validity<'_> {
    /// Whether sampled states along an edge are free, and the car keeps to its workspace.
    pub(super) fn sample_drive(&mut self, car: &Car, from: &State, to: &State, density: f32) -> bool {
        let (corners, mut states) = (car.corners(self.space, from, to), Vec::new());
        for stretch in car.stretches(&corners) {
            if !stretch.stays_in(|column| self.space.bounds(column, false)) {
                return false;
            }
            let count = (self.samples(&stretch.sweep()) as f32 * density).ceil();
            states.extend((1..=count as usize).map(|step| stretch.state(step as f64 / f64::from(count))));
        }
        states.pop();
        // Each pass spans the edge, so that a hit shows early.
        let passes = states.len().div_ceil(self.checker.lanes);
        (0..passes).all(|pass| {
            let hit = self.checker.any_of(states[pass..].iter().step_by(passes).map(|state| &state[..]));
            let noted = &states[pass + passes * hit.map_or(0, |hit| hit.at as usize)];
            self.note(noted, &State::default(), usize::from(hit.is_none()), 0.0, hit);
            hit.is_none()
        })
    }

    /// Proves a path free and within the workspace. A failure is in the middle of its edge.
    pub(super) fn certify_drive(&mut self, car: &Car, path: &[State]) -> Result<(), Hit> {
        let origin = &[0.0; MAX_JOINTS][..self.space.dimensions];
        for (index, edge) in path.windows(2).enumerate() {
            let (corners, at) = (car.corners(self.space, &edge[0], &edge[1]), index as f64 + 0.5);
            for stretch in car.stretches(&corners) {
                if !stretch.stays_in(|column| self.space.bounds(column, false)) {
                    return Err(Hit { at, body: 0, target: Target::Robot(0) });
                }
                let count = self.intervals(&stretch.sweep());
                let knots: Vec<_> = (0..=count).map(|knot| knot as f64 / count as f64).collect();
                self.checker.certify_curve(&stretch, &knots, origin).map_err(|hit| Hit { at, ..hit })?;
            }
        }
        Ok(())
    }
}
