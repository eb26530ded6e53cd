//! Following and cancelling a request while it runs.

use std::sync::atomic::AtomicBool;

use super::outcome::Checks;

/// The caller's hold on a running request.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Watch<'a> {
    /// Set it to end the request within a few milliseconds.
    pub cancel: Option<&'a AtomicBool>,
    /// Called on the planning thread at each phase and about every 50 ms within one. It should return at once.
    pub progress: Option<&'a (dyn Fn(&Progress) + Sync)>,
    /// How many edges of the search's graph to report at most.
    pub graph_edges: usize,
}

/// How far a request has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub phase: Phase,
    /// The length of the best path so far.
    pub best_cost: Option<f64>,
    /// The checks so far.
    pub checks: Checks,
}

/// A stage of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Looking for a path.
    Searching,
    /// Shortening and certifying it.
    Shortening,
    /// Timing it and certifying the curve.
    Timing,
}

impl Phase {
    /// Its snake_case name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Searching => "searching",
            Self::Shortening => "shortening",
            Self::Timing => "timing",
        }
    }
}
