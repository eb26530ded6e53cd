//! Building the complex of `plrc_star` ahead of requests.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::{Engine, Request, Watch, World};
use crate::error::Error;
use crate::pipeline::Planning;
use crate::pipeline::job::Job;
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
        let (planner, watch) = (planners::resolve("plrc_star")?.0, Watch { cancel, ..Watch::default() });
        self.memory()?;
        let Planning { problem, context, termination, seed, .. } =
            &Planning::new(self, world, request, Instant::now(), watch)?;
        problem.check_planner(self.robot(), planner)?;
        let mut job = Job::new(context, planner, *termination, watch);
        job.seed = *seed;
        let mut validity = job.validity(&|_| ());
        let cells = |[built, total, numbers]: [usize; 3]| Cells { built, total, numbers };
        let mut search = job.search(&mut validity, [State::default(); 2], 0);
        let done = planners::prepare_cells(&mut search, &|counts| progress(cells(counts)));
        job.hand_over(&mut validity);
        Ok(cells(done))
    }
}
