use std::time::{Duration, Instant};

use super::{Space, State, Stop};
use crate::collision::{Checker, Hit};

const PULSE: Duration = Duration::from_millis(50);

/// Answers a planner's questions about states and straight edges, and says when to stop.
pub(crate) struct Validity<'a> {
    pub space: &'a Space,
    pub checker: Checker<'a>,
    /// Metres that the robot moves between two sampled states of an edge.
    pub spacing: f32,
    /// Checks that the memory made needless.
    pub saved: u64,
    stop: Stop<'a>,
    /// Told now and then that the search is still running.
    pulse: &'a dyn Fn(&Validity<'_>),
    next_pulse: Instant,
}

impl<'a> Validity<'a> {
    pub fn new(space: &'a Space, checker: Checker<'a>, stop: Stop<'a>, pulse: &'a dyn Fn(&Validity<'_>)) -> Self {
        Self { space, checker, spacing: tune!("SP", 0.05), saved: 0, stop, pulse, next_pulse: Instant::now() + PULSE }
    }

    pub fn must_stop(&mut self) -> bool {
        let now = Instant::now();
        if now >= self.next_pulse {
            self.next_pulse = now + PULSE;
            (self.pulse)(self);
        }
        self.stop.is_due(now)
    }

    /// How many states are sampled along a motion.
    pub fn samples(&self, delta: &State) -> usize {
        (self.space.travel(delta) / self.spacing) as usize + 1
    }

    pub fn is_free(&mut self, state: &State) -> bool {
        self.checker.state(state).is_none()
    }

    /// Whether the sampled states between two free ones are free.
    pub fn looks_free(&mut self, from: &State, to: &State) -> bool {
        let delta = self.space.delta(from, to);
        self.checker.any_hit(from, &delta, self.samples(&delta)).is_none()
    }

    /// The share of a motion from a free state that looks free: exactly 1 if all of it does.
    pub fn advance(&mut self, from: &State, delta: &State) -> f32 {
        let count = self.samples(delta).next_multiple_of(self.checker.lanes.min(8));
        self.checker.first_hit(from, delta, count).map_or(1.0, |hit| (hit.at as f32 - 1.0 / count as f32).max(0.0))
    }

    /// A quick look at a few states between two free ones, which catches most blocked edges.
    pub fn glance(&mut self, from: &State, to: &State) -> bool {
        let delta = self.space.delta(from, to);
        self.checker.any_hit(from, &delta, (self.samples(&delta) as f32 * tune!("GL", 0.3)) as usize + 1).is_none()
    }

    /// Proves the edge from a free state free along its whole length.
    pub fn certify(&mut self, from: &State, to: &State) -> Result<(), Hit> {
        let delta = self.space.delta(from, to);
        self.checker.certify_line(from, &delta, (delta.norm() / tune!("CS", 0.15)) as usize + 1)
    }
}
