//! The curve that a controller draws through a trajectory's points.

use std::array::from_fn;

use super::Trajectory;
use crate::collision::Curve;
use crate::error::{Error, Status};

/// A trajectory's curve over time. Its bounds hold only within one interval between points.
pub(super) struct Drawn<'a>(pub &'a Trajectory);

/// The curve of a trajectory from outside, which may be malformed.
pub(crate) fn drawn(trajectory: &Trajectory) -> Result<impl Curve, Error> {
    validate(trajectory).map_err(|fault| Error::new(Status::InvalidValue, format!("the trajectory {fault}")))?;
    Ok(Drawn(trajectory))
}

fn validate(trajectory: &Trajectory) -> Result<(), String> {
    let Trajectory { time, positions, velocities, accelerations } = trajectory;
    let joints = positions.first().ok_or("has no points; give at least one")?.len();
    if velocities.is_empty() && !accelerations.is_empty() {
        return Err("has accelerations but no velocities; give both or drop the accelerations".into());
    }
    for (name, rows) in [("positions", positions), ("velocities", velocities), ("accelerations", accelerations)] {
        if !rows.is_empty() && rows.len() != time.len() {
            return Err(format!("has {} times but {name} for {} points; give them for each", time.len(), rows.len()));
        }
        if let Some(at) = rows.iter().position(|row| row.len() != joints || !row.iter().all(|x| x.is_finite())) {
            return Err(format!("has the {name} {:?} at point {at}; give {joints} finite numbers", rows[at]));
        }
    }
    for (at, now) in time.iter().enumerate() {
        if !now.is_finite() || (at > 0 && *now <= time[at - 1]) {
            return Err(format!("has the time {now} at point {at}; times must be finite and strictly increasing"));
        }
    }
    let is_tame = |rows: &Vec<Vec<f64>>| rows.iter().flatten().all(|value| value.abs() < 1e30);
    if [positions, velocities, accelerations].into_iter().all(is_tame)
        && time.windows(2).all(|ends| (1e-30..1e30).contains(&(ends[1] - ends[0])))
    {
        return Ok(());
    }
    let overflows = |at: usize| {
        let finite = |joint| Drawn(trajectory).derivatives(at, joint).iter().all(|x| x.is_finite());
        !(0..joints).all(finite)
    };
    match (0..time.len() - 1).find(|&at| overflows(at)) {
        Some(at) => Err(format!("moves too fast to compute after point {at}; check its times and values")),
        None => Ok(()),
    }
}

impl Drawn<'_> {
    /// The point that begins the interval holding `t`; `None` if there is only one point.
    pub fn interval(&self, t: f64) -> Option<usize> {
        let last = self.0.time.len().checked_sub(2)?;
        Some(self.0.time.partition_point(|time| *time <= t).saturating_sub(1).min(last))
    }

    fn span(&self, at: usize) -> f64 {
        self.0.time[at + 1] - self.0.time[at]
    }

    /// One joint's Bezier control points after point `at`. Lines and cubics are raised to quintics.
    #[inline]
    fn controls(&self, at: usize, joint: usize) -> [f64; 6] {
        let ends = |rows: &[Vec<f64>], scale: f64| Some([rows.get(at)?[joint] * scale, rows[at + 1][joint] * scale]);
        let span = self.span(at);
        let (p0, p1) = (self.0.positions[at][joint], self.0.positions[at + 1][joint]);
        let rise = p1 - p0;
        let [v0, v1] = ends(&self.0.velocities, span).unwrap_or([rise; 2]);
        let [a0, a1] = ends(&self.0.accelerations, span * span)
            .unwrap_or([6.0 * rise - 4.0 * v0 - 2.0 * v1, 2.0 * v0 + 4.0 * v1 - 6.0 * rise]);
        [p0, p0 + 0.2 * v0, p0 + 0.4 * v0 + 0.05 * a0, p1 - 0.4 * v1 + 0.05 * a1, p1 - 0.2 * v1, p1]
    }

    /// The control points of one joint's position, velocity and acceleration.
    #[inline]
    fn hodographs(&self, at: usize, joint: usize) -> ([f64; 6], [f64; 5], [f64; 4]) {
        let (controls, rate) = (self.controls(at, joint), self.span(at).recip());
        let first: [f64; 5] = from_fn(|i| 5.0 * rate * (controls[i + 1] - controls[i]));
        (controls, first, from_fn(|i| 4.0 * rate * (first[i + 1] - first[i])))
    }

    /// One joint's position, velocity and acceleration at a share of the interval after point `at`.
    pub fn state(&self, at: usize, joint: usize, share: f64) -> [f64; 3] {
        let (position, velocity, acceleration) = self.hodographs(at, joint);
        [de_casteljau(position, share), de_casteljau(velocity, share), de_casteljau(acceleration, share)]
    }

    /// Bounds on one joint's speed, acceleration and jerk: a Bezier curve stays within its control points.
    #[inline]
    pub fn derivatives(&self, at: usize, joint: usize) -> [f64; 3] {
        let (_, first, second) = self.hodographs(at, joint);
        let third: [f64; 3] = from_fn(|i| 3.0 * (second[i + 1] - second[i]) / self.span(at));
        // Unlike `f64::max`, this order keeps a NaN.
        let largest = |values: &[f64]| values.iter().map(|x| x.abs()).max_by(f64::total_cmp).unwrap_or(0.0);
        [largest(&first), largest(&second), largest(&third)]
    }
}

fn de_casteljau<const N: usize>(mut controls: [f64; N], share: f64) -> f64 {
    for count in (1..N).rev() {
        (0..count).for_each(|i| controls[i] += share * (controls[i + 1] - controls[i]));
    }
    controls[0]
}

impl Curve for Drawn<'_> {
    fn control_points(&self, from: f64, to: f64, controls: &mut [[f64; 6]]) -> bool {
        let Some(at) = self.interval(from).filter(|&at| self.0.time[at..at + 2] == [from, to]) else { return false };
        controls.iter_mut().enumerate().for_each(|(joint, controls)| *controls = self.controls(at, joint));
        true
    }

    fn at(&self, t: f64, positions: &mut [f64]) {
        let Some(at) = self.interval(t) else { return positions.copy_from_slice(&self.0.positions[0]) };
        let u = (t - self.0.time[at]) / self.span(at);
        let (v, [uu, vv]) = (1.0 - u, [u * u, (1.0 - u) * (1.0 - u)]);
        let weights =
            [vv * vv * v, 5.0 * vv * vv * u, 10.0 * vv * v * uu, 10.0 * vv * u * uu, 5.0 * v * uu * uu, uu * uu * u];
        for (joint, position) in positions.iter_mut().enumerate() {
            *position = self.controls(at, joint).iter().zip(weights).map(|(control, weight)| control * weight).sum();
        }
    }

    fn bounds(&self, from: f64, to: f64, speeds: &mut [f64], accelerations: &mut [f64]) {
        // Asking by the middle survives an end that rounding put just outside the interval.
        let at = self.interval(from.midpoint(to));
        for (joint, (speed, acceleration)) in speeds.iter_mut().zip(accelerations).enumerate() {
            [*speed, *acceleration, _] = at.map_or([0.0; 3], |at| self.derivatives(at, joint));
        }
    }
}
