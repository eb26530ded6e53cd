//! The weights, how REINFORCE moves them after a search, and their bytes in the memory.

use super::features::FEATURES;
use super::gibbs::{Covariance, Gibbs, Weights};
use crate::memory::Experience;

const MODEL: &str = "workspace_rrt";
/// No weight gets larger, which also bounds what a stored one can do.
pub(super) const LARGEST_WEIGHT: f64 = 200.0;
/// Added to each feature's variance, so that one that hardly varies does not run away.
const RIDGE: f64 = 1e-3;
/// The longest gradient that is believed, in standard deviations of the features.
const LONGEST_GRADIENT: f64 = 2.0;
/// The rate is halved after this many searches, and falls no lower than `LEAST_RATE` of its first value.
const HALF_LIFE: f64 = 100.0;
const LEAST_RATE: f64 = 0.1;
/// The share that each reward has in the running baseline.
const BASELINE_RATE: f64 = 0.05;

/// One round of a search.
pub(super) struct Round {
    /// Where its sample was drawn, if that was from the distribution.
    pub voxel: Option<usize>,
    /// The states that the search had checked by its end.
    pub checks: f64,
    /// Whether it made a node of the path.
    pub is_on_path: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Policy {
    pub weights: Weights,
    /// The running mean of the reward.
    baseline: f64,
    pub episodes: u64,
}

impl Policy {
    pub fn new(weights: Weights) -> Self {
        Self { weights, baseline: 0.0, episodes: 0 }
    }

    pub fn load(experience: &Experience<'_>) -> Option<Self> {
        let model = experience.stored_model(MODEL)?;
        Self::read(&model.bytes, model.worth)
    }

    pub fn read(bytes: &[u8], episodes: u64) -> Option<Self> {
        let (words, []) = bytes.as_chunks() else { return None };
        let [weights @ .., baseline] = <[[u8; 8]; FEATURES + 1]>::try_from(words).ok()?.map(f64::from_le_bytes);
        let is_sound = weights.iter().chain([&baseline]).all(|x| x.abs() <= LARGEST_WEIGHT);
        is_sound.then(|| Self { weights: weights.into(), baseline, episodes })
    }

    pub fn store(&self, experience: &Experience<'_>) {
        let bytes = self.weights.to_array().into_iter().chain([self.baseline]).flat_map(f64::to_le_bytes);
        experience.store_model(MODEL, self.episodes, bytes.collect());
    }

    /// Takes one step up the gradient of the reward, which is minus the logarithm of the checks that a search took.
    /// The step is covariant, so it does not depend on the features' scales.
    pub fn learn(&mut self, gibbs: &Gibbs, rounds: &[Round], rate: f64, credits_the_path: bool) {
        let Some(checks) = rounds.last().map(|last| last.checks.max(1.0)) else { return };
        let ((mean, covariance), reward) = (gibbs.moments(), -checks.ln());
        let score = |round: &Round| round.voxel.map_or(Weights::ZERO, |voxel| gibbs.features(voxel) - mean);
        let baseline = if self.episodes == 0 { reward } else { self.baseline };
        let gradient: Weights = if credits_the_path {
            // A search is a series of waits for the path's nodes. A wait for a sample of probability p is 1/p on
            // average, so its gradient is minus the wait times that sample's score.
            let mut before = 0.0;
            let credit = |round: &Round| score(round) * (round.checks - std::mem::replace(&mut before, round.checks));
            rounds.iter().filter(|round| round.is_on_path).map(credit).sum::<Weights>() / checks
        } else {
            rounds.iter().map(score).sum::<Weights>() * (reward - baseline) / (rounds.len() as f64).sqrt()
        };
        let direction = (covariance + Covariance::IDENTITY * RIDGE).inverse() * gradient;
        let rate = rate * (HALF_LIFE / (HALF_LIFE + self.episodes as f64)).max(LEAST_RATE);
        let step = direction * rate / (direction.dot(gradient).abs().sqrt() / LONGEST_GRADIENT).max(1.0);
        self.weights = (self.weights + step).map(|weight| weight.clamp(-LARGEST_WEIGHT, LARGEST_WEIGHT));
        self.baseline = baseline + BASELINE_RATE * (reward - baseline);
        self.episodes = self.episodes.saturating_add(1);
    }
}
