use std::sync::Arc;

use super::validate::to_state;
use crate::Engine;
use crate::collision::{Checker, Obstacles, Rig};
use crate::error::Contact;
use crate::memory::Experience;
use crate::space::Space;

/// A group in a world, with the joints around it in place.
pub(crate) struct Site<'a> {
    pub engine: &'a Engine,
    pub obstacles: Arc<Obstacles>,
    pub rig: Arc<Rig>,
    pub space: Space,
    pub experience: Option<Experience<'a>>,
}

impl<'a> Site<'a> {
    /// The memory, if the group's paths can be its routes. Those have straight edges, which a car's are not.
    pub fn routes(&self) -> Option<&Experience<'a>> {
        self.experience.as_ref().filter(|_| self.space.car().is_none())
    }

    pub(crate) fn checker_in<'c>(&'c self, obstacles: &'c Obstacles) -> Checker<'c> {
        self.engine.checker(&self.rig, obstacles)
    }

    pub(crate) fn contact(&self, positions: &[f64]) -> Option<Contact> {
        let state = to_state(self.engine.robot(), &self.rig.joints, positions);
        self.checker_in(&self.obstacles).contact(&[&state]).map(|found| found.1)
    }
}
