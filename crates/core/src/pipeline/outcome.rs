//! What comes back from a request.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::error::{Contact, Error, Status};

/// Why there is no plan.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Failure {
    /// The cause and the message.
    pub error: Error,
    /// What touches, when the start or the goal collides.
    pub contact: Option<Contact>,
    /// What it took.
    pub report: Report,
}

impl From<Error> for Box<Failure> {
    fn from(error: Error) -> Self {
        Box::new(Failure { error, contact: None, report: Report::default() })
    }
}

/// The work that a request caused.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The planner that ran.
    pub planner: String,
    /// Where the time went.
    pub times: Times,
    /// The collision checks.
    pub checks: Checks,
    /// Whether the path came from the memory, with no search.
    pub recalled: bool,
    /// The search's graph; empty unless [`Watch::graph_edges`](crate::Watch::graph_edges) asked for it.
    pub graph: Graph,
    /// Each better path that an anytime planner found, in order.
    pub improvements: Vec<Improvement>,
    /// Counts that the planner keeps, such as the size of its model. Their names may change between releases.
    pub figures: BTreeMap<String, f64>,
}

impl Report {
    /// Adds the work of one more motion of a sequence.
    pub(super) fn add(&mut self, other: Self) {
        (self.planner, self.recalled) = (other.planner, self.recalled || other.recalled);
        self.times.trajectory += other.times.trajectory;
        self.checks.states += other.checks.states;
        self.checks.exact += other.checks.exact;
        self.checks.saved += other.checks.saved;
    }
}

/// A path that was better than all before it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Improvement {
    /// Since the request began.
    pub time: Duration,
    /// The checks by then.
    pub checks: Checks,
    /// Its length.
    pub cost: f64,
}

/// A request's time, in three parts that leave nothing out.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Times {
    /// Taking in the scene.
    pub scene: Duration,
    /// From the request to the shortened, certified path, recall from the memory included.
    pub path: Duration,
    /// Timing or optimizing the motion, certifying that curve, measuring its clearance, and remembering it.
    pub trajectory: Duration,
}

/// Counts of collision checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checks {
    /// States, and short sweeps between states, that were checked.
    pub states: u64,
    /// Pairs of shapes that were checked on their exact geometry.
    pub exact: u64,
    /// States whose check the memory made needless.
    pub saved: u64,
}

/// What a search explored, and the model that guided it. States are in the order of the group's joints.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Graph {
    /// Each edge's two ends.
    pub edges: Vec<[Vec<f64>; 2]>,
    /// States, each with the probability that it collides.
    pub samples: Vec<(Vec<f64>, f64)>,
    /// Balls that are taken to be free: the centre, and the radius in joint space.
    pub balls: Vec<(Vec<f64>, f64)>,
    /// Boxes in joint space: the low and the high corner.
    pub cells: Vec<[Vec<f64>; 2]>,
    /// Cubes of the workspace: the centre, the side, and how likely a sample is there as a share of the likeliest.
    pub voxels: Vec<([f64; 3], f64, f64)>,
}

/// A remembered state and its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// In the order of the group's joints.
    pub positions: Vec<f64>,
    /// Whether it collided when it was checked.
    pub collides: bool,
}

/// What the memory holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CacheInfo {
    /// The store's folder, if it has one.
    pub directory: Option<std::path::PathBuf>,
    /// States known to be free.
    pub free_instances: u64,
    /// States known to collide.
    pub colliding_instances: u64,
    /// Paths of past plans.
    pub routes: u64,
    /// The edges of those paths.
    pub roadmap_edges: u64,
    /// Optimized motions of past plans.
    pub motions: u64,
    /// Models that are kept across restarts.
    pub models: u64,
    /// The store's size on disk.
    pub bytes: u64,
}

pub(super) fn failure(status: Status, message: String, contact: Option<Contact>) -> Box<Failure> {
    Box::new(Failure { error: Error::new(status, message), contact, report: Report::default() })
}
