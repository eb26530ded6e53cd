//! What a planner is given, and what it can report.

use std::sync::atomic::{AtomicU64, Ordering};

use rand::{RngExt, SeedableRng};

use super::Settings;
use crate::memory::Experience;
use crate::space::{Random, Space, State, Validity};

/// Everything that a planner is given.
pub(crate) struct Search<'a, 'v> {
    pub space: &'v Space,
    pub validity: &'a mut Validity<'v>,
    /// `None` when the cache is off.
    pub experience: Option<&'v Experience<'v>>,
    /// How many threads the request has.
    pub threads: usize,
    pub random: Random,
    pub start: State,
    pub goal: State,
    /// Under path constraints, other states that the path may end in.
    pub other_goals: &'a [State],
    pub settings: Settings<'a>,
    /// How many of the planner's paths have failed their certification.
    pub attempts: usize,
    /// The paths that are already shortened and certified.
    pub finished: Vec<Vec<State>>,
    /// The edges that the search explored, for display.
    pub graph: Vec<[State; 2]>,
    pub most_graph_edges: usize,
    pub data: PlannerData,
}

/// A planner's model, for display. Each list is filled only up to [`Search::most_graph_edges`].
#[derive(Default)]
pub(crate) struct PlannerData {
    /// States, each with the probability that it collides.
    pub samples: Vec<(State, f32)>,
    /// Centres and radii.
    pub balls: Vec<(State, f32)>,
    /// Low and high corners.
    pub cells: Vec<[State; 2]>,
    /// Cubes of the workspace: the centre, the side, and the weight as a share of the greatest.
    pub voxels: Vec<([f32; 3], f32, f32)>,
    /// Counts by name, which are reported whether or not anything is displayed.
    pub figures: Vec<(&'static str, f64)>,
}

impl<'a, 'v> Search<'a, 'v> {
    /// On one thread, with no memory and no display.
    pub fn new(
        validity: &'a mut Validity<'v>,
        [start, goal]: [State; 2],
        settings: Settings<'a>,
        random: Random,
    ) -> Self {
        Self {
            space: validity.space,
            validity,
            experience: None,
            threads: 1,
            random,
            start,
            goal,
            other_goals: &[],
            settings,
            attempts: 0,
            finished: Vec::new(),
            graph: Vec::new(),
            most_graph_edges: 0,
            data: PlannerData::default(),
        }
    }

    /// Runs `own` here, and `help` on each of the request's other threads until that is done. Each gets the same
    /// problem and random numbers of its own, and displays nothing.
    pub fn with_workers(&mut self, own: impl FnOnce(&mut Search<'_, 'v>), help: impl Fn(&mut Search<'_, '_>) + Sync) {
        let (start, goal, other_goals, settings) = (self.start, self.goal, self.other_goals, self.settings);
        let seed = AtomicU64::new(self.random.random());
        let random = || Random::seed_from_u64(seed.fetch_add(1, Ordering::Relaxed));
        self.validity.with_workers(
            self.threads - 1,
            |validity| {
                own(&mut Search { other_goals, ..Search::new(validity, [start, goal], settings, random()) });
                true
            },
            |validity| help(&mut Search { other_goals, ..Search::new(validity, [start, goal], settings, random()) }),
        );
    }

    pub fn show(&mut self, edges: impl Iterator<Item = [State; 2]>) {
        self.graph.extend(edges.take(self.most_graph_edges - self.graph.len()));
    }
}
