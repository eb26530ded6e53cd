//! The search of `auto`: RRT-Connect. Where checks are dear it tries the collision predictor, and keeps it if that is
//! faster. In a workcell that it knows, it searches several times and keeps the shortest path, since later requests
//! will reuse that.

use std::sync::Mutex;
use std::time::Instant;

use super::collision_predictor::CollisionPredictor;
use super::{Search, certified, recall, rrt_connect};
use crate::memory::lock;
use crate::space::State;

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
    let Some(mut best) = certified::finish(search, first.clone()) else { return Some(first) };
    let (done, most) = (search.validity.checker.checked, search.validity.most_checks);
    for _ in 0..EXTRA_SEARCHES {
        search.validity.most_checks = search.validity.checker.checked + EXTRA_CHECKS * (done - before);
        let other = (!search.validity.has_used(SPARE_TIME))
            .then(|| connect(search))
            .flatten()
            .and_then(|path| certified::finish(search, path));
        best = other.filter(|other| search.space.length(other) < search.space.length(&best)).unwrap_or(best);
    }
    search.validity.most_checks = most.saturating_add(search.validity.checker.checked - before);
    Some(best)
}

fn connect(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let Some(experience) = search.experience.filter(|_| search.validity.checker.has_dear_checks()) else {
        return rrt_connect::plan(search, &mut CollisionPredictor::plain());
    };
    let payoff = experience.group.model::<Mutex<Payoff>>();
    let (predicts, began) = (lock(&payoff).predicts(), Instant::now());
    let path = if predicts {
        // A slide needs a real hit, for its gradient.
        let mut predictor = CollisionPredictor::learned(search).without_culling();
        rrt_connect::plan(search, &mut predictor)
    } else {
        rrt_connect::plan(search, &mut CollisionPredictor::plain())
    };
    search.data.figures = vec![("predicted", f64::from(predicts))];
    // A wrong prediction shows only once the path is certified, so that counts too. A failure costs another search.
    let sampled = path?;
    let finished = certified::finish(search, sampled.clone());
    let searches = if finished.is_some() { 1.0 } else { 2.0 };
    lock(&payoff).add(predicts, searches * began.elapsed().as_secs_f64());
    Some(finished.unwrap_or(sampled))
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
    plain: Typical,
    learned: Typical,
}

impl Payoff {
    fn predicts(&self) -> bool {
        if self.plain.count < TRIALS {
            return false;
        }
        let is_retry = self.plain.count.wrapping_add(self.learned.count).is_multiple_of(RETRY);
        self.learned.count < TRIALS || (self.learned.logarithm < self.plain.logarithm) != is_retry
    }

    fn add(&mut self, predicted: bool, seconds: f64) {
        if predicted { &mut self.learned } else { &mut self.plain }.add(seconds);
    }
}

#[cfg(test)]
mod tests {
    use super::Payoff;

    /// How many of 160 searches predict, once 40 have been made.
    fn predictions(speedup: f64) -> usize {
        let mut payoff = Payoff::default();
        let search = |_| {
            let predicts = payoff.predicts();
            payoff.add(predicts, 1e-3 / if predicts { speedup } else { 1.0 });
            predicts
        };
        (0..200).map(search).collect::<Vec<_>>()[40..].iter().filter(|&&predicts| predicts).count()
    }

    #[test]
    fn it_predicts_where_that_is_faster_and_now_and_then_tries_the_other_way() {
        assert_eq!([predictions(0.7), predictions(1.5)], [10, 150]);
    }
}
