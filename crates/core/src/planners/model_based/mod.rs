//! Burns and Brock, "Model-Based Motion Planning", and its baseline. Each is `prm` with a guide of its own.

mod active;
mod bridge;
mod model;
mod predictive;
mod regression;
#[cfg(test)]
mod tests;

use super::info::Plan;
use super::prm::{self, NEIGHBOURS};
use super::{PlannerInfo, Search};
use crate::collision::MAX_JOINTS;
use crate::space::State;
use active::{Active, CANDIDATES, FIRST_SAMPLES, REFERENCES, UNGUIDED};
use bridge::{Bridge, PLAIN_SHARE, SPAN};
use model::{EXAMPLES, REACH, REMEMBERED, RIDGE, SMOOTHING};
use predictive::{CONFIDENCE, DOUBT, Predictive, REPAIRS, UNVERIFIED_COST};

pub(super) const PLANNERS: &[PlannerInfo] = &[
    PlannerInfo::new(
        "bridge_prm",
        "`prm`, preferring samples that lie between two collisions",
        &[NEIGHBOURS, SPAN, PLAIN_SHARE],
        |search| prm::plan(search, &mut Bridge::new(search.settings)),
    ),
    PlannerInfo::new(
        "active_prm",
        "`prm`, sampling where a regression over its checks expects to learn the most",
        &[NEIGHBOURS, CANDIDATES, REFERENCES, UNGUIDED, FIRST_SAMPLES, EXAMPLES, SMOOTHING, REACH, RIDGE, REMEMBERED],
        |search| sized(search, [plan_actively::<8>, plan_actively::<16>, plan_actively::<{ MAX_JOINTS + 1 }>]),
    ),
    PlannerInfo::new(
        "predictive_prm",
        "`active_prm`, predicting its edges and checking only those of a chosen path",
        &[
            NEIGHBOURS,
            CANDIDATES,
            REFERENCES,
            UNGUIDED,
            FIRST_SAMPLES,
            EXAMPLES,
            SMOOTHING,
            REACH,
            RIDGE,
            REMEMBERED,
            CONFIDENCE,
            DOUBT,
            UNVERIFIED_COST,
            REPAIRS,
        ],
        |search| {
            sized(search, [plan_predictively::<8>, plan_predictively::<16>, plan_predictively::<{ MAX_JOINTS + 1 }>])
        },
    ),
];

/// Runs the one of three sizes of a planner whose regressions have room for the group.
fn sized(search: &mut Search<'_, '_>, plans: [Plan; 3]) -> Option<Vec<State>> {
    plans[(search.space.dimensions / 8).min(2)](search)
}

fn plan_actively<const N: usize>(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let mut active = Active::<N>::new(search);
    let path = prm::plan(search, &mut active);
    active.model.report(search);
    path
}

fn plan_predictively<const N: usize>(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    let mut predictive = Predictive::<N>::new(search);
    let path = prm::plan(search, &mut predictive);
    predictive.report(search);
    path
}
