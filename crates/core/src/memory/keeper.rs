//! The thread that turns requests' findings into instances and writes everything to the store.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::store::{Fact, Record, Store};
use super::{Context, GroupMemory, Route, RouteKind, lock};
use crate::collision::Stamp;
use crate::error::Error;
use crate::space::{State, Trace};

/// While requests come, the queue is emptied this often. Waking the thread for each would cost them microseconds.
const PERIOD: Duration = Duration::from_millis(50);
/// Findings that would make the queue longer than this many entries are dropped.
const MOST_QUEUED: usize = 400_000;

/// What one request's checks found.
pub(super) struct Findings {
    pub trace: Trace,
    pub context: Context,
    /// A stamp for each body of the scene.
    pub stamps: Arc<[Stamp]>,
    pub leverage: State,
}

pub(super) enum Note {
    Findings(Box<Findings>),
    Route(RouteKind, Arc<Route>),
    /// The name of a model that has changed.
    Model(String),
}

#[derive(Default)]
struct Queue {
    notes: Vec<(Arc<GroupMemory>, Note)>,
    entries: usize,
    asleep: bool,
    closed: bool,
}

pub(super) struct Keeper {
    groups: Mutex<Vec<Arc<GroupMemory>>>,
    queue: Mutex<Queue>,
    wake: Condvar,
    /// Held while the queue is worked off, so that notes reach the store in order.
    store: Mutex<Option<Store>>,
}

impl Keeper {
    pub fn new(store: Option<Store>, records: Vec<Record>) -> Self {
        let keeper =
            Self { groups: Mutex::default(), queue: Mutex::default(), wake: Condvar::new(), store: Mutex::new(store) };
        for Record { joint_names, fact } in records {
            let group = keeper.group(&joint_names);
            match fact {
                Fact::Batch(batch) => lock(&group.instances).add(batch),
                Fact::Route(kind, route) => lock(group.routes(kind)).insert(route),
                Fact::Model(model) => lock(&group.shelf).insert(model),
            }
        }
        keeper
    }

    /// Adds the records that this memory does not have yet.
    pub fn absorb(&self, records: Vec<Record>) {
        let (other, key) = (Self::new(None, records), |batch: &super::Batch| {
            crate::collision::hash_words(batch.context.scene, batch.states.iter().map(|x| x.to_bits()))
        });
        for theirs in other.groups() {
            let group = self.group(&theirs.joint_names);
            let known: std::collections::HashSet<_> = group.batches().iter().map(|batch| key(batch)).collect();
            for batch in theirs.batches().into_iter().filter(|batch| !known.contains(&key(batch))) {
                lock(&group.instances).add(batch);
            }
            for (kind, route) in all_routes(&theirs) {
                let mut roadmap = lock(group.routes(kind));
                if roadmap.get(route.id).is_none_or(|own| route.length < own.length) {
                    roadmap.insert(route);
                }
            }
            for model in &lock(&theirs.shelf).0 {
                let mut shelf = lock(&group.shelf);
                if shelf.get(&model.name).is_none_or(|own| model.worth > own.worth) {
                    shelf.insert(Arc::clone(model));
                }
            }
        }
    }

    pub fn group(&self, joint_names: &[String]) -> Arc<GroupMemory> {
        let mut groups = lock(&self.groups);
        groups.iter().find(|group| group.joint_names == joint_names).cloned().unwrap_or_else(|| {
            let group = Arc::new(GroupMemory::new(joint_names));
            groups.push(Arc::clone(&group));
            group
        })
    }

    pub fn groups(&self) -> Vec<Arc<GroupMemory>> {
        lock(&self.groups).clone()
    }

    pub fn post(&self, group: &Arc<GroupMemory>, note: Note) {
        let entries = if let Note::Findings(findings) = &note { findings.trace.len() + 8 } else { 0 };
        let mut queue = lock(&self.queue);
        if entries == 0 || queue.entries + entries <= MOST_QUEUED {
            queue.entries += entries;
            queue.notes.push((Arc::clone(group), note));
        }
        if std::mem::take(&mut queue.asleep) {
            self.wake.notify_one();
        }
    }

    pub fn close(&self) {
        lock(&self.queue).closed = true;
        self.wake.notify_one();
    }

    pub fn run(&self) {
        loop {
            let waited = self.wake.wait_timeout_while(lock(&self.queue), PERIOD, |queue| !queue.closed);
            if waited.unwrap_or_else(PoisonError::into_inner).0.closed {
                return;
            }
            self.settle();
            if self.with_store(Store::sync_when_due).unwrap_or(true) {
                let mut queue = lock(&self.queue);
                queue.asleep = queue.notes.is_empty();
                drop(self.wake.wait_while(queue, |queue| queue.asleep && !queue.closed));
            }
        }
    }

    /// Works off the queue.
    pub fn settle(&self) {
        let mut store = lock(&self.store);
        let notes = {
            let mut queue = lock(&self.queue);
            queue.entries = 0;
            std::mem::take(&mut queue.notes)
        };
        if notes.is_empty() {
            return;
        }
        let record = |(group, note): (Arc<GroupMemory>, Note)| {
            let fact = match note {
                Note::Route(kind, route) => Fact::Route(kind, Arc::clone(lock(group.routes(kind)).get(route.id)?)),
                Note::Model(name) => {
                    let model = lock(&group.shelf).get(&name).cloned();
                    Fact::Model(model.filter(|model| !model.written.swap(true, Ordering::Relaxed))?)
                }
                Note::Findings(findings) => {
                    let batch = Some(lock(&group.sieve).sift(*findings))
                        .filter(|batch| !batch.causes.is_empty())
                        .map(Arc::new)?;
                    lock(&group.instances).add(Arc::clone(&batch));
                    Fact::Batch(batch)
                }
            };
            Some(Record { joint_names: group.joint_names.clone(), fact })
        };
        let records: Vec<_> = notes.into_iter().filter_map(record).collect();
        if let Some(store) = store.as_mut() {
            store.append(&records, || self.records());
        }
    }

    /// Brings the store up to date on the disk. With `anew`, or after a failed write, it is written from the start.
    pub fn save(&self, anew: bool) -> Result<(), Error> {
        self.settle();
        self.with_store(|store| store.save(anew, || self.records())).unwrap_or(Ok(()))
    }

    pub fn with_store<T>(&self, act: impl FnOnce(&mut Store) -> T) -> Option<T> {
        lock(&self.store).as_mut().map(act)
    }

    /// All that the memory holds.
    fn records(&self) -> Vec<Record> {
        let of_group = |group: Arc<GroupMemory>| {
            let routes = all_routes(&group).into_iter().map(|(kind, route)| Fact::Route(kind, route));
            let models = lock(&group.shelf).0.clone().into_iter().map(Fact::Model);
            let facts = routes.chain(models).chain(group.batches().into_iter().map(Fact::Batch));
            facts.map(move |fact| Record { joint_names: group.joint_names.clone(), fact })
        };
        self.groups().into_iter().flat_map(of_group).collect()
    }
}

/// Of each kind, those used longest ago first.
fn all_routes(group: &GroupMemory) -> Vec<(RouteKind, Arc<Route>)> {
    let of_kind = |kind| lock(group.routes(kind)).by_age().into_iter().map(move |route| (kind, route));
    RouteKind::ALL.into_iter().flat_map(of_kind).collect()
}
