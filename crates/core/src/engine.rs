//! The one door to the library.

mod cache;
mod cells;
mod checking;
mod cloud;
mod execution;
mod practice;

use std::sync::Arc;

pub use cells::Cells;
pub use cloud::CloudOptions;
pub use execution::{Guarded, Running};
pub use practice::Learned;

use crate::collision::simd::Width;
use crate::collision::{Checker, CompiledGroup, GroupCache, LinkPoints, MOST_PADDING, Model, Obstacles, place_objects};
use crate::error::{Error, Status};
use crate::learning::{Estimator, Fitting, LinkTables};
use crate::memory::{GroupMemory, Memory, SceneStamps};
use crate::pipeline::{self, PlanningContext, Resources};
pub use crate::pipeline::{
    CacheInfo, Checks, Failure, Graph, Improvement, Instance, Phase, Plan, Progress, Report, Times, Watch, World,
};
use crate::planners::{self, PlannerInfo, Settings};
pub use crate::request::{
    Cache, CartesianMove, CheckerKind, Goal, Options, OrientationConstraint, PoseGoal, Request, SequenceItem,
};
use crate::{Group, JointValues, Pose, Robot, Scene};

const MOST_THREADS: usize = 256;

/// Plans for one robot. Threads may share it and plan at once. Dropping it saves the cache.
pub struct Engine {
    model: Arc<Model>,
    options: Options,
    memory: Option<Memory>,
    groups: GroupCache,
}

impl Engine {
    /// Builds the collision model and opens the cache.
    ///
    /// # Errors
    /// An option is out of range, or another process has the cache.
    pub fn new(robot: Robot, options: Options) -> Result<Self, Error> {
        let (planner, _) = planners::resolve(&options.planner)?;
        planners::check_settings(&options.settings)?;
        pipeline::check_time_limit(options.time_limit)?;
        if !(1..=MOST_THREADS).contains(&options.threads) {
            let message = format!("{} threads were asked for; give from 1 to {MOST_THREADS}", options.threads);
            return Err(Error::new(Status::InvalidValue, message));
        }
        if !(0.0..=MOST_PADDING).contains(&options.padding) {
            let message = format!("the padding is {}; it must be from 0 to {MOST_PADDING} metres", options.padding);
            return Err(Error::new(Status::InvalidValue, message));
        }
        pipeline::check_clearance(options.clearance)?;
        pipeline::check_jerk(&robot, &options)?;
        let width = Width::chosen().map_err(|message| Error::new(Status::InvalidValue, message))?;
        let memory = match &options.cache {
            Cache::Off => None,
            Cache::InMemory => Some(Memory::open(&robot, None)?),
            Cache::Directory(directory) => Some(Memory::open(&robot, Some(directory))?),
        };
        let model = Arc::new(Model { least_padding: options.padding, ..Model::new(robot, width) });
        let engine = Self { model, options, memory, groups: GroupCache::default() };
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
        World::new(&self.model, scene, self.memory.is_some())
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
        pipeline::plan(self.resources(), world, request, watch)
    }

    /// Plans several motions as one trajectory. Each item has its own time limit. The plan's fraction is the least of
    /// the items', and its goal index is the last item's.
    ///
    /// # Errors
    /// As for [`Self::plan_watched`], with the item's number in the message.
    pub fn plan_sequence(&self, world: &World, items: &[SequenceItem], watch: Watch<'_>) -> Result<Plan, Box<Failure>> {
        pipeline::plan_sequence(self.resources(), world, items, watch)
    }

    /// A state that meets a request's goal and constraints, with no motion to it: for a pose, inverse kinematics. It is
    /// the nearest to the start of those found. The start itself may collide.
    ///
    /// # Errors
    /// The request is bad, or the goal is out of reach or, with `avoid_collisions`, in collision.
    pub fn reach(&self, world: &World, request: &Request, avoid_collisions: bool) -> Result<JointValues, Box<Failure>> {
        pipeline::goal_state(self.resources(), world, request, avoid_collisions)
    }

    /// Has the default planner's index ready for the first request, if it predicts from one.
    fn prepare_predictions(&self, planner: &PlannerInfo) -> Result<(), Error> {
        let settings = Settings { planner: planner.name, values: &self.options.settings };
        let (Some(memory), Some(estimator)) = (&self.memory, planner.estimator(settings)) else { return Ok(()) };
        let world = self.world(&Scene::default())?;
        for (group, remembered) in self.remembered_groups(memory) {
            let Some(latest) = remembered.latest_context() else { continue };
            let mut positions = self.robot().rest();
            positions.iter_mut().zip(latest.posture.iter()).for_each(|(now, &then)| *now = then.into());
            let context = self.context(&world, group, &positions)?;
            match estimator {
                Estimator::Neighbours(kind) => Fitting::refit(&remembered, &context.space, kind),
                Estimator::LinkTables => {
                    let points = LinkPoints::new(&context.compiled, self.model.width);
                    let scene = SceneStamps { hash: latest.scene, stamps: latest.stamps.clone() };
                    LinkTables::refit(&remembered, points, &context.space, &latest, &scene);
                }
            }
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

    pub(crate) fn resources(&self) -> Resources<'_> {
        Resources { model: &self.model, options: &self.options, memory: self.memory.as_ref(), groups: &self.groups }
    }

    /// A context for work that no request asked for. `positions` places every joint.
    pub(crate) fn context<'a>(
        &'a self,
        world: &'a World,
        group: &Group,
        positions: &[f64],
    ) -> Result<PlanningContext<'a>, Error> {
        PlanningContext::new(self.resources(), world, group, positions, None)
    }

    fn checker<'a>(&'a self, compiled: &'a CompiledGroup, obstacles: &'a Obstacles) -> Checker<'a> {
        Checker::new(&self.model, compiled, obstacles, self.options.checker == CheckerKind::Fast)
    }
}
