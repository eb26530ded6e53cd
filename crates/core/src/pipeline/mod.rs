//! One request, from its validation to its trajectory.

pub(crate) mod cartesian;
pub(crate) mod context;
pub(crate) mod driving;
pub(crate) mod endpoints;
pub(crate) mod ik_seeds;
pub(crate) mod job;
pub(crate) mod outcome;
pub(crate) mod resting;
pub(crate) mod solve;
pub(crate) mod task_space;
pub(crate) mod validate;
pub(crate) mod watch;
pub(crate) mod workspace_bounds;

use std::time::{Duration, Instant};

use crate::collision::Curve;
use crate::constraints::satisfies;
use crate::error::{Error, Status};
use crate::planners::{self, PlannerInfo};
use crate::robot::JointValues;
use crate::space::{TerminationCondition, Validity};
use crate::trajectory::{Trajectory, time_drive, time_path};
use crate::{Engine, Failure, Goal, Phase, Plan, Report, Request, Watch, World};
use cartesian::{cap_speeds, slow_down};
use context::PlanningContext;
use endpoints::GoalSampler;
use job::{Job, improvements};
use outcome::failure;
use solve::Routing;
use validate::{Problem, Target, to_state, turns};

/// The longest that a request may search.
const LONGEST: Duration = Duration::from_secs(24 * 3600);

/// A request that has been validated.
pub(crate) struct Planning<'a> {
    request: &'a Request,
    pub problem: Problem<'a>,
    pub context: PlanningContext<'a>,
    pub termination: TerminationCondition<'a>,
    pub seed: u64,
}

/// A certified polyline.
pub(crate) struct Found {
    pub path: Vec<Vec<f64>>,
    pub fraction: f64,
    pub goal_index: usize,
    pub message: String,
}

pub(crate) fn plan(engine: &Engine, world: &World, request: &Request, watch: Watch<'_>) -> Result<Plan, Box<Failure>> {
    let (began, mut report) = (Instant::now(), Report::default());
    report.times.scene = world.intake;
    let mut run = || {
        let (planner, note) =
            planners::resolve(if request.planner.is_empty() { &engine.options.planner } else { &request.planner })?;
        report.planner = planner.name.into();
        Planning::new(engine, world, request, began, watch)?.run(planner, note, watch, &mut report)
    };
    run().map_err(|mut failure| {
        report.times.path = began.elapsed();
        failure.report = report;
        failure
    })
}

pub(crate) fn reach(
    engine: &Engine,
    world: &World,
    request: &Request,
    avoid_collisions: bool,
) -> Result<JointValues, Box<Failure>> {
    let Planning { problem, context, termination, seed, .. } =
        &Planning::new(engine, world, request, Instant::now(), Watch::default())?;
    if problem.line.is_some() {
        return Err(failure(
            Status::InvalidRequest,
            "a Cartesian move is planned, not reached; give a pose".into(),
            None,
        ));
    }
    let mut ends = GoalSampler::new(context, problem, *termination, *seed);
    ends.avoid_collisions = avoid_collisions;
    ends.find_goals(&mut Validity::new(&context.space, context.checker_in(&context.obstacles), *termination, &|_| ()))?;
    let positions = context.space.unwrapped(&ends.goals[0].positions, &problem.start);
    Ok(problem.group.joint_names.iter().cloned().zip(positions).collect())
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

impl<'a> Planning<'a> {
    pub fn new(
        engine: &'a Engine,
        world: &'a World,
        request: &'a Request,
        began: Instant,
        watch: Watch<'a>,
    ) -> Result<Self, Error> {
        let (robot, options, obstacles) = (engine.robot(), &engine.options, engine.obstacles(world)?);
        let limit = check_time_limit(request.time_limit.unwrap_or(options.time_limit))?;
        let problem = Problem::new(robot, obstacles, request)?;
        let ranges = engine.ranges(&problem, obstacles, request.workspace)?;
        let mut context = engine.context_within(world, problem.group, &problem.positions, &ranges);
        let goals = problem
            .targets
            .iter()
            .filter_map(|target| if let Target::Joints(goal) = target { Some(goal) } else { None });
        goals
            .chain([&problem.start])
            .for_each(|end| context.space.widen_for(&to_state(robot, &problem.group.joints, end)));
        let termination = TerminationCondition { began, limit, flags: [watch.cancel, None] };
        Ok(Self { request, problem, context, termination, seed: request.seed.unwrap_or(options.seed) })
    }

    fn run(
        &self,
        planner: &'static PlannerInfo,
        note: String,
        watch: Watch<'_>,
        report: &mut Report,
    ) -> Result<Plan, Box<Failure>> {
        let Self { problem, context, termination, .. } = self;
        problem.check_planner(context.engine.robot(), planner)?;
        let yielding = problem
            .line
            .as_ref()
            .map(|line| context.yielding_along(problem, line, *termination))
            .transpose()?
            .flatten();
        let mut job = Job::new(context, planner, *termination, watch);
        job.seed = self.seed;
        let pulse = |validity: &Validity<'_>| job.tell(validity);
        let mut validity = match &yielding {
            Some(obstacles) => Validity::new(&context.space, context.checker_in(obstacles), *termination, &pulse),
            None => job.validity(&pulse),
        };
        let found = match (&self.request.goal, &problem.line) {
            (Goal::Cartesian(motion), Some(line)) => context.follow(problem, (motion, line), &mut validity),
            _ => self.search(&job, &mut validity, note, report),
        };
        (report.checks, report.improvements) = (job.checks(&validity), improvements(&validity));
        job.hand_over(&mut validity);
        if termination.is_flagged() {
            return Err(failure(Status::Cancelled, "the request was cancelled".into(), None));
        }
        let Found { path, fraction, goal_index, message } = found?;
        let (length, joint_names) = (context.space.cost(&path), problem.group.joint_names.clone());
        job.enter(Phase::Timing, Some(length as f32), &validity);
        report.times.path = termination.began.elapsed();

        let trajectory = self.time(&path, &mut validity);
        report.checks = job.checks(&validity);
        report.times.trajectory = termination.began.elapsed() - report.times.path;
        Ok(Plan {
            joint_names,
            path,
            length,
            trajectory,
            fraction,
            goal_index,
            message,
            report: std::mem::take(report),
        })
    }

    fn search<'v>(
        &'v self,
        job: &'v Job<'v>,
        validity: &mut Validity<'v>,
        message: String,
        report: &mut Report,
    ) -> Result<Found, Box<Failure>> {
        let (Self { request, problem, context, termination, seed }, planner) = (self, job.planner);
        let is_constrained = !problem.constraints.regions.is_empty();
        if is_constrained && !planner.connects_trees() {
            let message = format!("'{}' cannot keep a path constraint; use 'auto' or 'rrt_connect'", planner.name);
            return Err(failure(Status::Unsupported, message, None));
        }
        let mut ends = GoalSampler::new(context, problem, *termination, *seed);
        let start = ends.find(validity)?;
        let mut routing = Routing { context, job, validity, ends: &mut ends, report, start: start.state };
        let routed = match is_constrained {
            true => routing.constrained(&problem.constraints, request.best_path),
            false => routing
                .first(problem.targets.iter().any(|target| matches!(target, Target::Poses(_))))
                .map(|first| if request.best_path && !planner.anytime { routing.best(first) } else { first }),
        };
        let (goal, path) = routed.ok_or_else(|| {
            let (planner, group, limit) = (planner.name, &problem.group.name, termination.limit.as_secs_f64());
            let message = format!(
                "'{planner}' found no path for group '{group}' in {limit} s; allow more time, or clear the way"
            );
            Error::new(Status::TimedOut, message)
        })?;
        let path = match context.space.car() {
            Some(car) => problem.refine_drive(context.engine.robot(), (&context.space, car), &goal, &path),
            None => problem.refine(context.engine.robot(), &context.space, [&start, &goal], &path),
        };
        Ok(Found { path, fraction: 1.0, goal_index: goal.index, message })
    }

    fn time(&self, path: &[Vec<f64>], validity: &mut Validity<'_>) -> Trajectory {
        let (robot, request, problem) = (self.context.engine.robot(), self.request, &self.problem);
        let joints = || problem.group.joints.iter().map(|&joint| &robot.joints[joint]);
        let mut speeds: Vec<_> = joints().map(|joint| joint.max_velocity * request.velocity_scaling).collect();
        let accelerations: Vec<_> =
            joints().map(|joint| joint.max_acceleration * request.acceleration_scaling).collect();
        if let Some(car) = self.context.space.car() {
            return time_drive(car.stretches(path), &speeds, &accelerations);
        }
        let top_speed = if let Goal::Cartesian(motion) = &request.goal { motion.max_speed } else { None };
        let limited = problem.line.as_ref().zip(top_speed);
        limited.inspect(|&(line, most)| cap_speeds(line, path, most, &mut speeds));
        let origin = turns(robot, &problem.group.joints, &problem.start);
        let mut certify = |curve: &dyn Curve, knots: &[f64]| {
            if let Some(line) = &problem.line {
                satisfies(curve, knots, origin.len(), |state| line.room(state))?;
            }
            if !problem.constraints.regions.is_empty() {
                satisfies(curve, knots, origin.len(), |state| problem.constraints.room(state))?;
            }
            validity.checker.certify_curve(curve, knots, &origin).map_err(|hit| hit.at)
        };
        let turns_back = |points: [&[f64]; 3]| problem.line.as_ref().is_some_and(|line| line.turns_back(points));
        let mut trajectory = time_path(path, [&speeds, &accelerations], &turns_back, &mut certify);
        limited.inspect(|&(line, most)| slow_down(line, most, &mut trajectory));
        trajectory
    }
}
