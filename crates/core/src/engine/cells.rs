//! Building the complex of `plrc_star` ahead of requests.

use std::sync::atomic::AtomicBool;

use super::{Engine, Request, Watch, World};
use crate::error::Error;
use crate::pipeline::validate;
use crate::planners;
use crate::space::State;

/// How far [`Engine::build_cells`] has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cells {
    /// How many are in the cache or ready for it.
    pub built: usize,
    /// How many the space is cut into.
    pub total: usize,
    /// How many 32-bit numbers they hold.
    pub numbers: usize,
}

impl Engine {
    /// Builds and keeps the cells that `plrc_star` would need for a request, and so for any other of its group in this
    /// world and workspace. It ends early at the request's time limit or once `cancel` is set, and a later call goes on
    /// from there. `progress` is called on this thread after each cell that it builds.
    ///
    /// # Errors
    /// The cache is off, the request is bad, or its group is too large.
    pub fn build_cells(
        &self,
        world: &World,
        request: &Request,
        cancel: Option<&AtomicBool>,
        progress: &dyn Fn(Cells),
    ) -> Result<Cells, Error> {
        self.memory()?;
        let mut rows = planners::planners().iter();
        let (planner, preprocess) = rows.find_map(|row| Some((row, row.preprocess?))).expect("a planner has cells");
        let request = Request { planner: planner.name.into(), ..request.clone() };
        let validated = validate(self.resources(), world, &request, Watch { cancel, ..Watch::default() });
        let (context, _) = validated.map_err(|failure| failure.error)?;
        let mut validity = context.validity();
        let cells = |[built, total, numbers]: [usize; 3]| Cells { built, total, numbers };
        let mut search = context.search(&mut validity, [State::default(); 2], 0);
        let done = preprocess(&mut search, &|counts| progress(cells(counts)));
        context.retire(&mut validity);
        Ok(cells(done))
    }
}
