//! Times a car's path. It stops wherever it steers or reverses: at speed, a step in the curvature would be a step in the
//! rate of turning, and rounding that off would make the car slide.

use std::f64::consts::FRAC_1_SQRT_2;

use super::limits::slowdown;
use super::{Limits, Trajectory, time_line};
use crate::collision::Curve;
use crate::space::Stretch;

/// The top speed, acceleration and jerk along a stretch of no length, as shares of it.
const FASTEST: [f64; 3] = [1e2, 1e4, 1e6];
/// Room for the difference between an arc and the quintics that a controller draws through its points.
const MARGIN: f64 = 0.999;

/// Every point is on the stretches, with the velocity and acceleration that they have there.
pub(crate) fn time_drive<'a>(stretches: impl Iterator<Item = Stretch<'a>>, limits: &Limits) -> Trajectory {
    let mut trajectory = Trajectory::default();
    for stretch in stretches {
        let mut leg = time_line(&[0.0], &[1.0], &Limits { joints: vec![along(&stretch, limits)], tools: Vec::new() });
        for point in 0..leg.time.len() {
            let (share, rate, gain) = (leg.positions[point][0], leg.velocities[point][0], leg.accelerations[point][0]);
            let derivatives = || (0..limits.joints.len()).map(|joint| stretch.derivatives(share, joint));
            leg.positions[point] = stretch.to.to_vec();
            if share < 1.0 {
                stretch.at(share, &mut leg.positions[point]);
            }
            leg.velocities[point] = derivatives().map(|[slope, _]| slope * rate).collect();
            leg.accelerations[point] = derivatives().map(|[slope, bend]| slope * gain + bend * rate * rate).collect();
        }
        // An arc adds a jerk of its own.
        leg.slow_down(slowdown(limits.loads(&leg)));
        leg.slow_for_tool(limits);
        trajectory.append(leg);
    }
    trajectory
}

/// The top speed, acceleration and jerk of a stretch's parameter.
fn along(stretch: &Stretch<'_>, limits: &Limits) -> [f64; 3] {
    let (mut slopes, mut bends) = (vec![0.0; limits.joints.len()], vec![0.0; limits.joints.len()]);
    stretch.bounds(0.0, 1.0, &mut slopes, &mut bends);
    let joints = || limits.joints.iter().zip(slopes.iter().zip(&bends));
    // The pull towards an arc's centre is at right angles to that along it.
    let speeds = joints().map(|([v, a, _], (slope, bend))| (v / slope).min((FRAC_1_SQRT_2 * a / bend).sqrt()));
    let speed = speeds.fold(FASTEST[0], f64::min);
    let accelerations =
        joints().map(|([_, a, _], (slope, bend))| (a * a - (bend * speed * speed).powi(2)).sqrt() / slope);
    let jerks = joints().map(|([.., jerk], (slope, _))| jerk / slope);
    [speed, accelerations.fold(FASTEST[1], f64::min), jerks.fold(FASTEST[2], f64::min)].map(|limit| limit * MARGIN)
}
