//! From neighbours' verdicts to probabilities: of a point (Eq. 10), and of an edge by labelling its segments
//! (Eqs. 11 to 16).

use crate::space::State;

/// Neighbours whose weights add up to less than this are not enough information.
const ENOUGH: f32 = 0.05;
/// What a label that differs from the one before it costs, in wrong labels: κ in Eq. 15.
const COHERENCE: f32 = 0.2;

/// A neighbour of a point.
#[derive(Clone, Copy)]
pub(super) struct Vote {
    pub distance: f32,
    /// How far its verdict still holds, from 0 to 1.
    pub relevance: f32,
    pub collides: bool,
}

impl Vote {
    fn weight(&self, lambda: f32) -> f32 {
        self.relevance * (-lambda * self.distance).exp()
    }
}

/// Beyond this distance a neighbour alone is not enough, and looking that far costs more than it tells.
pub(super) fn max_distance(lambda: f32) -> f32 {
    -ENOUGH.ln() / lambda
}

/// The weight of the colliding neighbours, and of all.
fn tally(votes: impl Iterator<Item = Vote>, lambda: f32) -> (f32, f32) {
    votes
        .map(|vote| (vote.weight(lambda), f32::from(vote.collides)))
        .fold((0.0, 0.0), |(hit, all), (w, y)| (hit + w * y, all + w))
}

/// Eq. 10, or `None` for not enough information.
pub(super) fn point_probability(votes: impl Iterator<Item = Vote>, lambda: f32) -> Option<f32> {
    let (hit, all) = tally(votes, lambda);
    (all >= ENOUGH).then(|| hit / all)
}

/// Eq. 13 in logarithms. A neighbour agrees with the truth with probability `(1 + weight) / 2`; as printed, Eqs. 11
/// and 12 would have a far one argue for the opposite of its own verdict.
pub(super) fn segment_probability(votes: impl Iterator<Item = Vote>, lambda: f32) -> Option<f32> {
    let (mut odds, mut all) = (0.0, 0.0);
    for vote in votes {
        let weight = vote.weight(lambda).min(0.99);
        odds += ((1.0 + weight) / (1.0 - weight)).ln() * if vote.collides { 1.0 } else { -1.0 };
        all += weight;
    }
    (all >= ENOUGH).then(|| 1.0 / (1.0 + (-odds).exp()))
}

/// The λ under which held-out states are likeliest, given each one's verdict and its neighbours.
pub(super) fn fit_lambda(held_out: &[(bool, Vec<Vote>)]) -> f32 {
    let likelihood = |lambda: f32| -> f32 {
        let of_one = |(collides, votes): &(bool, Vec<Vote>)| {
            // With too little weight the prediction is 1/2, so that λ also learns how far a verdict carries.
            let (hit, all) = tally(votes.iter().copied(), lambda);
            let probability = (hit + ENOUGH / 2.0) / (all + ENOUGH);
            (if *collides { probability } else { 1.0 - probability }).max(1e-4).ln()
        };
        held_out.iter().map(of_one).sum()
    };
    let lambdas = (0..28).map(|step| 2.0 * 1.2_f32.powi(step));
    lambdas.map(|lambda| (likelihood(lambda), lambda)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(2.0, |best| best.1)
}

/// The labels that minimize Eq. 15, `true` for a collision. A segment without information takes either at equal cost.
pub(super) fn label(segments: &[Option<f32>]) -> Vec<bool> {
    let (mut costs, mut came_from) = ([0.0_f32; 2], Vec::with_capacity(segments.len()));
    for probability in segments.iter().map(|segment| segment.unwrap_or(0.5)) {
        let from = [costs[1] + COHERENCE < costs[0], costs[1] < costs[0] + COHERENCE];
        costs =
            [costs[0].min(costs[1] + COHERENCE) + probability, costs[1].min(costs[0] + COHERENCE) + 1.0 - probability];
        came_from.push(from);
    }
    let mut current = costs[1] < costs[0];
    let back = came_from.iter().rev().map(|from| {
        let before = from[usize::from(current)];
        std::mem::replace(&mut current, before)
    });
    let mut labels: Vec<_> = back.collect();
    labels.reverse();
    labels
}

/// What is predicted of an edge.
#[derive(Default)]
pub(crate) struct EdgeGuess {
    /// For each of its equal segments, the probability of a collision.
    pub segments: Vec<Option<f32>>,
    /// Eq. 16: the highest among the segments that are labelled as colliding.
    pub probability: f32,
    /// The first of those segments.
    pub first_contact: Option<usize>,
}

/// An edge that is checked after each of `count` equal steps.
#[derive(Default)]
pub(crate) struct PredictedEdge {
    pub from: State,
    pub delta: State,
    pub count: usize,
    pub guess: EdgeGuess,
}

impl PredictedEdge {
    /// The probability of the segment that holds the state after a step.
    pub fn risk_after(&self, step: usize) -> Option<f32> {
        let segments = &self.guess.segments;
        let segment = (step as f32 - 0.5) * (segments.len() as f32 / self.count as f32);
        segments[(segment as usize).min(segments.len() - 1)]
    }
}

impl EdgeGuess {
    pub(super) fn new(segments: Vec<Option<f32>>) -> Self {
        let labels = label(&segments);
        let colliding = || (0..segments.len()).filter(|&at| labels[at]).filter_map(|at| Some((at, segments[at]?)));
        let probability = colliding().map(|segment| segment.1).fold(0.0, f32::max);
        Self { first_contact: colliding().next().map(|segment| segment.0), probability, segments }
    }
}
