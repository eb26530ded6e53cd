//! Samples a motion, and turns its distances and constraints into the solver's inequalities.

use super::interior_point::{Inequality, InteriorPoint};
use super::problem::{Boundary, MotionConstraints};
use crate::collision::{Checker, Clearance, NearPairs};
use crate::constraints::{CONSTRAINT_MARGIN, StateConstraint};
use crate::trajectory::spline::{Spline, Stencil};

/// Lacking a centimetre at one sample costs as much as a tenth of the duration.
const COMPLIANCE: f64 = 5e-4;
/// Clearance beyond this many metres is softer in proportion, since it is often not to be had.
const FIRM_CLEARANCE: f64 = 0.01;
/// About how many metres the robot moves between two samples, and the fewest and the most intervals.
const SPACING: f64 = 0.06;
const INTERVALS: [usize; 2] = [32, 256];
/// The metres that the whole of a tool's speed limit counts for.
const TOOL_SCALE: f64 = 0.1;
/// The share of that limit that is aimed for where the motion cannot be slowed down afterwards.
const MOVING_TOOL_SHARE: f64 = 0.985;
/// A straight line that lacks no more metres than this has its clearance.
const NEGLIGIBLE: f32 = 5e-4;

/// What is wrong with a motion.
#[derive(Clone, Copy, Default)]
pub(super) struct Violation {
    pub cost: f64,
    /// Whether it is unlikely to pass the proof.
    pub is_fatal: bool,
}

pub(super) struct Linearizer<'a, 'c> {
    constraints: &'a MotionConstraints<'a>,
    checker: &'a mut Checker<'c>,
    clearance: Clearance,
    intervals: usize,
    states: Vec<f32>,
    near: NearPairs,
}

struct Rows<'a> {
    solver: &'a mut InteriorPoint,
    violation: Violation,
}

impl Rows<'_> {
    fn add(&mut self, inequality: Inequality, gradient: impl Iterator<Item = f64>) {
        self.violation.cost += 0.5 * inequality.value.min(0.0).powi(2) / inequality.compliance;
        self.solver.add(inequality, gradient);
    }
}

fn firm(stencil: Stencil, value: f64) -> Inequality {
    Inequality { stencil, value, time_rate: 0.0, compliance: COMPLIANCE }
}

/// Whether the straight line between two states keeps the clearance.
pub(crate) fn is_line_clear(
    constraints: &MotionConstraints<'_>,
    checker: &mut Checker<'_>,
    from: &[f64],
    to: &[f64],
) -> bool {
    let state = |share: f64| {
        // Closer together at the ends, where the wanted distance changes.
        let share = share * share * (3.0 - 2.0 * share);
        from.iter().zip(to).map(move |(from, to)| from + (to - from) * share)
    };
    let mut linearizer = Linearizer::new(constraints, checker, [from, to], state, 1);
    linearizer.measure(state, 0.0);
    linearizer.near.pairs.iter().all(|pair| pair.surplus > -NEGLIGIBLE)
}

impl<'a, 'c> Linearizer<'a, 'c> {
    /// For motions like the one whose `state` is given at each share of the way. The clearance tapers towards `ends`.
    pub fn new<I: Iterator<Item = f64>>(
        constraints: &'a MotionConstraints<'a>,
        checker: &'a mut Checker<'c>,
        ends: [&[f64]; 2],
        state: impl Fn(f64) -> I,
        density: usize,
    ) -> Self {
        let ends = ends.map(|end| narrow(end.iter().copied(), &constraints.origin).collect::<Vec<_>>());
        let clearance = checker.clearance(constraints.clearance as f32, &[&ends[0], &ends[1]]);
        let mut own =
            Self { constraints, checker, clearance, intervals: 12, states: Vec::new(), near: NearPairs::default() };
        own.sample(state);
        let intervals = (own.checker.travel(&own.states) / SPACING) as usize;
        own.intervals = density * intervals.clamp(INTERVALS[0], INTERVALS[1]).next_multiple_of(16);
        own
    }

    fn sample<I: Iterator<Item = f64>>(&mut self, state: impl Fn(f64) -> I) {
        self.states.clear();
        for at in 0..=self.intervals {
            self.states.extend(narrow(state(at as f64 / self.intervals as f64), &self.constraints.origin));
        }
    }

    fn measure<I: Iterator<Item = f64>>(&mut self, state: impl Fn(f64) -> I, range: f64) {
        self.sample(state);
        self.checker.near_pairs(&self.states, &self.clearance, range as f32, &mut self.near);
    }

    /// Adds an inequality for each constraint at each sample, and for each pair within `range` of being too near.
    pub fn linearize(
        &mut self,
        spline: &Spline,
        boundary: Boundary<'_>,
        range: f64,
        solver: &mut InteriorPoint,
    ) -> Violation {
        let mut rows = Rows { solver, violation: Violation::default() };
        self.measure(|share| spline.position(share * spline.ticks()), range);
        self.add_distances(spline, range, &mut rows);
        if !self.constraints.path.is_empty() || !self.constraints.limits.tools.is_empty() {
            for time in (1..self.intervals).map(|at| spline.ticks() * at as f64 / self.intervals as f64) {
                self.add_constraints(spline, time, boundary, &mut rows);
            }
        }
        boundary.via.into_iter().for_each(|via| self.add_via(spline, via, &mut rows));
        if let Some(goal) = boundary.goal {
            let last = spline.points() - 1;
            let stencil = spline.derivative_point(0, last);
            goal.linearize(spline.point(last), &mut |value, gradient| {
                rows.add(firm(stencil, value), gradient.iter().copied())
            });
        }
        rows.violation
    }

    /// It is asked for at the time at which it is nearest to being met.
    fn add_via(&self, spline: &Spline, via: &dyn StateConstraint, rows: &mut Rows<'_>) {
        let state = |time: f64| spline.position(time).collect::<Vec<_>>();
        let least = |time: f64| {
            let mut least = f64::MAX;
            via.linearize(&state(time), &mut |value, _| least = least.min(value));
            (least, time)
        };
        let times = (1..4 * self.intervals).map(|at| spline.ticks() * at as f64 / (4 * self.intervals) as f64);
        let Some((_, time)) = times.map(least).max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        via.linearize(&state(time), &mut |value, gradient| {
            rows.violation.is_fatal |= value < -CONSTRAINT_MARGIN;
            rows.add(firm(spline.basis(time)[0], value), gradient.iter().copied());
        });
    }

    fn add_distances(&self, spline: &Spline, range: f64, rows: &mut Rows<'_>) {
        let (step, softer) =
            (spline.ticks() / self.intervals as f64, (self.constraints.clearance / FIRM_CLEARANCE).max(1.0));
        for (pair, gradient) in self.near.pairs.iter().zip(self.near.gradients.chunks(spline.joints)) {
            rows.violation.is_fatal |= pair.distance <= 0.0 && pair.surplus < 0.0;
            let (stencil, gradient) =
                (spline.basis(f64::from(pair.at) * step)[0], gradient.iter().map(|&rate| rate.into()));
            let whole = firm(stencil, pair.surplus.into());
            rows.add(Inequality { compliance: COMPLIANCE * softer, ..whole }, gradient.clone());
            let value = whole.value.max(f64::from(pair.distance) - FIRM_CLEARANCE);
            if softer > 1.0 && value < range {
                rows.add(Inequality { value, ..whole }, gradient);
            }
        }
    }

    fn add_constraints(&self, spline: &Spline, time: f64, boundary: Boundary<'_>, rows: &mut Rows<'_>) {
        let [position, velocity] = spline.basis(time);
        let state: Vec<_> = spline.apply(position, 0).collect();
        for path in &self.constraints.path {
            path.linearize(&state, &mut |value, gradient| {
                rows.violation.is_fatal |= value < -CONSTRAINT_MARGIN;
                rows.add(firm(position, value), gradient.iter().copied());
            });
        }
        for tool in &self.constraints.limits.tools {
            let velocities: Vec<_> = spline.apply(velocity, 1).map(|rate| rate / spline.tick).collect();
            let (share, columns) = tool.velocity(&state, &velocities);
            let (direction, load) = share.normalize_and_length();
            if load > 1e-6 {
                let value = TOOL_SCALE * (if boundary.is_moving() { MOVING_TOOL_SHARE } else { 1.0 } - load);
                let gradient =
                    columns[..spline.joints].iter().map(|column| -TOOL_SCALE * column.dot(direction) / spline.tick);
                rows.add(Inequality { time_rate: TOOL_SCALE * load, ..firm(velocity, value) }, gradient);
            }
        }
    }
}

fn narrow(state: impl Iterator<Item = f64>, origin: &[f64]) -> impl Iterator<Item = f32> {
    state.zip(origin).map(|(position, origin)| (position - origin) as f32)
}
