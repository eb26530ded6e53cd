use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::OnceLock;

use super::{SettingInfo, Trees};
use crate::memory::Experience;
use crate::space::{Random, Space, State, Validity};

/// One planner's share of the user's settings.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub planner: &'a str,
    /// By `<planner>.<setting>`.
    pub values: &'a BTreeMap<String, f64>,
}

impl Settings<'_> {
    pub fn get(&self, setting: &SettingInfo) -> f64 {
        let from_here = self.values.range::<str, _>((Bound::Included(self.planner), Bound::Unbounded));
        let mut own =
            from_here.map_while(|(key, value)| Some((key.strip_prefix(self.planner)?.strip_prefix('.')?, value)));
        let found = own.find(|(name, _)| *name == setting.name);
        found.map_or(setting.default, |(_, &value)| value)
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planners::rrt_connect::RANGE;

    #[test]
    fn each_planner_gets_its_own_setting() {
        let values = [("i_rrt.range", 2.0), ("rrt.goal_bias", 0.1), ("rrt.range", 3.0), ("rrt_star.range", 4.0)];
        let values = &values.map(|(key, value)| (key.to_owned(), value)).into();
        let ranges =
            ["i_rrt", "rrt", "rrt_star", "rrt_connect"].map(|planner| Settings { planner, values }.get(&RANGE));
        assert_eq!(ranges, [2.0, 3.0, 4.0, RANGE.default]);
    }
}
