//! A request's stages, in order.

use super::context::{PlanningContext, Resources};
use super::optimize::{Motion, optimize};
use super::outcome::{Failure, Report};
use super::path::Path;
use super::plan::{Plan, Solved};
use super::problem::Problem;
use super::validate::validate;
use super::verify::{Verified, Verifier};
use super::watch::{Phase, Watch};
use super::world::World;
use super::{brake, cartesian, endpoints, moving_start, remember, shorten, solve, time};
use crate::request::Request;
use crate::space::Validity;
use crate::trajectory::Trajectory;

fn run<'v>(
    context: &'v PlanningContext<'v>,
    problem: &mut Problem<'_>,
    validity: &mut Validity<'v>,
) -> Result<(Path, Verified), Box<Failure>> {
    let stop = moving_start::find_stop(context, problem, validity);
    stop.iter().for_each(|stop| problem.start_at(stop.trajectory.trajectory().end().positions));
    let (problem, stop) = (&*problem, stop.as_ref());

    let (path, mut endpoints) = match &problem.line {
        Some(line) => (cartesian::follow_line(context, problem, line, validity)?, None),
        None => {
            let mut endpoints = endpoints::find(context, problem, validity)?;
            let solution = solve::solve(context, problem, &mut endpoints, validity)?;
            (shorten::shorten(context, problem, &mut endpoints, solution, validity), Some(endpoints))
        }
    };
    context.check_cancelled()?;

    context.enter(Phase::Timing, Some(path.length as f32), validity);
    context.begin_timing();
    let optimized =
        endpoints.as_mut().and_then(|endpoints| optimize(context, problem, (&path, endpoints), stop, validity));
    context.check_cancelled()?;
    let mut motion = match (optimized, &problem.moving, stop) {
        (Some(motion), ..) => motion,
        (None, Some(start), None) => return Err(moving_start::too_fast(context, problem, start)),
        (None, ..) => {
            let mut verifier = Verifier::new(context, problem, &path, stop.map(|stop| &stop.trajectory));
            let candidate = time::time(context, problem, &path.waypoints, &mut verifier, &mut validity.checker);
            let trajectory = verifier.verify(&mut validity.checker, candidate)?;
            Motion { path, trajectory, optimized: None }
        }
    };

    remember::remember(context, problem, &motion);
    motion.path.notes.splice(..0, endpoints.and_then(|endpoints| endpoints.start.note));
    stop.iter().for_each(|stop| motion.path.prepend(context, &stop.waypoints));
    Ok((motion.path, motion.trajectory))
}

pub(crate) fn plan(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    watch: Watch<'_>,
) -> Result<Plan, Box<Failure>> {
    plan_with_seeds(resources, world, request, watch, u32::MAX)
}

/// A request for the best path ends after `most_seeds` seeds of the optimizer, if its time has not run out by then.
pub(crate) fn plan_with_seeds(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    watch: Watch<'_>,
    most_seeds: u32,
) -> Result<Plan, Box<Failure>> {
    let (outcome, report) = solve_request(resources, world, request, watch, most_seeds);
    Plan::or_failure(outcome, report)
}

pub(super) fn solve_request(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    watch: Watch<'_>,
    most_seeds: u32,
) -> (Result<Solved, Box<Failure>>, Report) {
    with_context(resources, world, request, watch, |context, problem, validity| {
        problem.most_seeds = most_seeds;
        run(context, problem, validity)
    })
}

/// Plans a stop. `rest` is what is left of the running motion, and the request starts where that does.
pub(crate) fn plan_stop(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    rest: &Trajectory,
) -> Result<Plan, Box<Failure>> {
    let (outcome, report) = with_context(resources, world, request, Watch::default(), |context, problem, validity| {
        context.begin_timing();
        brake::brake(context, problem, rest, validity)
    });
    Plan::or_failure(outcome, report)
}

/// Validates a request, runs some stages, and reports what they took.
fn with_context(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    watch: Watch<'_>,
    stages: impl for<'v> FnOnce(
        &'v PlanningContext<'v>,
        &mut Problem<'_>,
        &mut Validity<'v>,
    ) -> Result<(Path, Verified), Box<Failure>>,
) -> (Result<Solved, Box<Failure>>, Report) {
    let (context, mut problem) = match validate(resources, world, request, watch) {
        Ok(validated) => validated,
        Err(mut failure) => {
            let report = std::mem::take(&mut failure.report);
            return (Err(failure), report);
        }
    };
    let mut validity = context.validity();
    let outcome = match stages(&context, &mut problem, &mut validity) {
        Ok((mut path, trajectory)) => {
            path.notes.splice(..0, problem.notes);
            Ok(Solved::new(&context, problem.group.joint_names.clone(), path, trajectory))
        }
        // A stage that was cut short may blame something else.
        Err(failure) => Err(context.check_cancelled().err().unwrap_or(failure)),
    };
    (outcome, context.finish(&mut validity))
}
