//! Makes a motion as fast as its limits allow, and keeps it clear of obstacles. Its results are only candidates.
//!
//! The motion is a cubic B-spline whose duration is a variable. Each round measures the distances along it and
//! linearizes them, as in Schulman and others, "Motion Planning with Sequential Convex Optimization and Convex Collision
//! Checking". It then takes a few steps of an interior point method, whose barrier falls from round to round. So the
//! early rounds move the path freely, and the late ones take the joints to their limits.

mod banded;
mod convergence;
mod interior_point;
mod linearize;
mod problem;
mod seed;
mod tube;

use super::spline::Spline;
use super::{Limits, Trajectory};
use crate::collision::Checker;
use convergence::Convergence;
use interior_point::InteriorPoint;
use linearize::Linearizer;
pub(crate) use linearize::is_line_clear;
pub(crate) use problem::{Boundary, MotionConstraints};
pub(crate) use seed::Seed;
use seed::Source;
pub(crate) use tube::Tube;

const MOST_ROUNDS: usize = 30;
const STEPS_A_ROUND: usize = 4;
/// It leaves a motion about a fifth of a percent slower than it could be.
const LAST_BARRIER: f64 = 5e-5;
/// Pairs are looked for this share of the trust region's radius ahead. The radius overstates how far links move.
const LOOKAHEAD: f64 = 0.4;
/// A remembered motion whose violation costs more than this runs through something here, and is no use as a seed.
const MOST_REMEMBERED_VIOLATION: f64 = 10.0;
/// Makes a repeated motion come within a tenth of a percent of its remembered duration before it counts as done.
const REPEAT_GAIN: f64 = 0.003;

/// A motion within the joints' limits, which is likely to be free.
#[derive(Clone)]
pub(crate) struct Optimized {
    spline: Spline,
    is_moving: bool,
    /// The logarithm of its duration, plus the cost of the clearance that it lacks.
    pub cost: f64,
}

pub(crate) struct Optimizer<'a> {
    pub constraints: &'a MotionConstraints<'a>,
    pub boundary: Boundary<'a>,
    /// Only a motion that costs less than this is of use.
    pub bound: f64,
    pub must_stop: &'a dyn Fn() -> bool,
    /// The rounds so far.
    pub rounds: usize,
}

impl Optimizer<'_> {
    /// The motions that one seed leads to, the best first. It takes `density` times as many samples as usual.
    pub fn optimize(&mut self, checker: &mut Checker<'_>, seed: &Seed, density: usize) -> Vec<Optimized> {
        let (constraints, boundary, limits) = (self.constraints, self.boundary, self.constraints.limits);
        let mut spline = seed.spline(limits, [boundary.start, boundary.end].map(|end| end.is_some()));
        // An end that may be anywhere is no reason to come near to things, or to leave a joint's range.
        let last = if boundary.is_end_free && boundary.goal.is_none() { 0 } else { spline.points() - 1 };
        let ends = [spline.point(0), spline.point(last)];
        let widened = |(joint, [low, high]): (usize, &[f64; 2])| {
            ends.iter().fold([*low, *high], |[low, high], end| [low.min(end[joint]), high.max(end[joint])])
        };
        let ranges: Vec<_> = constraints.ranges.iter().enumerate().map(widened).collect();
        let is_fixed = !boundary.is_end_free && !boundary.is_moving();
        let floor = match seed.source {
            // It was optimized to the end before, so matching that is enough.
            Source::Repeat if is_fixed => spline.duration().ln() - REPEAT_GAIN,
            _ if is_fixed => limits.least_duration(ends[0], ends[1]).ln(),
            _ => f64::MIN,
        };

        let mut solver =
            InteriorPoint::new(&spline, limits, &ranges, &constraints.leverage, boundary.is_end_free, checker.width());
        let mut linearizer =
            Linearizer::new(constraints, checker, ends, |share| spline.position(share * spline.ticks()), density);
        let (mut convergence, mut found) = (Convergence::new(floor, self.bound), Vec::new());
        for round in (0..MOST_ROUNDS).take_while(|_| !(self.must_stop)()) {
            self.rounds += 1;
            fix_moving_ends(&mut spline, boundary, &mut solver);
            solver.move_to(&spline);
            if round == 0 {
                solver.centre(first_barrier_and_slack(seed.source));
            }
            let mut violation = linearizer.linearize(&spline, boundary, LOOKAHEAD * convergence.radius, &mut solver);
            if round == 0
                && matches!(seed.source, Source::Memory | Source::Repeat)
                && violation.cost > MOST_REMEMBERED_VIOLATION
            {
                break;
            }
            let mut tick = spline.least_tick(limits);
            if boundary.is_moving() || !limits.tools.is_empty() {
                violation.is_fatal |= boundary.is_moving() && tick > spline.tick * (1.0 + 1e-9);
                tick = tick.max(spline.tick);
            }
            let cost = (tick * spline.ticks()).ln() + violation.cost;
            if !violation.is_fatal && cost < convergence.best.unwrap_or(f64::MAX).min(self.bound) {
                found.insert(0, Optimized { spline: spline.clone(), is_moving: boundary.is_moving(), cost });
            }
            if !convergence.goes_on(cost, violation, spline.duration(), solver.barrier <= 2.0 * LAST_BARRIER) {
                break;
            }
            convergence.was_cut = take_steps(&mut solver, convergence.radius);
            solver.write(&mut spline);
            tidy(&mut spline, &ranges, boundary.is_end_free);
        }
        found
    }
}

/// The nearer a seed is to the optimum, the nearer to the limits it may start.
fn first_barrier_and_slack(source: Source) -> [f64; 2] {
    match source {
        Source::Path => [2e-3, 0.3],
        Source::Memory => [1e-3, 0.15],
        Source::Optimizer | Source::Repeat => [1.5e-4, 0.02],
    }
}

fn fix_moving_ends(spline: &mut Spline, boundary: Boundary<'_>, solver: &mut InteriorPoint) {
    for (is_start, state) in [(true, boundary.start), (false, boundary.end)] {
        for (point, rates) in state.into_iter().flat_map(|state| spline.fix_end(is_start, state)) {
            solver.set_drift(point, rates.into_iter());
        }
    }
}

/// Each whole step halves the barrier. Says whether the trust region cut the last one short.
fn take_steps(solver: &mut InteriorPoint, radius: f64) -> bool {
    for _ in 0..STEPS_A_ROUND {
        let (share, is_cut) = solver.step(radius);
        if is_cut {
            return true;
        }
        solver.barrier = (solver.barrier * (1.0 - 0.5 * share)).max(LAST_BARRIER);
        if share == 1.0 && solver.barrier == LAST_BARRIER {
            break;
        }
    }
    false
}

/// Takes what the solver leaves of its tolerance out of the positions, and makes a free end rest.
fn tidy(spline: &mut Spline, ranges: &[[f64; 2]], is_end_free: bool) {
    let (joints, last) = (spline.joints, spline.points() - 3);
    for point in spline.controls.chunks_mut(joints).take(last + usize::from(is_end_free)).skip(3) {
        point.iter_mut().zip(ranges).for_each(|(position, [low, high])| *position = position.clamp(*low, *high));
    }
    for point in [last + 1, last + 2].into_iter().filter(|_| is_end_free) {
        spline.controls.copy_within(last * joints..(last + 1) * joints, point * joints);
    }
    // A message holds whole nanoseconds.
    spline.tick = (spline.duration() * 1e9).ceil() / 1e9 / spline.ticks();
}

impl Optimized {
    pub fn end(&self) -> &[f64] {
        self.spline.point(self.spline.points() - 1)
    }

    /// Moves its end a little, and spreads the change over the whole motion.
    pub fn move_end(&mut self, end: &[f64]) {
        self.spline.move_ends([None, Some(end)], 1.0);
    }

    pub fn seed(&self) -> Seed {
        Seed::from_spline(&self.spline)
    }

    /// Timed as fast as the limits allow.
    pub fn trajectory(&self, limits: &Limits) -> Trajectory {
        if self.is_moving {
            return self.spline.trajectory();
        }
        // The tool's speed was only sampled, so its bound has the last word.
        let (mut spline, for_tools) =
            (self.spline.clone(), if limits.tools.is_empty() { 0.0 } else { 0.99 * self.spline.tick });
        spline.round_tick(spline.least_tick(limits).max(for_tools));
        let mut trajectory = spline.trajectory();
        trajectory.slow_for_tool(limits);
        trajectory
    }
}
