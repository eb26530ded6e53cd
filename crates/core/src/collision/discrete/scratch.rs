//! A checker's buffers, which its thread keeps for the next one.

use std::cell::Cell;
use std::collections::VecDeque;

use super::batch::Batch;
use super::findings::Findings;
use crate::collision::model::compiled_group::CompiledGroup;

#[derive(Default)]
pub(crate) struct Scratch {
    pub batch: Batch,
    pub findings: Findings,
    /// The intervals that a proof has yet to clear.
    pub intervals: VecDeque<[f64; 2]>,
}

thread_local! {
    static SPARE: Cell<Scratch> = Cell::default();
}

impl Scratch {
    pub fn for_group(compiled: &CompiledGroup) -> Self {
        let mut scratch = SPARE.try_with(Cell::take).unwrap_or_default();
        scratch.batch.fit(compiled);
        scratch.findings.tight.clear();
        scratch
    }

    /// Leaves the buffers for this thread's next checker.
    pub fn recycle(&mut self) {
        // A thread that is ending has no spare to keep.
        let _ = SPARE.try_with(|spare| spare.set(std::mem::take(self)));
    }
}
