//! Which instances a scene's tables are fitted to.
//!
//! Most of a workcell stays where it is, and a few objects move. The tables learn the first kind, and a prediction near
//! one of the second is left to the checker.

use std::collections::HashMap;
use std::sync::Arc;

use crate::collision::Stamp;
use crate::memory::{Batch, Cause, Context, SceneStamps, is_unmoved};

/// Only about this many of the latest instances count.
const MOST_INSTANCES: usize = 400_000;

/// The bodies of a scene that most of its instances were checked among, in the order of their names.
pub(super) struct FixedBodies(Vec<Stamp>);

impl FixedBodies {
    pub fn contains(&self, stamp: &Stamp) -> bool {
        self.0.binary_search_by_key(&stamp.name, |own| own.name).is_ok_and(|at| is_unmoved(stamp, &self.0[at]))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

pub(super) struct Selection {
    pub fixed: FixedBodies,
    batches: Vec<Arc<Batch>>,
}

impl Selection {
    pub fn new(mut batches: Vec<Arc<Batch>>, context: &Context, scene: &SceneStamps) -> Self {
        let mut total = 0;
        batches.reverse();
        batches.retain(|batch| {
            let counts =
                total < MOST_INSTANCES && batch.context.has_posture_of(context) && batch.context.resembles(scene);
            total += if counts { batch.causes.len() } else { 0 };
            counts
        });
        // For each body, how many instances were checked with it there.
        let mut bodies: HashMap<_, _> = scene.stamps.iter().map(|stamp| (stamp.name, (stamp, 0))).collect();
        let mut in_this_scene = 0;
        for batch in &batches {
            if batch.context.scene == scene.hash {
                in_this_scene += batch.causes.len();
                continue;
            }
            for old in batch.context.stamps.iter() {
                if let Some((_, count)) = bodies.get_mut(&old.name).filter(|body| is_unmoved(body.0, old)) {
                    *count += batch.causes.len();
                }
            }
        }
        let fixed = bodies.into_values().filter(|(_, count)| 2 * (count + in_this_scene) > total);
        let mut fixed = FixedBodies(fixed.map(|(stamp, _)| *stamp).collect());
        fixed.0.sort_unstable_by_key(|stamp| stamp.name);
        // A state that was free without one of them may not be now.
        let had_all = |then: &Context| then.stamps.iter().filter(|stamp| fixed.contains(stamp)).count() == fixed.len();
        batches.retain(|batch| batch.context.scene == scene.hash || had_all(&batch.context));
        Self { fixed, batches }
    }

    /// Each state, and whether it collides with the robot itself or with a fixed body. One that hit another is left
    /// out.
    pub fn instances(&self, joints: usize) -> Vec<(&[f32], bool)> {
        let mut instances = Vec::new();
        for batch in &self.batches {
            let stays: Vec<_> = batch.struck.iter().map(|stamp| self.fixed.contains(stamp)).collect();
            let counts = |cause: Cause| {
                [Cause::FREE, Cause::ITSELF].contains(&cause) || stays.get(cause.0 as usize) == Some(&true)
            };
            let all = batch.states.chunks(joints).zip(&batch.causes);
            instances
                .extend(all.filter(|(_, cause)| counts(**cause)).map(|(state, &cause)| (state, cause != Cause::FREE)));
        }
        instances
    }
}
