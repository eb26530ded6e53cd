//! Follows the optimizer's rounds: how far the next may move the robot, and when to stop. It counts work, not time.

use super::linearize::Violation;

/// The least, the first and the largest radius of the trust region, in metres.
const RADII: [f64; 3] = [0.01, 0.15, 0.225];
/// A round that lowers the cost by less is idle. Costs are logarithms of durations, so this is a share.
const LEAST_GAIN: f64 = 0.002;
/// A motion within this share of the least duration is done.
const NEAR_THE_LEAST: f64 = 0.004;
/// It stops after this many idle rounds, or this many if it has no candidate yet.
const MOST_IDLE: [usize; 2] = [2, 4];
/// A violation that costs less than this is nearly gone.
const SLIGHT: f64 = 0.01;
/// It gives up if this many more rounds like the last would not beat the motion that is to be beaten.
const HOPEFUL_ROUNDS: f64 = 4.0;

pub(super) struct Convergence {
    pub radius: f64,
    /// Whether the radius cut the last round short.
    pub was_cut: bool,
    /// The cost that no motion can beat, and the one to beat.
    floor: f64,
    bound: f64,
    /// The cost of the best candidate.
    pub best: Option<f64>,
    least_violation: f64,
    /// The last round's violation, and the logarithm of its duration.
    last: (f64, f64),
    idle: usize,
}

impl Convergence {
    pub fn new(floor: f64, bound: f64) -> Self {
        Self {
            radius: RADII[1],
            was_cut: false,
            floor,
            bound,
            best: None,
            least_violation: f64::MAX,
            last: (f64::MAX, f64::MAX),
            idle: 0,
        }
    }

    /// Takes in a round, and says whether another is worth it. `is_late` means that the barrier is nearly down.
    pub fn goes_on(&mut self, cost: f64, violation: Violation, duration: f64, is_late: bool) -> bool {
        let before = self.best;
        if !violation.is_fatal {
            self.best = Some(before.map_or(cost, |best| best.min(cost)));
        }
        let is_idle = match self.best {
            None => violation.cost >= 0.8 * self.least_violation && (violation.cost > SLIGHT || is_late),
            Some(_) => is_late && before.is_some_and(|best| violation.is_fatal || cost > best - LEAST_GAIN),
        };
        self.idle = if is_idle { self.idle + 1 } else { 0 };
        let has_settled = self.idle >= MOST_IDLE[usize::from(self.best.is_none())]
            || is_idle && !violation.is_fatal && before.is_some_and(|best| cost < best + LEAST_GAIN);
        let is_hopeless =
            is_late && duration.ln() + HOPEFUL_ROUNDS * (duration.ln() - self.last.1).min(0.0) > self.bound;
        let is_done = !violation.is_fatal && cost < self.floor + NEAR_THE_LEAST;

        if violation.cost > SLIGHT + self.last.0 || is_late && is_idle {
            self.radius = (self.radius * 0.5).max(RADII[0]);
        } else if self.was_cut {
            self.radius = (self.radius * 1.3).min(RADII[2]);
        }
        self.least_violation = self.least_violation.min(violation.cost);
        self.last = (violation.cost, duration.ln());
        !(has_settled || is_hopeless || is_done)
    }
}
