use std::collections::BTreeMap;

use super::SettingInfo;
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
        let found = self.values.iter().find(|(key, _)| key.split_once('.') == Some((self.planner, setting.name)));
        found.map_or(setting.default, |(_, &value)| value)
    }
}

/// Everything that a planner is given.
pub(crate) struct Search<'a, 'v> {
    pub space: &'v Space,
    pub validity: &'a mut Validity<'v>,
    /// `None` when the cache is off.
    pub experience: Option<&'v Experience<'v>>,
    pub random: Random,
    pub start: State,
    pub goal: State,
    pub settings: Settings<'a>,
    /// How many of the planner's paths have failed their certification.
    pub attempts: usize,
    /// The edges that the search explored, for display.
    pub graph: Vec<[State; 2]>,
    pub most_graph_edges: usize,
}

impl Search<'_, '_> {
    pub fn show(&mut self, edges: impl Iterator<Item = [State; 2]>) {
        self.graph.extend(edges.take(self.most_graph_edges - self.graph.len()));
    }
}
