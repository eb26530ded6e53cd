//! The first stage: refuses a bad request, and puts a good one in terms of its group's joints.

use std::time::{Duration, Instant};

use super::context::{PlanningContext, Resources};
use super::joint_goal::JointGoal;
use super::joint_values::{START_SLACK, check_limits, positions};
use super::motion_limits::{self, check_clearance};
use super::outcome::{Failure, Report};
use super::path_constraints;
use super::problem::{Problem, Target};
use super::task_space::Frames;
use super::watch::Watch;
use super::workspace_bounds;
use super::world::World;
use crate::constraints::PathConstraints;
use crate::error::{Error, Status};
use crate::planners::{self, PlannerInfo};
use crate::request::{Goal, JointTolerances, Request};
use crate::space::{Steering, TerminationCondition};

/// The longest that a request may search.
const LONGEST: Duration = Duration::from_secs(24 * 3600);
const MOST_ESCAPE_DEPTH: f64 = 0.1;
const MOST_ALTERNATIVES: usize = 1024;
/// The most poses in one goal, and the most path constraints.
pub(super) const MOST_REGIONS: usize = 16;

pub(crate) fn validate<'a>(
    resources: Resources<'a>,
    world: &'a World,
    request: &'a Request,
    watch: Watch<'a>,
) -> Result<(PlanningContext<'a>, Problem<'a>), Box<Failure>> {
    let (began, mut report) = (Instant::now(), Report::default());
    report.times.scene = world.intake;
    let name = if request.planner.is_empty() { &resources.options.planner } else { &request.planner };
    let validated = planners::resolve(name).and_then(|(planner, note)| {
        report.planner = planner.name.into();
        let (mut context, mut problem) = read(resources, world, request, watch, began)?;
        context.planner = planner;
        problem.notes.extend(Some(note).filter(|note| !note.is_empty()));
        check_planner(&context, &problem)?;
        Ok((context, problem))
    });
    match validated {
        Ok((context, problem)) => {
            *context.report() = report;
            Ok((context, problem))
        }
        Err(error) => {
            report.times.path = began.elapsed();
            Err(Box::new(Failure { error, contact: None, report }))
        }
    }
}

/// Validates all but the request's planner.
pub(super) fn read<'a>(
    resources: Resources<'a>,
    world: &'a World,
    request: &'a Request,
    watch: Watch<'a>,
    began: Instant,
) -> Result<(PlanningContext<'a>, Problem<'a>), Error> {
    let (model, options) = (resources.model, resources.options);
    let (robot, obstacles) = (&model.robot, world.obstacles(model)?);
    let limit = check_time_limit(request.time_limit.unwrap_or(options.time_limit))?;
    let group = robot.group(&request.group)?;
    let positions = positions(robot, obstacles, &group.joints, &request.start, "the start")?;
    let start: Vec<_> = group.joints.iter().map(|&joint| positions[joint]).collect();
    check_limits(robot, &group.joints, &start, START_SLACK, Status::StartOutsideLimits, "the start")?;

    let frames = Frames { robot, group, obstacles, positions: &positions };
    let constraints = path_constraints::read(&frames, request)?;
    let (targets, line) = match &request.goal {
        Goal::Cartesian(motion) => (Vec::new(), Some(frames.line(motion, &start)?)),
        _ => (targets(&frames, request, &constraints)?, None),
    };

    let joints = || group.joints.iter().map(|&joint| &robot.joints[joint]);
    let ranges = joints().zip(&start).map(|(joint, &start)| [joint.lower.min(start), joint.upper.max(start)]).collect();
    let (mut limits, mut notes) = (motion_limits::limits(&frames, request, options)?, Vec::new());
    let mut problem = Problem {
        request,
        group,
        moving: motion_limits::moving_start(&frames, request, &start, &mut limits, &mut notes)?,
        start,
        targets,
        line,
        ranges,
        limits,
        optimize: request.optimize.unwrap_or(options.optimize) && !request.straight_only,
        clearance: check_clearance(request.clearance.unwrap_or(options.clearance))?,
        most_seeds: u32::MAX,
        notes,
    };
    let workspace = workspace_bounds::confine(model, obstacles, &mut problem)?;

    let mut context = PlanningContext::new(resources, world, group, &positions, Some(&workspace))?;
    path_constraints::confine(&constraints, &mut context.space, &mut problem.ranges);
    for end in problem.joint_goals().chain([&problem.start[..]]) {
        context.space.widen_for(&context.state(end));
    }
    if let Some(depth) = request.escape_depth.filter(|depth| !(0.0..=MOST_ESCAPE_DEPTH).contains(depth)) {
        let message = format!("the escape depth is {depth}; it must be from 0 to {MOST_ESCAPE_DEPTH} metres");
        return Err(Error::new(Status::InvalidValue, message));
    }
    context.escape_depth = request.escape_depth;
    context.termination = TerminationCondition { began, limit, flags: [watch.cancel, None] };
    (context.constraints, context.watch, context.seed) = (constraints, watch, request.seed.unwrap_or(options.seed));
    Ok((context, problem))
}

pub(crate) fn check_time_limit(limit: Duration) -> Result<Duration, Error> {
    if limit.is_zero() || limit > LONGEST {
        let (limit, most) = (limit.as_secs_f64(), LONGEST.as_secs());
        return Err(Error::new(
            Status::InvalidValue,
            format!("the time limit is {limit} s; it must be above 0 and at most {most}"),
        ));
    }
    Ok(limit)
}

/// Refuses what the planner's row in the table does not offer, and what would make a car slide.
fn check_planner(context: &PlanningContext<'_>, problem: &Problem<'_>) -> Result<(), Error> {
    let (robot, planner, group) = (context.robot(), context.planner, problem.group);
    let refuse = |message: String| Err(Error::new(Status::Unsupported, message));
    let those_that = |can: fn(&PlannerInfo) -> bool| {
        planners::planners().iter().filter(|row| can(row)).map(|row| row.name).collect::<Vec<_>>().join(", ")
    };
    let (name, joints, is_constrained) = (planner.name, group.joints.len(), !context.constraints.is_empty());
    if let Some(most) = planner.max_joints.filter(|&most| joints > most) {
        let message = format!("'{name}' plans for at most {most} joints, and group '{}' has {joints}", group.name);
        return refuse(format!("{message}; use another planner, or a smaller group"));
    }
    Steering::check(robot, &group.joints)?;
    if let Some((_, joint)) = robot.motion_models(&group.joints).next() {
        let refuse = |fault: &str| refuse(format!("joint '{}' is a car, and {fault}", joint.name));
        if problem.line.is_some() {
            return refuse("a Cartesian move cannot be planned for it; use a group without it");
        } else if problem.moving.is_some() {
            return refuse("it cannot start in motion; stop it first");
        } else if is_constrained {
            return refuse("a path constraint cannot be kept for it; use a group without it");
        } else if !planner.steers_cars {
            return refuse(&format!("'{name}' cannot plan for it; use one of {}", those_that(|row| row.steers_cars)));
        }
    }
    if is_constrained && problem.line.is_none() && !planner.keeps_path_constraints {
        let others = those_that(|row| row.keeps_path_constraints);
        return refuse(format!("'{name}' cannot keep a path constraint; use one of {others}"));
    }
    Ok(())
}

pub(super) fn at_most(limit: usize, count: usize, things: &str) -> Result<(), Error> {
    crate::text::check_count(things, count, limit)
        .map_err(|fault| Error::new(Status::TooLarge, format!("the request: {fault}")))
}

fn targets(frames: &Frames<'_>, request: &Request, constraints: &PathConstraints) -> Result<Vec<Target>, Error> {
    let (group, invalid) = (frames.group, |message: &str| Error::new(Status::InvalidRequest, message));
    let (mut targets, mut pending) = (Vec::new(), vec![&request.goal]);
    while let Some(goal) = pending.pop() {
        at_most(MOST_ALTERNATIVES, targets.len() + pending.len() + 1, "alternatives")?;
        let (none, given) = (JointTolerances::new(), request.joint_tolerances.get(targets.len()));
        let joints = |values| {
            JointGoal::new(frames.robot, group, frames.positions, values, given.unwrap_or(&none)).map(Target::Joints)
        };
        targets.push(match goal {
            Goal::Joints(values) => joints(values)?,
            Goal::Named(name) => joints(group.states.get(name).ok_or_else(|| {
                invalid(&format!(
                    "group '{}' has no state '{name}'; it has {:?}",
                    group.name,
                    group.states.keys().collect::<Vec<_>>()
                ))
            })?)?,
            Goal::Poses(poses) if !poses.is_empty() => {
                at_most(MOST_REGIONS, poses.len(), "poses in one goal")?;
                let regions =
                    poses.iter().map(|pose| frames.pose_goal(pose)).chain(constraints.regions.iter().cloned().map(Ok));
                Target::Poses(regions.collect::<Result<_, _>>()?)
            }
            Goal::AnyOf(goals) if !goals.is_empty() => {
                pending.extend(goals.iter().rev());
                continue;
            }
            Goal::Poses(_) | Goal::AnyOf(_) => {
                return Err(invalid("a goal's list of poses or alternatives is empty; give one"));
            }
            Goal::Cartesian(_) => return Err(invalid("a Cartesian move cannot be an alternative; ask for it alone")),
        });
    }
    if request.joint_tolerances.len() > targets.len() {
        return Err(invalid(
            "there are more sets of joint tolerances than the goal has alternatives; give one for each",
        ));
    }
    Ok(targets)
}
