//! What the optimizer starts from, and when another start is no longer worth its time.
//!
//! The optimizer keeps to its seed's way round the obstacles, and another way is often faster.

use crate::memory::{Candidate, RouteKind, lock};
use crate::pipeline::context::PlanningContext;
use crate::pipeline::goal_sampler::{Endpoint, GoalSampler};
use crate::pipeline::problem::Problem;
use crate::pipeline::solve::FIRST_TURN;
use crate::planners::{self, Search};
use crate::space::Validity;
use crate::trajectory::Seed;

/// The remembered motions that are compared, and how far their ends may be, in metres of the robot's motion.
const NEIGHBOURS: usize = 10;
const NEIGHBOURHOOD: f32 = 1.2;
/// How much slower a remembered motion is expected to be for each metre that it must be bent.
const SLOWER_A_METRE: f32 = 0.03;
/// One whose ends are this near answered the same request, so it comes first however slow it is.
const SAME_REQUEST: f32 = 0.03;
/// How many of them are tried: for the first motion that will do, and for the best.
const RECALLED: [usize; 2] = [1, 3];
/// Each time that a motion is this share slower than the least duration, it is worth two more seeds.
const SLOWNESS_A_SEED: f64 = 0.06;
const MOST_SEEDS: u32 = 5;
/// Once this many seeds have been tried for a remembered motion, a result within a factor of it is taken as the best.
const EXPLORED: u32 = 4;
const AS_REMEMBERED: f64 = 1.02;
/// The best motion is not looked for once one is within this factor of the least duration.
const UNBEATABLE: f64 = 1.005;
/// The goals that take turns, the soonest reached first.
const GOALS: usize = 4;

/// A seed, or the search that will give one. That takes time, so it is left to the thread that will optimize it.
pub(super) enum NextSeed {
    Ready(Seed),
    /// With the stream of its random numbers.
    Search(u64),
}

impl NextSeed {
    /// `None` if its search fails.
    pub fn into_seed<'v>(
        self,
        context: &'v PlanningContext<'v>,
        problem: &Problem<'_>,
        [start, goal]: [&Endpoint; 2],
        validity: &mut Validity<'v>,
    ) -> Option<Seed> {
        let stream = match self {
            Self::Ready(seed) => return Some(seed),
            Self::Search(stream) => stream,
        };
        validity.most_checks = validity.checker.checked + 2 * FIRST_TURN;
        // The other threads have seeds of their own.
        let mut search = Search { threads: 1, ..context.search(validity, [start.state, goal.state], stream) };
        let found = planners::find(planners::plain_planner(), &mut search);
        validity.most_checks = u64::MAX;
        let waypoints = context.space.waypoints(&found?, [start.free(), goal.free()], &problem.ranges);
        Some(Seed::along(&waypoints, &problem.limits))
    }
}

pub(super) struct Seeds<'a, 'v> {
    context: &'v PlanningContext<'v>,
    problem: &'a Problem<'a>,
    start: &'a Endpoint,
    goal: &'a Endpoint,
    /// The planner's path, until it has been used.
    path: Option<&'a [Vec<f64>]>,
    /// The most promising comes last.
    remembered: Vec<Candidate>,
    /// The slowness that the first remembered motion had, and the seeds that had been tried for it.
    known: Option<(f64, u32)>,
    given: u32,
    /// How many seeds have been neither remembered nor the planner's.
    others: usize,
    /// The goals to which the straight line has been given.
    lines: Vec<Vec<f64>>,
}

impl<'a, 'v> Seeds<'a, 'v> {
    pub fn new(
        context: &'v PlanningContext<'v>,
        problem: &'a Problem<'a>,
        (start, goal): (&'a Endpoint, &'a Endpoint),
        path: &'a [Vec<f64>],
    ) -> Self {
        let experience = context.routes().filter(|_| context.planner.recalls && problem.shares_motions());
        let mut remembered = experience.map_or(Vec::new(), |experience| {
            let (ends, width) = ([&start.state, &goal.state], context.model.width);
            let mut near = lock(&experience.group.motions).near(&context.space, width, ends, NEIGHBOURS, NEIGHBOURHOOD);
            near.retain(|candidate| experience.is_familiar(&candidate.route));
            near
        });
        let promise = |candidate: &Candidate| match candidate.distance < SAME_REQUEST {
            true => candidate.route.length.min(1e3) - 1e3,
            false => candidate.route.length + SLOWER_A_METRE * candidate.distance,
        };
        remembered.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        remembered.drain(..remembered.len().saturating_sub(RECALLED[usize::from(problem.request.best_path)]));
        let lines = Vec::from_iter((path.len() == 2).then(|| goal.positions.clone()));
        Self { context, problem, start, goal, path: Some(path), remembered, known: None, given: 0, others: 0, lines }
    }

    /// How many seeds have been tried for this motion, and for the remembered one that it started from.
    pub fn tried(&self) -> u32 {
        self.known.map_or(self.given, |known| known.1.saturating_add(self.given - 1))
    }

    /// `best` is the duration of the best motion so far.
    pub fn next(
        &mut self,
        goals: &mut GoalSampler<'_>,
        best: Option<f64>,
        validity: &mut Validity<'v>,
    ) -> Option<(NextSeed, Endpoint)> {
        self.is_worth_another(goals, best, validity).then(|| {
            self.given += 1;
            if let Some(candidate) = self.remembered.pop() {
                return (NextSeed::Ready(self.recall(&candidate)), self.goal.clone());
            }
            match self.path.take() {
                Some(path) => (NextSeed::Ready(Seed::along(path, &self.problem.limits)), self.goal.clone()),
                None => self.another_way(goals, best, validity),
            }
        })
    }

    pub fn is_worth_another(&self, goals: &GoalSampler<'_>, best: Option<f64>, validity: &mut Validity<'_>) -> bool {
        self.is_worth_one_after(self.given, goals, best, validity)
    }

    /// Whether the latest seed would still be given, now that a motion takes `best` seconds.
    pub fn is_latest_still_needed(
        &self,
        goals: &GoalSampler<'_>,
        best: Option<f64>,
        validity: &mut Validity<'_>,
    ) -> bool {
        self.is_worth_one_after(self.given - 1, goals, best, validity)
    }

    fn is_worth_one_after(
        &self,
        given: u32,
        goals: &GoalSampler<'_>,
        best: Option<f64>,
        validity: &mut Validity<'_>,
    ) -> bool {
        let is_thorough = self.problem.request.best_path;
        if validity.has_used(if given == 0 { 1.0 } else { 0.8 }) {
            return false;
        }
        // Any other planner was asked for by name, and its path is the one that is optimized.
        if self.path.is_none() && !self.context.planner.recalls && !is_thorough {
            return false;
        }
        let Some(best) = best.filter(|_| given > 0) else {
            return given < if is_thorough { self.problem.most_seeds } else { MOST_SEEDS };
        };
        let slowness = best / goals.found.iter().map(|goal| goals.least_duration(goal)).fold(f64::MAX, f64::min);
        if is_thorough {
            return (slowness > UNBEATABLE || !goals.has_one_state()) && given < self.problem.most_seeds;
        }
        let is_as_known =
            self.known.is_some_and(|(known, tried)| tried >= EXPLORED && slowness < known * AS_REMEMBERED);
        !is_as_known && given < MOST_SEEDS && slowness - 1.0 > SLOWNESS_A_SEED * f64::from(given.div_ceil(2))
    }

    fn recall(&mut self, candidate: &Candidate) -> Seed {
        let (space, route, start) = (&self.context.space, &candidate.route, self.start.free());
        self.context.experience.iter().for_each(|experience| experience.use_route(RouteKind::Motion, route));
        let slowness = if route.length >= 1.0 { f64::from(route.length).min(10.0) } else { 1.0 };
        self.known.get_or_insert((slowness, route.effort));
        let points: Vec<_> = candidate.corners().iter().map(|point| space.positions(point)).collect();
        let turns: Vec<_> = space.unwrapped(&points[0], start).iter().zip(&points[0]).map(|(a, b)| a - b).collect();
        let points: Vec<_> =
            points.iter().flat_map(|point| point.iter().zip(&turns).map(|(x, turns)| x + turns)).collect();
        let goal = space.unwrapped(self.goal.free(), &points[points.len() - start.len()..]);
        Seed::remembered(&points, [start, &goal], slowness, &self.problem.limits)
    }

    /// The straight line to a goal that may be reached sooner, if that looks free, or else a new search.
    fn another_way(
        &mut self,
        goals: &mut GoalSampler<'_>,
        best: Option<f64>,
        validity: &mut Validity<'v>,
    ) -> (NextSeed, Endpoint) {
        let (space, start) = (&self.context.space, self.start);
        self.others += 1;
        if !goals.has_one_state() && self.others.is_multiple_of(GOALS) {
            goals.sample_more(validity);
        }
        let is_sooner = |goal: &&Endpoint| best.is_none_or(|best| goals.least_duration(goal) < best);
        let sooner: Vec<_> = goals.found.iter().filter(is_sooner).take(GOALS).collect();
        let untried = sooner
            .iter()
            .copied()
            .find(|goal| !self.lines.contains(&goal.positions))
            .filter(|goal| validity.check_motion_coarsely(&start.state, &goal.state));
        if let Some(goal) = untried.cloned() {
            self.lines.push(goal.positions.clone());
            let line = [start.free().to_vec(), space.unwrapped(goal.free(), start.free())];
            return (NextSeed::Ready(Seed::along(&line, &self.problem.limits)), goal);
        }
        let goal = sooner.into_iter().cycle().nth(self.others).unwrap_or(self.goal).clone();
        (NextSeed::Search(1000 + u64::from(self.tried())), goal)
    }
}
