//! Rounds, times and certifies a path, one leg between full stops at a time.

use super::drawn::Drawn;
use super::rounded::{Corner, corners, pieces};
use super::speed::Profile;
use super::{Limits, Trajectory, spline};
use crate::collision::Curve;

/// The longest interval of a blend that is handed to the certifier.
const KNOT_SPACING: f64 = 0.12;
/// What is left of a blend after it fails.
const SHRINK: f64 = 0.55;
/// The time between points that is aimed for, in seconds.
const STEP: f64 = 0.025;
/// The spline takes two steps longer than the motion that it samples, so a leg needs many.
const FEWEST_STEPS: usize = 48;
const MOST_STEPS: usize = 1000;

/// Proves a curve free over its knots, or gives a parameter at which it could not.
type Certify<'a> = dyn FnMut(&dyn Curve, &[f64]) -> Result<(), f64> + 'a;

/// Times a certified polyline of at least one point. Wherever the result leaves the polyline, `certify` accepted it.
/// It comes to rest at the middle one of three corners for which `stops` holds.
pub(crate) fn time_path(
    path: &[Vec<f64>],
    [velocity, acceleration]: [&[f64]; 2],
    stops: &dyn Fn([&[f64]; 3]) -> bool,
    certify: &mut Certify<'_>,
) -> Trajectory {
    let limits = Limits { velocity, acceleration };
    let (mut corners, goal) = (corners(path), &path[path.len() - 1]);
    let last = corners.len() - 1;
    if last == 0 {
        return spline::through(&[path[0].clone(), goal.clone()], limits, 0.0);
    }
    corners[last].point = goal;
    for at in 1..last {
        if stops([at - 1, at, at + 1].map(|at| corners[at].point)) {
            corners[at].set_reach(0.0);
        }
        fit_blend(&mut corners[at], certify);
    }
    let (mut trajectory, mut from) = (Trajectory::default(), 0);
    while from < last {
        let to = (from + 1..last).find(|&at| corners[at].reach == 0.0).unwrap_or(last);
        let leg = &mut corners[from..=to];
        let (motion, distances) = time_leg(leg, limits, trajectory.time.last().copied().unwrap_or(0.0));
        match failing_corner(leg, &motion, &distances, certify) {
            Some(at) => leg[at].set_reach(leg[at].reach * SHRINK),
            None => {
                append(&mut trajectory, motion);
                from = to;
            }
        }
    }
    trajectory
}

/// Shrinks a blend until it is free by itself, which costs far less than timing each attempt.
fn fit_blend(corner: &mut Corner<'_>, certify: &mut Certify<'_>) {
    while corner.reach > 0.0 {
        let blend = corner.blend();
        let count = ((blend.to - blend.from) / KNOT_SPACING).ceil().min(MOST_STEPS as f64);
        let knots: Vec<f64> =
            (0..=count as usize).map(|i| blend.from + (blend.to - blend.from) * i as f64 / count).collect();
        if certify(&blend, &knots).is_ok() {
            return;
        }
        corner.set_reach(corner.reach * SHRINK);
    }
}

/// A leg's motion, and how far along the path each of its control points is.
fn time_leg(leg: &[Corner<'_>], limits: Limits<'_>, start: f64) -> (Trajectory, Vec<f64>) {
    let pieces = pieces(leg);
    let profile = Profile::fastest(&pieces, limits);
    let steps = ((profile.duration() / STEP) as usize).clamp(FEWEST_STEPS, MOST_STEPS);
    let distances = profile.distances(steps);
    let mut controls = vec![leg[0].point.to_vec(); steps];
    for (control, &distance) in controls.iter_mut().zip(&distances).skip(1) {
        pieces[pieces.partition_point(|piece| piece.to < distance).min(pieces.len() - 1)].at(distance, control);
    }
    controls.push(leg[leg.len() - 1].point.to_vec());
    (spline::through(&controls, limits, start), distances)
}

/// Certifies the intervals that a blend bends, and names the first corner that fails. Every other interval has all its
/// control points on one segment of the polyline, so it lies on that segment.
fn failing_corner(
    leg: &[Corner<'_>],
    motion: &Trajectory,
    distances: &[f64],
    certify: &mut Certify<'_>,
) -> Option<usize> {
    let mut proven = 0;
    (1..leg.len() - 1).find(|&at| {
        let blend = leg[at].blend();
        let first = distances.partition_point(|distance| *distance <= blend.from).saturating_sub(1).max(proven);
        proven = (distances.partition_point(|distance| *distance < blend.to) + 2).min(motion.time.len() - 1);
        first < proven && certify(&Drawn(motion), &motion.time[first..=proven]).is_err()
    })
}

pub(super) fn append(trajectory: &mut Trajectory, leg: Trajectory) {
    // A leg begins with the point that the one before ended on.
    let shared = usize::from(!trajectory.time.is_empty());
    trajectory.time.extend(&leg.time[shared..]);
    trajectory.positions.extend(leg.positions.into_iter().skip(shared));
    trajectory.velocities.extend(leg.velocities.into_iter().skip(shared));
    trajectory.accelerations.extend(leg.accelerations.into_iter().skip(shared));
}
