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
    /// Whether it plans for a car. It must then know an edge only by its ends, its cost and its verdict.
    pub steers_cars: bool,
    /// Whether it keeps path constraints.
    pub keeps_path_constraints: bool,
    /// The most joints that it plans for, if it has a limit of its own.
    pub max_joints: Option<usize>,
    pub(super) plan: Plan,
    /// Builds its model of the whole space ahead of requests, on all of the request's threads.
    pub(crate) preprocess: Option<Preprocess>,
}

/// Returns a path whose edges pass `check_motion`, or `None` when told to stop.
type Plan = fn(&mut Search<'_, '_>) -> Option<Vec<State>>;
/// Reports, and returns, how many parts of the model are built, how many there are, and how many numbers they hold.
type Preprocess = fn(&mut Search<'_, '_>, &dyn Fn([usize; 3])) -> [usize; 3];

impl PlannerInfo {
    /// A planner that returns its first path, for groups that move along straight lines with no path constraint.
    pub(super) const fn new(
        name: &'static str,
        summary: &'static str,
        settings: &'static [SettingInfo],
        plan: Plan,
    ) -> Self {
        Self {
            name,
            summary,
            settings,
            anytime: false,
            steers_cars: false,
            keeps_path_constraints: false,
            max_joints: None,
            plan,
            preprocess: None,
        }
    }

    pub(super) const fn until_the_time_limit(self) -> Self {
        Self { anytime: true, ..self }
    }

    pub(super) const fn for_cars(self) -> Self {
        Self { steers_cars: true, ..self }
    }

    pub(super) const fn with_path_constraints(self) -> Self {
        Self { keeps_path_constraints: true, ..self }
    }

    pub(super) const fn up_to_joints(self, most: usize) -> Self {
        Self { max_joints: Some(most), ..self }
    }

    pub(super) const fn preprocessing(self, preprocess: Preprocess) -> Self {
        Self { preprocess: Some(preprocess), ..self }
    }

    fn has(&self, setting: &SettingInfo) -> bool {
        self.settings.iter().any(|own| own.name == setting.name)
    }

    /// When several goals take turns: how many times longer than most planners it needs before it has a first path.
    pub(crate) fn turn_length(&self) -> u64 {
        match (self.preprocess, self.anytime) {
            (Some(_), _) => 256,
            (None, true) => 16,
            (None, false) => 1,
        }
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

/// The planner that runs unless another is asked for.
pub(crate) fn default_planner() -> &'static PlannerInfo {
    &planners()[0]
}

/// The default, and the instance-based planners with their baselines.
const FIRST: &[PlannerInfo] = &[
    PlannerInfo::new(
        "auto",
        "Answers from the memory where it can, and searches where it cannot",
        &[RANGE, ROUTES],
        auto::plan,
    )
    .for_cars()
    .with_path_constraints(),
    PlannerInfo::new("rrt_connect", "Grows a tree from each end until they meet", &[RANGE], |search| {
        rrt_connect::plan(search, &mut CollisionPredictor::plain())
    })
    .for_cars()
    .with_path_constraints(),
    PlannerInfo::new(
        "prm",
        "Builds a roadmap of checked edges until it joins the ends",
        &[prm::NEIGHBOURS],
        |search| prm::plan(search, &mut CollisionPredictor::plain()),
    )
    .for_cars(),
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
    )
    .for_cars(),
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
