//! Turns a certified path into a smooth, timed, certified motion.

mod brake;
mod drawn;
mod driven;
mod limits;
mod optimizer;
mod rounded;
mod s_curve;
mod speed;
mod spline;
#[cfg(test)]
mod tests;
mod timing;
mod tool_speed;

pub(crate) use brake::{ease_off, time_stop};
use drawn::Drawn;
pub(crate) use drawn::drawn;
pub(crate) use driven::time_drive;
pub(crate) use limits::Limits;
pub(crate) use optimizer::{Boundary, MotionConstraints, Optimized, Optimizer, Seed, Tube, is_line_clear};
pub(crate) use s_curve::time_line;
pub(crate) use timing::{CurveValidator, time_path};
pub(crate) use tool_speed::ToolSpeedLimit;

/// The least time between points, in seconds.
const SHORTEST_STEP: f64 = 1e-3;
/// The most, for programs that draw straight lines between them, unless that takes over `MOST_POINTS`.
const LONGEST_STEP: f64 = 0.05;
const MOST_POINTS: f64 = 1000.0;

/// Rounds up. Times are whole microseconds, so that a message's nanoseconds hold each exactly.
fn whole_microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).ceil() / 1e6
}

/// Timed points, each with one value a joint. Between two points the motion is the quintic polynomial that matches
/// their positions, velocities and accelerations, as `joint_trajectory_controller` draws it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// Seconds from the start, strictly increasing.
    pub time: Vec<f64>,
    /// The position at each time.
    pub positions: Vec<Vec<f64>>,
    /// The velocity at each time.
    pub velocities: Vec<Vec<f64>>,
    /// The acceleration at each time.
    pub accelerations: Vec<Vec<f64>>,
}

/// Where a group's joints are at one time, and how they move.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct JointState {
    /// In the order of the trajectory's joints.
    pub positions: Vec<f64>,
    /// In the same order.
    pub velocities: Vec<f64>,
    /// In the same order.
    pub accelerations: Vec<f64>,
}

impl JointState {
    pub(crate) fn at_rest(positions: &[f64]) -> Self {
        positions.iter().map(|&position| [position, 0.0, 0.0]).collect()
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        self.velocities.iter().chain(&self.accelerations).all(|rate| *rate == 0.0)
    }

    /// Each joint's position, velocity and acceleration.
    pub(crate) fn joints(&self) -> impl Iterator<Item = [f64; 3]> + Clone {
        (0..self.positions.len())
            .map(|joint| [self.positions[joint], self.velocities[joint], self.accelerations[joint]])
    }
}

impl FromIterator<[f64; 3]> for JointState {
    /// From each joint's position, velocity and acceleration.
    fn from_iter<I: IntoIterator<Item = [f64; 3]>>(joints: I) -> Self {
        let (positions, velocities, accelerations) = joints.into_iter().map(|[q, v, a]| (q, v, a)).collect();
        Self { positions, velocities, accelerations }
    }
}

impl Trajectory {
    /// Timed points to check. With no accelerations the motion between them is cubic, and with no velocities either
    /// it is straight.
    pub fn new(
        time: Vec<f64>,
        positions: Vec<Vec<f64>>,
        velocities: Vec<Vec<f64>>,
        accelerations: Vec<Vec<f64>>,
    ) -> Self {
        Self { time, positions, velocities, accelerations }
    }

    /// The time of its last point, in seconds.
    pub fn duration(&self) -> f64 {
        self.time.last().copied().unwrap_or(0.0)
    }

    /// The state on the curve that a controller draws, at a time that is clamped to the trajectory's.
    ///
    /// # Panics
    /// It has no points, or its rows differ in length. A plan's trajectory never does.
    pub fn sample(&self, time: f64) -> JointState {
        let (curve, time) = (Drawn(self), time.clamp(self.time[0], self.duration()));
        match (self.time.binary_search_by(|knot| knot.total_cmp(&time)), curve.interval(time)) {
            (Ok(at), _) if !self.accelerations.is_empty() => self.point(at),
            (_, None) => JointState::at_rest(&self.positions[0]),
            (_, Some(at)) => {
                let share = (time - self.time[at]) / (self.time[at + 1] - self.time[at]);
                (0..self.positions[at].len()).map(|joint| curve.state(at, joint, share)).collect()
            }
        }
    }

    fn point(&self, at: usize) -> JointState {
        let [positions, velocities, accelerations] =
            [&self.positions, &self.velocities, &self.accelerations].map(|rows| rows[at].clone());
        JointState { positions, velocities, accelerations }
    }

    pub(crate) fn end(&self) -> JointState {
        self.point(self.time.len() - 1)
    }

    /// The part between two times, with its time from 0.
    pub(crate) fn between(&self, from: f64, to: f64) -> Self {
        let inner = self.time.iter().copied().filter(|&time| from + 1e-7 < time && time < to - 1e-7);
        let mut part = Self::default();
        for time in std::iter::once(from).chain(inner).chain((to > from).then_some(to)) {
            part.push(time - from, self.sample(time).joints());
        }
        part
    }

    /// Adds a point, given each joint's position, velocity and acceleration.
    fn push(&mut self, time: f64, state: impl Iterator<Item = [f64; 3]>) {
        let JointState { positions, velocities, accelerations } = state.collect();
        self.time.push(time);
        self.positions.push(positions);
        self.velocities.push(velocities);
        self.accelerations.push(accelerations);
    }

    /// Adds the points of a cubic that lasts `span` of the motion's whole `duration`. `state` takes the time on it.
    fn extend<I: Iterator<Item = [f64; 3]>>(&mut self, span: f64, duration: f64, state: impl Fn(f64) -> I) {
        let (start, steps) = (self.duration(), (span / LONGEST_STEP.max(duration / MOST_POINTS)).ceil().max(1.0));
        for time in (1..steps as usize).map(|step| whole_microseconds(span * step as f64 / steps)).chain([span]) {
            self.push(start + time, state(time));
        }
    }

    /// Takes the rounding errors out of the last point.
    fn end_at_rest(&mut self, positions: &[f64]) {
        let last = self.time.len() - 1;
        self.positions[last].copy_from_slice(positions);
        self.velocities[last].fill(0.0);
        self.accelerations[last].fill(0.0);
    }

    /// Adds a motion that begins with the point that this one ends on.
    pub(crate) fn append(&mut self, next: Self) {
        let (shared, start) = (usize::from(!self.time.is_empty()), self.duration());
        self.time.extend(next.time[shared..].iter().map(|time| start + time));
        self.positions.extend(next.positions.into_iter().skip(shared));
        self.velocities.extend(next.velocities.into_iter().skip(shared));
        self.accelerations.extend(next.accelerations.into_iter().skip(shared));
    }

    /// Stretches its time by at least `factor`, if that is above 1. Its curve stays the same.
    fn slow_down(&mut self, factor: f64) {
        // Whole thousandths keep every time a whole nanosecond.
        let factor = (1000.0 * factor).ceil() / 1000.0;
        if factor > 1.0 {
            self.time.iter_mut().for_each(|time| *time *= factor);
            self.velocities.iter_mut().flatten().for_each(|velocity| *velocity /= factor);
            self.accelerations.iter_mut().flatten().for_each(|acceleration| *acceleration /= factor * factor);
        }
    }

    fn slow_for_tool(&mut self, limits: &Limits) {
        // The bound has some slack, which differs a little once the motion is slower.
        while let load @ 1.0.. = limits.tool_load(self) {
            self.slow_down(load.next_up());
        }
    }
}
