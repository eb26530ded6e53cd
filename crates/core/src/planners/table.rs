//! The one list of the planners and their settings, which the node, the command line and the docs draw on.

use super::{Search, rrt_connect};
use crate::space::State;

/// A planner, as users choose it.
#[derive(Debug)]
#[non_exhaustive]
pub struct PlannerInfo {
    /// Its name in requests, parameters and flags.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// What can be tuned, each as `<planner>.<setting>`.
    pub settings: &'static [SettingInfo],
    /// Returns a path whose edges look free, or `None` when told to stop.
    pub(super) plan: fn(&mut Search<'_, '_>) -> Option<Vec<State>>,
}

/// A number that tunes a planner.
#[derive(Debug)]
#[non_exhaustive]
pub struct SettingInfo {
    /// Its name.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Its value unless set.
    pub default: f64,
    /// Its lowest value.
    pub min: f64,
    /// Its highest value.
    pub max: f64,
}

/// Every planner.
pub fn planners() -> &'static [PlannerInfo] {
    &[
        PlannerInfo {
            name: "auto",
            summary: "Answers from the memory where it can, and searches where it cannot",
            settings: &[rrt_connect::RANGE],
            plan: rrt_connect::plan,
        },
        PlannerInfo {
            name: "rrt_connect",
            summary: "Grows a tree from each end until they meet",
            settings: &[rrt_connect::RANGE],
            plan: rrt_connect::plan,
        },
    ]
}
