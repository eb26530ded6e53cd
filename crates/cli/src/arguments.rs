//! The commands, and the flags that they share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, ValueEnum};
use hindsight_core::{
    Cache, CheckerKind, Engine, Error, Failure, Options, Plan, Request, Robot, RobotSource, Scene, SequenceItem, Watch,
    World,
};

use crate::cloud::CloudFlags;
use crate::{bench, cache, check, demo, guard, learn, plan};

/// Plans motions for any URDF, certified free of collision.
#[derive(Parser)]
#[command(name = "hindsight", version, after_help = "Exit status: 0 done, 1 no plan, 2 bad input.")]
// A script that sets a flag can then pass on its caller's, and the last one wins.
#[command(args_override_self = true)]
pub enum Command {
    /// Plan for the built-in PR2 arm at its desk
    Demo(demo::Arguments),
    /// Plan one motion, or a sequence
    Plan(plan::Arguments),
    /// Check the rest of a running trajectory, and plan anew or stop if it is blocked
    Guard(guard::Arguments),
    /// Plan every problem in a folder, in one engine
    Bench(bench::Arguments),
    /// Show what was loaded: groups, joints, geometry, warnings
    Check(check::Arguments),
    /// Print the URDF with its xacro macros expanded
    Expand(RobotFlags),
    /// Ahead of requests, shorten a cache's routes or build plrc_star's cells in a scene, or train a planner on problems
    Learn(learn::Arguments),
    /// Show, clear or merge caches
    #[command(subcommand)]
    Cache(cache::Action),
    /// List the planners and their settings
    Planners,
}

#[derive(Args)]
#[command(next_help_heading = "Robot")]
pub struct RobotFlags {
    /// A MoveIt config package, for the URDF, its xacro arguments, the SRDF and the limits that no flag gives
    #[arg(long, value_name = "DIR_OR_PACKAGE")]
    moveit_config: Option<PathBuf>,
    /// The robot's URDF or xacro file
    #[arg(long, value_name = "FILE", required_unless_present = "moveit_config")]
    urdf: Option<PathBuf>,
    /// Its SRDF: groups, named states, and the link pairs that need no check
    #[arg(long, value_name = "FILE")]
    srdf: Option<PathBuf>,
    /// A folder that holds packages, at any depth; may be repeated
    #[arg(long, value_name = "DIR")]
    package_path: Vec<PathBuf>,
    /// An argument of the xacro file; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = xacro_argument)]
    xacro_arg: Vec<(String, String)>,
    /// A MoveIt joint_limits.yaml
    #[arg(long, value_name = "FILE")]
    joint_limits: Option<PathBuf>,
    /// The first link of a chain to plan for, whatever group a request names
    #[arg(long, value_name = "LINK", requires = "tip")]
    base: Option<String>,
    /// The last link of that chain
    #[arg(long, value_name = "LINK", requires = "base")]
    tip: Option<String>,
}

/// The group that `--base` and `--tip` make.
const CHAIN: &str = "chain";

impl RobotFlags {
    pub fn source(&self) -> RobotSource {
        let mut source = match (&self.urdf, &self.moveit_config) {
            (Some(urdf), config) => config.iter().fold(RobotSource::urdf_file(urdf), RobotSource::moveit_config),
            (None, config) => RobotSource::from_moveit_config(config.clone().unwrap_or_default()),
        };
        source = self.package_path.iter().fold(source, RobotSource::package_path);
        source = self.xacro_arg.iter().fold(source, |source, (name, value)| source.xacro_arg(name, value));
        if let Some(srdf) = &self.srdf {
            source = source.srdf_file(srdf);
        }
        if let Some(limits) = &self.joint_limits {
            source = source.joint_limits_file(limits);
        }
        if let (Some(base), Some(tip)) = (&self.base, &self.tip) {
            source = source.chain(CHAIN, base, tip);
        }
        source
    }

    pub fn load(&self) -> Result<Robot, Error> {
        let robot = self.source().load()?;
        let factors = [robot.default_velocity_scaling(), robot.default_acceleration_scaling()];
        if factors.into_iter().flatten().any(|factor| factor < 1.0) {
            tracing::warn!("the joint limits' default scaling factors are not applied; set the request's own");
        }
        Ok(robot)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Checker {
    /// Sphere trees, and the meshes where those leave a doubt
    Fast,
    /// The meshes alone
    Mesh,
}

#[derive(Args)]
#[command(next_help_heading = "Planning")]
pub struct PlanningFlags {
    /// The planner, instead of the request's planner_id; see `hindsight planners`
    #[arg(long, value_name = "NAME")]
    pub planner: Option<String>,
    /// A planner's setting; may be repeated
    #[arg(long, value_name = "PLANNER.SETTING=VALUE", value_parser = setting)]
    pub set: Vec<(String, f64)>,
    /// How collisions are checked
    #[arg(long, default_value = "fast")]
    checker: Checker,
    /// How far every link and payload stays from every object, where the scene does not ask for more
    #[arg(long, value_name = "METRES", default_value_t = Options::default().padding, allow_negative_numbers = true)]
    padding: f64,
    /// How far an optimized motion stays from every object wherever it can
    #[arg(long, value_name = "METRES", default_value_t = Options::default().clearance, allow_negative_numbers = true)]
    clearance: f64,
    /// Only round and time the planner's path: a quicker answer, and a slower motion that keeps no clearance
    #[arg(long)]
    no_optimize: bool,
    /// A jerk limit for every joint that has no lower one
    #[arg(long, value_name = "PER_SECOND_CUBED", allow_negative_numbers = true)]
    max_jerk: Option<f64>,
    /// Leave a start that is inside its padding, or up to this deep in an object, by a motion that goes no deeper
    #[arg(long, value_name = "METRES", num_args = 0..=1, allow_negative_numbers = true)]
    escape: Option<Option<f64>>,
    /// Keep what is learned in this folder, instead of only until the command ends
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Carry nothing from one request to the next
    #[arg(long, conflicts_with = "cache")]
    no_cache: bool,
    /// Seeds the random numbers
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    pub seed: u64,
    /// How long to search, instead of the request's allowed_planning_time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// How many threads search and optimize for one request
    #[arg(long, value_name = "N", default_value_t = Options::default().threads)]
    threads: usize,
    /// Use most of the time limit and return the fastest motion found, not the first
    #[arg(long)]
    best_path: bool,
    /// Put up to N edges of the search, and as many parts of the planner's model, in the JSON
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub graph: usize,
    #[command(flatten)]
    cloud: CloudFlags,
    #[command(flatten)]
    robot: RobotFlags,
}

impl PlanningFlags {
    pub fn engine(&self) -> Result<Engine, Error> {
        let mut options = Options::default();
        options.planner = self.planner.clone().unwrap_or(options.planner);
        options.settings = self.set.iter().cloned().collect();
        options.checker = match self.checker {
            Checker::Fast => CheckerKind::Fast,
            Checker::Mesh => CheckerKind::Mesh,
        };
        options.cache = match &self.cache {
            Some(folder) => Cache::Directory(folder.clone()),
            None if self.no_cache => Cache::Off,
            None => Cache::InMemory,
        };
        options.seed = self.seed;
        options.time_limit = self.time_limit.unwrap_or(options.time_limit);
        options.threads = self.threads;
        options.padding = self.padding;
        options.clearance = self.clearance;
        options.optimize = !self.no_optimize;
        options.max_jerk = self.max_jerk;
        Engine::new(self.robot.load()?, options)
    }

    /// Reads a scene, and adds the cloud.
    pub fn scene(&self, path: &Path, engine: &Engine) -> Result<Scene, Error> {
        let mut scene = Scene::read(path, engine.robot())?;
        self.cloud.add_to(&mut scene, &Default::default(), engine)?;
        Ok(scene)
    }

    /// Reads a scene and a request, whose start may attach objects.
    pub fn problem(&self, scene: &Path, request: &Path, engine: &Engine) -> Result<(Scene, Request), Error> {
        let mut scene = Scene::read(scene, engine.robot())?;
        let request = Request::read_into(request, engine.robot(), &mut scene)?;
        self.cloud.add_to(&mut scene, &request.start, engine)?;
        Ok((scene, self.overrule(request)))
    }

    /// The same for a file that may hold a sequence.
    pub fn sequence(&self, scene: &Path, request: &Path, engine: &Engine) -> Result<(Scene, Vec<SequenceItem>), Error> {
        let mut scene = Scene::read(scene, engine.robot())?;
        let items = SequenceItem::read_into(request, engine.robot(), &mut scene)?;
        self.cloud.add_to(&mut scene, &items[0].request.start, engine)?;
        Ok((
            scene,
            items.into_iter().map(|item| SequenceItem::new(self.overrule(item.request), item.blend_radius)).collect(),
        ))
    }

    pub fn plan(&self, engine: &Engine, world: &World, request: &Request) -> Result<Plan, Box<Failure>> {
        let mut watch = Watch::default();
        watch.graph_edges = self.graph;
        engine.plan_watched(world, request, watch)
    }

    pub fn overrule(&self, mut request: Request) -> Request {
        request.best_path |= self.best_path;
        request.escape_depth = self.escape.map(|depth| depth.unwrap_or(Request::USUAL_ESCAPE_DEPTH));
        request.planner = self.planner.clone().unwrap_or(request.planner);
        request.time_limit = self.time_limit.or(request.time_limit);
        if self.robot.base.is_some() {
            request.group = CHAIN.into();
        }
        request
    }
}

/// Also takes xacro's own `NAME:=VALUE`.
fn xacro_argument(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim_end_matches(':').into(), value.into()))
}

fn setting(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("write it as PLANNER.SETTING=VALUE; see `hindsight planners`")?;
    Ok((name.into(), value.parse().map_err(|_| format!("'{value}' is not a number"))?))
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("give a finite number of seconds above 0")
}
