use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// When a search must end.
#[derive(Clone, Copy)]
pub(crate) struct Stop<'a> {
    pub deadline: Instant,
    /// Any of these ends it: the caller's cancel, and another thread's success.
    pub flags: [Option<&'a AtomicBool>; 2],
}

impl Stop<'_> {
    pub fn is_due(&self, now: Instant) -> bool {
        now >= self.deadline || self.flags.iter().flatten().any(|flag| flag.load(Ordering::Relaxed))
    }
}
