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
use crate::constraints::stays;
use crate::error::{Error, Status};
use crate::planners::{self, PlannerInfo};
use crate::robot::JointValues;
use crate::space::{Stop, Validity};
use crate::trajectory::{Trajectory, time_drive, time_path};
use crate::{Engine, Failure, Goal, Phase, Plan, Report, Request, Watch, World};
use cartesian::{cap_speeds, slow_down};
use context::Site;
use endpoints::Ends;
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
    pub site: Site<'a>,
    pub stop: Stop<'a>,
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
    let Planning { problem, site, stop, seed, .. } =
        &Planning::new(engine, world, request, Instant::now(), Watch::default())?;
    if problem.corridor.is_some() {
        return Err(failure(
            Status::InvalidRequest,
            "a Cartesian move is planned, not reached; give a pose".into(),
            None,
        ));
    }
    let mut ends = Ends::new(site, problem, *stop, *seed);
    ends.avoid_collisions = avoid_collisions;
    ends.find_goals(&mut Validity::new(&site.space, site.checker_in(&site.obstacles), *stop, &|_| ()))?;
    let positions = site.space.unwrapped(&ends.goals[0].positions, &problem.start);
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
        let mut site = engine.site_within(world, problem.group, &problem.positions, &ranges);
        let goals = problem
            .targets
            .iter()
            .filter_map(|target| if let Target::Joints(goal) = target { Some(goal) } else { None });
        goals
            .chain([&problem.start])
            .for_each(|end| site.space.widen_for(&to_state(robot, &problem.group.joints, end)));
        let stop = Stop { began, limit, flags: [watch.cancel, None] };
        Ok(Self { request, problem, site, stop, seed: request.seed.unwrap_or(options.seed) })
    }

    fn run(
        &self,
        planner: &'static PlannerInfo,
        note: String,
        watch: Watch<'_>,
        report: &mut Report,
    ) -> Result<Plan, Box<Failure>> {
        let Self { problem, site, stop, .. } = self;
        problem.check_planner(site.engine.robot(), planner)?;
        let yielding = problem
            .corridor
            .as_ref()
            .map(|corridor| site.yielding_along(problem, corridor, *stop))
            .transpose()?
            .flatten();
        let mut job = Job::new(site, planner, *stop, watch);
        job.seed = self.seed;
        let pulse = |validity: &Validity<'_>| job.tell(validity);
        let mut validity = match &yielding {
            Some(obstacles) => Validity::new(&site.space, site.checker_in(obstacles), *stop, &pulse),
            None => job.validity(&pulse),
        };
        let found = match (&self.request.goal, &problem.corridor) {
            (Goal::Cartesian(motion), Some(corridor)) => site.follow(problem, (motion, corridor), &mut validity),
            _ => self.search(&job, &mut validity, note, report),
        };
        (report.checks, report.improvements) = (job.checks(&validity), improvements(&validity));
        job.hand_over(&mut validity);
        if stop.is_flagged() {
            return Err(failure(Status::Cancelled, "the request was cancelled".into(), None));
        }
        let Found { path, fraction, goal_index, message } = found?;
        let (length, joint_names) = (site.space.cost(&path), problem.group.joint_names.clone());
        job.enter(Phase::Timing, Some(length as f32), &validity);
        report.times.path = stop.began.elapsed();

        let trajectory = self.time(&path, &mut validity);
        report.checks = job.checks(&validity);
        report.times.trajectory = stop.began.elapsed() - report.times.path;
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
        let (Self { request, problem, site, stop, seed }, planner) = (self, job.planner);
        let is_held = !problem.holds.aims.is_empty();
        if is_held && !planner.connects_trees() {
            let message = format!("'{}' cannot keep a path constraint; use 'auto' or 'rrt_connect'", planner.name);
            return Err(failure(Status::Unsupported, message, None));
        }
        let mut ends = Ends::new(site, problem, *stop, *seed);
        let start = ends.find(validity)?;
        let mut routing = Routing { site, job, validity, ends: &mut ends, report, start: start.state };
        let routed = match is_held {
            true => routing.held(&problem.holds, request.best_path),
            false => routing
                .first(problem.targets.iter().any(|target| matches!(target, Target::Poses(_))))
                .map(|first| if request.best_path && !planner.anytime { routing.best(first) } else { first }),
        };
        let (goal, path) = routed.ok_or_else(|| {
            let (planner, group, limit) = (planner.name, &problem.group.name, stop.limit.as_secs_f64());
            let message = format!(
                "'{planner}' found no path for group '{group}' in {limit} s; allow more time, or clear the way"
            );
            Error::new(Status::TimedOut, message)
        })?;
        let path = match site.space.car() {
            Some(car) => problem.refine_drive(site.engine.robot(), (&site.space, car), &goal, &path),
            None => problem.refine(site.engine.robot(), &site.space, [&start, &goal], &path),
        };
        Ok(Found { path, fraction: 1.0, goal_index: goal.index, message })
    }

    fn time(&self, path: &[Vec<f64>], validity: &mut Validity<'_>) -> Trajectory {
        let (robot, request, problem) = (self.site.engine.robot(), self.request, &self.problem);
        let joints = || problem.group.joints.iter().map(|&joint| &robot.joints[joint]);
        let mut speeds: Vec<_> = joints().map(|joint| joint.max_velocity * request.velocity_scaling).collect();
        let accelerations: Vec<_> =
            joints().map(|joint| joint.max_acceleration * request.acceleration_scaling).collect();
        if let Some(car) = self.site.space.car() {
            return time_drive(car.stretches(path), &speeds, &accelerations);
        }
        let top_speed = if let Goal::Cartesian(motion) = &request.goal { motion.max_speed } else { None };
        let limited = problem.corridor.as_ref().zip(top_speed);
        limited.inspect(|&(corridor, most)| cap_speeds(corridor, path, most, &mut speeds));
        let origin = turns(robot, &problem.group.joints, &problem.start);
        let mut certify = |curve: &dyn Curve, knots: &[f64]| {
            if let Some(corridor) = &problem.corridor {
                stays(curve, knots, origin.len(), |state| corridor.room(state))?;
            }
            if !problem.holds.aims.is_empty() {
                stays(curve, knots, origin.len(), |state| problem.holds.room(state))?;
            }
            validity.checker.certify_curve(curve, knots, &origin).map_err(|hit| hit.at)
        };
        let turns_back =
            |points: [&[f64]; 3]| problem.corridor.as_ref().is_some_and(|corridor| corridor.turns_back(points));
        let mut trajectory = time_path(path, [&speeds, &accelerations], &turns_back, &mut certify);
        limited.inspect(|&(corridor, most)| slow_down(corridor, most, &mut trajectory));
        trajectory
    }
}
