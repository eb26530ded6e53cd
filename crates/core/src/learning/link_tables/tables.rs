//! A group's fitted tables, and how they are kept fresh without a request waiting.

use std::sync::{Arc, Mutex};

use super::fit::{self, Table};
use super::free_states::FreeStates;
use super::selection::{FixedBodies, Selection};
use crate::collision::LinkPoints;
use crate::memory::{Context, Experience, GroupMemory, SceneStamps, lock};
use crate::space::{Space, Validity};

/// Fewer instances than this are not worth a fit.
const FEWEST: usize = 1000;
/// Tables are kept for this many postures of the joints around the group, such as an open and a closed gripper.
const MOST_POSTURES: usize = 4;

pub(crate) struct LinkTables {
    pub(super) links: LinkPoints,
    pub(super) tables: Vec<Table>,
    pub(super) fixed: FixedBodies,
    pub(super) free: FreeStates,
    context: Context,
    /// How many bodies of the scene were not fixed.
    loose: usize,
    /// How many instances it was fitted to, and how many the memory had taken in by then.
    instances: usize,
    added: usize,
}

#[derive(Default)]
struct Shelf {
    /// The latest first.
    fitted: Vec<Arc<LinkTables>>,
    is_fitting: bool,
    /// How many instances the memory had taken in at the last fit, even if nothing came of it.
    added: usize,
}

impl LinkTables {
    /// The latest for a request's posture. If the memory or the scene has outgrown them, a thread starts on the next.
    pub(super) fn latest(experience: &Experience<'_>, validity: &Validity<'_>) -> Option<Arc<Self>> {
        let (shelf, added) = (experience.group.model::<Mutex<Shelf>>(), lock(&experience.group.instances).added);
        let mut shelf = lock(&shelf);
        let latest = shelf.fitted.iter().find(|tables| tables.context.has_posture_of(&experience.context)).cloned();
        let is_stale = |tables: &Arc<Self>| {
            let fixed = || experience.scene.stamps.iter().filter(|stamp| tables.fixed.contains(stamp)).count();
            added > tables.added + tables.instances / 4
                || fixed() < tables.fixed.len().max(experience.scene.stamps.len().saturating_sub(tables.loose))
        };
        if !shelf.is_fitting && added >= shelf.added + FEWEST && latest.as_ref().is_none_or(is_stale) {
            let (memory, space) = (Arc::clone(&experience.group), validity.space.clone());
            let (context, scene) = (experience.context.clone(), experience.scene.clone());
            let links = LinkPoints::new(validity.checker.pass.compiled, validity.checker.width());
            let refit = move || Self::refit(&memory, links, &space, &context, &scene);
            shelf.is_fitting = std::thread::Builder::new().spawn(refit).is_ok();
        }
        latest
    }

    /// Fits tables to what the memory holds for a context, on this thread.
    pub fn refit(memory: &GroupMemory, links: LinkPoints, space: &Space, context: &Context, scene: &SceneStamps) {
        let (shelf, added) = (memory.model::<Mutex<Shelf>>(), lock(&memory.instances).added);
        let selection = Selection::new(memory.batches(), context, scene);
        let instances = selection.instances(space.dimensions);
        let count = instances.len();
        let parts =
            (count >= FEWEST).then(|| (fit::fit(&links, &instances), FreeStates::new(&instances, space, &links)));
        let fitted = parts.map(|(tables, free)| {
            let (fixed, context) = (selection.fixed, context.clone());
            let loose = scene.stamps.len() - fixed.len();
            Arc::new(Self { links, tables, fixed, free, context, loose, instances: count, added })
        });
        let mut shelf = lock(&shelf);
        shelf.fitted.retain(|tables| !tables.context.has_posture_of(context));
        shelf.fitted.splice(..0, fitted);
        shelf.fitted.truncate(MOST_POSTURES);
        (shelf.is_fitting, shelf.added) = (false, added);
    }
}
