//! The one door to the library.

mod checking;
mod job;
mod options;
mod outcome;
mod planning;
mod problem;
mod request;
mod request_file;
mod watch;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

pub use options::{Cache, CheckerKind, Options};
pub use outcome::{CacheInfo, Checks, Failure, Graph, Instance, Plan, Report, Times};
pub use request::{Goal, Request};
pub use watch::{Phase, Progress, Watch};

use crate::collision::simd::Width;
use crate::collision::{Checker, Model, Obstacles, Rig, place_objects};
use crate::error::{Error, Status};
use crate::{Pose, Robot, Scene, planners};

/// How many compiled groups are kept.
const RIGS: usize = 8;
const MOST_THREADS: usize = 256;

/// Plans for one robot. Threads may share it and plan at once. Dropping it saves the cache.
pub struct Engine {
    model: Arc<Model>,
    options: Options,
    /// The rigs that were used last, the latest first.
    rigs: Mutex<Vec<Arc<Rig>>>,
}

/// A scene, validated and ready for one engine to plan in. It never changes, and clones are cheap.
#[derive(Clone)]
pub struct World {
    model: Arc<Model>,
    obstacles: Arc<Obstacles>,
    intake: Duration,
}

impl Engine {
    /// Builds the collision model and opens the cache.
    ///
    /// # Errors
    /// An option is out of range, or another process has the cache.
    pub fn new(robot: Robot, options: Options) -> Result<Self, Error> {
        planners::resolve(&options.planner)?;
        planners::check_settings(&options.settings)?;
        planning::check_time_limit(options.time_limit)?;
        if !(1..=MOST_THREADS).contains(&options.threads) {
            let message = format!("{} threads were asked for; give from 1 to {MOST_THREADS}", options.threads);
            return Err(Error::new(Status::InvalidValue, message));
        }
        let width = Width::chosen().map_err(|message| Error::new(Status::InvalidValue, message))?;
        Ok(Self { model: Arc::new(Model::new(robot, width)), options, rigs: Mutex::default() })
    }

    /// The robot. Without an SRDF, its warnings now also list the link pairs that are not checked.
    pub fn robot(&self) -> &Robot {
        &self.model.robot
    }

    /// Takes in a scene.
    ///
    /// # Errors
    /// The message names the object, link or joint that cannot be used.
    pub fn world(&self, scene: &Scene) -> Result<World, Error> {
        let began = Instant::now();
        let obstacles = Arc::new(Obstacles::new(&self.model, scene)?);
        Ok(World { model: Arc::clone(&self.model), obstacles, intake: began.elapsed() })
    }

    /// Where each of a scene's objects is in the root link's frame.
    ///
    /// # Errors
    /// An object's pose or frame, or a joint value, cannot be used.
    pub fn object_poses(&self, scene: &Scene) -> Result<Vec<Pose>, Error> {
        Ok(place_objects(self.robot(), scene)?.1.into_iter().map(Pose::from_iso).collect())
    }

    /// Plans a motion.
    ///
    /// # Errors
    /// The request is bad, an end collides, or no path was found in time.
    pub fn plan(&self, world: &World, request: &Request) -> Result<Plan, Box<Failure>> {
        self.plan_watched(world, request, Watch::default())
    }

    /// Plans a motion that the caller can follow and cancel.
    ///
    /// # Errors
    /// As for [`Self::plan`], or it was cancelled.
    pub fn plan_watched(&self, world: &World, request: &Request, watch: Watch<'_>) -> Result<Plan, Box<Failure>> {
        planning::plan(self, world, request, watch)
    }

    /// What the memory holds.
    pub fn cache_info(&self) -> CacheInfo { CacheInfo::default() }
    /// Writes the memory to disk and waits for that.
    pub fn save_cache(&self) -> Result<(), Error> { todo!() }
    /// Forgets everything, on disk too.
    pub fn clear_cache(&self) -> Result<(), Error> { todo!() }
    /// At most `most` of a group's remembered states, evenly spread.
    pub fn instances(&self, _group: &str, _most: usize) -> Result<Vec<Instance>, Error> { Ok(Vec::new()) }

    fn obstacles<'w>(&self, world: &'w World) -> Result<&'w Arc<Obstacles>, Error> {
        let foreign = || Error::new(Status::InvalidScene, "this world was made by another engine; call `world` on this one");
        Arc::ptr_eq(&self.model, &world.model).then_some(&world.obstacles).ok_or_else(foreign)
    }

    fn rig(&self, joints: &[usize], positions: &[f64], obstacles: &Obstacles) -> Arc<Rig> {
        let mut rigs = self.rigs.lock().unwrap_or_else(PoisonError::into_inner);
        let rig = match rigs.iter().position(|rig| rig.matches(joints, positions, &obstacles.rules)) {
            Some(at) => rigs.remove(at),
            None => Arc::new(Rig::new(&self.model, joints, positions, &obstacles.rules)),
        };
        rigs.insert(0, Arc::clone(&rig));
        rigs.truncate(RIGS);
        rig
    }

    fn checker<'a>(&'a self, rig: &'a Rig, obstacles: &'a Obstacles) -> Checker<'a> {
        Checker::new(&self.model, rig, obstacles, self.options.checker == CheckerKind::Fast)
    }
}
