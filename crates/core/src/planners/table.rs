//! The one list of the planners and their settings, which the node, the command line and the docs draw on.

use std::sync::LazyLock;

use super::collision_predictor::{CULL, CollisionPredictor, INDEX, LINES, NEIGHBOURS, PIECE, SKIP, index_kind};
use super::recall::ROUTES;
use super::rrt_connect::RANGE;
use super::{Search, Settings, anytime, auto, model_based, plrc, prm, rrt, rrt_connect, workspace_biasing};
use crate::learning::IndexKind;
use crate::space::State;

/// A planner, as users choose it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlannerInfo {
    /// Its name in requests, parameters and flags.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// What can be tuned, each as `<planner>.<setting>`.
    pub settings: &'static [SettingInfo],
    /// Whether it goes on improving its path until the time limit.
    pub anytime: bool,
    pub(super) plan: Plan,
}

/// Returns a path whose edges look free, or `None` when told to stop.
type Plan = fn(&mut Search<'_, '_>) -> Option<Vec<State>>;

impl PlannerInfo {
    pub(super) const fn new(
        name: &'static str,
        summary: &'static str,
        settings: &'static [SettingInfo],
        plan: Plan,
    ) -> Self {
        Self { name, summary, settings, anytime: false, plan }
    }

    pub(super) const fn until_the_time_limit(self) -> Self {
        Self { anytime: true, ..self }
    }

    fn has(&self, setting: &SettingInfo) -> bool {
        self.settings.iter().any(|own| own.name == setting.name)
    }

    /// Whether its work is wasted unless it has the whole time limit for one goal.
    pub(crate) fn takes_no_turns(&self) -> bool {
        self.anytime || self.builds_cells()
    }

    /// Whether it searches as RRT-Connect does, so that the variants for a car and for a constraint can stand in.
    pub(crate) fn connects_trees(&self) -> bool {
        ["auto", "rrt_connect"].contains(&self.name)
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
    static ALL: LazyLock<Vec<PlannerInfo>> = LazyLock::new(|| {
        [FIRST, anytime::PLANNERS, model_based::PLANNERS, workspace_biasing::PLANNERS, plrc::PLANNERS].concat()
    });
    &ALL
}

/// The default, and the instance-based planners with their baselines.
const FIRST: &[PlannerInfo] = &[
    PlannerInfo::new(
        "auto",
        "Answers from the memory where it can, and searches where it cannot",
        &[RANGE, ROUTES],
        auto::plan,
    ),
    PlannerInfo::new("rrt_connect", "Grows a tree from each end until they meet", &[RANGE], |search| {
        rrt_connect::plan(search, &mut CollisionPredictor::plain())
    }),
    PlannerInfo::new(
        "prm",
        "Builds a roadmap of checked edges until it joins the ends",
        &[prm::NEIGHBOURS],
        |search| prm::plan(search, &mut CollisionPredictor::plain()),
    ),
    PlannerInfo::new(
        "i_prm",
        "`prm`, with a predictor that culls and skips its checks",
        &[prm::NEIGHBOURS, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
        |search| CollisionPredictor::learned(search, prm::plan),
    ),
    PlannerInfo::new(
        "lazy_prm",
        "Builds a roadmap and checks only the edges of its shortest paths",
        &[prm::NEIGHBOURS],
        |search| prm::plan_lazily(search, &mut CollisionPredictor::plain()),
    ),
    PlannerInfo::new(
        "i_lazy_prm",
        "`lazy_prm`, with a predictor that steers its paths away from likely collisions",
        &[prm::NEIGHBOURS, prm::RISK_COST, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
        |search| CollisionPredictor::learned(search, prm::plan_lazily),
    ),
    PlannerInfo::new("rrt", "Grows one tree from the start", &[RANGE, rrt::GOAL_BIAS], |search| {
        rrt::plan(search, &mut CollisionPredictor::plain())
    }),
    PlannerInfo::new(
        "i_rrt",
        "`rrt`, with a predictor that chooses and shortens its steps",
        &[RANGE, rrt::GOAL_BIAS, rrt::CHOICES, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
        |search| CollisionPredictor::learned(search, rrt::plan),
    ),
    PlannerInfo::new(
        "rrt_star",
        "Grows one tree, and rewires it towards the shortest path",
        &[RANGE, rrt::GOAL_BIAS, rrt::REFINEMENTS],
        |search| rrt::plan_optimally(search, &mut CollisionPredictor::plain()),
    ),
    PlannerInfo::new(
        "i_rrt_star",
        "`rrt_star`, with a predictor that culls and skips its checks",
        &[RANGE, rrt::GOAL_BIAS, rrt::REFINEMENTS, rrt::CHOICES, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
        |search| CollisionPredictor::learned(search, rrt::plan_optimally),
    ),
];
