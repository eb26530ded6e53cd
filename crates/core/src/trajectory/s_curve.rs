//! The fastest jerk-limited motion along a straight line, from rest to rest.

use super::{Limits, SHORTEST_STEP, Trajectory, whole_microseconds};

/// The seconds of its seven phases, of which four ramp the acceleration, two hold it, and one cruises.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SCurve {
    ramp: f64,
    hold: f64,
    cruise: f64,
}

impl SCurve {
    pub fn fastest(distance: f64, [velocity, acceleration, jerk]: [f64; 3]) -> Self {
        let ramp = (acceleration / jerk).min((velocity / jerk).sqrt()).min((0.5 * distance / jerk).cbrt());
        if ramp <= 0.0 {
            return Self::default();
        }
        let peak = jerk * ramp;
        let until_halfway = 0.5 * ((ramp * ramp + 4.0 * distance / peak).sqrt() - 3.0 * ramp);
        let hold = until_halfway.min(velocity / peak - ramp).max(0.0);
        Self { ramp, hold, cruise: (distance / (peak * (ramp + hold)) - 2.0 * ramp - hold).max(0.0) }
    }

    pub fn phases(&self) -> [f64; 7] {
        let Self { ramp, hold, cruise } = *self;
        [ramp, hold, ramp, cruise, ramp, hold, ramp]
    }

    pub fn duration(&self) -> f64 {
        self.phases().iter().sum()
    }

    /// The jerk in each phase, for a distance of 1.
    fn jerks(&self) -> [f64; 7] {
        let Self { ramp, hold, cruise } = *self;
        let jerk = (ramp * (ramp + hold) * (2.0 * ramp + hold + cruise)).recip();
        [jerk, 0.0, -jerk, 0.0, -jerk, 0.0, jerk]
    }

    /// The share of the distance that is covered after a share of the time.
    pub fn share_at(&self, share: f64) -> f64 {
        let (mut left, mut state) = (share * self.duration(), [0.0; 3]);
        for (phase, jerk) in self.phases().into_iter().zip(self.jerks()) {
            state = advance(state, jerk, phase.min(left));
            left -= phase.min(left);
        }
        state[0].clamp(0.0, 1.0)
    }
}

/// Position, velocity and acceleration after some time at a constant jerk.
pub(super) fn advance([position, velocity, acceleration]: [f64; 3], jerk: f64, time: f64) -> [f64; 3] {
    [
        position + time * (velocity + time * (acceleration / 2.0 + time * jerk / 6.0)),
        velocity + time * (acceleration + time * jerk / 2.0),
        acceleration + time * jerk,
    ]
}

/// The fastest motion that stays on the straight line between two states. It ignores the tool's speed.
pub(crate) fn time_line(from: &[f64], to: &[f64], limits: &Limits) -> Trajectory {
    // A longer phase only lowers the peaks.
    let SCurve { ramp, hold, cruise } = SCurve::fastest(1.0, limits.along(from, to));
    let lengthen = |phase: f64| if phase > 1e-12 { whole_microseconds(phase.max(SHORTEST_STEP)) } else { 0.0 };
    let curve = SCurve { ramp: lengthen(ramp.max(SHORTEST_STEP)), hold: lengthen(hold), cruise: lengthen(cruise) };
    let (mut trajectory, mut share) = (Trajectory::default(), [0.0; 3]);
    trajectory.push(0.0, from.iter().map(|&position| [position, 0.0, 0.0]));
    let way = || from.iter().zip(to).map(|(from, to)| (from, to - from));
    for (phase, jerk) in curve.phases().into_iter().zip(curve.jerks()).filter(|(phase, _)| *phase > 0.0) {
        trajectory.extend(phase, curve.duration(), |time| {
            let [position, velocity, acceleration] = advance(share, jerk, time);
            way().map(move |(from, way)| [from + way * position, way * velocity, way * acceleration])
        });
        share = advance(share, jerk, phase);
    }
    trajectory.end_at_rest(to);
    trajectory
}
