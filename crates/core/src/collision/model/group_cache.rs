//! The compiled groups that were used last.

use std::sync::{Arc, Mutex, PoisonError};

use super::compiled_group::CompiledGroup;
use super::obstacles::Obstacles;
use super::robot::Model;

const KEPT: usize = 8;

/// The latest comes first.
#[derive(Default)]
pub(crate) struct GroupCache(Mutex<Vec<Arc<CompiledGroup>>>);

impl GroupCache {
    /// A compiled group whose planar and floating joints stay within `farthest` of 0, and the obstacles as far as it
    /// reaches.
    pub fn compile(
        &self,
        model: &Model,
        joints: &[usize],
        positions: &[f64],
        farthest: f64,
        obstacles: &Arc<Obstacles>,
    ) -> (Arc<CompiledGroup>, Arc<Obstacles>) {
        let (roam, rules) = (model.roam(joints, positions, farthest), &obstacles.rules);
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let compiled = match kept.iter().position(|compiled| compiled.matches(joints, positions, rules, roam)) {
            Some(at) => kept.remove(at),
            None => Arc::new(CompiledGroup::new(model, joints, positions, rules, roam)),
        };
        kept.insert(0, Arc::clone(&compiled));
        kept.truncate(KEPT);
        drop(kept);
        let obstacles = obstacles.widened(model, compiled.reach).map_or_else(|| Arc::clone(obstacles), Arc::new);
        (compiled, obstacles)
    }
}

impl Model {
    /// How far planar and floating joints take the robot at most, when those of `joints` stay within `farthest` of 0
    /// and the others at `positions`. It is rounded up, so that requests share a compiled group.
    pub fn roam(&self, joints: &[usize], positions: &[f64], farthest: f64) -> f64 {
        let robot = &self.robot;
        let slides = (robot.joints().len()..positions.len()).filter(|&joint| robot.coordinate(joint).is_some());
        let sum: f64 =
            slides.map(|joint| if joints.contains(&joint) { farthest.max(0.5) } else { positions[joint].abs() }).sum();
        if sum == 0.0 { 0.0 } else { sum.max(1.0).log2().ceil().exp2() }
    }
}
