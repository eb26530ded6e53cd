//! Looking at, saving, clearing and merging the memory.

use std::path::Path;

use super::{CacheInfo, Engine, Instance};
use crate::error::{Error, Status};
use crate::memory::{Cause, Memory, lock};

impl Engine {
    /// What the memory holds.
    pub fn cache_info(&self) -> CacheInfo {
        let mut info = CacheInfo::default();
        for group in self.memory.iter().flat_map(Memory::groups) {
            for batch in group.batches() {
                let free = batch.causes.iter().filter(|&&cause| cause == Cause::FREE).count();
                info.free_instances += free as u64;
                info.colliding_instances += (batch.causes.len() - free) as u64;
            }
            info.models += lock(&group.shelf).0.len() as u64;
            info.motions += lock(&group.motions).routes.len() as u64;
            let routes = &lock(&group.roadmap).routes;
            info.routes += routes.len() as u64;
            info.roadmap_edges += routes.iter().map(|route| route.corners.len() as u64 - 1).sum::<u64>();
        }
        if let Some((directory, bytes)) = self.memory.as_ref().and_then(Memory::on_disk) {
            (info.directory, info.bytes) = (Some(directory), bytes);
        }
        info
    }

    /// Writes the memory to disk, if it has a folder, and waits for that.
    ///
    /// # Errors
    /// The folder cannot be written.
    pub fn save_cache(&self) -> Result<(), Error> {
        self.memory.as_ref().map_or(Ok(()), Memory::save)
    }

    /// Forgets everything, on disk too.
    ///
    /// # Errors
    /// The folder cannot be written.
    pub fn clear_cache(&self) -> Result<(), Error> {
        self.memory.as_ref().map_or(Ok(()), Memory::clear)
    }

    /// Adds what the cache in another folder holds for the same robot. That cache is only read, and may be in use.
    ///
    /// # Errors
    /// The other cache is missing, damaged or another robot's, or this one is off or cannot be written.
    pub fn merge_cache(&self, directory: impl AsRef<Path>) -> Result<(), Error> {
        self.memory()?.merge(directory.as_ref())
    }

    /// At most `most` of a group's remembered states, evenly spread.
    ///
    /// # Errors
    /// There is no such group.
    pub fn instances(&self, group: &str, most: usize) -> Result<Vec<Instance>, Error> {
        let joints = &self.robot().group(group)?.joint_names;
        let groups = self.memory.iter().flat_map(Memory::groups).filter(|group| group.joint_names == *joints);
        let batches: Vec<_> = groups.flat_map(|group| group.batches()).collect();
        let count: usize = batches.iter().map(|batch| batch.causes.len()).sum();
        let all = batches.iter().flat_map(|batch| batch.states.chunks(joints.len()).zip(&batch.causes));
        let instance = |(state, &cause): (&[f32], &Cause)| Instance {
            positions: state.iter().map(|&position| position.into()).collect(),
            collides: cause != Cause::FREE,
        };
        Ok(all.step_by(count.div_ceil(most.max(1)).max(1)).take(most).map(instance).collect())
    }

    pub(super) fn memory(&self) -> Result<&Memory, Error> {
        self.memory
            .as_ref()
            .ok_or_else(|| Error::new(Status::CacheUnavailable, "the cache is off; turn it on for this"))
    }
}
