//! A path to one of several goals: the first that is found, the best within the time, or one that keeps constraints.

use super::context::PlanningContext;
use super::endpoints::{Endpoint, GoalSampler};
use super::job::Job;
use crate::constraints::PathConstraints;
use crate::planners::ConstrainedSearch;
use crate::planners::{self, Effort, Recalled};
use crate::space::{State, Validity};
use crate::{Phase, Report};

/// With several goals, each is searched for until this many states are checked, and then for twice as many.
const FIRST_TURN: u64 = 10_000;
/// How many goals get a turn in the first round. Each round adds as many.
const GOALS_A_ROUND: usize = 2;
/// A goal this much farther than the nearest, as a factor and in joint space, is not worth a look before a search.
const FARTHER: [f32; 2] = [1.3, 0.5];

pub(crate) type Routed = (Endpoint, Vec<State>);

pub(crate) struct Routing<'a, 'v> {
    pub context: &'v PlanningContext<'v>,
    pub job: &'v Job<'v>,
    pub validity: &'a mut Validity<'v>,
    pub ends: &'a mut GoalSampler<'v>,
    pub report: &'a mut Report,
    pub start: State,
}

impl Routing<'_, '_> {
    pub fn first(&mut self, has_poses: bool) -> Option<Routed> {
        if let ([goal], false) = (&self.ends.goals[..], has_poses) {
            let path = self.job.solve(self.validity, [self.start, goal.state], self.report)?;
            return Some((self.ends.goals.swap_remove(0), path));
        }
        let distance = |goal: &Endpoint| self.context.space.distance(&self.start, &goal.state);
        let near = distance(&self.ends.goals[0]) * FARTHER[0] + FARTHER[1];
        for goal in self.ends.goals.iter().filter(|goal| goal.remembered || distance(goal) < near) {
            if let Some(path) = self.job.solve_at_once(self.validity, [self.start, goal.state], self.report) {
                return Some((goal.clone(), path));
            }
        }
        for round in 0.. {
            for goal in self.ends.goals.iter().take(GOALS_A_ROUND * (round + 1)) {
                let (ends, turn) = ([self.start, goal.state], FIRST_TURN << round.min(32));
                if let Some(path) = self.job.solve_by_search(self.validity, ends, Some(turn), self.report) {
                    // Now that a goal is known to be within reach, an anytime planner has the rest of the time for it.
                    let refined = self
                        .job
                        .planner
                        .takes_no_turns()
                        .then(|| self.job.solve_by_search(self.validity, ends, None, self.report));
                    let length = |path: &Vec<State>| self.context.space.length(path);
                    return Some((
                        goal.clone(),
                        refined.flatten().filter(|other| length(other) < length(&path)).unwrap_or(path),
                    ));
                }
                if self.validity.must_stop() {
                    return None;
                }
            }
            self.ends.add_goals(self.validity);
        }
        None
    }

    /// Searches again and again until the time is up, or the path is straight.
    pub fn best(&mut self, (mut end, mut best): Routed) -> Routed {
        let space = &self.context.space;
        self.job.enter(Phase::Shortening, None, self.validity);
        self.validity.announce(space.length(&best));
        planners::shorten(self.validity, &mut best, Effort::Careful);
        let (turn, mut round) = (FIRST_TURN.max(2 * self.validity.checker.checked), 0);
        while !self.validity.must_stop_refining(true) {
            if round % 8 == 0 {
                self.ends.add_goals(self.validity);
            }
            round += 1;
            let is_nearer = |goal: &&Endpoint| space.distance(&self.start, &goal.state) < 0.999 * space.length(&best);
            let Some(goal) = self.ends.goals.iter().chain([&end]).filter(is_nearer).take(8).cycle().nth(round).cloned()
            else {
                break;
            };
            let found = planners::straight(self.validity, self.start, goal.state)
                .or_else(|| self.job.race(self.validity, [self.start, goal.state], Some(turn), self.report));
            let Some(mut path) = found else { continue };
            planners::shorten(self.validity, &mut path, Effort::Careful);
            if space.length(&path) < space.length(&best) {
                (end, best) = (goal, path);
                self.validity.announce(space.length(&best));
            }
        }
        self.remember(&best);
        (end, best)
    }

    /// A path that keeps orientations; with `best`, the shortest of all that are found in time.
    pub fn constrained(&mut self, constraints: &PathConstraints, best: bool) -> Option<Routed> {
        let (space, start) = (&self.context.space, self.start);
        let mut solver = self.context.solver(false, &space.positions(&start));
        let mut shortest: Option<Routed> = None;
        for goal in self.ends.goals.iter().take(GOALS_A_ROUND).filter(|_| !best) {
            let recalled = self
                .job
                .planner
                .recalls()
                .then(|| planners::recall(&mut self.job.search(self.validity, [start, goal.state], 0)));
            let search = ConstrainedSearch {
                constraints,
                solver: &mut solver,
                validity: self.validity,
                random: &mut self.ends.random,
            };
            if let Some(Some(Recalled::Whole(path))) = recalled
                && search.keeps(&path)
            {
                self.report.recalled = true;
                return Some((goal.clone(), path));
            }
        }
        let mut turn = 4 * FIRST_TURN;
        while !self.validity.must_stop_refining(shortest.is_some()) {
            let goals: Vec<_> = self.ends.goals.iter().map(|goal| goal.state).collect();
            self.validity.most_checks = self.validity.checker.checked.saturating_add(turn);
            let mut search = ConstrainedSearch {
                constraints,
                solver: &mut solver,
                validity: self.validity,
                random: &mut self.ends.random,
            };
            let found = search.connect(start, &goals);
            search.validity.most_checks = u64::MAX;
            let Some(mut path) = found else {
                turn = turn.saturating_mul(3);
                self.ends.add_goals(self.validity);
                continue;
            };
            search.shorten(&mut path);
            let (length, goal) =
                (space.length(&path), self.ends.goals.iter().find(|goal| path.last() == Some(&goal.state))?);
            if shortest.as_ref().is_none_or(|shortest| length < space.length(&shortest.1)) {
                self.validity.announce(length);
                shortest = Some((goal.clone(), path));
            }
            if !best || shortest.as_ref().is_some_and(|shortest| shortest.1.len() == 2) {
                break;
            }
        }
        shortest.inspect(|shortest| self.remember(&shortest.1))
    }

    fn remember(&self, path: &[State]) {
        if let (Some(experience), true) = (self.context.routes(), path.len() > 2) {
            experience.add_route(path.to_vec(), self.context.space.length(path), self.validity.checker.checked);
        }
    }
}
