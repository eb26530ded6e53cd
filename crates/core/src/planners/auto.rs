//! The search of `auto`: RRT-Connect. It uses the collision predictor only where timings show that to be faster. In a
//! workcell that it knows, it searches several times and keeps the shortest path, since later requests will reuse that.

use std::sync::Mutex;
use std::time::Instant;

use super::collision_predictor::CollisionPredictor;
use super::{Effort, Search, certified, recall, rrt_connect, shorten};
use crate::memory::lock;
use crate::space::State;

/// A prediction costs about this many seconds a state, so it cannot pay where a check costs less.
const PREDICTION_COST: f64 = 8e-6;
/// Searches with and without the predictor are timed this often each before they are compared.
const TRIALS: u32 = 16;
/// The slower kind still gets one search in this many, since the memory grows.
const RETRY: u32 = 16;

/// How many more searches a new route through a known workcell gets, each with this many times the checks of the first.
const EXTRA_SEARCHES: usize = 2;
const EXTRA_CHECKS: u64 = 2;
/// They are made only while less than this share of the time is gone.
const SPARE_TIME: f64 = 0.05;

pub(super) fn plan(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    if !search.validity.allows_any_line() {
        return rrt_connect::plan(search, &mut CollisionPredictor::plain());
    }
    let before = search.validity.checker.checked;
    let first = connect(search)?;
    let is_kept =
        search.settings.get(&recall::ROUTES) > 0.0 && search.experience.is_some_and(|e| e.is_in_a_known_workcell());
    if !is_kept || search.validity.has_used(SPARE_TIME) || !recall::candidates(search).is_empty() {
        return Some(first);
    }
    let finish = |search: &mut Search<'_, '_>, sampled| {
        let mut path = certified::certify(search, sampled)?;
        shorten(search.validity, &mut path, Effort::Quick);
        Some(path)
    };
    let Some(mut best) = finish(search, first.clone()) else { return Some(first) };
    let (done, most) = (search.validity.checker.checked, search.validity.most_checks);
    for _ in 0..EXTRA_SEARCHES {
        search.validity.most_checks = search.validity.checker.checked + EXTRA_CHECKS * (done - before);
        let other = (!search.validity.has_used(SPARE_TIME))
            .then(|| connect(search))
            .flatten()
            .and_then(|path| finish(search, path));
        best = other.filter(|other| search.space.length(other) < search.space.length(&best)).unwrap_or(best);
    }
    search.validity.most_checks = most.saturating_add(search.validity.checker.checked - before);
    Some(best)
}

fn connect(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let Some(experience) = search.experience else {
        return rrt_connect::plan(search, &mut CollisionPredictor::plain());
    };
    let payoff = experience.group.model::<Mutex<Payoff>>();
    let (predicts, began, checked) = (lock(&payoff).predicts(), Instant::now(), search.validity.checker.checked);
    let path = if predicts {
        CollisionPredictor::learned(search, rrt_connect::plan)
    } else {
        rrt_connect::plan(search, &mut CollisionPredictor::plain())
    };
    if path.is_some() {
        lock(&payoff).add(predicts, began.elapsed().as_secs_f64(), search.validity.checker.checked - checked);
    }
    path
}

/// A running mean of logarithms, which one slow search does not distort.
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
