//! What a fact depends on, and how far it still holds.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Batch, Cause};
use crate::collision::{Obstacles, Stamp, halves, hash_words};

/// A fact keeps the stamps of a scene only up to this many bodies. In a larger one, any change makes it a hint.
const MOST_STAMPS: usize = 256;
/// An object that moved less than this many metres, or a joint less than this, is about where it was.
const NEARBY: f32 = 0.02;
/// What a hint counts for beside a fact that stands.
const HINT: f32 = 0.7;

/// A scene's bodies as the memory tells them apart.
#[derive(Clone)]
pub(crate) struct SceneStamps {
    pub hash: u64,
    pub stamps: Arc<[Stamp]>,
}

impl SceneStamps {
    pub fn new(obstacles: &Obstacles) -> Self {
        let stamps: Arc<[Stamp]> = obstacles.stamps().collect();
        Self { hash: hash_words(0, stamps.iter().flat_map(|stamp| halves(stamp.exact))), stamps }
    }
}

/// What a state or an edge was cleared against.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Context {
    /// The compiled group's hash.
    pub compiled: u64,
    /// Every joint's position; those of the group are 0.
    pub posture: Arc<[f32]>,
    pub scene: u64,
    pub stamps: Arc<[Stamp]>,
}

impl Context {
    pub fn new(compiled: &crate::collision::CompiledGroup, scene: &SceneStamps) -> Self {
        let stamps = if scene.stamps.len() <= MOST_STAMPS { Arc::clone(&scene.stamps) } else { Arc::default() };
        Self {
            compiled: compiled.hash,
            posture: compiled.positions.iter().map(|&x| x as f32).collect(),
            scene: scene.hash,
            stamps,
        }
    }

    /// For each body of a scene, whether what was cleared in this context is clear of it. `None` if the robot around
    /// the group has changed, so that nothing is settled.
    pub fn settled(&self, compiled: u64, scene: &SceneStamps) -> Option<Vec<bool>> {
        // Scenes mostly keep their order.
        let was_there = |(at, stamp): (usize, &Stamp)| {
            let same = |old: &Stamp| old.exact == stamp.exact;
            self.scene == scene.hash || self.stamps.get(at).is_some_and(same) || self.stamps.iter().any(same)
        };
        (self.compiled == compiled).then(|| scene.stamps.iter().enumerate().map(was_there).collect())
    }

    /// Whether the robot around the group is as it is in another context, or nearly.
    pub fn has_posture_of(&self, other: &Self) -> bool {
        self.compiled == other.compiled || is_nearby(&self.posture, &other.posture)
    }

    /// Whether at least half of the bodies of this context are still about where they were in a scene.
    pub fn resembles(&self, scene: &SceneStamps) -> bool {
        let is_still_there = |(at, old): &(usize, &Stamp)| {
            let is_it = |stamp: &&Stamp| stamp.name == old.name;
            let found =
                scene.stamps.get(*at).filter(is_it).or_else(|| scene.stamps.iter().take(2 * MOST_STAMPS).find(is_it));
            found.is_some_and(|stamp| is_nearby(&stamp.corners, &old.corners))
        };
        2 * self.stamps.iter().enumerate().filter(is_still_there).count() >= self.stamps.len()
    }
}

/// Weighs remembered instances for one request: 1 if a fact stands, less for a hint, 0 if it says nothing here.
pub(crate) struct Relevance<'a> {
    now: &'a Context,
    bodies: HashMap<u64, &'a Stamp>,
    /// How far free states still hold, by their scene's hash.
    scenes: HashMap<u64, f32>,
}

impl<'a> Relevance<'a> {
    pub fn new(now: &'a Context, scene: &'a SceneStamps) -> Self {
        Self { now, bodies: scene.stamps.iter().map(|stamp| (stamp.name, stamp)).collect(), scenes: HashMap::new() }
    }

    pub fn weigh(&mut self, batch: &Batch, cause: Cause) -> f32 {
        let then = &batch.context;
        let robot = match then.compiled == self.now.compiled {
            true => 1.0,
            false if then.has_posture_of(self.now) => HINT,
            false => 0.0,
        };
        let bodies = &self.bodies;
        let presence = |old: &Stamp| match bodies.get(&old.name) {
            Some(stamp) if stamp.exact == old.exact => 1.0,
            Some(stamp) if is_unmoved(stamp, old) => HINT,
            _ => 0.0,
        };
        robot
            * match cause {
                Cause::ITSELF => 1.0,
                Cause::FREE if then.scene == self.now.scene || bodies.is_empty() => 1.0,
                // A free state holds as far as the objects here were there too.
                Cause::FREE => *self.scenes.entry(then.scene).or_insert_with(|| {
                    let known = then.stamps.iter().filter(|old| presence(old) > 0.0).count();
                    (known as f32 / bodies.len() as f32).powi(2)
                }),
                Cause(struck) => batch.struck.get(struck as usize).map_or(0.0, presence),
            }
    }
}

/// Whether two stamps are of one body, at about the same place.
pub(crate) fn is_unmoved(now: &Stamp, then: &Stamp) -> bool {
    now.name == then.name && (now.exact == then.exact || is_nearby(&now.corners, &then.corners))
}

fn is_nearby(a: &[f32], b: &[f32]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < NEARBY)
}
