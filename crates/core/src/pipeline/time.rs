//! The fifth stage: rounds the path's corners and times it, which gives a candidate trajectory.

use super::context::PlanningContext;
use super::path::Path;
use super::problem::Problem;
use super::verify::Verifier;
use crate::collision::Checker;
use crate::constraints::CartesianLine;
use crate::request::Goal;
use crate::trajectory::{Trajectory, time_drive, time_path};

/// Corners are rounded as widely as `verifier` allows. What it proves here, it need not prove again.
pub(super) fn time(
    context: &PlanningContext<'_>,
    problem: &Problem<'_>,
    Path { waypoints, .. }: &Path,
    verifier: &mut Verifier<'_>,
    checker: &mut Checker<'_>,
) -> Trajectory {
    let [mut speeds, accelerations] =
        [0, 1].map(|order| Vec::from_iter(problem.limits.iter().map(|limits| limits[order])));
    if let Some(car) = context.space.car() {
        return time_drive(car.stretches(waypoints), &speeds, &accelerations);
    }
    let top_speed = if let Goal::Cartesian(motion) = &problem.request.goal { motion.max_speed } else { None };
    let limited = problem.line.as_ref().zip(top_speed);
    limited.inspect(|&(line, most)| cap_speeds(line, waypoints, most, &mut speeds));
    let turns_back = |points: [&[f64]; 3]| problem.line.as_ref().is_some_and(|line| line.turns_back(points));
    let mut trajectory = time_path(waypoints, [&speeds, &accelerations], &turns_back, &mut |curve, knots| {
        verifier.certify(checker, curve, knots).map_err(|violation| violation.time)
    });
    limited.inspect(|&(line, most)| slow_down(line, most, &mut trajectory));
    trajectory
}

/// Lowers each joint's top speed to the most that it needs anywhere on a path for the link to move at `most`.
fn cap_speeds(line: &CartesianLine, path: &[Vec<f64>], most: f64, speeds: &mut [f64]) {
    let travels: Vec<_> = path.windows(2).map(|edge| travel(line, &edge[0], &edge[1])).collect();
    for (joint, speed) in speeds.iter_mut().enumerate() {
        let needs =
            path.windows(2).zip(&travels).map(|(edge, travel)| (edge[1][joint] - edge[0][joint]).abs() / travel);
        *speed = speed.min(most * needs.fold(1e-3, f64::max));
    }
}

/// Slows a trajectory evenly until the link is nowhere faster than `most`. Its curve stays the same.
fn slow_down(line: &CartesianLine, most: f64, trajectory: &mut Trajectory) {
    let Trajectory { time, positions, velocities, accelerations } = trajectory;
    let mut columns = vec![[crate::geometry::Vector::ZERO; 2]; positions[0].len()];
    let speed = |(position, velocity): (&Vec<f64>, &Vec<f64>)| {
        line.chain.jacobian(position, &mut columns);
        columns.iter().zip(velocity).map(|(column, speed)| column[0] * *speed).sum::<crate::geometry::Vector>().length()
    };
    // The margin covers the speed between the points. Whole thousandths keep every time a whole nanosecond.
    let factor = (1010.0 * positions.iter().zip(&*velocities).map(speed).fold(0.0, f64::max) / most).ceil() / 1000.0;
    if factor > 1.0 {
        time.iter_mut().for_each(|time| *time *= factor);
        velocities.iter_mut().flatten().for_each(|velocity| *velocity /= factor);
        accelerations.iter_mut().flatten().for_each(|acceleration| *acceleration /= factor * factor);
    }
}

fn travel(line: &CartesianLine, from: &[f64], to: &[f64]) -> f64 {
    line.chain.pose(from).translation.distance(line.chain.pose(to).translation)
}
