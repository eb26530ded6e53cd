//! The regression complex: a grid, and what is kept of each of its cells.

use std::sync::OnceLock;

use super::Design;
use super::cell::Cell;
use super::grid::{Grid, Layout};
use crate::space::{Space, State};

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

    pub fn layout(&self) -> Layout<'_> {
        Layout { design: self.design, grid: &self.grid, seed: self.seed }
    }
}
