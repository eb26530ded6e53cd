//! The third stage: a certified path to one of the goals. It tries the straight line, the memory, and then a search.

use super::context::PlanningContext;
use super::endpoints::Endpoints;
use super::goal_sampler::Endpoint;
use super::outcome::Failure;
use super::problem::Problem;
use super::race::race;
use super::watch::Phase;
use crate::error::{Error, Status};
use crate::planners::{self, Recalled};
use crate::space::{State, Validity};

/// With several goals, each is searched for until this many states are checked, and then for twice as many.
pub(super) const FIRST_TURN: u64 = 10_000;
/// How many goals get a turn in the first round. Each round adds as many.
const GOALS_A_ROUND: usize = 2;
/// The straight line and recall are skipped for a goal that is farther than the nearest by this factor, plus this much.
const FARTHER: [f32; 2] = [1.3, 0.5];

pub(super) struct Solution {
    pub goal: Endpoint,
    /// Every edge is certified.
    pub path: Vec<State>,
    /// Whether it was searched for or repaired, and so is worth remembering.
    pub is_new: bool,
    /// A search shortens its own path, and a repair does not.
    pub is_repaired: bool,
}

pub(super) fn solve<'v>(
    context: &'v PlanningContext<'v>,
    problem: &Problem<'_>,
    endpoints: &mut Endpoints<'_>,
    validity: &mut Validity<'v>,
) -> Result<Solution, Box<Failure>> {
    context.enter(Phase::Searching, None, validity);
    let (start, goals) = (endpoints.start.state, &endpoints.goals.found);
    if problem.request.straight_only {
        let message = "the straight line to the goal is blocked; use a planner that goes around obstacles";
        return Ok(straight(validity, start, &goals[0]).ok_or(Error::new(Status::StraightLineBlocked, message))?);
    }
    let distance = |goal: &Endpoint| context.space.distance(&start, &goal.state);
    let near = distance(&goals[0]) * FARTHER[0] + FARTHER[1];
    let mut near = goals.iter().filter(|goal| goal.remembered || distance(goal) < near);
    let at_once =
        near.find_map(|goal| straight(validity, start, goal).or_else(|| recall(context, validity, start, goal)));
    at_once.or_else(|| search(context, endpoints, validity)).ok_or_else(|| {
        let (planner, group) = (context.planner.name, &problem.group.name);
        let limit = context.termination.limit.as_secs_f64();
        let message =
            format!("'{planner}' found no path for group '{group}' in {limit} s; allow more time, or clear the way");
        Error::new(Status::TimedOut, message).into()
    })
}

pub(super) fn straight(validity: &mut Validity<'_>, start: State, goal: &Endpoint) -> Option<Solution> {
    let path = [start, goal.state];
    validity.check_and_certify(&path).then(|| Solution {
        goal: goal.clone(),
        path: path.into(),
        is_new: false,
        is_repaired: false,
    })
}

fn recall<'v>(
    context: &'v PlanningContext<'v>,
    validity: &mut Validity<'v>,
    start: State,
    goal: &Endpoint,
) -> Option<Solution> {
    context.routes().filter(|_| context.planner.recalls)?;
    let (path, is_new) = match planners::recall(&mut context.search(validity, [start, goal.state], 0))? {
        Recalled::Whole(path) => (path, false),
        Recalled::Repaired(path) => (path, true),
    };
    validity.satisfies_constraints(&path).then(|| {
        context.report().recalled = true;
        Solution { goal: goal.clone(), path, is_new, is_repaired: is_new }
    })
}

/// Some goals may have no path, so they take turns that grow longer, and more goals are sampled after each round.
fn search<'v>(
    context: &'v PlanningContext<'v>,
    endpoints: &mut Endpoints<'_>,
    validity: &mut Validity<'v>,
) -> Option<Solution> {
    let Endpoints { start: Endpoint { state: start, .. }, goals } = endpoints;
    if goals.has_one_state() {
        return search_for(context, validity, *start, &goals.found, None);
    }
    for round in 0.. {
        let turn = (FIRST_TURN * context.planner.turn_length()) << round.min(32);
        // Path constraints cut the space into parts, so most goals have no path. One search then serves them all.
        let together = if validity.constraints.is_some() { goals.found.len() } else { 1 };
        for some in goals.found.chunks(together).take(GOALS_A_ROUND * (round + 1)) {
            let solution = search_for(context, validity, *start, some, Some(turn * some.len() as u64));
            if solution.is_some() || validity.must_stop() {
                return solution;
            }
        }
        goals.sample_more(validity);
    }
    None
}

pub(super) fn search_for<'v>(
    context: &'v PlanningContext<'v>,
    validity: &mut Validity<'v>,
    start: State,
    goals: &[Endpoint],
    turn: Option<u64>,
) -> Option<Solution> {
    let states: Vec<_> = goals.iter().map(|goal| goal.state).collect();
    let path = race(context, validity, start, &states, turn)?;
    let goal = goals.iter().find(|goal| path.last() == Some(&goal.state))?.clone();
    Some(Solution { goal, path, is_new: true, is_repaired: false })
}
