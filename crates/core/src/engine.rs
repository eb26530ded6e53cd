//! The one door to the library.

mod cache;
mod cells;
mod checking;
mod cloud;
mod practice;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use crate::pipeline::outcome::{CacheInfo, Checks, Failure, Graph, Improvement, Instance, Plan, Report, Times};
pub use crate::pipeline::watch::{Phase, Progress, Watch};
pub use crate::request::Request;
pub use crate::request::{Cache, CheckerKind, Options};
pub use crate::request::{CartesianMove, Goal, OrientationConstraint, PoseGoal};
pub use cells::Cells;
pub use cloud::CloudOptions;
pub use practice::Learned;

use crate::collision::simd::Width;
use crate::collision::{Checker, CompiledGroup, MOST_PADDING, Model, Obstacles, place_objects};
use crate::error::{Error, Status};
use crate::learning::Fitting;
use crate::memory::{Context, Experience, GroupMemory, Memory, SceneStamps, lock};
use crate::pipeline::context::PlanningContext;
use crate::planners::{self, PlannerInfo, Settings};
use crate::space::{Metric, Space};
use crate::{Group, JointValues, Pose, Robot, Scene};

/// How many compiled groups are kept.
const KEPT_GROUPS: usize = 8;
const MOST_THREADS: usize = 256;

/// Plans for one robot. Threads may share it and plan at once. Dropping it saves the cache.
pub struct Engine {
    pub(crate) model: Arc<Model>,
    pub(crate) options: Options,
    memory: Option<Memory>,
    /// The compiled groups that were used last, the latest first.
    compiled_groups: Mutex<Vec<Arc<CompiledGroup>>>,
}

/// A scene, validated and ready for one engine to plan in. It never changes, and clones are cheap.
#[derive(Clone)]
pub struct World {
    model: Arc<Model>,
    obstacles: Arc<Obstacles>,
    /// `None` when the cache is off.
    stamps: Option<Arc<SceneStamps>>,
    pub(crate) intake: Duration,
}

impl Engine {
    /// Builds the collision model and opens the cache.
    ///
    /// # Errors
    /// An option is out of range, or another process has the cache.
    pub fn new(robot: Robot, options: Options) -> Result<Self, Error> {
        let (planner, _) = planners::resolve(&options.planner)?;
        planners::check_settings(&options.settings)?;
        crate::pipeline::check_time_limit(options.time_limit)?;
        if !(1..=MOST_THREADS).contains(&options.threads) {
            let message = format!("{} threads were asked for; give from 1 to {MOST_THREADS}", options.threads);
            return Err(Error::new(Status::InvalidValue, message));
        }
        if !(0.0..=MOST_PADDING).contains(&options.padding) {
            let message = format!("the padding is {}; it must be from 0 to {MOST_PADDING} metres", options.padding);
            return Err(Error::new(Status::InvalidValue, message));
        }
        let width = Width::chosen().map_err(|message| Error::new(Status::InvalidValue, message))?;
        let memory = match &options.cache {
            Cache::Off => None,
            Cache::InMemory => Some(Memory::open(&robot, None)?),
            Cache::Directory(directory) => Some(Memory::open(&robot, Some(directory))?),
        };
        let model = Arc::new(Model { least_padding: options.padding, ..Model::new(robot, width) });
        let engine = Self { model, options, memory, compiled_groups: Mutex::default() };
        engine.prepare_predictions(planner)?;
        Ok(engine)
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
        let stamps = self.memory.as_ref().map(|_| Arc::new(SceneStamps::new(&obstacles)));
        Ok(World { model: Arc::clone(&self.model), obstacles, stamps, intake: began.elapsed() })
    }

    /// Where each of a scene's objects is in the world.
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
        crate::pipeline::plan(self, world, request, watch)
    }

    /// A state that meets a request's goal and constraints, with no motion to it: for a pose, inverse kinematics. It is
    /// the nearest to the start of those found. The start itself may collide.
    ///
    /// # Errors
    /// The request is bad, or the goal is out of reach or, with `avoid_collisions`, in collision.
    pub fn reach(&self, world: &World, request: &Request, avoid_collisions: bool) -> Result<JointValues, Box<Failure>> {
        crate::pipeline::reach(self, world, request, avoid_collisions)
    }

    /// Has the default planner's index ready for the first request, if it predicts from one.
    fn prepare_predictions(&self, planner: &PlannerInfo) -> Result<(), Error> {
        let settings = Settings { planner: planner.name, values: &self.options.settings };
        let (Some(memory), Some(kind)) = (&self.memory, planner.index(settings)) else { return Ok(()) };
        let world = self.world(&Scene::default())?;
        for (group, remembered) in self.remembered_groups(memory) {
            Fitting::refit(&remembered, &self.context(&world, group, &self.robot().rest()).space, kind);
        }
        Ok(())
    }

    /// The robot's groups that the memory knows, each with what it knows.
    fn remembered_groups(&self, memory: &Memory) -> Vec<(&Group, Arc<GroupMemory>)> {
        let groups = || self.robot().groups.iter().filter(|group| group.refusal.is_none());
        let with_group =
            |known: Arc<GroupMemory>| Some((groups().find(|group| group.joint_names == known.joint_names)?, known));
        memory.groups().into_iter().filter_map(with_group).collect()
    }

    pub(crate) fn context<'a>(&'a self, world: &'a World, group: &Group, positions: &[f64]) -> PlanningContext<'a> {
        let start: Vec<_> = group.joints.iter().map(|&joint| positions[joint]).collect();
        self.context_within(
            world,
            group,
            positions,
            &self.ranges_around(&group.joints, &world.obstacles, &[&start], &[]),
        )
    }

    pub(crate) fn context_within<'a>(
        &'a self,
        world: &'a World,
        group: &Group,
        positions: &[f64],
        ranges: &crate::pipeline::workspace_bounds::Ranges,
    ) -> PlanningContext<'a> {
        let farthest = ranges.iter().flat_map(|(_, range)| range).fold(0.0, |most, x| x.abs().max(most));
        let (compiled, obstacles) = self.compile_group(&group.joints, positions, farthest, &world.obstacles);
        let mut space = Space::new(self.robot(), &compiled);
        space.metric = Metric::new(self.robot(), &group.joints, group.has_max_metric);
        ranges.iter().for_each(|&(column, range)| space.confine(column, range));
        let experience = self.memory.as_ref().zip(world.stamps.as_deref()).map(|(memory, scene)| Experience {
            memory,
            group: memory.group(&group.joint_names),
            context: Context::new(&compiled, scene),
            scene,
        });
        PlanningContext { engine: self, obstacles, space, compiled, experience }
    }

    pub(crate) fn obstacles<'w>(&self, world: &'w World) -> Result<&'w Arc<Obstacles>, Error> {
        let foreign =
            || Error::new(Status::InvalidScene, "this world was made by another engine; call `world` on this one");
        Arc::ptr_eq(&self.model, &world.model).then_some(&world.obstacles).ok_or_else(foreign)
    }

    /// A compiled group whose planar and floating joints stay within `farthest` of 0, and the obstacles as far as it
    /// reaches.
    fn compile_group(
        &self,
        joints: &[usize],
        positions: &[f64],
        farthest: f64,
        obstacles: &Arc<Obstacles>,
    ) -> (Arc<CompiledGroup>, Arc<Obstacles>) {
        let (roam, mut compiled_groups) = (self.roam(joints, positions, farthest), lock(&self.compiled_groups));
        let compiled = match compiled_groups
            .iter()
            .position(|compiled| compiled.matches(joints, positions, &obstacles.rules, roam))
        {
            Some(at) => compiled_groups.remove(at),
            None => Arc::new(CompiledGroup::new(&self.model, joints, positions, &obstacles.rules, roam)),
        };
        compiled_groups.insert(0, Arc::clone(&compiled));
        compiled_groups.truncate(KEPT_GROUPS);
        drop(compiled_groups);
        let obstacles = obstacles.widened(&self.model, compiled.reach).map_or_else(|| Arc::clone(obstacles), Arc::new);
        (compiled, obstacles)
    }

    pub(crate) fn checker<'a>(&'a self, compiled: &'a CompiledGroup, obstacles: &'a Obstacles) -> Checker<'a> {
        Checker::new(&self.model, compiled, obstacles, self.options.checker == CheckerKind::Fast)
    }
}
