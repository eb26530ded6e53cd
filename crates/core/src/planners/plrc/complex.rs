//! The regression complex, and building it a cell at a time on each thread.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::cell::Cell;
use super::grid::Grid;
use super::{Design, stored};
use crate::planners::Search;
use crate::space::{Space, State, Validity};

pub(super) struct Complex {
    pub design: Design,
    pub grid: Grid,
    /// Each cell's samples depend on this and on nothing else, whichever thread builds it.
    pub seed: u64,
    /// Those that there has been time for.
    pub cells: Vec<OnceLock<Cell>>,
}

impl Complex {
    pub fn new(space: &Space, bounds: [State; 2], design: Design, seed: u64) -> Self {
        let grid = Grid::new(space, bounds, design);
        Self { design, seed, cells: (0..grid.cells()).map(|_| OnceLock::new()).collect(), grid }
    }

    pub fn built(&self) -> usize {
        self.cells.iter().filter_map(OnceLock::get).count()
    }

    pub fn is_complete(&self) -> bool {
        self.built() == self.cells.len()
    }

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
                let Some(fitted) = Cell::new(validity, self, cell) else { return };
                self.cells[cell].get_or_init(|| fitted);
                tell();
            }
        };
        let helpers = search.threads.min(self.cells.len() - before).saturating_sub(1);
        search.validity.with_helpers(helpers, |own| work(own, progress), |helper| work(helper, &|| ()));
        if self.built() > before {
            stored::keep(search, self);
        }
        self.built() - before
    }
}
