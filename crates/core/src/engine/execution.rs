//! What a program needs while a robot follows a trajectory: to recheck the rest of it, and to stop or plan anew.

use super::{Engine, Failure, Goal, Plan, Request, World};
use crate::error::{Contact, Error, Status};
use crate::pipeline;
use crate::robot::JointValues;
use crate::trajectory::{Trajectory, drawn};

const MOST_SECONDS: f64 = 1e9;

/// A trajectory that a robot is following, and the time on it at which another would take over.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Running<'a> {
    /// The joints of its columns.
    pub joint_names: &'a [String],
    /// The whole trajectory.
    pub trajectory: &'a Trajectory,
    /// In the trajectory's seconds. Allow for the time that planning and sending take.
    pub time: f64,
}

/// What to do about a running trajectory in a world that has changed. A plan's time 0 is [`Running::time`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Guarded {
    /// The rest of it is free.
    Clear,
    /// The rest would touch something, and this plan gets to the goal another way.
    Replanned(Contact, Box<Plan>),
    /// The rest would touch something, and this plan comes to rest before that.
    Braking(Contact, Box<Plan>),
    /// No stop within the limits avoids it. Halt the robot at once.
    Unavoidable(Contact, Box<Failure>),
}

impl<'a> Running<'a> {
    /// # Errors
    /// The trajectory is malformed, has other joints than those named, or the time is not a number.
    pub fn new(joint_names: &'a [String], trajectory: &'a Trajectory, time: f64) -> Result<Self, Error> {
        let running = Self { joint_names, trajectory, time };
        running.rest().map(|_| running)
    }

    /// What is left of it, from time 0 on.
    ///
    /// # Errors
    /// As for [`Self::new`].
    pub fn rest(&self) -> Result<Trajectory, Error> {
        let Self { joint_names, trajectory, time } = *self;
        drawn(trajectory)?;
        if !(-MOST_SECONDS..MOST_SECONDS).contains(&time) || trajectory.positions[0].len() != joint_names.len() {
            let message = "a running trajectory needs a time that is a number, and a name for each of its joints";
            return Err(Error::new(Status::InvalidValue, message));
        }
        Ok(trajectory.between(time.clamp(trajectory.time[0], trajectory.duration()), trajectory.duration()))
    }

    /// The request, starting where the robot then is and as it then moves. A sequence's first item may start so too.
    ///
    /// # Errors
    /// As for [`Self::new`].
    pub fn start(&self, mut request: Request) -> Result<Request, Error> {
        let (state, names) = (self.rest()?.sample(0.0), || self.joint_names.iter().cloned());
        request.start.extend(names().zip(state.positions));
        request.start_velocities = names().zip(state.velocities).collect();
        request.start_accelerations = names().zip(state.accelerations).collect();
        request.is_start_exact = true;
        Ok(request)
    }

    /// The running trajectory up to its time, and then a plan that takes over there, with the same times and columns.
    /// A controller that is sent this with the running trajectory's start time changes over without a jump.
    ///
    /// # Errors
    /// As for [`Self::new`], or the plan has other joints.
    pub fn followed_by(&self, plan: &Plan) -> Result<Trajectory, Error> {
        let Self { joint_names, trajectory, time } = *self;
        self.rest()?;
        let columns = columns(joint_names, &plan.joint_names).ok_or_else(|| {
            let message = format!("the running trajectory must have just the joints {}", plan.joint_names.join(", "));
            Error::new(Status::InvalidRequest, message)
        })?;
        let (first, next) = (trajectory.time[0], with_columns(plan.trajectory.clone(), &columns));
        // A robot that has arrived waits there until the takeover.
        let (time, mut whole) = (time.max(first), trajectory.between(first, time.clamp(first, trajectory.duration())));
        whole.time.iter_mut().for_each(|point| *point += first);
        let kept = whole.time.partition_point(|&point| point < time - 1e-7);
        whole.time.splice(kept.., next.time.iter().map(|point| time + point));
        whole.positions.splice(kept.., next.positions);
        whole.velocities.splice(kept.., next.velocities);
        whole.accelerations.splice(kept.., next.accelerations);
        Ok(whole)
    }
}

/// Where each of `wanted` is among `names`, if they are the same joints.
fn columns(wanted: &[String], names: &[String]) -> Option<Vec<usize>> {
    let columns = wanted.iter().map(|name| names.iter().position(|own| own == name));
    columns.collect::<Option<Vec<_>>>().filter(|columns| columns.len() == names.len())
}

fn with_columns(mut trajectory: Trajectory, columns: &[usize]) -> Trajectory {
    let Trajectory { positions, velocities, accelerations, .. } = &mut trajectory;
    for row in [positions, velocities, accelerations].into_iter().flatten() {
        *row = columns.iter().map(|&column| row[column]).collect();
    }
    trajectory
}

impl Engine {
    /// Plans a motion that takes over from a running one with the same position, velocity and acceleration. The
    /// request's start places the other joints.
    ///
    /// # Errors
    /// As for [`Self::plan`]. The status is [`Status::StartTooFast`] if it is too late to avoid something.
    pub fn replan(&self, world: &World, running: Running<'_>, request: &Request) -> Result<Plan, Box<Failure>> {
        self.plan(world, &running.start(request.clone())?)
    }

    /// Plans a stop within the joints' limits that takes over from a running motion. It keeps to that motion's path
    /// unless its message says otherwise. Other joints are at `state`.
    ///
    /// # Errors
    /// The trajectory's joints are no group's, or no stop is free: [`Status::StartTooFast`].
    pub fn plan_stop(&self, world: &World, state: &JointValues, running: Running<'_>) -> Result<Plan, Box<Failure>> {
        let names = running.joint_names;
        let found = self.robot().groups.iter().find_map(|group| Some((group, columns(&group.joint_names, names)?)));
        let (group, columns) = found.ok_or_else(|| {
            let message = format!("no group has just the joints {}; add one to the SRDF", names.join(", "));
            Error::new(Status::UnknownGroup, message)
        })?;
        let rest = with_columns(running.rest()?, &columns);
        let end = group.joint_names.iter().cloned().zip(rest.end().positions).collect();
        let request = Request { clearance: Some(0.0), ..Request::new(&group.name, state.clone(), Goal::Joints(end)) };
        pipeline::plan_stop(self.resources(), world, &running.start(request)?, &rest)
    }

    /// Checks the rest of a running trajectory. If it is blocked, plans anew to `replan` if that is given, and failing
    /// that plans a stop. Other joints are at `state`. This is not a safety-rated function.
    ///
    /// # Errors
    /// The trajectory or a joint is not valid.
    pub fn guard(
        &self,
        world: &World,
        state: &JointValues,
        running: Running<'_>,
        replan: Option<&Request>,
    ) -> Result<Guarded, Error> {
        let Some((_, contact)) = self.check_trajectory(world, state, running.joint_names, &running.rest()?)? else {
            return Ok(Guarded::Clear);
        };
        if let Some(Ok(plan)) = replan.map(|request| self.replan(world, running, request)) {
            return Ok(Guarded::Replanned(contact, Box::new(plan)));
        }
        Ok(match self.plan_stop(world, state, running) {
            Ok(plan) => Guarded::Braking(contact, Box::new(plan)),
            Err(failure) => Guarded::Unavoidable(contact, failure),
        })
    }
}
