//! The search of `auto`: RRT-Connect, with the predictor only where it has been measured to pay.

use std::sync::Mutex;
use std::time::Instant;

use super::advisor::Advisor;
use super::{Search, rrt_connect};
use crate::memory::lock;
use crate::space::State;

/// A prediction costs about this many seconds a state, so it cannot pay where a check costs less.
const PREDICTION_COST: f64 = 8e-6;
/// Each way is timed this often before they are compared. Older searches then fade.
const TRIALS: u32 = 16;
/// The slower way still gets one search in this many, since the memory grows.
const RETRY: u32 = 16;

pub(super) fn plan(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let Some(experience) = search.experience else { return rrt_connect::plan(search, &mut Advisor::plain()) };
    let payoff = experience.group.model::<Mutex<Payoff>>();
    let (predicts, began, checked) = (lock(&payoff).predicts(), Instant::now(), search.validity.checker.checked);
    let path = if predicts {
        Advisor::learned(search, rrt_connect::plan)
    } else {
        rrt_connect::plan(search, &mut Advisor::plain())
    };
    if path.is_some() {
        lock(&payoff).add(predicts, began.elapsed().as_secs_f64(), search.validity.checker.checked - checked);
    }
    path
}

/// A running mean of logarithms, which one slow search does not sway.
#[derive(Default)]
struct Typical {
    count: u32,
    logarithm: f64,
}

impl Typical {
    fn add(&mut self, value: f64) {
        self.count = self.count.wrapping_add(1).max(1);
        self.logarithm += (value.max(1e-12).ln() - self.logarithm) / f64::from(self.count.min(4 * TRIALS));
    }
}

/// What a group's searches have cost, in seconds.
#[derive(Default)]
struct Payoff {
    check: Typical,
    plain: Typical,
    learned: Typical,
}

impl Payoff {
    fn predicts(&self) -> bool {
        if self.plain.count < TRIALS || self.check.logarithm < PREDICTION_COST.ln() {
            return false;
        }
        let is_retry = self.plain.count.wrapping_add(self.learned.count).is_multiple_of(RETRY);
        self.learned.count < TRIALS || (self.learned.logarithm < self.plain.logarithm) != is_retry
    }

    fn add(&mut self, predicted: bool, seconds: f64, checks: u64) {
        if predicted {
            self.learned.add(seconds);
        } else {
            self.plain.add(seconds);
            self.check.add(seconds / checks.max(1) as f64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Payoff;

    /// How many of 160 searches predict, once 40 have been made.
    fn predictions(check: f64, speedup: f64) -> usize {
        let mut payoff = Payoff::default();
        let search = |_| {
            let predicts = payoff.predicts();
            payoff.add(predicts, 500.0 * check / if predicts { speedup } else { 1.0 }, 500);
            predicts
        };
        (0..200).map(search).collect::<Vec<_>>()[40..].iter().filter(|&&predicts| predicts).count()
    }

    #[test]
    fn it_predicts_only_where_checks_are_dear_and_that_is_faster() {
        assert_eq!([predictions(3e-7, 2.0), predictions(4e-5, 0.7), predictions(4e-5, 1.5)], [0, 10, 150]);
    }
}
