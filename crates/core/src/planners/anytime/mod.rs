//! Planners that go on shortening their path, after Kim and Yoon, "Simultaneous Planning of Sampling and
//! Optimization". Each dancing planner is its baseline with a [`Dancer`] in its roadmap.

mod balls;
mod batch_tree;
mod chomp;
mod dancer;
mod prm_star;
mod roadmap;
mod shortest;
#[cfg(test)]
pub(super) mod tests;

use super::PlannerInfo;
use batch_tree::BATCH;
use dancer::{
    BENDS, CLEARANCE, COMPENSATION, Dancer, ITERATIONS, OBSTACLE_COST, PROBES, REMEMBERED, WAYPOINTS, WIDTHS,
};
pub(super) use roadmap::GAMMA;
use roadmap::{NEAR_ENDS, SAMPLES};

pub(super) const PLANNERS: &[PlannerInfo] = &[
    PlannerInfo::new(
        "prm_star",
        "Builds an ever denser roadmap of checked edges, until the time limit",
        &[SAMPLES, GAMMA, NEAR_ENDS],
        prm_star::plan,
    )
    .for_cars()
    .until_the_time_limit(),
    PlannerInfo::new(
        "lazy_prm_star",
        "`prm_star`, checking only the edges of paths that would be the best so far",
        &[SAMPLES, GAMMA, NEAR_ENDS],
        |search| prm_star::plan_lazily(search, None),
    )
    .for_cars()
    .until_the_time_limit(),
    PlannerInfo::new(
        "dancing_prm_star",
        "`lazy_prm_star`, bending blocked edges into the free space that it has learned",
        &[
            SAMPLES,
            GAMMA,
            NEAR_ENDS,
            BENDS,
            WIDTHS,
            PROBES,
            WAYPOINTS,
            ITERATIONS,
            OBSTACLE_COST,
            CLEARANCE,
            COMPENSATION,
            REMEMBERED,
        ],
        |search| prm_star::plan_lazily(search, Some(Dancer::new(search))),
    )
    .until_the_time_limit(),
    PlannerInfo::new(
        "bt_star",
        "Grows a tree through batches of samples, the most promising edge first, until the time limit",
        &[SAMPLES, GAMMA, NEAR_ENDS, BATCH],
        |search| batch_tree::plan(search, None),
    )
    .for_cars()
    .until_the_time_limit(),
    PlannerInfo::new(
        "bdt_star",
        "`bt_star`, bending blocked edges into the free space that it has learned",
        &[
            SAMPLES,
            GAMMA,
            NEAR_ENDS,
            BATCH,
            BENDS,
            WIDTHS,
            PROBES,
            WAYPOINTS,
            ITERATIONS,
            OBSTACLE_COST,
            CLEARANCE,
            COMPENSATION,
            REMEMBERED,
        ],
        |search| batch_tree::plan(search, Some(Dancer::new(search))),
    )
    .until_the_time_limit(),
];
