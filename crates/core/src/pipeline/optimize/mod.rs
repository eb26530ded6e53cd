//! The stage that makes the motion fast and clear. It optimizes one seed after another on each of the request's
//! threads, verifies each result that is better than the last, and stops when little is left to gain.

mod seeds;

use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::context::PlanningContext;
use super::endpoints::Endpoints;
use super::goal_sampler::{Endpoint, GoalSampler};
use super::ik_seeds::ik_solver;
use super::joint_values::turns;
use super::moving_start::Stop;
use super::path::{self, Path};
use super::problem::{Problem, Target};
use super::time::time;
use super::verify::{Verified, Verifier};
use crate::constraints::{AtPoses, StateConstraint};
use crate::memory::lock;
use crate::space::Validity;
use crate::trajectory::{
    Boundary, JointState, Limits, MotionConstraints, Optimized, Optimizer, Seed, Trajectory, ease_off, is_line_clear,
    time_line,
};
use seeds::{NextSeed, Seeds};

/// The optimizer stops after this share of the time limit, which leaves some for the proof.
const TIME_SHARE: f64 = 0.95;
/// A straight motion within this factor of the least duration is not worth optimizing.
const STRAIGHT_ENOUGH: f64 = 1.005;
/// A path with a greater [`duration_ratio`] is likely to need several seeds.
const SLOW_PATH_RATIO: f64 = 1.5;

/// A verified trajectory, and a certified path between its ends.
pub(super) struct Motion {
    pub path: Path,
    pub trajectory: Verified,
    /// What the optimizer made of it, and how many seeds have been tried for such a motion.
    pub optimized: Option<(Optimized, u32)>,
}

struct Stage<'a, 'v> {
    context: &'v PlanningContext<'v>,
    problem: &'a Problem<'a>,
    path: &'a Path,
    start: &'a Endpoint,
    stop: Option<&'a Stop>,
    /// What comes before the spline, for a start in motion that needs it.
    lead_in: Option<Trajectory>,
    constraints: MotionConstraints<'a>,
}

/// What the threads that optimize have in common.
struct SharedSeeds<'a, 'g, 'v> {
    seeds: Seeds<'a, 'v>,
    goals: &'a mut GoalSampler<'g>,
    best: Option<Motion>,
    /// The best motion's.
    cost: f64,
}

impl<'v> SharedSeeds<'_, '_, 'v> {
    fn duration(&self) -> Option<f64> {
        self.best.as_ref().map(|_| self.cost.exp())
    }

    fn is_worth_another(&self, validity: &mut Validity<'_>) -> bool {
        self.seeds.is_worth_another(self.goals, self.duration(), validity)
    }

    /// With its goal, and the cost to beat.
    fn next_seed(&mut self, validity: &mut Validity<'v>) -> Option<(NextSeed, Endpoint, f64)> {
        let duration = self.duration();
        self.seeds.next(self.goals, duration, validity).map(|(seed, goal)| (seed, goal, self.cost))
    }
}

/// `None` if the request wants no optimization, or none of its results could be verified in time.
pub(super) fn optimize<'v>(
    context: &'v PlanningContext<'v>,
    problem: &Problem<'_>,
    (path, Endpoints { start, goals }): (&Path, &mut Endpoints<'_>),
    stop: Option<&Stop>,
    validity: &mut Validity<'v>,
) -> Option<Motion> {
    // Without a stop, only the optimizer can get a moving start under way.
    let is_needed = problem.moving.is_some() && stop.is_none();
    let goal =
        path.goal.as_ref().filter(|_| context.space.steering.is_straight() && (problem.optimize || is_needed))?;
    let lead_in = problem.moving.as_ref().and_then(|state| ease_off(state, &problem.limits));
    let stage = Stage { context, problem, path, start, stop, lead_in, constraints: constraints(context, problem) };
    let inner =
        &path.waypoints[usize::from(start.lifted.is_some())..path.waypoints.len() - usize::from(goal.lifted.is_some())];
    let moving = stage.lead_in.as_ref().map(Trajectory::end).or_else(|| problem.moving.clone());

    let (mut best, mut cost) = (None, f64::MAX);
    if let ([from, to], None) = (inner, &moving) {
        let (line, least) = (time_line(from, to, &problem.limits), problem.limits.least_duration(from, to));
        if least < 1e-3 {
            return None;
        }
        if problem.limits.tools.is_empty() && is_line_clear(&stage.constraints, &mut validity.checker, from, to) {
            let is_enough = line.duration() < STRAIGHT_ENOUGH * least && stage.poses(goal).is_none();
            (cost, best) = (line.duration().ln(), stage.verify(line, goal, validity));
            if is_enough {
                return best;
            }
        }
    }
    let shared =
        Mutex::new(SharedSeeds { seeds: Seeds::new(context, problem, (start, goal), inner), goals, best, cost });
    // Most requests need one seed, and would only lose the time that a thread takes to start and to stop.
    let starts_together = context.options.threads > 1 && duration_ratio(inner, &problem.limits) > SLOW_PATH_RATIO;
    if starts_together
        || stage.try_next_seed(&shared, moving.as_ref(), validity) && lock(&shared).is_worth_another(validity)
    {
        context.on_threads(context.options.threads, validity, |validity, _| {
            while stage.try_next_seed(&shared, moving.as_ref(), validity) {
                let shared = lock(&shared);
                // Another thread may be at work on a seed that this result has made needless.
                if shared.best.is_some()
                    && !shared.seeds.is_latest_still_needed(shared.goals, shared.duration(), validity)
                {
                    context.race_is_over.store(true, Ordering::Relaxed);
                }
            }
        });
        context.race_is_over.store(false, Ordering::Relaxed);
    }
    let mut shared = lock(&shared);
    let (motion, tried) = (shared.best.take()?, shared.seeds.tried());
    Some(Motion { optimized: motion.optimized.map(|(optimized, _)| (optimized, tried)), ..motion })
}

/// How many times longer than the straight line a path takes at the joints' top speeds.
fn duration_ratio(path: &[Vec<f64>], limits: &Limits) -> f64 {
    let seconds = |from: &[f64], to: &[f64]| {
        let joints = from.iter().zip(to).zip(&limits.joints);
        joints.map(|((from, to), [velocity, ..])| (to - from).abs() / velocity).fold(0.0, f64::max)
    };
    path.windows(2).map(|edge| seconds(&edge[0], &edge[1])).sum::<f64>() / seconds(&path[0], &path[path.len() - 1])
}

pub(super) fn constraints<'a>(context: &'a PlanningContext<'_>, problem: &'a Problem<'_>) -> MotionConstraints<'a> {
    let space = &context.space;
    let range = |(column, &[lowest, highest]): (usize, &[f64; 2])| {
        let [low, high] = space.bounds(column, problem.moving.is_some()).map(f64::from);
        if space.periods[column] > 0.0 { [lowest, highest] } else { [low.max(lowest), high.min(highest)] }
    };
    let path = Some(&context.constraints).filter(|constraints| !constraints.is_empty());
    MotionConstraints {
        limits: &problem.limits,
        ranges: problem.ranges.iter().enumerate().map(range).collect(),
        leverage: space.positions(&space.leverage),
        origin: turns(context.robot(), &problem.group.joints, &problem.start),
        clearance: problem.clearance,
        path: path.map(|path| path as &dyn StateConstraint).into_iter().collect(),
    }
}

/// Optimizes a seed, and gives `accept` the results that cost less than `cost`, the best first. If it takes none,
/// something slipped between the samples, and the best is optimized again with more of them.
pub(super) fn first_verified<'v, T>(
    context: &PlanningContext<'_>,
    constraints: &MotionConstraints<'_>,
    (mut seed, boundary): (Seed, Boundary<'_>),
    cost: f64,
    validity: &mut Validity<'v>,
    mut accept: impl FnMut(&mut Optimized, &mut Validity<'v>) -> Option<T>,
) -> Option<(Optimized, T)> {
    let must_stop =
        || context.race_is_over.load(Ordering::Relaxed) || context.termination.is_due(Instant::now(), TIME_SHARE);
    for (density, tries) in [(1, 1), (3, 4)] {
        let mut optimizer = Optimizer { constraints, boundary, bound: cost, must_stop: &must_stop, rounds: 0 };
        let found = optimizer.optimize(&mut validity.checker, &seed, density);
        *context.report().figures.entry("optimizer_rounds".into()).or_default() += optimizer.rounds as f64;
        let best = found.first().filter(|_| !context.race_is_over.load(Ordering::Relaxed))?.clone();
        for mut optimized in found.into_iter().take(if must_stop() { 4 } else { tries }) {
            if let Some(accepted) = accept(&mut optimized, validity) {
                return Some((optimized, accepted));
            }
        }
        seed = best.seed();
    }
    None
}

impl<'v> Stage<'_, 'v> {
    /// Optimizes the next seed, if one is worth its time, and keeps its motion if that is the best.
    fn try_next_seed(
        &self,
        shared: &Mutex<SharedSeeds<'_, '_, 'v>>,
        moving: Option<&JointState>,
        validity: &mut Validity<'v>,
    ) -> bool {
        let Some((next, goal, cost)) = lock(shared).next_seed(validity) else { return false };
        let seed = next.into_seed(self.context, self.problem, [self.start, &goal], validity).map(|seed| match moving {
            Some(state) => seed.after_stopping(state, &self.problem.limits),
            None => seed,
        });
        if let Some((optimized, motion)) = seed.and_then(|seed| self.optimize(seed, moving, &goal, cost, validity)) {
            let mut shared = lock(shared);
            // Another thread may have done better meanwhile.
            if optimized.cost < shared.cost {
                (shared.cost, shared.best) =
                    (optimized.cost, Some(Motion { optimized: Some((optimized, 0)), ..motion }));
            }
        }
        true
    }

    /// The best verified motion that a seed leads to, if it costs less than `cost`.
    fn optimize(
        &self,
        seed: Seed,
        moving: Option<&JointState>,
        goal: &Endpoint,
        cost: f64,
        validity: &mut Validity<'v>,
    ) -> Option<(Optimized, Motion)> {
        let (context, fixed) = (self.context, Boundary { start: moving, ..Boundary::default() });
        let verify = |optimized: &mut Optimized, validity: &mut Validity<'v>| {
            self.verify(optimized.trajectory(&self.problem.limits), goal, validity)
        };
        let with_fixed_end = |seed, validity: &mut Validity<'v>| {
            first_verified(context, &self.constraints, (seed, fixed), cost, validity, verify)
        };
        let Some(poses) = self.poses(goal) else { return with_fixed_end(seed, validity) };
        let accept = |optimized: &mut Optimized, validity: &mut Validity<'v>| {
            let mut end = optimized.end().to_vec();
            ik_solver(context, true, &end).solve(poses.0, 0.0, &mut end).then(|| optimized.move_end(&end))?;
            if moving.is_none() {
                return verify(optimized, validity);
            }
            // Moving the end disturbs the start and the limits, and a motion in progress cannot be slowed to make up.
            let motion;
            (*optimized, motion) = with_fixed_end(optimized.seed(), validity)?;
            Some(motion)
        };
        let (free, spare) = (Boundary { is_end_free: true, goal: Some(&poses), ..fixed }, moving.map(|_| seed.clone()));
        first_verified(context, &self.constraints, (seed, free), cost, validity, accept)
            .or_else(|| with_fixed_end(spare?, validity))
    }

    /// The poses within which the end may move, if they leave the joints any freedom.
    fn poses(&self, goal: &Endpoint) -> Option<AtPoses<'_>> {
        let Target::Poses(regions) = &self.problem.targets[goal.index] else { return None };
        Some(AtPoses(regions)).filter(|poses| goal.lifted.is_none() && poses.leave_freedom_at(&goal.positions))
    }

    /// Joins a motion between two free states to the request's ends, and verifies the whole.
    fn verify(&self, motion: Trajectory, goal: &Endpoint, validity: &mut Validity<'_>) -> Option<Motion> {
        let (context, problem, checker) = (self.context, self.problem, &mut validity.checker);
        let mut whole = self.lead_in.clone().unwrap_or_default();
        let mut straight = |from: &[f64], to: &[f64]| {
            let ends = [from.to_vec(), to.to_vec()];
            time(context, problem, &ends, &mut Verifier::for_parts(context, problem), checker)
        };
        let end = motion.end().positions;
        let lowered = goal.lifted.as_ref().map(|_| straight(&end, &context.space.unwrapped(&goal.positions, &end)));
        if let Some(lifted) = &self.start.lifted {
            whole.append(straight(&self.start.positions, lifted));
        }
        let path = self.path_to(&motion, goal, lowered.as_ref(), validity)?;
        std::iter::once(motion).chain(lowered).for_each(|part| whole.append(part));
        let stop = self.stop.map(|stop| &stop.trajectory);
        let trajectory = Verifier::new(context, problem, &path, stop).verify(&mut validity.checker, whole).ok()?;
        Some(Motion { path, trajectory, optimized: None })
    }

    /// The planner's path, unless the motion ends elsewhere.
    fn path_to(
        &self,
        motion: &Trajectory,
        goal: &Endpoint,
        lowered: Option<&Trajectory>,
        validity: &mut Validity<'_>,
    ) -> Option<Path> {
        let (end, planned) = (lowered.unwrap_or(motion).end().positions, self.path);
        if planned.waypoints.last() == Some(&end) && planned.goal_index == goal.index {
            return Some(planned.clone());
        }
        let mut waypoints = Vec::from_iter(self.start.lifted.as_ref().map(|_| self.start.positions.clone()));
        let mut curve = self.lead_in.clone().unwrap_or_default();
        curve.append(motion.clone());
        waypoints.extend(path::along(self.context, &curve, validity)?);
        waypoints.extend(lowered.map(|_| end));
        Some(Path {
            route: planned.route.clone(),
            ..Path::to_goal(self.context, self.problem, waypoints, goal.clone())
        })
    }
}
