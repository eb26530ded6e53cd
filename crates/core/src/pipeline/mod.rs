//! A request's stages, in order. Each has a file of its own, and [`run`] calls them.

mod best_path;
mod cartesian;
mod context;
mod endpoints;
mod goal_sampler;
mod ik_seeds;
mod joint_goal;
pub(crate) mod joint_values;
mod outcome;
mod path;
mod plan;
mod problem;
mod race;
mod remember;
mod resting;
mod shorten;
mod solve;
mod srdf_hint;
mod task_space;
mod time;
mod validate;
mod verify;
mod watch;
mod workspace_bounds;
mod world;

use std::time::Instant;

pub(crate) use context::{PlanningContext, Resources};
pub(crate) use endpoints::goal_state;
pub use outcome::{CacheInfo, Checks, Failure, Graph, Improvement, Instance, Report, Times};
pub use plan::Plan;
pub(crate) use validate::{check_time_limit, validate};
pub use watch::{Phase, Progress, Watch};
pub use world::World;

use crate::request::Request;
use crate::space::Validity;
use problem::Problem;
use verify::Verifier;

/// Validates a request, runs its stages, and adds the report to whatever comes of them.
pub(crate) fn plan(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    watch: Watch<'_>,
) -> Result<Plan, Box<Failure>> {
    let (context, problem) = validate(resources, world, request, watch)?;
    let mut validity = context.validity();
    let outcome = run(&context, &problem, &mut validity);
    let report = context.finish(&mut validity);
    match outcome {
        Ok(plan) => Ok(plan.with_report(report)),
        // A stage that was cut short may blame something else.
        Err(failure) => Err(Box::new(Failure { report, ..*context.check_cancelled().err().unwrap_or(failure) })),
    }
}

fn run<'v>(
    context: &'v PlanningContext<'v>,
    problem: &'v Problem<'v>,
    validity: &mut Validity<'v>,
) -> Result<Plan, Box<Failure>> {
    let path = match &problem.line {
        Some(line) => cartesian::follow_line(context, problem, line, validity)?,
        None => {
            let mut endpoints = endpoints::find(context, problem, validity)?;
            let solution = solve::solve(context, problem, &mut endpoints, validity)?;
            shorten::shorten(context, problem, &mut endpoints, solution, validity)
        }
    };
    context.check_cancelled()?;

    context.enter(Phase::Timing, Some(path.length as f32), validity);
    let (began, mut verifier) = (Instant::now(), Verifier::new(context, problem, &path));
    let candidate = time::time(context, problem, &path, &mut verifier, &mut validity.checker);
    let trajectory = verifier.verify(&mut validity.checker, candidate)?;
    context.report().times.trajectory = began.elapsed();

    remember::remember(context, &path);
    Ok(Plan::new(problem, path, trajectory))
}
