//! Builds a complex, a cell at a time on each thread.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::cell::Cell;
use super::{Complex, stored};
use crate::planners::Search;
use crate::space::Validity;

impl Complex {
    /// How many numbers the memory holds for it.
    pub fn numbers(&self) -> usize {
        stored::encode(self).len()
    }

    /// Builds the missing cells until told to stop, and stores them. Returns how many that were.
    pub fn build(&self, search: &mut Search<'_, '_>, progress: &dyn Fn()) -> usize {
        let (before, next) = (self.built(), AtomicUsize::new(0));
        let work = |validity: &mut Validity<'_>, tell: &dyn Fn()| {
            tell();
            let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&cell| cell < self.cells.len());
            for cell in std::iter::from_fn(claim).filter(|&cell| self.cells[cell].get().is_none()) {
                let Some(fitted) = Cell::new(validity, self.layout(), cell) else { return };
                self.cells[cell].get_or_init(|| fitted);
                tell();
            }
        };
        let workers = search.threads.min(self.cells.len() - before).saturating_sub(1);
        // The first complex serves every goal, so building it does not count against the turn of one.
        let (checked, most_checks) = (search.validity.checker.checked, search.validity.most_checks);
        if self.design.level == 0 {
            search.validity.most_checks = u64::MAX;
        }
        let own = |own: &mut Validity<'_>| {
            work(own, progress);
            // The workers finish the cells that they have begun.
            false
        };
        search.validity.with_workers(workers, own, |worker| work(worker, &|| ()));
        if self.design.level == 0 {
            search.validity.most_checks = most_checks.saturating_add(search.validity.checker.checked - checked);
        }
        if self.built() > before {
            stored::keep(search, self);
        }
        self.built() - before
    }
}
