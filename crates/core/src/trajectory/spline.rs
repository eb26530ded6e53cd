//! A uniform cubic B-spline as a trajectory.
//!
//! Its acceleration is continuous, so a controller's quintics reproduce it exactly. Each interval stays in the convex
//! hull of four control points, and its derivatives stay within the control points' differences.

use super::{Limits, Trajectory};

/// The least time between points, in seconds.
const SHORTEST_STEP: f64 = 1e-3;
/// Steps are whole microseconds, so that a message's nanoseconds hold every time exactly.
const TICKS_A_SECOND: f64 = 1e6;

/// The fastest spline within the limits, from rest on the first control point at time `start` to rest on the last.
/// Interval `i` depends on the control points `i - 2` to `i + 1`.
pub(super) fn through(controls: &[Vec<f64>], limits: Limits<'_>, start: f64) -> Trajectory {
    let points = 0..controls.len() + 2;
    // Each joint's control values before, at and after a point. The end ones repeat.
    let around = |point: usize| {
        let [before, here, after] = [2, 1, 0].map(|back| &controls[point.saturating_sub(back).min(controls.len() - 1)]);
        before.iter().zip(here).zip(after).map(|((before, here), after)| (here - before, *here, after - here))
    };
    let (mut step, mut squared_step) = (SHORTEST_STEP, 0.0_f64);
    for point in points.clone() {
        for (joint, (rise, _, next_rise)) in around(point).enumerate() {
            step = step.max(rise.abs() / limits.velocity[joint]);
            squared_step = squared_step.max((next_rise - rise).abs() / limits.acceleration[joint]);
        }
    }
    let step = ((step.max(squared_step.sqrt()) * TICKS_A_SECOND).floor() + 1.0) / TICKS_A_SECOND;
    let mut spline = Trajectory::default();
    for point in points {
        spline.time.push(start + point as f64 * step);
        spline.positions.push(around(point).map(|(rise, here, next)| here + (next - rise) / 6.0).collect());
        spline.velocities.push(around(point).map(|(rise, _, next)| (rise + next) / (2.0 * step)).collect());
        spline.accelerations.push(around(point).map(|(rise, _, next)| (next - rise) / (step * step)).collect());
    }
    spline
}
