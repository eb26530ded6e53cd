use std::any::Any;
use std::sync::{Arc, Mutex};

use super::instances::{Batch, Instances, Sieve};
use super::models::Shelf;
use super::roadmap::{Roadmap, RouteKind};
use super::{Context, lock};

/// What is remembered about one group. All planners share it.
#[derive(Default)]
pub(crate) struct GroupMemory {
    pub joint_names: Vec<String>,
    pub instances: Mutex<Instances>,
    pub roadmap: Mutex<Roadmap>,
    pub motions: Mutex<Roadmap>,
    pub shelf: Mutex<Shelf>,
    pub(super) sieve: Mutex<Sieve>,
    /// What has been fitted to the instances, one value of each type. It is fitted again after a restart.
    models: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
}

impl GroupMemory {
    pub fn new(joint_names: &[String]) -> Self {
        Self { joint_names: joint_names.to_vec(), ..Self::default() }
    }

    pub fn routes(&self, kind: RouteKind) -> &Mutex<Roadmap> {
        match kind {
            RouteKind::Path => &self.roadmap,
            RouteKind::Motion => &self.motions,
        }
    }

    /// The instances, the oldest first.
    pub fn batches(&self) -> Vec<Arc<Batch>> {
        lock(&self.instances).batches.iter().cloned().collect()
    }

    /// What the latest instances depend on.
    pub fn latest_context(&self) -> Option<Context> {
        lock(&self.instances).batches.back().map(|batch| batch.context.clone())
    }

    /// The group's one value of type `T`.
    pub fn model<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut models = lock(&self.models);
        models.iter().find_map(|model| Arc::clone(model).downcast().ok()).unwrap_or_else(|| {
            let model = Arc::<T>::default();
            models.push(model.clone());
            model
        })
    }

    pub(super) fn clear(&self) {
        *lock(&self.instances) = Instances::default();
        RouteKind::ALL.into_iter().for_each(|kind| *lock(self.routes(kind)) = Roadmap::default());
        *lock(&self.shelf) = Shelf::default();
        *lock(&self.sieve) = Sieve::default();
        lock(&self.models).clear();
    }
}
