use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::keeper::{Findings, Note};
use super::{Context, GroupMemory, Memory, Route, RouteKind, SceneStamps, StoredModel, lock};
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
        let effort = effort.try_into().unwrap_or(u32::MAX);
        self.keep(RouteKind::Path, Route::new(corners, length, effort, Some(self.context.clone()), 1));
    }

    /// Keeps an optimized motion, unless this scene has a faster one between the same ends. `seeds` were tried for it.
    pub fn add_motion(&self, points: Vec<State>, slowness: f32, seeds: u32) {
        let new = Route::new(points, slowness, seeds, Some(self.context.clone()), 1);
        let old = lock(&self.group.motions).get(new.id).cloned();
        let Some(old) = old else { return self.keep(RouteKind::Motion, new) };
        let is_current = lock(&old.proof).as_ref() == Some(&self.context);
        let is_better = !is_current || new.length < 0.999 * old.length;
        if is_better || seeds > old.effort {
            let best = if is_better { &new } else { &old };
            self.replace_route(RouteKind::Motion, &old, best.corners.clone(), best.length, seeds);
        }
    }

    /// Keeps a better route between a route's ends, which takes over its history.
    pub fn replace_route(&self, kind: RouteKind, old: &Route, corners: Vec<State>, length: f32, effort: u32) {
        let route = Route::new(corners, length, effort, Some(self.context.clone()), old.uses());
        route.practised.store(old.practised.load(Ordering::Relaxed), Ordering::Relaxed);
        self.keep(kind, route);
    }

    fn keep(&self, kind: RouteKind, route: Route) {
        let route = Arc::new(route);
        lock(self.group.routes(kind)).insert(Arc::clone(&route));
        self.memory.keeper.post(&self.group, Note::Route(kind, route));
    }

    /// Counts a use of a route. The store hears of each doubling.
    pub fn use_route(&self, kind: RouteKind, route: &Arc<Route>) {
        if lock(self.group.routes(kind)).touch(route).is_power_of_two() {
            self.memory.keeper.post(&self.group, Note::Route(kind, Arc::clone(route)));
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
