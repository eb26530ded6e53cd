//! Newton steps of a primal-dual interior point method on a spline's control points and the logarithm of its tick.
//!
//! It minimizes that logarithm. The joints' limits are hard bounds on the control points of the spline and of its
//! derivatives. Everything else is a linearized inequality that may be broken at a quadratic cost, so there is always a
//! solution. Each constraint involves four control points in a row, which makes the Newton matrix a band.

use std::ops::Range;

use fearless_simd::{Simd, f64x8, prelude::*};

use super::banded::{BandMatrix, Block, LANES};
use crate::collision::simd::{Width, with_lanes};
use crate::trajectory::Limits;
use crate::trajectory::spline::{Spline, Stencil};

/// The most that a step changes the logarithm of the tick.
const LONGEST_TIME_STEP: f64 = 0.3;
/// A step uses at most this share of any slack or multiplier.
const FRACTION_TO_BOUNDARY: f64 = 0.95;
/// The cost of a squared metre of change from the anchor.
const DAMPING: f64 = 0.05;
/// In that cost, no joint counts for fewer metres a unit than this.
const LEAST_LEVERAGE: f64 = 0.15;
/// For each order, the cost of the squared share of its limit. It keeps the joints that have time to spare gentle.
const SMOOTHING: [f64; 4] = [0.0, 2e-4, 1e-4, 2e-5];
/// The inequalities' share of the barrier. There are many of them far from active, and each pushes a little.
const ROW_BARRIER: f64 = 0.3;
/// An inequality with less curvature than this is far from active, and is left out of the matrix.
const NEGLIGIBLE_STIFFNESS: f64 = 0.3;

/// `value + gradient · (change of the stencil's value) + time_rate * (change of the tick's logarithm) ≥ 0`.
#[derive(Clone, Copy, Default)]
pub(super) struct Inequality {
    pub stencil: Stencil,
    pub value: f64,
    pub time_rate: f64,
    /// Breaking it by `x` costs `x² / (2 * compliance)`.
    pub compliance: f64,
}

/// A slack and its multiplier, or a step in them.
#[derive(Clone, Copy, Default)]
struct Pair<T> {
    slack: T,
    dual: T,
}

#[derive(Clone, Copy)]
struct Row {
    inequality: Inequality,
    now: Pair<f64>,
    step: Pair<f64>,
    change: f64,
}

/// Keeps one control point of one derivative between -1 and 1, as a share of its limit, for a block of joints.
#[derive(Clone, Copy, Default)]
struct Bound {
    /// The share, and how it changes with the tick's logarithm.
    share: Block,
    time_rate: Block,
    /// For the upper and the lower side.
    now: [Pair<Block>; 2],
    step: [Pair<Block>; 2],
    stencil: Stencil,
    order: usize,
    block: usize,
}

pub(super) struct InteriorPoint {
    width: Width,
    /// Blocks to a control point.
    blocks: usize,
    /// The blocks that may move.
    free: Range<usize>,
    controls: Vec<Block>,
    /// The control points at which the inequalities were linearized.
    anchor: Vec<Block>,
    /// How the fixed control points change with the tick's logarithm, as they do at an end in motion.
    drift: Vec<Block>,
    has_drift: bool,
    tick: f64,
    /// For each order and block, the reciprocals of the limits; for order 0, of half the range.
    scales: Vec<Block>,
    centres: Vec<Block>,
    /// For each block, the square of how far its joints move the robot.
    metric: Vec<Block>,
    bounds: Vec<Bound>,
    rows: Vec<Row>,
    /// The rows' gradients, one after the other.
    gradients: Vec<Block>,
    matrix: BandMatrix,
    /// For each block, its entries with the same joints in its own and the next three control points.
    diagonals: Vec<[Block; 4]>,
    /// The cost's gradient, which the solution turns into the step; and the matrix's column for the tick.
    direction: Vec<Block>,
    border: [Vec<Block>; 2],
    /// The barrier parameter.
    pub barrier: f64,
}

/// Appends whole blocks.
fn pack(blocks: &mut Vec<Block>, values: impl IntoIterator<Item = f64>) {
    let first = blocks.len();
    for (at, value) in values.into_iter().enumerate() {
        if at % LANES == 0 {
            blocks.push(Block::default());
        }
        blocks[first + at / LANES].0[at % LANES] = value;
    }
}

/// Gives the control point `last` the weights of those after it, which equal it.
fn fold(mut stencil: Stencil, last: Option<usize>) -> Stencil {
    for at in (1..4).rev().filter(|at| last.is_some_and(|last| stencil.first + at > last)) {
        stencil.weights[at - 1] += std::mem::take(&mut stencil.weights[at]);
    }
    stencil
}

impl InteriorPoint {
    /// The first three control points stay. So do the last three, unless `is_end_free`: they then move as one.
    pub fn new(
        spline: &Spline,
        limits: &Limits,
        ranges: &[[f64; 2]],
        leverage: &[f64],
        is_end_free: bool,
        width: Width,
    ) -> Self {
        let (points, blocks) = (spline.points(), spline.joints.div_ceil(LANES));
        let [mut scales, mut centres, mut metric] = [const { Vec::new() }; 3];
        pack(&mut scales, ranges.iter().map(|[low, high]| 2.0 / (high - low).max(1e-6)));
        (0..3).for_each(|order| pack(&mut scales, limits.joints.iter().map(|limit| limit[order].recip())));
        pack(
            &mut centres,
            ranges.iter().map(|[low, high]| if (high - low).is_finite() { low.midpoint(*high) } else { 0.0 }),
        );
        let padded = leverage.iter().copied().chain(std::iter::repeat(1.0)).take(blocks * LANES);
        pack(&mut metric, padded.map(|lever| lever.max(LEAST_LEVERAGE).powi(2)));
        let last = points - 3 + usize::from(is_end_free);
        let mut bounds = Vec::with_capacity(4 * points * blocks);
        for order in 0..4 {
            // Those left out depend on fixed control points alone.
            for index in 3 - order..points - 3 + usize::from(is_end_free && order == 0) {
                let stencil = fold(spline.derivative_point(order, index), is_end_free.then_some(points - 3));
                bounds.extend((0..blocks).map(|block| Bound { stencil, order, block, ..Bound::default() }));
            }
        }
        let zeros = || vec![Block::default(); points * blocks];
        let mut solver = Self {
            width,
            blocks,
            free: 3 * blocks..last * blocks,
            controls: Vec::new(),
            anchor: Vec::new(),
            drift: zeros(),
            has_drift: false,
            tick: spline.tick,
            scales,
            centres,
            metric,
            bounds,
            rows: Vec::with_capacity(256),
            gradients: Vec::with_capacity(256 * blocks),
            matrix: BandMatrix::new(points * blocks, 4 * blocks),
            diagonals: vec![Default::default(); points * blocks],
            direction: zeros(),
            border: [zeros(), zeros()],
            barrier: 0.0,
        };
        solver.move_to(spline);
        solver
    }

    /// Takes a spline's control points and tick, and drops the inequalities.
    pub fn move_to(&mut self, spline: &Spline) {
        self.controls.clear();
        (0..spline.points()).for_each(|index| pack(&mut self.controls, spline.point(index).iter().copied()));
        self.anchor.clone_from(&self.controls);
        self.tick = spline.tick;
        self.rows.clear();
        self.gradients.clear();
    }

    /// How a fixed control point changes with the tick's logarithm.
    pub fn set_drift(&mut self, point: usize, rates: impl Iterator<Item = f64>) {
        self.has_drift = true;
        for (joint, rate) in rates.enumerate() {
            self.drift[point * self.blocks + joint / LANES].0[joint % LANES] = rate;
        }
    }

    pub fn write(&self, spline: &mut Spline) {
        spline.tick = self.tick;
        for (point, blocks) in spline.controls.chunks_mut(spline.joints).zip(self.controls.chunks(self.blocks)) {
            point.iter_mut().zip(blocks.iter().flat_map(|block| block.0)).for_each(|(own, value)| *own = value);
        }
    }

    /// Puts the bounds' slacks and multipliers on the central path of a barrier, with no slack below `least_slack`.
    pub fn centre(&mut self, [barrier, least_slack]: [f64; 2]) {
        self.barrier = barrier;
        with_lanes!(self.width, |simd, V| {
            self.measure_bounds(simd);
            for bound in &mut self.bounds {
                for (pair, sign) in bound.now.iter_mut().zip([-1.0, 1.0]) {
                    let slack = bound.share.load(simd).mul_add(sign, 1.0).max(least_slack);
                    pair.slack.store(slack);
                    pair.dual.store(slack.recip() * (self.barrier * barrier_weight(bound.order)));
                }
            }
        });
    }

    /// Adds an inequality, on the central path.
    pub fn add(&mut self, mut inequality: Inequality, gradient: impl IntoIterator<Item = f64>) {
        let (points, last) = (self.controls.len() / self.blocks, self.free.end / self.blocks - 1);
        inequality.stencil = fold(inequality.stencil, (last == points - 3).then_some(last));
        let Inequality { stencil, value, compliance, .. } = inequality;
        let at = self.gradients.len();
        pack(&mut self.gradients, gradient);
        for (point, weight) in (stencil.first..).zip(stencil.weights).filter(|_| self.has_drift) {
            let pairs = self.gradients[at..].iter().zip(&self.drift[point * self.blocks..]);
            inequality.time_rate +=
                weight * pairs.flat_map(|(a, b)| a.0.iter().zip(b.0)).map(|(a, b)| a * b).sum::<f64>();
        }
        let barrier = self.row_barrier();
        let root = (value * value + 4.0 * barrier * compliance).sqrt();
        let slack = if value > 0.0 { 0.5 * (value + root) } else { 2.0 * barrier * compliance / (root - value) };
        self.rows.push(Row {
            inequality,
            now: Pair { slack, dual: barrier / slack },
            step: Pair::default(),
            change: 0.0,
        });
    }

    fn row_barrier(&self) -> f64 {
        self.barrier * ROW_BARRIER
    }

    /// Takes one step, which leaves each control point within `radius` metres of its anchor. Returns the share of the
    /// Newton step that the constraints allowed, and whether the radius cut it shorter.
    pub fn step(&mut self, radius: f64) -> (f64, bool) {
        with_lanes!(self.width, |simd, V| self.newton_step(simd, radius))
    }

    #[inline(always)]
    fn newton_step<S: Simd>(&mut self, simd: S, radius: f64) -> (f64, bool) {
        self.matrix.clear();
        self.diagonals.fill(Default::default());
        self.direction.fill(Block::default());
        self.border[0].fill(Block::default());
        self.measure_bounds(simd);
        let (bounds, rows) = (self.assemble_bounds(simd), self.assemble_rows(simd));
        self.assemble_damping(simd);
        let time_step = self.solve(simd, 1.0 + bounds[0] + rows[0], 1.0 + bounds[1] + rows[1]);
        if !time_step.is_finite() {
            return (0.0, false);
        }
        let (bounds, rows) = (self.step_bounds(simd, time_step), self.step_rows(simd, time_step));
        let share = |blocking: f64| (FRACTION_TO_BOUNDARY / blocking).min(1.0);
        let allowed = share(bounds.slack.max(rows.slack)).min(LONGEST_TIME_STEP / time_step.abs());
        let primal = allowed.min(self.share_within(simd, radius));
        let dual = share(bounds.dual.max(rows.dual)).min(if primal < allowed { primal } else { 1.0 });
        self.advance(simd, time_step, Pair { slack: primal, dual });
        (allowed, primal < allowed)
    }

    #[inline(always)]
    fn measure_bounds<S: Simd>(&mut self, simd: S) {
        let rates = [1.0, self.tick.recip(), self.tick.powi(-2), self.tick.powi(-3)];
        for bound in &mut self.bounds {
            let scale = self.scales[bound.order * self.blocks + bound.block].load(simd) * rates[bound.order];
            let mut value = apply(simd, &bound.stencil, &self.controls, self.blocks, bound.block);
            if bound.order == 0 {
                value -= self.centres[bound.block].load(simd);
            }
            bound.share.store(value * scale);
            bound.time_rate.store(value * scale * -(bound.order as f64));
            if self.has_drift {
                bound.time_rate.add(apply(simd, &bound.stencil, &self.drift, self.blocks, bound.block) * scale, 1.0);
            }
        }
    }

    /// Returns what the bounds add to the gradient and the curvature in the tick's logarithm.
    #[inline(always)]
    fn assemble_bounds<S: Simd>(&mut self, simd: S) -> [f64; 2] {
        let rates = [1.0, self.tick.recip(), self.tick.powi(-2), self.tick.powi(-3)];
        let zero = f64x8::splat(simd, 0.0);
        let (mut time_gradient, mut time_curvature) = (zero, zero);
        for bound in &self.bounds {
            let scale = self.scales[bound.order * self.blocks + bound.block].load(simd) * rates[bound.order];
            let (share, time_rate) = (bound.share.load(simd), bound.time_rate.load(simd));
            let barrier = self.barrier * barrier_weight(bound.order);
            let (mut stiffness, mut force) = (zero, zero);
            for (pair, sign) in bound.now.iter().zip([-1.0, 1.0]) {
                let (slack, dual) = (pair.slack.load(simd), pair.dual.load(simd));
                let (inverse, residual) = (slack.recip(), share.mul_add(sign, 1.0) - slack);
                stiffness = dual.mul_add(inverse, stiffness);
                force = (dual.mul_add(residual, -barrier) * inverse).mul_add(sign, force);
            }
            time_gradient = force.mul_add(time_rate, time_gradient);
            time_curvature = (stiffness * time_rate).mul_add(time_rate, time_curvature);
            let coupling = stiffness * time_rate * scale;
            let force = share.mul_add(SMOOTHING[bound.order], force) * scale;
            let stiffness = (stiffness + SMOOTHING[bound.order]) * scale * scale;
            let weights = bound.stencil.weights;
            for a in 0..4 {
                let at = (bound.stencil.first + a) * self.blocks + bound.block;
                self.direction[at].add(force, -weights[a]);
                self.border[0][at].add(coupling, weights[a]);
                let diagonals = &mut self.diagonals[at];
                for b in a..4 {
                    diagonals[b - a].add(stiffness, weights[a] * weights[b]);
                }
            }
        }
        [time_gradient.reduce_sum(), time_curvature.reduce_sum()]
    }

    /// Returns what the inequalities add to the gradient and the curvature in the tick's logarithm.
    #[inline(always)]
    fn assemble_rows<S: Simd>(&mut self, simd: S) -> [f64; 2] {
        let (blocks, barrier, mut time) = (self.blocks, self.row_barrier(), [0.0; 2]);
        for (row, gradient) in self.rows.iter().zip(self.gradients.chunks_exact(blocks)) {
            let Inequality { stencil: Stencil { first, weights }, time_rate, .. } = row.inequality;
            let (force, stiffness) = row.response(barrier);
            time = [time[0] - force * time_rate, time[1] + stiffness * time_rate * time_rate];
            for (i, own) in gradient.iter().enumerate() {
                for (a, weight) in weights.iter().enumerate() {
                    self.direction[(first + a) * blocks + i].add(own.load(simd), force * weight);
                    self.border[0][(first + a) * blocks + i].add(own.load(simd), stiffness * time_rate * weight);
                }
                if stiffness < NEGLIGIBLE_STIFFNESS {
                    continue;
                }
                for (j, other) in gradient.iter().enumerate() {
                    let mut outer = [other.load(simd); LANES];
                    for (line, factor) in outer.iter_mut().zip(own.0) {
                        *line *= factor;
                    }
                    for a in 0..4 {
                        for b in a + usize::from(j < i)..4 {
                            let tile = self.matrix.tile((first + a) * blocks + i, (first + b) * blocks + j);
                            let factor = stiffness * weights[a] * weights[b];
                            for (target, line) in tile.iter_mut().zip(outer) {
                                target.add(line, factor);
                            }
                        }
                    }
                }
            }
        }
        time
    }

    /// Adds the pull towards the anchor, and moves the diagonals into the matrix.
    #[inline(always)]
    fn assemble_damping<S: Simd>(&mut self, simd: S) {
        let blocks = self.blocks;
        for at in self.free.clone() {
            let metric = self.metric[at % blocks].load(simd);
            self.diagonals[at][0].add(metric, DAMPING);
            self.direction[at].add(metric * (self.anchor[at].load(simd) - self.controls[at].load(simd)), DAMPING);
            for (offset, diagonal) in self.diagonals[at].iter().enumerate() {
                for (lane, line) in self.matrix.tile(at, at + offset * blocks).iter_mut().enumerate() {
                    line.0[lane] += diagonal.0[lane];
                }
            }
        }
    }

    /// Leaves the control points' step in `direction`, and returns the step of the tick's logarithm.
    #[inline(always)]
    fn solve<S: Simd>(&mut self, simd: S, time_gradient: f64, time_curvature: f64) -> f64 {
        let [border, solved] = &mut self.border;
        solved.copy_from_slice(border);
        self.matrix.factor(simd, self.free.clone());
        for vector in [&mut self.direction, solved] {
            self.matrix.solve(simd, self.free.clone(), vector);
        }
        let (mut pull, mut relief) = (Block::default(), Block::default());
        for at in self.free.clone() {
            pull.add(border[at].load(simd) * self.direction[at].load(simd), 1.0);
            relief.add(border[at].load(simd) * solved[at].load(simd), 1.0);
        }
        let time_step =
            -(time_gradient + pull.load(simd).reduce_sum()) / (time_curvature - relief.load(simd).reduce_sum());
        for (at, (step, solved)) in self.direction.iter_mut().zip(solved).enumerate() {
            match self.free.contains(&at) {
                true => step.add(solved.load(simd), -time_step),
                false => *step = Block::default(),
            }
        }
        time_step
    }

    /// Finds the steps of the bounds' slacks and multipliers, and the largest shares by which they fall.
    #[inline(always)]
    fn step_bounds<S: Simd>(&mut self, simd: S, time_step: f64) -> Pair<f64> {
        let rates = [1.0, self.tick.recip(), self.tick.powi(-2), self.tick.powi(-3)];
        let mut falls = Pair { slack: f64x8::splat(simd, 0.0), dual: f64x8::splat(simd, 0.0) };
        for bound in &mut self.bounds {
            let scale = self.scales[bound.order * self.blocks + bound.block].load(simd) * rates[bound.order];
            let change = apply(simd, &bound.stencil, &self.direction, self.blocks, bound.block) * scale;
            let share = bound.time_rate.load(simd).mul_add(time_step, bound.share.load(simd) + change);
            let barrier = self.barrier * barrier_weight(bound.order);
            for ((now, step), sign) in bound.now.iter().zip(&mut bound.step).zip([-1.0, 1.0]) {
                let (slack, dual, reached) = (now.slack.load(simd), now.dual.load(simd), share.mul_add(sign, 1.0));
                let inverse = (slack * dual).recip();
                let (slack_step, dual_share) = (reached - slack, (-dual).mul_add(reached, barrier) * inverse);
                step.slack.store(slack_step);
                step.dual.store(dual_share * dual);
                falls.slack = falls.slack.max(-slack_step * dual * inverse);
                falls.dual = falls.dual.max(-dual_share);
            }
        }
        Pair { slack: falls.slack.reduce_max(), dual: falls.dual.reduce_max() }
    }

    /// The same for the inequalities.
    #[inline(always)]
    fn step_rows<S: Simd>(&mut self, simd: S, time_step: f64) -> Pair<f64> {
        let (barrier, mut falls) = (self.row_barrier(), Pair::<f64>::default());
        for (row, gradient) in self.rows.iter_mut().zip(self.gradients.chunks_exact(self.blocks)) {
            let Inequality { stencil, value, time_rate, compliance } = &row.inequality;
            let mut change = f64x8::splat(simd, 0.0);
            for (block, gradient) in gradient.iter().enumerate() {
                change = apply(simd, stencil, &self.direction, self.blocks, block).mul_add(gradient.load(simd), change);
            }
            row.change = change.reduce_sum() + time_rate * time_step;
            let (force, stiffness) = row.response(barrier);
            let dual = force - stiffness * row.change;
            row.step =
                Pair { slack: value + row.change + compliance * dual - row.now.slack, dual: dual - row.now.dual };
            falls.slack = falls.slack.max(-row.step.slack / row.now.slack);
            falls.dual = falls.dual.max(-row.step.dual / row.now.dual);
        }
        falls
    }

    /// The largest share of the step that keeps every control point within `radius` of its anchor.
    #[inline(always)]
    fn share_within<S: Simd>(&self, simd: S, radius: f64) -> f64 {
        let mut share = 1.0_f64;
        for point in self.free.clone().step_by(self.blocks) {
            let mut sums = [Block::default(); 3];
            for (block, metric) in self.metric.iter().enumerate() {
                let (at, metric) = (point + block, metric.load(simd));
                let (moved, step) =
                    (self.controls[at].load(simd) - self.anchor[at].load(simd), self.direction[at].load(simd));
                sums[0].add(metric * step * step, 1.0);
                sums[1].add(metric * step * moved, 1.0);
                sums[2].add(metric * moved * moved, 1.0);
            }
            let (a, b, c) =
                (sums[0].load(simd).reduce_sum(), sums[1].load(simd).reduce_sum(), sums[2].load(simd).reduce_sum());
            if a + 2.0 * b + c > radius * radius {
                share = share.min(((b * b + a * (radius * radius - c).max(0.0)).sqrt() - b) / a);
            }
        }
        share
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, time_step: f64, shares: Pair<f64>) {
        self.tick *= (shares.slack * time_step).exp();
        for ((control, step), drift) in self.controls.iter_mut().zip(&self.direction).zip(&self.drift) {
            control.add(drift.load(simd).mul_add(time_step, step.load(simd)), shares.slack);
        }
        for bound in &mut self.bounds {
            for (now, step) in bound.now.iter_mut().zip(&bound.step) {
                let (slack, dual) = (now.slack.load(simd), now.dual.load(simd));
                now.slack.store(step.slack.load(simd).mul_add(shares.slack, slack));
                now.dual.store(step.dual.load(simd).mul_add(shares.dual, dual));
            }
        }
        for Row { inequality, now, step, change } in &mut self.rows {
            inequality.value += shares.slack * *change;
            now.slack += shares.slack * step.slack;
            now.dual += shares.dual * step.dual;
        }
    }
}

impl Row {
    /// Its multiplier after a Newton step is `force - stiffness * (change of its value)`.
    #[inline(always)]
    fn response(&self, barrier: f64) -> (f64, f64) {
        let (Pair { slack, dual }, Inequality { value, compliance, .. }) = (self.now, self.inequality);
        let inverse = (slack + dual * compliance).recip();
        ((barrier + dual * (slack - value)) * inverse, dual * inverse)
    }
}

/// A full barrier on positions would draw the joints that have time to spare towards the middle of their ranges.
#[inline(always)]
fn barrier_weight(order: usize) -> f64 {
    if order == 0 { 0.03 } else { 1.0 }
}

#[inline(always)]
fn apply<S: Simd>(simd: S, stencil: &Stencil, points: &[Block], blocks: usize, block: usize) -> f64x8<S> {
    let mut sum = f64x8::splat(simd, 0.0);
    for (at, weight) in stencil.weights.into_iter().enumerate() {
        sum = points[(stencil.first + at) * blocks + block].load(simd).mul_add(weight, sum);
    }
    sum
}
