//! Times a car's path. It stops wherever it steers or reverses: at speed, a step in the curvature would be a step in the
//! rate of turning, and rounding that off would make the car slide.

use std::f64::consts::FRAC_1_SQRT_2;

use super::timing::append;
use super::{Trajectory, time_path};
use crate::collision::Curve;
use crate::space::Stretch;

/// The top speed and acceleration along a stretch of no length, as shares of it.
const FASTEST: [f64; 2] = [1e2, 1e4];
/// Room for the difference between an arc and the quintics that a controller draws through its points.
const MARGIN: f64 = 0.999;

/// Every point is on the stretches, with the velocity and acceleration that they have there.
pub(crate) fn time_drive<'a>(
    stretches: impl Iterator<Item = Stretch<'a>>,
    max_velocity: &[f64],
    max_acceleration: &[f64],
) -> Trajectory {
    let mut trajectory = Trajectory::default();
    for stretch in stretches {
        let [speed, acceleration] = limits(&stretch, max_velocity, max_acceleration);
        let mut leg = time_path(&[vec![0.0], vec![1.0]], [&[speed], &[acceleration]], &|_| false, &mut |_, _| Ok(()));
        let start = trajectory.time.last().copied().unwrap_or(0.0);
        for point in 0..leg.time.len() {
            let (share, rate, gain) = (leg.positions[point][0], leg.velocities[point][0], leg.accelerations[point][0]);
            let derivatives = || (0..max_velocity.len()).map(|joint| stretch.derivatives(share, joint));
            leg.time[point] += start;
            leg.positions[point] = stretch.to.to_vec();
            if share < 1.0 {
                stretch.at(share, &mut leg.positions[point]);
            }
            leg.velocities[point] = derivatives().map(|[slope, _]| slope * rate).collect();
            leg.accelerations[point] = derivatives().map(|[slope, bend]| slope * gain + bend * rate * rate).collect();
        }
        append(&mut trajectory, leg);
    }
    trajectory
}

/// The top speed and acceleration of a stretch's parameter.
fn limits(stretch: &Stretch<'_>, max_velocity: &[f64], max_acceleration: &[f64]) -> [f64; 2] {
    let (mut slopes, mut bends) = (max_velocity.to_vec(), max_velocity.to_vec());
    stretch.bounds(0.0, 1.0, &mut slopes, &mut bends);
    let joints = || 0..slopes.len();
    // The pull towards an arc's centre is at right angles to that along it.
    let on_arc = |joint: usize| (FRAC_1_SQRT_2 * max_acceleration[joint] / bends[joint]).sqrt();
    let speed =
        joints().map(|joint| (max_velocity[joint] / slopes[joint]).min(on_arc(joint))).fold(FASTEST[0], f64::min);
    let left = |joint: usize| (max_acceleration[joint].powi(2) - (bends[joint] * speed * speed).powi(2)).sqrt();
    [speed, joints().map(|joint| left(joint) / slopes[joint]).fold(FASTEST[1], f64::min)].map(|limit| limit * MARGIN)
}
