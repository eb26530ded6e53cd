use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::keeper::{Findings, Note};
use super::{Context, GroupMemory, Memory, Route, SceneStamps, StoredModel, lock};
use crate::space::{State, Validity};

/// One request's hold on the memory: its group, and what the facts that it finds will depend on.
pub(crate) struct Experience<'a> {
    pub memory: &'a Memory,
    pub group: Arc<GroupMemory>,
    pub scene: &'a SceneStamps,
    pub context: Context,
}

impl Experience<'_> {
    /// For each obstacle, whether a route is proved clear of it. `None` if the route is only a hint.
    pub fn settled(&self, route: &Route) -> Option<Vec<bool>> {
        lock(&route.proof).as_ref()?.settled(self.context.compiled, self.scene)
    }

    /// Whether a route was made in a scene like this one, or may have been.
    pub fn is_familiar(&self, route: &Route) -> bool {
        lock(&route.proof).as_ref().is_none_or(|proof| proof.resembles(self.scene))
    }

    /// Whether the route that was kept last was made in a scene like this one, so that more requests may follow in it.
    pub fn is_in_a_known_workcell(&self) -> bool {
        let latest = lock(&self.group.roadmap).latest().cloned();
        latest.is_some_and(|route| lock(&route.proof).as_ref().is_some_and(|proof| proof.resembles(self.scene)))
    }

    /// Keeps a path that was certified for this request, in place of any route between the same ends.
    pub fn add_route(&self, corners: Vec<State>, length: f32, effort: u64) {
        self.keep(Route::new(corners, length, effort.try_into().unwrap_or(u32::MAX), Some(self.context.clone()), 1));
    }

    /// Keeps a better path between a route's ends, which takes over its history.
    pub fn replace_route(&self, old: &Route, corners: Vec<State>, length: f32) {
        let route = Route::new(corners, length, old.effort, Some(self.context.clone()), old.uses());
        route.practised.store(old.practised.load(Ordering::Relaxed), Ordering::Relaxed);
        self.keep(route);
    }

    fn keep(&self, route: Route) {
        let route = Arc::new(route);
        lock(&self.group.roadmap).insert(Arc::clone(&route));
        self.memory.keeper.post(&self.group, Note::Route(route));
    }

    /// Counts a use of a route. The store hears of each doubling.
    pub fn use_route(&self, route: &Arc<Route>) {
        if lock(&self.group.roadmap).touch(route).is_power_of_two() {
            self.memory.keeper.post(&self.group, Note::Route(Arc::clone(route)));
        }
    }

    /// The model that the group keeps under a name. The name should say all that the model depends on.
    pub fn stored_model(&self, name: &str) -> Option<Arc<StoredModel>> {
        lock(&self.group.shelf).touch(name)
    }

    /// Keeps a model in place of any with its name, across restarts too. `worth` is the work that went into it, by
    /// which a merge chooses. One of over 64 MiB is not kept.
    pub fn store_model(&self, name: &str, worth: u64, bytes: Vec<u8>) {
        let Some(model) = StoredModel::new(name.into(), worth, bytes) else {
            return tracing::warn!("the model '{name}' is too large for the cache, and will be made again");
        };
        lock(&self.group.shelf).insert(model);
        self.memory.keeper.post(&self.group, Note::Model(name.into()));
    }

    /// Hands over what a thread's checks found.
    pub fn add_findings(&self, validity: &mut Validity<'_>) {
        if let Some(trace) = validity.trace.take() {
            let (context, stamps) = (self.context.clone(), Arc::clone(&self.scene.stamps));
            let findings = Findings { trace, context, stamps, leverage: validity.space.leverage };
            self.memory.keeper.post(&self.group, Note::Findings(Box::new(findings)));
        }
    }
}
