//! A clamped cubic B-spline as a trajectory.
//!
//! Its acceleration is continuous, so a controller's quintics reproduce it exactly. It stays in the convex hull of its
//! control points, and each derivative within its own control points, which are differences of those.

use super::limits::slowdown;
use super::s_curve::advance;
use super::{JointState, Limits, SHORTEST_STEP, Trajectory, whole_microseconds};

/// The weights of four control points in a row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stencil {
    pub first: usize,
    pub weights: [f64; 4],
}

#[derive(Clone)]
pub(super) struct Spline {
    /// Whole numbers of ticks, from 0 on and strictly increasing.
    pub knots: Vec<f64>,
    /// The seconds of a tick.
    pub tick: f64,
    /// Two more points than there are knots, one after the other. Three equal points at an end make it rest there.
    pub controls: Vec<f64>,
    pub joints: usize,
}

impl Spline {
    /// From rest on the first of `points` to rest on the last, a tick from each to the next. Interval `i` depends on the
    /// points `i - 2` to `i + 1`.
    pub fn uniform(points: &[f64], joints: usize, tick: f64) -> Self {
        let (first, last) = (&points[..joints], &points[points.len() - joints..]);
        let knots = (0..points.len() / joints + 2).map(|knot| knot as f64).collect();
        Self { knots, tick, controls: [first, first, points, last, last].concat(), joints }
    }

    pub fn points(&self) -> usize {
        self.knots.len() + 2
    }

    pub fn point(&self, index: usize) -> &[f64] {
        &self.controls[index * self.joints..][..self.joints]
    }

    pub fn point_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.controls[index * self.joints..][..self.joints]
    }

    pub fn ticks(&self) -> f64 {
        self.knots[self.knots.len() - 1]
    }

    pub fn duration(&self) -> f64 {
        self.ticks() * self.tick
    }

    /// The knots repeat beyond both ends.
    pub fn knot(&self, index: isize) -> f64 {
        self.knots[index.clamp(0, self.knots.len() as isize - 1) as usize]
    }

    /// What turns the difference of the points `index + 1` and `index` of one derivative into a point of the next.
    fn gain(&self, order: usize, index: usize) -> f64 {
        let index = index as isize;
        (4 - order) as f64 / (self.knot(index + 1) - self.knot(index + order as isize - 3))
    }

    /// Control point `index` of a derivative by ticks. Order 0 is the spline itself.
    pub fn derivative_point(&self, order: usize, index: usize) -> Stencil {
        let mut weights = [1.0, 0.0, 0.0, 0.0];
        for step in (1..=order).rev() {
            let scaled: [f64; 3] = std::array::from_fn(|at| match at <= order - step {
                true => weights[at] * self.gain(step, index + at),
                false => 0.0,
            });
            weights = [-scaled[0], scaled[0] - scaled[1], scaled[1] - scaled[2], scaled[2]];
        }
        let first = index.min(self.points() - 4);
        weights.rotate_right(index - first);
        Stencil { first, weights }
    }

    /// The position at a time in ticks, and the velocity by ticks, by de Boor's recursion.
    pub fn basis(&self, time: f64) -> [Stencil; 2] {
        let first = self.knots.partition_point(|knot| *knot <= time).clamp(1, self.knots.len() - 1) - 1;
        let [a, b, c, d, e, f] = [-2, -1, 0, 1, 2, 3].map(|offset| self.knot(first as isize + offset));
        let linear = [(d - time) / ((d - c) * (d - b)), (time - c) / ((d - c) * (e - c))];
        let x = linear[0] * (d - time) / (d - a);
        let y = (linear[0] * (time - b) + linear[1] * (e - time)) / (e - b);
        let z = linear[1] * (time - c) / (f - c);
        let position =
            [x * (d - time), x * (time - a) + y * (e - time), y * (time - b) + z * (f - time), z * (time - c)];
        [position, [-3.0 * x, 3.0 * (x - y), 3.0 * (y - z), 3.0 * z]].map(|weights| Stencil { first, weights })
    }

    /// A stencil's value for each joint. Differences are taken first, so that a joint that stands still is exact.
    pub fn apply(&self, Stencil { first, weights }: Stencil, order: usize) -> impl Iterator<Item = f64> + '_ {
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| self.point(first + at));
        let base = f64::from(order == 0);
        a.iter()
            .zip(b)
            .zip(c.iter().zip(d))
            .map(move |((a, b), (c, d))| base * a + weights[1] * (b - a) + weights[2] * (c - a) + weights[3] * (d - a))
    }

    pub fn position(&self, time: f64) -> impl Iterator<Item = f64> + '_ {
        self.apply(self.basis(time)[0], 0)
    }

    /// Nearly the same motion on other knots, at rest at both ends. Each control point is the blossom of the cubic at
    /// its middle knot.
    pub fn resampled(&self, knots: Vec<f64>) -> Self {
        let scale = self.ticks() / knots[knots.len() - 1];
        let mut points = self.point(0).to_vec();
        for around in knots[1..knots.len() - 1].windows(3) {
            let [before, after] = [around[1] - around[0], around[2] - around[1]].map(|span| span * scale);
            let [position, velocity] = self.basis(around[1] * scale);
            let [from, to] = [0, 1].map(|next| self.knots[position.first + next]);
            let [early, late] = [0, 1].map(|next| self.apply(self.derivative_point(2, position.first + next), 2));
            let bends =
                early.zip(late).map(|(early, late)| early + (late - early) * (around[1] * scale - from) / (to - from));
            let states = self.apply(position, 0).zip(self.apply(velocity, 1)).zip(bends);
            points.extend(states.map(|((q, v), a)| q + v * (after - before) / 3.0 - a * before * after / 6.0));
        }
        points.extend(self.point(self.points() - 1));
        Self { knots, ..Self::uniform(&points, self.joints, self.tick * scale) }
    }

    /// Sets the three control points at its start or its end for a state. Returns the two inner ones, each with how it
    /// then changes with the tick's logarithm.
    pub fn fix_end(&mut self, is_start: bool, state: &JointState) -> [(usize, Vec<f64>); 2] {
        let (last, knots, joints) = (self.points() - 1, &self.knots, self.joints);
        let point = |depth: usize| if is_start { depth } else { last - depth };
        let after = |depth: usize| if is_start { knots[depth] } else { knots[last - 2 - depth] - knots[last - 2] };
        let [first, second] = [1, 2].map(|depth| after(depth) * self.tick);
        let mut rates = [1, 2].map(|depth| (point(depth), Vec::new()));
        for (joint, [position, velocity, acceleration]) in state.joints().enumerate() {
            let (near, far) = (velocity * first / 3.0, velocity * (first + second) / 3.0);
            let bend = acceleration * first * second / 6.0;
            for (depth, offset) in [0.0, near, far + bend].into_iter().enumerate() {
                self.controls[point(depth) * joints + joint] = position + offset;
            }
            rates[0].1.push(near);
            rates[1].1.push(far + 2.0 * bend);
        }
        rates
    }

    /// Moves the start and the end that are given. Each shift fades out over the share `fade` of the time.
    pub fn move_ends(&mut self, ends: [Option<&[f64]>; 2], fade: f64) {
        let (last, joints) = (self.points() - 1, self.joints);
        for (index, end) in [0, last].into_iter().zip(ends) {
            let Some(end) = end else { continue };
            let shift: Vec<_> = end.iter().zip(self.point(index)).map(|(to, from)| to - from).collect();
            for point in 3..last - 2 {
                let time = self.knots[point - 1] / self.ticks();
                let nearness = (1.0 - if index == 0 { time } else { 1.0 - time } / fade).max(0.0);
                let share = nearness * nearness * (3.0 - 2.0 * nearness);
                self.point_mut(point).iter_mut().zip(&shift).for_each(|(position, shift)| *position += share * shift);
            }
            self.controls[index.min(last - 2) * joints..][..3 * joints].copy_from_slice(&end.repeat(3));
        }
    }

    /// The shortest tick with which the joints keep their limits.
    pub fn least_tick(&self, limits: &Limits) -> f64 {
        let (mut values, mut loads) = (self.controls.clone(), [0.0_f64; 3]);
        for (order, load) in loads.iter_mut().enumerate() {
            for index in 0..self.points() - order - 1 {
                let (gain, (here, next)) =
                    (self.gain(order + 1, index), values[index * self.joints..].split_at_mut(self.joints));
                for ((here, next), limit) in here.iter_mut().zip(next).zip(&limits.joints) {
                    *here = (*next - *here) * gain;
                    *load = load.max(here.abs() / limit[order]);
                }
            }
        }
        slowdown(loads)
    }

    /// Sets the tick to the first whole microsecond above `tick`.
    pub fn round_tick(&mut self, tick: f64) {
        let shortest = self.knots.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        self.tick = whole_microseconds(tick.max(SHORTEST_STEP / shortest));
    }

    /// Each joint's position, velocity and acceleration at the start of an interval, and its jerk in it.
    fn piece(&self, interval: usize) -> Vec<([f64; 3], f64)> {
        let [position, velocity] = self.basis(self.knots[interval]);
        let [acceleration, jerk] = [2, 3].map(|order| self.apply(self.derivative_point(order, interval), order));
        let (rate, states) =
            (self.tick.recip(), self.apply(position, 0).zip(self.apply(velocity, 1)).zip(acceleration));
        states.zip(jerk).map(|(((q, v), a), j)| ([q, v * rate, a * rate * rate], j * rate.powi(3))).collect()
    }

    /// With a point at each knot alone.
    pub fn knot_trajectory(&self) -> Trajectory {
        self.sampled(f64::MAX)
    }

    /// With more points where the knots are far apart.
    pub fn trajectory(&self) -> Trajectory {
        self.sampled(self.duration())
    }

    fn sampled(&self, duration: f64) -> Trajectory {
        let mut trajectory = Trajectory::default();
        trajectory.push(0.0, self.piece(0).iter().map(|(state, _)| *state));
        for (interval, ends) in self.knots.windows(2).enumerate() {
            // The points are at whole nanoseconds, as a message holds them, which the knots need not be.
            let (piece, reached) = (self.piece(interval), trajectory.duration());
            let (late, span) = (reached - ends[0] * self.tick, (ends[1] * self.tick * 1e9).round() / 1e9 - reached);
            trajectory.extend(span, duration, |time| {
                piece.iter().map(move |&(state, jerk)| advance(state, jerk, late + time))
            });
        }
        let last = self.points() - 1;
        if self.point(last - 2) == self.point(last) && self.point(last - 1) == self.point(last) {
            trajectory.end_at_rest(self.point(last));
        }
        trajectory
    }
}
