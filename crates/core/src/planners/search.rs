use std::collections::BTreeMap;

use super::SettingInfo;
use crate::space::{Nearest, Random, Space, State, Validity};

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
    pub random: Random,
    pub start: State,
    pub goal: State,
    pub settings: Settings<'a>,
    /// The edges that the search explored, for display.
    pub graph: Vec<[State; 2]>,
    pub most_graph_edges: usize,
}

impl Search<'_, '_> {
    /// An empty index in which a joint counts by how far it moves the robot.
    pub fn nearest(&self) -> Nearest {
        let weights = State::new(self.space.leverage.iter().map(|l| l.max(0.01).powf(tune!("WP", 0.5))));
        Nearest::new(self.space, weights, self.validity.checker.width())
    }

    pub fn show(&mut self, edges: impl Iterator<Item = [State; 2]>) {
        self.graph.extend(edges.take(self.most_graph_edges - self.graph.len()));
    }
}
