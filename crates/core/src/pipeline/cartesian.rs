//! The path of a Cartesian move. It takes the place of the search: the joints follow the line by inverse kinematics.

use std::time::Instant;

use rand::SeedableRng;

use super::context::PlanningContext;
use super::goal_sampler::check_constraints;
use super::ik_seeds::ik_solver;
use super::outcome::{Failure, failure};
use super::path::Path;
use super::problem::Problem;
use super::resting::{Rest, escape_hint};
use super::srdf_hint::srdf_hint;
use crate::collision::Obstacles;
use crate::constraints::{CartesianLine, Halt, TaskSpaceRegion, follow};
use crate::error::{Contact, Status};
use crate::request::Goal;
use crate::space::{Random, Validity};

/// How many seeds look for another way of holding a pose that the joints could not follow to.
const OTHER_BRANCHES: usize = 30;

/// If a payload rests on something at either end, `validity` is replaced by one in which that yields to it.
pub(super) fn follow_line<'v>(
    context: &'v PlanningContext<'v>,
    problem: &Problem<'_>,
    line: &CartesianLine,
    validity: &mut Validity<'v>,
) -> Result<Path, Box<Failure>> {
    let (space, start) = (&context.space, &problem.start);
    check_constraints(context, start, false)?;
    if let Some(obstacles) = yielding_supports(context, line, start)? {
        *validity = context.validity_among(context.yielding.get_or_init(|| obstacles));
    }
    let (mut solver, mut contact) = (ik_solver(context, false, start), None::<Contact>);
    let mut accept = |from: &[f64], to: &[f64]| {
        let edge = [from, to].map(|end| context.state(end));
        contact = None;
        let describe = |validity: &mut Validity<'_>, hit| validity.checker.describe(hit, &edge[1]);
        !validity.must_stop()
            && validity.certify_motion(&edge).map_err(|hit| contact = Some(describe(validity, hit))).is_ok()
    };
    let (waypoints, fraction, halt) = follow(line, &context.constraints, &mut solver, start, &mut accept);

    let mut notes = Vec::new();
    if let Some(halt) = halt {
        let mut is_reachable = |pose| {
            let (region, mut random) = ([TaskSpaceRegion::exact(line.chain.clone(), pose)], Random::seed_from_u64(0));
            (0..OTHER_BRANCHES).any(|_| solver.solve(&region, 0.0, &mut space.positions(&space.sample(&mut random))))
        };
        let jump = "the joints would have to jump, at a limit or a singular pose; start from another posture";
        let (status, why) = match (halt, &contact) {
            (Halt::Stuck(pose), _) if !is_reachable(pose) => {
                let hint = "; with under six joints, the link may need a wider orientation tolerance";
                let hint = if line.has_few_joints() { hint } else { "" };
                (Status::CartesianIncomplete, format!("the rest is out of reach{hint}"))
            }
            (Halt::Stuck(_) | Halt::Jump, _) => (Status::JointJump, jump.into()),
            (Halt::Constraint, _) => (Status::CartesianIncomplete, "the rest breaks a path constraint".into()),
            (Halt::Refused, Some(contact)) => (Status::CartesianIncomplete, format!("beyond that, {contact}")),
            (Halt::Refused, None) => (Status::TimedOut, "the time is up; allow more".into()),
        };
        let message = format!("the Cartesian move ends after {:.1}% of the way: {why}", 100.0 * fraction);
        let is_enough = matches!(&problem.request.goal, Goal::Cartesian(motion) if fraction >= motion.min_fraction);
        if !is_enough || status == Status::TimedOut {
            return Err(failure(status, message, contact.filter(|_| matches!(halt, Halt::Refused))));
        }
        notes.push(message);
    }
    if context.yielding.get().is_some() {
        notes.extend(
            Rest::find(context, &context.obstacles, start, context.escape_depth).and_then(|rest| rest.escape_note()),
        );
        let end = &waypoints[waypoints.len() - 1];
        notes.extend(Rest::find(context, &context.obstacles, end, None).map(|rest| rest.note()));
    }
    Ok(Path { fraction, notes, ..Path::new(context, waypoints) })
}

/// The obstacles, with what a payload rests on at either end of the line yielding to it; `None` if it rests nowhere.
fn yielding_supports(
    context: &PlanningContext<'_>,
    line: &CartesianLine,
    start: &[f64],
) -> Result<Option<Obstacles>, Box<Failure>> {
    let at_start = context.contact(start).map(|contact| {
        Rest::find(context, &context.obstacles, start, context.escape_depth).map(|rest| rest.obstacles).ok_or_else(
            || {
                let hint = srdf_hint(context, &context.state(start), &contact) + escape_hint(context, start);
                failure(Status::StartInCollision, format!("the start is in collision: {contact}{hint}"), Some(contact))
            },
        )
    });
    let at_start = at_start.transpose()?;
    if context.compiled.rules.payloads.is_empty() {
        return Ok(at_start);
    }
    let mut has_time = |_: &_, _: &_| !context.termination.is_due(Instant::now(), 1.0);
    let (path, ..) = follow(line, &context.constraints, &mut ik_solver(context, false, start), start, &mut has_time);
    let at_end = Rest::find(context, at_start.as_ref().unwrap_or(&context.obstacles), &path[path.len() - 1], None);
    Ok(at_end.map(|rest| rest.obstacles).or(at_start))
}
