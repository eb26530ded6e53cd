//! What the search hands on to be timed.

use super::context::PlanningContext;
use super::goal_sampler::Endpoint;
use super::problem::{Problem, Target};
use crate::space::{State, Validity};
use crate::trajectory::Trajectory;

/// A curve whose chords are still blocked when they are this many seconds long grazes too closely to be followed.
const SHORTEST_CHORD: f64 = 1e-4;
/// A joint that wraps would take a longer edge the other way round.
const LONGEST_TURN: f64 = 3.0;

/// A path from the start to the goal. Each of its edges is proved free, and within the constraints.
#[derive(Clone)]
pub(super) struct Path {
    /// Joints that wrap are unwrapped from the start's value.
    pub waypoints: Vec<Vec<f64>>,
    /// By the group's metric.
    pub length: f64,
    /// The share of a Cartesian move that it covers; 1 for any other goal.
    pub fraction: f64,
    /// Where it ends, unless it is a Cartesian move's.
    pub goal: Option<Endpoint>,
    /// Which of the goal's alternatives that is.
    pub goal_index: usize,
    /// What the caller should know about it.
    pub notes: Vec<String>,
    /// `None` unless it is worth remembering.
    pub route: Option<NewRoute>,
}

/// The part of a path that took a search to find.
#[derive(Clone)]
pub(super) struct NewRoute {
    pub corners: Vec<State>,
    /// How many states were checked for it.
    pub effort: u64,
}

impl Path {
    pub fn new(context: &PlanningContext<'_>, waypoints: Vec<Vec<f64>>) -> Self {
        let length = context.space.cost(&waypoints);
        Self { waypoints, length, fraction: 1.0, goal: None, goal_index: 0, notes: Vec::new(), route: None }
    }

    pub fn to_goal(
        context: &PlanningContext<'_>,
        problem: &Problem<'_>,
        waypoints: Vec<Vec<f64>>,
        goal: Endpoint,
    ) -> Self {
        let mut notes = match &problem.targets[goal.index] {
            Target::Joints(goal) => goal.notes.clone(),
            Target::Poses(_) => Vec::new(),
        };
        notes.extend(goal.note.clone());
        Self { goal_index: goal.index, goal: Some(goal), notes, ..Self::new(context, waypoints) }
    }

    /// Puts a certified polyline before it, if that ends where it starts.
    pub fn prepend(&mut self, context: &PlanningContext<'_>, before: &[Vec<f64>]) {
        if before.last() == self.waypoints.first() {
            self.waypoints.splice(..1, before.iter().cloned());
        }
        self.length = context.space.cost(&self.waypoints);
    }
}

/// A certified polyline with few corners, all on a curve that starts in a free state.
pub(super) fn along(
    context: &PlanningContext<'_>,
    curve: &Trajectory,
    validity: &mut Validity<'_>,
) -> Option<Vec<Vec<f64>>> {
    let (mut waypoints, mut reached, mut ahead) = (vec![curve.positions[0].clone()], 0.0, vec![curve.duration()]);
    // The curve may pass where the spheres alone would take it for a collision.
    validity.checker.set_exact(true);
    while let Some(&time) = ahead.last() {
        let (from, to) = (&waypoints[waypoints.len() - 1], curve.sample(time).positions);
        let turns_little =
            |joint: usize| context.space.periods[joint] == 0.0 || (to[joint] - from[joint]).abs() < LONGEST_TURN;
        if (0..to.len()).all(turns_little) && validity.check_and_certify(&[context.state(from), context.state(&to)]) {
            waypoints.push(to);
            reached = ahead.pop()?;
        } else {
            ahead.push(Some(reached.midpoint(time)).filter(|_| time - reached > SHORTEST_CHORD)?);
        }
    }
    Some(waypoints)
}
