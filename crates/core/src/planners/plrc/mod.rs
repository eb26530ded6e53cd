//! Zhao, Putman, Wang and Balkcom's PLRC*, from "PLRC*: A piecewise linear regression complex for approximating optimal
//! robot motion". The space is cut into cells, and all that is kept of each is what it costs to cross.

mod boundary;
mod build;
mod cell;
mod complex;
mod grid;
mod local;
mod partition;
mod query;
mod refine;
mod stored;
#[cfg(test)]
mod tests;

use super::{PlannerInfo, Search, SettingInfo};
use crate::space::State;
use complex::Complex;
use query::Query;

/// A cell's tables have two dimensions more for each further joint.
const MOST_JOINTS: usize = 3;
/// A complex that has no way is built again twice as densely, this often at most, and then with other samples.
const DOUBLINGS: usize = 6;

const CELLS: SettingInfo = SettingInfo {
    name: "cells",
    summary: "At most so many cells, as many along each joint; but three along one that wraps",
    default: 16.0,
    min: 1.0,
    max: 1024.0,
};
const SAMPLES: SettingInfo = SettingInfo {
    name: "samples",
    summary: "The vertices that the cells' roadmaps have in all",
    default: 10_000.0,
    min: 1.0,
    max: 1e6,
};
const POINTS: SettingInfo = SettingInfo {
    name: "points",
    summary: "The points on a face between two cells",
    default: 49.0,
    min: 1.0,
    max: 256.0,
};
const TOLERANCE: SettingInfo = SettingInfo {
    name: "tolerance",
    summary: "A regression keeps a number that lowers its mean squared error by the square of this share of a cell's size",
    default: 0.003,
    min: 0.0,
    max: 1.0,
};
const OPTIMIZER: SettingInfo = SettingInfo {
    name: "optimizer",
    summary: "The optimizer's rounds over a path; with 0, the cells' roadmaps refine it instead",
    default: 60.0,
    min: 0.0,
    max: 1e4,
};

pub(super) const PLANNERS: &[PlannerInfo] = &[PlannerInfo::new(
    "plrc_star",
    "Keeps only what it costs to cross each cell of the space; for groups of up to 3 joints",
    &[CELLS, SAMPLES, POINTS, TOLERANCE, OPTIMIZER],
    plan,
)
.for_cars()
.up_to_joints(MOST_JOINTS)
.preprocessing(prepare)];

/// The settings that a complex is built with.
#[derive(Clone, Copy)]
struct Design {
    /// How many complexes were tried before it.
    level: usize,
    cells: f64,
    samples: f64,
    points: f64,
    tolerance: f64,
}

impl Design {
    fn new(search: &Search<'_, '_>, level: usize) -> Self {
        let [cells, samples, points, tolerance] =
            [CELLS, SAMPLES, POINTS, TOLERANCE].map(|it| search.settings.get(&it));
        let density = f64::from(1 << level.min(DOUBLINGS));
        Self { level, cells, samples: samples * density, points: (points * density).min(POINTS.max), tolerance }
    }
}

fn plan(search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    // Its optimizer leaves a path as near to obstacles as proofs allow, and a caller's own check must still pass it.
    search.validity.checker.wary = true;
    if let Some(hint) = stored::similar(search, Design::new(search, 0))
        && let Some(path) = Query::answer(search, &hint)
    {
        search.data.figures.push(("from_another_scene", 1.0));
        return Some(path);
    }
    (0..)
        .map_while(|level| (level == 0 || !search.validity.must_stop()).then(|| attempt(search, level)))
        .flatten()
        .next()
}

fn attempt(search: &mut Search<'_, '_>, level: usize) -> Option<Vec<State>> {
    // Likely spheres can close a passage that is open.
    if level > 0 {
        search.validity.checker.set_exact(true);
    }
    let complex = stored::or_new(search, Design::new(search, level));
    Query::answer(search, &complex)
}

/// Builds the first complex as far as there is time. It tells `progress`, and returns, how many cells are built, how
/// many there are, and how many numbers they hold.
fn prepare(search: &mut Search<'_, '_>, progress: &dyn Fn([usize; 3])) -> [usize; 3] {
    let complex = stored::or_new(search, Design::new(search, 0));
    let counts = || [complex.built(), complex.cells.len(), complex.numbers()];
    complex.build(search, &|| progress(counts()));
    counts()
}
