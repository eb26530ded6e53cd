//! Burns and Brock, "Model-Based Motion Planning", and its baseline. Each is `prm` with a guide of its own.

mod active;
mod bridge;
mod model;
mod predictive;
mod regression;
#[cfg(test)]
mod tests;

use super::PlannerInfo;
use super::prm::{self, NEIGHBOURS};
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
        |search| {
            let mut active = Active::new(search);
            let path = prm::plan(search, &mut active);
            active.model.report(search);
            path
        },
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
            let mut predictive = Predictive::new(search);
            let path = prm::plan(search, &mut predictive);
            predictive.report(search);
            path
        },
    ),
];
