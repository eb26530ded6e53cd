//! A Cartesian move, from its start to its timed trajectory.

use std::time::Instant;

use rand::SeedableRng;

use super::Found;
use super::context::PlanningContext;
use super::outcome::failure;
use super::validate::{Problem, to_state};
use crate::collision::Obstacles;
use crate::constraints::{CartesianLine, Halt, TaskSpaceRegion, follow};
use crate::error::{Contact, Status};
use crate::space::{Random, TerminationCondition, Validity};
use crate::trajectory::Trajectory;
use crate::{CartesianMove, Failure};

/// How many seeds look for another way of holding a pose that the joints could not follow to.
const OTHER_BRANCHES: usize = 30;

impl PlanningContext<'_> {
    /// The world with what a payload rests on, at either end of the move, yielding to it; `None` if it rests nowhere.
    pub(crate) fn yielding_along(
        &self,
        problem: &Problem<'_>,
        line: &CartesianLine,
        termination: TerminationCondition<'_>,
    ) -> Result<Option<Obstacles>, Box<Failure>> {
        problem.check_constraints(&problem.start, false)?;
        let at_start = self.contact(&problem.start).map(|contact| {
            let touches = || {
                failure(
                    Status::StartInCollision,
                    format!("the start is in collision: {contact}"),
                    Some(contact.clone()),
                )
            };
            self.rest(&self.obstacles, &problem.start).map(|rest| rest.obstacles).ok_or_else(touches)
        });
        let at_start = at_start.transpose()?;
        if self.compiled.rules.payloads.is_empty() {
            return Ok(None);
        }
        let (mut solver, mut has_time) =
            (self.solver(false, &problem.start), |_: &_, _: &_| !termination.is_due(Instant::now(), 1.0));
        let (path, ..) = follow(line, &problem.constraints, &mut solver, &problem.start, &mut has_time);
        let at_end = self.rest(at_start.as_ref().unwrap_or(&self.obstacles), &path[path.len() - 1]);
        Ok(at_end.map(|rest| rest.obstacles).or(at_start))
    }

    pub(crate) fn follow(
        &self,
        problem: &Problem<'_>,
        (motion, line): (&CartesianMove, &CartesianLine),
        validity: &mut Validity<'_>,
    ) -> Result<Found, Box<Failure>> {
        let (mut solver, mut contact) = (self.solver(false, &problem.start), None::<Contact>);
        let mut accept = |from: &[f64], to: &[f64]| {
            let edge = [from, to].map(|end| to_state(self.engine.robot(), &self.compiled.joints, end));
            contact = None;
            let describe = |validity: &mut Validity<'_>, hit| validity.checker.describe(hit, &edge[1]);
            !validity.must_stop()
                && validity.certify_motion(&edge).map_err(|hit| contact = Some(describe(validity, hit))).is_ok()
        };
        let (path, fraction, halt) = follow(line, &problem.constraints, &mut solver, &problem.start, &mut accept);
        let mut is_reachable = |pose| {
            let (tsr, mut random) = ([TaskSpaceRegion::exact(line.chain.clone(), pose)], Random::seed_from_u64(0));
            (0..OTHER_BRANCHES)
                .any(|_| solver.solve(&tsr, 0.0, &mut self.space.positions(&self.space.sample(&mut random))))
        };
        let jump = "the joints would have to jump, at a limit or a singular pose; start from another posture";
        let (status, why) = match (halt, &contact) {
            (None, _) => return Ok(Found { path, fraction, goal_index: 0, message: String::new() }),
            (Some(Halt::Stuck(pose)), _) if !is_reachable(pose) => {
                (Status::CartesianIncomplete, "the rest is out of reach".into())
            }
            (Some(Halt::Stuck(_) | Halt::Jump), _) => (Status::JointJump, jump.into()),
            (Some(Halt::Constraint), _) => (Status::CartesianIncomplete, "the rest breaks a path constraint".into()),
            (Some(Halt::Refused), Some(contact)) => (Status::CartesianIncomplete, format!("beyond that, {contact}")),
            (Some(Halt::Refused), None) => (Status::TimedOut, "the time is up; allow more".into()),
        };
        let message = format!("the Cartesian move ends after {:.1}% of the way: {why}", 100.0 * fraction);
        match fraction >= motion.min_fraction && status != Status::TimedOut {
            true => Ok(Found { path, fraction, goal_index: 0, message }),
            false => Err(failure(status, message, contact.filter(|_| matches!(halt, Some(Halt::Refused))))),
        }
    }
}

/// Lowers each joint's top speed to the most that it needs anywhere on a path for the link to move at `most`.
pub(crate) fn cap_speeds(line: &CartesianLine, path: &[Vec<f64>], most: f64, speeds: &mut [f64]) {
    let travels: Vec<_> = path.windows(2).map(|edge| travel(line, &edge[0], &edge[1])).collect();
    for (joint, speed) in speeds.iter_mut().enumerate() {
        let needs =
            path.windows(2).zip(&travels).map(|(edge, travel)| (edge[1][joint] - edge[0][joint]).abs() / travel);
        *speed = speed.min(most * needs.fold(1e-3, f64::max));
    }
}

/// Slows a trajectory evenly until the link is nowhere faster than `most`. Its curve stays the same.
pub(crate) fn slow_down(line: &CartesianLine, most: f64, trajectory: &mut Trajectory) {
    let Trajectory { time, positions, velocities, accelerations } = trajectory;
    let mut columns = vec![[crate::geometry::Vector::ZERO; 2]; positions[0].len()];
    let speed = |(position, velocity): (&Vec<f64>, &Vec<f64>)| {
        line.chain.jacobian(position, &mut columns);
        columns.iter().zip(velocity).map(|(column, speed)| column[0] * *speed).sum::<crate::geometry::Vector>().length()
    };
    // The margin covers the speed between the points. Whole thousandths keep every time a whole nanosecond.
    let factor = (1010.0 * positions.iter().zip(&*velocities).map(speed).fold(0.0, f64::max) / most).ceil() / 1000.0;
    if factor > 1.0 {
        time.iter_mut().for_each(|time| *time *= factor);
        velocities.iter_mut().flatten().for_each(|velocity| *velocity /= factor);
        accelerations.iter_mut().flatten().for_each(|acceleration| *acceleration /= factor * factor);
    }
}

fn travel(line: &CartesianLine, from: &[f64], to: &[f64]) -> f64 {
    line.chain.pose(from).translation.distance(line.chain.pose(to).translation)
}
