//! One search, on all of a request's threads.

use std::sync::atomic::Ordering;

use super::context::PlanningContext;
use super::outcome::{Graph, Report};
use crate::planners::{self, Search};
use crate::space::{State, Validity};

/// Unless the planner shares its work out itself, each thread runs it with a seed of its own. The first certified path
/// ends the race, but for an anytime planner. Only under path constraints may there be several `goals`. With a `turn`,
/// it gives up after that many checks without a path.
pub(super) fn race<'v>(
    context: &'v PlanningContext<'v>,
    validity: &mut Validity<'v>,
    start: State,
    goals: &[State],
    turn: Option<u64>,
) -> Option<Vec<State>> {
    let (planner, space) = (context.planner, &context.space);
    let run = |validity: &mut Validity<'v>, stream: u64| {
        let search = context.search(validity, [start, goals[0]], stream);
        let mut search = Search { other_goals: &goals[1..], ..search };
        let path = planners::find(planner, &mut search);
        context.race_is_over.fetch_or(!planner.anytime || path.is_none(), Ordering::Relaxed);
        if stream == 0 {
            describe(&search, &mut context.report());
        }
        path
    };
    validity.most_checks = turn.map_or(u64::MAX, |turn| validity.checker.checked.saturating_add(turn));
    let threads = if planner.shares_its_work { 1 } else { context.options.threads };
    let paths = context.on_threads(threads, validity, run).into_iter().flatten();
    let path = paths.min_by(|a, b| space.length(a).total_cmp(&space.length(b)));
    context.race_is_over.store(false, Ordering::Relaxed);
    context.races.fetch_add(1, Ordering::Relaxed);
    validity.most_checks = u64::MAX;
    path
}

/// Reports what a search explored and found.
fn describe(Search { space, graph, data, .. }: &Search<'_, '_>, report: &mut Report) {
    let pairs = |pairs: &[[State; 2]]| pairs.iter().map(|pair| pair.map(|end| space.positions(&end))).collect();
    let valued = |all: &[(State, f32)]| all.iter().map(|(state, x)| (space.positions(state), f64::from(*x))).collect();
    let voxel = |&(centre, side, weight): &([f32; 3], f32, f32)| (centre.map(f64::from), side.into(), weight.into());
    report.graph = Graph {
        edges: pairs(graph),
        samples: valued(&data.samples),
        balls: valued(&data.balls),
        cells: pairs(&data.cells),
        voxels: data.voxels.iter().map(voxel).collect(),
    };
    report.figures = data.figures.iter().map(|&(name, value)| (name.into(), value)).collect();
}
