use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// When a search must end.
#[derive(Clone, Copy)]
pub(crate) struct TerminationCondition<'a> {
    pub began: Instant,
    pub limit: Duration,
    /// Any of these ends it: the caller's cancel, and another thread's success.
    pub flags: [Option<&'a AtomicBool>; 2],
}

impl TerminationCondition<'_> {
    pub fn is_flagged(&self) -> bool {
        self.flags.iter().flatten().any(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether it is flagged, or has used a share of its time.
    pub fn is_due(&self, now: Instant, share: f64) -> bool {
        (now - self.began).as_secs_f64() >= share * self.limit.as_secs_f64() || self.is_flagged()
    }
}
