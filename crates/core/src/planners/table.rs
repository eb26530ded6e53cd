//! The one list of the planners and their settings, which the node, the command line and the docs draw on.

use super::advisor::{Advisor, CULL, INDEX, LINES, NEIGHBOURS, PIECE, SKIP, index_kind};
use super::recall::ROUTES;
use super::rrt_connect::RANGE;
use super::{Search, Settings, auto, prm, rrt, rrt_connect};
use crate::learning::IndexKind;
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

impl PlannerInfo {
    fn has(&self, setting: &SettingInfo) -> bool {
        self.settings.iter().any(|own| own.name == setting.name)
    }

    /// Whether it tries remembered routes before it searches.
    pub(crate) fn recalls(&self) -> bool {
        self.has(&ROUTES)
    }

    /// The index over the instances that it predicts from, if it does.
    pub(crate) fn index(&self, settings: Settings<'_>) -> Option<IndexKind> {
        self.has(&INDEX).then(|| index_kind(settings))
    }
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
            settings: &[RANGE, ROUTES],
            plan: auto::plan,
        },
        PlannerInfo {
            name: "rrt_connect",
            summary: "Grows a tree from each end until they meet",
            settings: &[RANGE],
            plan: |search| rrt_connect::plan(search, &mut Advisor::plain()),
        },
        PlannerInfo {
            name: "prm",
            summary: "Builds a roadmap of checked edges until it joins the ends",
            settings: &[prm::NEIGHBOURS],
            plan: |search| prm::plan(search, &mut Advisor::plain()),
        },
        PlannerInfo {
            name: "i_prm",
            summary: "`prm`, with a predictor that culls and skips its checks",
            settings: &[prm::NEIGHBOURS, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
            plan: |search| Advisor::learned(search, prm::plan),
        },
        PlannerInfo {
            name: "lazy_prm",
            summary: "Builds a roadmap and checks only the edges of its shortest paths",
            settings: &[prm::NEIGHBOURS],
            plan: |search| prm::plan_lazily(search, &mut Advisor::plain()),
        },
        PlannerInfo {
            name: "i_lazy_prm",
            summary: "`lazy_prm`, with a predictor that steers its paths away from likely collisions",
            settings: &[prm::NEIGHBOURS, prm::RISK_COST, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
            plan: |search| Advisor::learned(search, prm::plan_lazily),
        },
        PlannerInfo {
            name: "rrt",
            summary: "Grows one tree from the start",
            settings: &[RANGE, rrt::GOAL_BIAS],
            plan: |search| rrt::plan(search, &mut Advisor::plain()),
        },
        PlannerInfo {
            name: "i_rrt",
            summary: "`rrt`, with a predictor that chooses and shortens its steps",
            settings: &[RANGE, rrt::GOAL_BIAS, rrt::CHOICES, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
            plan: |search| Advisor::learned(search, rrt::plan),
        },
        PlannerInfo {
            name: "rrt_star",
            summary: "Grows one tree, and rewires it towards the shortest path",
            settings: &[RANGE, rrt::GOAL_BIAS, rrt::REFINEMENTS],
            plan: |search| rrt::plan_optimally(search, &mut Advisor::plain()),
        },
        PlannerInfo {
            name: "i_rrt_star",
            summary: "`rrt_star`, with a predictor that culls and skips its checks",
            settings: &[
                RANGE,
                rrt::GOAL_BIAS,
                rrt::REFINEMENTS,
                rrt::CHOICES,
                CULL,
                SKIP,
                NEIGHBOURS,
                PIECE,
                LINES,
                INDEX,
            ],
            plan: |search| Advisor::learned(search, rrt::plan_optimally),
        },
    ]
}
