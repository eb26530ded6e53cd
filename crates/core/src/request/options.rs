use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

/// How an [`Engine`](crate::Engine) plans, unless a request says otherwise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The planner for requests that name none.
    pub planner: String,
    /// Planners' settings by `<planner>.<setting>`; see [`planners`](crate::planners).
    pub settings: BTreeMap<String, f64>,
    /// How collisions are checked.
    pub checker: CheckerKind,
    /// Where what is learned is kept.
    pub cache: Cache,
    /// Seeds every request's random numbers.
    pub seed: u64,
    /// The time limit for requests that give none.
    pub time_limit: Duration,
    /// How many threads search and optimize for one request.
    pub threads: usize,
    /// Metres that every link and payload keeps from every object, where the scene does not ask for more.
    pub padding: f64,
    /// Whether motions are optimized, unless a request says. If not, the planner's path is only rounded and timed.
    pub optimize: bool,
    /// Metres that an optimized motion keeps from objects wherever it can, unless a request says.
    pub clearance: f64,
    /// A jerk limit for every joint that has no lower one. A joint with neither takes 50 ms to reach full acceleration.
    pub max_jerk: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            planner: "auto".into(),
            settings: BTreeMap::new(),
            checker: CheckerKind::Fast,
            cache: Cache::InMemory,
            seed: 0,
            time_limit: Duration::from_secs(5),
            threads: 1,
            padding: 0.0,
            optimize: true,
            clearance: 0.01,
            max_jerk: None,
        }
    }
}

/// How collisions are checked. Both give the same verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckerKind {
    /// Sphere trees in SIMD lanes, and the meshes only where those leave a doubt.
    Fast,
    /// The meshes alone.
    Mesh,
}

/// Where what is learned is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cache {
    /// Nothing carries from one request to the next.
    Off,
    /// It lasts as long as the engine.
    InMemory,
    /// It is also stored in this folder, and lasts across restarts.
    Directory(PathBuf),
}
