//! The fourth stage: shortens the path, and joins it to the request's exact ends.

use super::best_path;
use super::context::PlanningContext;
use super::endpoints::Endpoints;
use super::goal_sampler::Endpoint;
use super::path::{NewRoute, Path};
use super::problem::Problem;
use super::solve::Solution;
use super::watch::Phase;
use crate::planners::{self, Effort};
use crate::space::{Space, State, Validity};

pub(super) fn shorten<'v>(
    context: &'v PlanningContext<'v>,
    problem: &Problem<'_>,
    endpoints: &mut Endpoints<'_>,
    mut solution: Solution,
    validity: &mut Validity<'v>,
) -> Path {
    let space = &context.space;
    if solution.is_new {
        context.enter(Phase::Shortening, Some(space.length(&solution.path)), validity);
    }
    if solution.is_repaired {
        planners::shorten(validity, &mut solution.path, Effort::Quick);
    }
    // An anytime planner has used the time already, and the optimizer makes better use of it.
    let is_optimized = problem.optimize && space.steering.is_straight();
    if problem.request.best_path && !context.planner.anytime && !is_optimized {
        solution = best_path::improve(context, endpoints, solution, validity);
    }
    let Solution { goal, path, is_new, .. } = solution;
    let waypoints = waypoints(space, problem, [&endpoints.start, &goal], &path);
    let route = (is_new && path.len() > 2).then_some(NewRoute { corners: path, effort: validity.checker.checked });
    Path { route, ..Path::to_goal(context, problem, waypoints, goal) }
}

/// The path in double precision, with the lift of a payload that rests at either end.
fn waypoints(space: &Space, problem: &Problem<'_>, [start, goal]: [&Endpoint; 2], path: &[State]) -> Vec<Vec<f64>> {
    let mut waypoints = space.waypoints(path, [start.free(), goal.free()], &problem.ranges);
    if goal.lifted.is_some() {
        waypoints.push(space.unwrapped(&goal.positions, &waypoints[waypoints.len() - 1]));
    }
    if start.lifted.is_some() {
        waypoints.insert(0, start.positions.clone());
    }
    waypoints
}
