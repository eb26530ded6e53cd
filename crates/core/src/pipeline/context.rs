use std::sync::Arc;

use super::validate::to_state;
use crate::Engine;
use crate::collision::{Checker, CompiledGroup, Obstacles};
use crate::error::Contact;
use crate::memory::Experience;
use crate::space::Space;

/// A group in a world, with the joints around it in place.
pub(crate) struct PlanningContext<'a> {
    pub engine: &'a Engine,
    pub obstacles: Arc<Obstacles>,
    pub compiled: Arc<CompiledGroup>,
    pub space: Space,
    pub experience: Option<Experience<'a>>,
}

impl<'a> PlanningContext<'a> {
    /// The memory, if the group's paths can be its routes. Those have straight edges, which a car's are not.
    pub fn routes(&self) -> Option<&Experience<'a>> {
        self.experience.as_ref().filter(|_| self.space.car().is_none())
    }

    pub(crate) fn checker_in<'c>(&'c self, obstacles: &'c Obstacles) -> Checker<'c> {
        self.engine.checker(&self.compiled, obstacles)
    }

    pub(crate) fn contact(&self, positions: &[f64]) -> Option<Contact> {
        let state = to_state(self.engine.robot(), &self.compiled.joints, positions);
        self.checker_in(&self.obstacles).contact(&[&state]).map(|found| found.1)
    }
}
