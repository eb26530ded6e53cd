//! The second stage: checks the start exactly, and finds the first free states that meet the goal.

use std::time::Instant;

use super::context::{PlanningContext, Resources};
use super::goal_sampler::{Endpoint, GoalSampler};
use super::outcome::{Failure, failure};
use super::problem::{Problem, Target};
use super::validate;
use super::watch::Watch;
use super::world::World;
use crate::error::Status;
use crate::request::Request;
use crate::robot::JointValues;
use crate::space::Validity;

pub(super) struct Endpoints<'a> {
    pub start: Endpoint,
    /// It has at least one goal, and may find more.
    pub goals: GoalSampler<'a>,
}

pub(super) fn find<'a>(
    context: &'a PlanningContext<'a>,
    problem: &'a Problem<'a>,
    validity: &mut Validity<'_>,
) -> Result<Endpoints<'a>, Box<Failure>> {
    let mut goals = GoalSampler::new(context, problem);
    // The usual request has both its ends checked in one pass.
    if let ([Target::Joints(goal)], None) = (&problem.targets[..], validity.constraints) {
        let [start, goal] = [&problem.start, &goal.positions].map(|end| Endpoint::new(context, end, 0));
        if validity.checker.contact(&[&start.state, &goal.state]).is_none() {
            goals.found.push(goal);
            return Ok(Endpoints { start, goals });
        }
    }
    let start = goals.admit(validity, &problem.start, None)?;
    goals.sample_first(validity)?;
    Ok(Endpoints { start, goals })
}

/// The goal state that is nearest to the start, with no motion to it.
pub(crate) fn goal_state(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    avoid_collisions: bool,
) -> Result<JointValues, Box<Failure>> {
    let (context, problem) = validate::read(resources, world, request, Watch::default(), Instant::now())?;
    if problem.line.is_some() {
        let message = "a Cartesian move is planned, not reached; give a pose";
        return Err(failure(Status::InvalidRequest, message.into(), None));
    }
    let mut goals = GoalSampler::new(&context, &problem);
    goals.avoid_collisions = avoid_collisions;
    goals.sample_first(&mut context.validity_among(&context.obstacles))?;
    let positions = context.space.unwrapped(&goals.found[0].positions, &problem.start);
    Ok(problem.group.joint_names.iter().cloned().zip(positions).collect())
}

/// Up to `count` free states that meet the goal, each with the least seconds to get there, the soonest first.
pub(super) fn goal_states(
    resources: Resources<'_>,
    world: &World,
    request: &Request,
    watch: Watch<'_>,
    count: usize,
) -> Result<Vec<(JointValues, f64)>, Box<Failure>> {
    let (context, problem) = validate::read(resources, world, request, watch, Instant::now())?;
    let (mut goals, mut validity) = (GoalSampler::new(&context, &problem), context.validity_among(&context.obstacles));
    goals.sample_first(&mut validity)?;
    (1..count / 4).for_each(|_| goals.sample_more(&mut validity));
    let named = |goal: &Endpoint| {
        let positions = context.space.unwrapped(&goal.positions, &problem.start);
        (problem.group.joint_names.iter().cloned().zip(positions).collect(), goals.least_duration(goal))
    };
    Ok(goals.found.iter().take(count).map(named).collect())
}
