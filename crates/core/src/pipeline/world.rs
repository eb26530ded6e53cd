//! A scene that is ready to plan in.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::collision::{Model, Obstacles};
use crate::error::{Error, Status};
use crate::memory::SceneStamps;
use crate::scene::Scene;

/// A scene, validated and ready for one engine to plan in. It never changes, and clones are cheap.
#[derive(Clone)]
pub struct World {
    model: Arc<Model>,
    obstacles: Arc<Obstacles>,
    /// `None` when the cache is off.
    pub(super) stamps: Option<Arc<SceneStamps>>,
    /// How long it took to make.
    pub(super) intake: Duration,
}

impl World {
    pub(crate) fn new(model: &Arc<Model>, scene: &Scene, has_memory: bool) -> Result<Self, Error> {
        let began = Instant::now();
        let obstacles = Arc::new(Obstacles::new(model, scene)?);
        let stamps = has_memory.then(|| Arc::new(SceneStamps::new(&obstacles)));
        Ok(Self { model: Arc::clone(model), obstacles, stamps, intake: began.elapsed() })
    }

    /// Its obstacles, if it was made for this model.
    pub(crate) fn obstacles(&self, model: &Model) -> Result<&Arc<Obstacles>, Error> {
        let foreign =
            || Error::new(Status::InvalidScene, "this world was made by another engine; call `world` on this one");
        std::ptr::eq(model, &*self.model).then_some(&self.obstacles).ok_or_else(foreign)
    }
}
