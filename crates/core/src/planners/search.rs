//! What a planner is given, and what it can report.

use std::sync::OnceLock;

use super::{Settings, Trees};
use crate::memory::Experience;
use crate::space::{Random, Space, State, Validity};

/// Everything that a planner is given.
pub(crate) struct Search<'a, 'v> {
    pub space: &'v Space,
    pub validity: &'a mut Validity<'v>,
    /// `None` when the cache is off.
    pub experience: Option<&'v Experience<'v>>,
    /// Trees that the request's other threads grow too.
    pub shared_trees: Option<&'a OnceLock<Trees>>,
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

impl Search<'_, '_> {
    pub fn show(&mut self, edges: impl Iterator<Item = [State; 2]>) {
        self.graph.extend(edges.take(self.most_graph_edges - self.graph.len()));
    }
}
