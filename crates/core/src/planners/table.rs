//! The one list of the planners and their settings, which the node, the command line and the docs draw on.

use std::sync::LazyLock;

use super::collision_predictor::{CULL, CollisionPredictor, INDEX, LINES, NEIGHBOURS, PIECE, SKIP};
use super::recall::ROUTES;
use super::rrt_connect::RANGE;
use super::{PlannerInfo, anytime, auto, model_based, plrc, prm, rrt, rrt_connect, workspace_biasing};

/// Every planner.
pub fn planners() -> &'static [PlannerInfo] {
    static ALL: LazyLock<Vec<PlannerInfo>> = LazyLock::new(|| {
        [GENERAL, anytime::PLANNERS, model_based::PLANNERS, workspace_biasing::PLANNERS, plrc::PLANNERS].concat()
    });
    &ALL
}

/// The planner that runs unless another is asked for.
pub(crate) fn default_planner() -> &'static PlannerInfo {
    &planners()[0]
}

/// RRT-Connect with no memory, which finds a different way for each seed.
pub(crate) fn plain_planner() -> &'static PlannerInfo {
    &planners()[1]
}

/// The default, the plain planner, and then any others. The first two are found by their places.
const GENERAL: &[PlannerInfo] = &[
    PlannerInfo::new(
        "auto",
        "Answers from the memory where it can, and searches where it cannot",
        &[RANGE, ROUTES],
        auto::plan,
    )
    .recalling()
    .on_all_threads()
    .for_cars()
    .with_path_constraints(),
    PlannerInfo::new("rrt_connect", "Grows a tree from each end until they meet", &[RANGE], |search| {
        rrt_connect::plan(search, &mut CollisionPredictor::plain())
    })
    .on_all_threads()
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
        |search| {
            let mut predictor = CollisionPredictor::learned(search);
            prm::plan(search, &mut predictor)
        },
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
        |search| {
            let mut predictor = CollisionPredictor::learned(search);
            prm::plan_lazily(search, &mut predictor)
        },
    ),
    PlannerInfo::new("rrt", "Grows one tree from the start", &[RANGE, rrt::GOAL_BIAS], |search| {
        rrt::plan(search, &mut CollisionPredictor::plain())
    }),
    PlannerInfo::new(
        "i_rrt",
        "`rrt`, with a predictor that chooses and shortens its steps",
        &[RANGE, rrt::GOAL_BIAS, rrt::CHOICES, CULL, SKIP, NEIGHBOURS, PIECE, LINES, INDEX],
        |search| {
            let mut predictor = CollisionPredictor::learned(search);
            rrt::plan(search, &mut predictor)
        },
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
        |search| {
            let mut predictor = CollisionPredictor::learned(search);
            rrt::plan_optimally(search, &mut predictor)
        },
    ),
];
