//! One request, from its validation to its trajectory.

use std::time::{Duration, Instant};

use super::job::Job;
use super::problem::{Problem, to_state, turns};
use super::{Engine, Failure, Phase, Plan, Report, Request, Watch, World};
use crate::collision::Curve;
use crate::error::{Contact, Error, Status};
use crate::planners;
use crate::space::{Stop, Validity};
use crate::trajectory::{Trajectory, time_path};

/// The longest that a request may search.
const LONGEST: Duration = Duration::from_secs(24 * 3600);

/// A request under way, with what is known so far of how it went.
pub(super) struct Planning<'a> {
    engine: &'a Engine,
    world: &'a World,
    request: &'a Request,
    watch: Watch<'a>,
    began: Instant,
    report: Report,
    contact: Option<Contact>,
}

pub(super) fn plan(engine: &Engine, world: &World, request: &Request, watch: Watch<'_>) -> Result<Plan, Box<Failure>> {
    let began = Instant::now();
    let mut planning = Planning { engine, world, request, watch, began, report: Report::default(), contact: None };
    planning.report.times.scene = world.intake;
    planning.run().map_err(|error| {
        planning.report.times.path = began.elapsed();
        Box::new(Failure { error, contact: planning.contact, report: planning.report })
    })
}

pub(super) fn check_time_limit(limit: Duration) -> Result<Duration, Error> {
    if limit.is_zero() || limit > LONGEST {
        let (limit, most) = (limit.as_secs_f64(), LONGEST.as_secs());
        return Err(Error::new(
            Status::InvalidValue,
            format!("the time limit is {limit} s; it must be above 0 and at most {most}"),
        ));
    }
    Ok(limit)
}

impl Planning<'_> {
    fn run(&mut self) -> Result<Plan, Error> {
        let Self { engine, request, watch, began, .. } = *self;
        let (robot, options, obstacles) = (engine.robot(), &engine.options, engine.obstacles(self.world)?);
        let (planner, message) =
            planners::resolve(if request.planner.is_empty() { &options.planner } else { &request.planner })?;
        self.report.planner = planner.name.into();
        let limit = check_time_limit(request.time_limit.unwrap_or(options.time_limit))?;
        let problem = Problem::new(robot, obstacles, request)?;
        let mut site = engine.site(self.world, problem.group, &problem.positions);
        let [start, goal] = [&problem.start, &problem.goal].map(|end| to_state(robot, &problem.group.joints, end));
        [start, goal].iter().for_each(|end| site.space.widen_for(end));
        let stop = Stop { began, limit, flags: [watch.cancel, None] };
        let mut job = Job::new(&site, planner, stop, watch);
        job.seed = request.seed.unwrap_or(job.seed);

        let pulse = |validity: &Validity<'_>| job.tell(validity);
        let mut validity = job.validity(&pulse);
        if let Some((end, contact)) = validity.checker.contact(&[&start, &goal]) {
            let (status, whose) = [(Status::StartInCollision, "start"), (Status::GoalInCollision, "goal")][end];
            let message = format!("the {whose} is in collision: {contact}");
            (self.report.checks, self.contact) = (job.checks(&validity), Some(contact));
            return Err(Error::new(status, message));
        }
        let found = job.solve(&mut validity, [start, goal], &mut self.report);
        self.report.checks = job.checks(&validity);
        job.hand_over(&mut validity);
        if stop.is_flagged() {
            return Err(Error::new(Status::Cancelled, "the request was cancelled"));
        }
        let path = found.ok_or_else(|| {
            let (planner, group, limit) = (planner.name, &problem.group.name, limit.as_secs_f64());
            let message = format!(
                "'{planner}' found no path for group '{group}' in {limit} s; allow more time, or clear the way"
            );
            Error::new(Status::TimedOut, message)
        })?;
        job.enter(Phase::Timing, Some(site.space.length(&path)), &validity);
        let path = problem.unwrap(robot, &site.space, &path);
        let step = |edge: &[Vec<f64>]| edge[0].iter().zip(&edge[1]).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let length = path.windows(2).map(step).sum();
        let joint_names = problem.group.joint_names.clone();
        self.report.times.path = began.elapsed();

        let trajectory = self.time(&problem, &path, &mut validity);
        self.report.checks = job.checks(&validity);
        self.report.times.trajectory = began.elapsed() - self.report.times.path;
        Ok(Plan { joint_names, path, length, trajectory, message, report: std::mem::take(&mut self.report) })
    }

    fn time(&self, problem: &Problem<'_>, path: &[Vec<f64>], validity: &mut Validity<'_>) -> Trajectory {
        let (robot, request) = (self.engine.robot(), self.request);
        let joints = || problem.group.joints.iter().map(|&joint| &robot.joints[joint]);
        let speeds: Vec<_> = joints().map(|joint| joint.max_velocity * request.velocity_scaling).collect();
        let accelerations: Vec<_> =
            joints().map(|joint| joint.max_acceleration * request.acceleration_scaling).collect();
        let origin = turns(robot, &problem.group.joints, &problem.start);
        let mut certify = |curve: &dyn Curve, knots: &[f64]| {
            validity.checker.certify_curve(curve, knots, &origin).map_err(|hit| hit.at)
        };
        time_path(path, &speeds, &accelerations, &mut certify)
    }
}
