//! The one door to the library.
#![allow(unused_variables)]

mod options;
mod outcome;
mod request;
mod watch;

pub use options::{Cache, CheckerKind, Options};
pub use outcome::{CacheInfo, Checks, Failure, Graph, Instance, Plan, Report, Times};
pub use request::{Goal, Request};
pub use watch::{Phase, Progress, Watch};

use crate::{Contact, Error, JointValues, Robot, Scene, Trajectory};

/// Plans for one robot. Threads may share it and plan at once. Dropping it saves the cache.
pub struct Engine {}

/// A scene, validated and ready to plan in. It never changes, and clones are cheap.
#[derive(Clone)]
pub struct World {}

impl Engine {
    /// Builds the collision model and opens the cache.
    pub fn new(robot: Robot, options: Options) -> Result<Self, Error> { todo!() }
    /// The robot.
    pub fn robot(&self) -> &Robot { todo!() }
    /// Takes in a scene.
    pub fn world(&self, scene: &Scene) -> Result<World, Error> { todo!() }
    /// Plans.
    pub fn plan(&self, world: &World, request: &Request) -> Result<Plan, Box<Failure>> { todo!() }
    /// Plans under a watch.
    pub fn plan_watched(&self, world: &World, request: &Request, watch: Watch<'_>) -> Result<Plan, Box<Failure>> { todo!() }
    /// What the links that `group` moves touch at `state`, if anything.
    pub fn check_state(&self, world: &World, group: &str, state: &JointValues) -> Result<Option<Contact>, Error> { todo!() }
    /// The first time at which a trajectory of `joint_names` touches something, and what. Other joints are at `state`.
    /// Without accelerations its points are joined by cubics, and without velocities by lines.
    pub fn check_trajectory(&self, world: &World, state: &JointValues, joint_names: &[String], trajectory: &Trajectory) -> Result<Option<(f64, Contact)>, Error> { todo!() }
    /// Where each of a scene's objects is in the root link's frame.
    pub fn object_poses(&self, scene: &Scene) -> Result<Vec<crate::Pose>, Error> { todo!() }
    /// What the memory holds.
    pub fn cache_info(&self) -> CacheInfo { todo!() }
    /// Writes the memory to disk and waits for that.
    pub fn save_cache(&self) -> Result<(), Error> { todo!() }
    /// Forgets everything, on disk too.
    pub fn clear_cache(&self) -> Result<(), Error> { todo!() }
    /// At most `most` of a group's remembered states, evenly spread.
    pub fn instances(&self, group: &str, most: usize) -> Result<Vec<Instance>, Error> { todo!() }
}
