//! What is kept from one request to the next: instances, a roadmap, and the models fitted to them.
//!
//! A request reads the memory under short locks and leaves its findings in a queue. A keeper thread expands them and
//! writes them to the store, so a request never waits for the disk.

mod context;
mod experience;
mod fingerprint;
mod group;
mod instances;
mod keeper;
mod models;
mod roadmap;
mod store;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

pub(crate) use context::{Context, Relevance, SceneStamps, is_unmoved};
pub(crate) use experience::Experience;
pub(crate) use group::GroupMemory;
pub(crate) use instances::{Batch, Cause};
use keeper::Keeper;
pub(crate) use models::StoredModel;
pub(crate) use roadmap::{Candidate, Route, RouteKind};
use store::Store;

use crate::error::{Error, Status};
use crate::robot::Robot;

/// Everything is valid between any two statements that hold a lock, so a panic elsewhere does not spoil it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One robot's memory. Dropping it saves it.
pub(crate) struct Memory {
    keeper: Arc<Keeper>,
    thread: Option<JoinHandle<()>>,
    fingerprint: u64,
}

impl Memory {
    pub fn open(robot: &Robot, directory: Option<&Path>) -> Result<Self, Error> {
        let fingerprint = fingerprint::of(robot);
        let (store, records) = match directory {
            Some(directory) => Store::open(directory, fingerprint).map(|(store, records)| (Some(store), records))?,
            None => (None, Vec::new()),
        };
        let keeper = Arc::new(Keeper::new(store, records));
        let running = Arc::clone(&keeper);
        let thread = std::thread::Builder::new().name("hindsight-memory".into()).spawn(move || running.run());
        let thread =
            thread.map_err(|error| Error::new(Status::CacheUnavailable, format!("cannot start the cache: {error}")))?;
        Ok(Self { keeper, thread: Some(thread), fingerprint })
    }

    /// The memory of the group with these joints, in this order.
    pub fn group(&self, joint_names: &[String]) -> Arc<GroupMemory> {
        self.keeper.group(joint_names)
    }

    /// Every group's memory, with all that requests have left in the queue.
    pub fn groups(&self) -> Vec<Arc<GroupMemory>> {
        self.keeper.settle();
        self.keeper.groups()
    }

    /// The store's folder and size.
    pub fn on_disk(&self) -> Option<(std::path::PathBuf, u64)> {
        self.keeper.with_store(|store| (store.directory().to_owned(), store.bytes()))
    }

    pub fn save(&self) -> Result<(), Error> {
        self.keeper.save(false)
    }

    pub fn clear(&self) -> Result<(), Error> {
        self.groups().iter().for_each(|group| group.clear());
        self.keeper.save(true)
    }

    /// Adds what another store of the same robot holds. That store is only read, and may be in use.
    pub fn merge(&self, directory: &Path) -> Result<(), Error> {
        self.keeper.absorb(store::read_other(directory, self.fingerprint)?);
        self.keeper.save(true)
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.keeper.close();
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            tracing::error!("the cache's thread failed");
        }
        if let Err(error) = self.save() {
            tracing::warn!("{error}");
        }
    }
}
