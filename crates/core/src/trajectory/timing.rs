//! Times a polyline without optimizing it, one leg between full stops at a time.
//!
//! Its corners are rounded, and the result is timed for the velocity and acceleration limits. A moving average over
//! that motion then limits the jerk, and keeps the other two limits because it is an average.

use std::ops::Range;

use super::drawn::Drawn;
use super::rounded::{Corner, corners, pieces};
use super::s_curve::time_line;
use super::speed::Profile;
use super::spline::Spline;
use super::{Limits, Trajectory};
use crate::collision::Curve;

/// The longest interval of a blend that is handed to the certifier.
const KNOT_SPACING: f64 = 0.12;
/// The time between points that is aimed for, in seconds.
const STEP: f64 = 0.025;
/// The spline takes two steps longer than the motion that it samples, so a leg needs many.
const FEWEST_STEPS: usize = 48;
const MOST_STEPS: usize = 4000;
/// A corner that turns by fewer radians than this is part of a curve, and is slowed for rather than stopped at.
const SHALLOW: f64 = 0.25;
/// Curves are not taken more gently than with this share of the acceleration.
const GENTLEST: f64 = 0.05;

/// Says how far a motion may leave its polyline.
pub(crate) trait CurveValidator {
    /// Proves a curve valid over its knots, or gives a parameter at which it could not.
    fn certify(&mut self, curve: &dyn Curve, knots: &[f64]) -> Result<(), f64>;

    /// Whether a motion passes a corner closely enough, given its state that is nearest to it.
    fn passes(&self, _corner: &[f64], _nearest: &[f64]) -> bool {
        true
    }
}

/// A leg's motion, and the stretch of the path that each of its intervals depends on.
struct Leg {
    motion: Trajectory,
    stretches: Vec<[f64; 2]>,
}

/// Times a certified polyline of at least one point. Wherever the result leaves the polyline, `validator` accepted it.
pub(crate) fn time_path(path: &[Vec<f64>], limits: &Limits, validator: &mut dyn CurveValidator) -> Trajectory {
    let (mut corners, goal) = (corners(path), &path[path.len() - 1]);
    let last = corners.len() - 1;
    if last == 0 {
        return time_line(&path[0], goal, limits);
    }
    corners[last].point = goal;
    corners[1..last].iter_mut().for_each(|corner| fit_blend(corner, validator));
    let (mut trajectory, mut from, mut share) = (Trajectory::default(), 0, 1.0);
    while from < last {
        let to = (from + 1..last).find(|&at| corners[at].reach == 0.0).unwrap_or(last);
        let corners = &mut corners[from..=to];
        let leg = time_leg(corners, &limits.with_acceleration_scaled(share));
        match failing_corner(corners, &leg, validator) {
            // The average cuts a curve by the cube of the acceleration, since it is as wide as that takes to build.
            Some(at) if corners[at].turn() < SHALLOW && share > GENTLEST => share *= 0.75,
            Some(at) => corners[at].shrink(),
            None => {
                trajectory.append(leg.motion);
                (from, share) = (to, 1.0);
            }
        }
    }
    trajectory
}

/// Shrinks a blend until it is valid by itself, which costs far less than timing each attempt.
fn fit_blend(corner: &mut Corner<'_>, validator: &mut dyn CurveValidator) {
    let mut middle = corner.point.to_vec();
    while corner.reach > 0.0 {
        let blend = corner.blend();
        let count = ((blend.to - blend.from) / KNOT_SPACING).ceil().min(MOST_STEPS as f64);
        let knots: Vec<f64> =
            (0..=count as usize).map(|i| blend.from + (blend.to - blend.from) * i as f64 / count).collect();
        blend.at(corner.distance, &mut middle);
        if validator.passes(corner.point, &middle) && validator.certify(&blend, &knots).is_ok() {
            return;
        }
        corner.shrink();
    }
}

fn time_leg(corners: &[Corner<'_>], limits: &Limits) -> Leg {
    let (first, last) = (corners[0].point, corners[corners.len() - 1].point);
    if corners.len() == 2 && limits.tools.is_empty() {
        return Leg { motion: time_line(first, last, limits), stretches: Vec::new() };
    }
    let (pieces, joints) = (pieces(corners), first.len());
    let profile = Profile::fastest(&pieces, limits);
    let steps = ((profile.duration() / STEP) as usize).clamp(FEWEST_STEPS, MOST_STEPS);
    let (distances, step) = (profile.distances(steps), profile.duration() / steps as f64);
    let mut samples = [first.repeat(steps), last.to_vec()].concat();
    for (sample, &distance) in samples.chunks_mut(joints).zip(&distances).take(steps).skip(1) {
        pieces[pieces.partition_point(|piece| piece.to < distance).min(pieces.len() - 1)].at(distance, sample);
    }
    let smoothed = |width: usize| {
        let mut spline = Spline::uniform(&moving_average(&samples, joints, width), joints, step);
        spline.round_tick(spline.least_tick(limits).max(if !limits.tools.is_empty() { step } else { 0.0 }));
        (spline, width)
    };
    // The acceleration steps by its limit at least, and by twice that where it reverses at once.
    let ramp = limits.joints.iter().map(|[_, acceleration, jerk]| acceleration / jerk).fold(0.0, f64::max) / step;
    let mut widths = [0.5, 1.0, 1.5, 2.0].map(|share| ((share * ramp).ceil() as usize).clamp(1, 2 * steps)).to_vec();
    widths.dedup();
    let shorter = |a: (Spline, usize), b: (Spline, usize)| if b.0.duration() < a.0.duration() { b } else { a };
    let (spline, width) = widths[1..].iter().copied().map(smoothed).fold(smoothed(widths[0]), shorter);
    let stretch = |at: usize| [at.saturating_sub(width + 1), at + 1].map(|at| distances[at.min(steps)]);
    let mut motion = spline.knot_trajectory();
    motion.slow_for_tool(limits);
    Leg { stretches: (0..motion.time.len() - 1).map(stretch).collect(), motion }
}

/// The means of each `width` points in a row, with the first and the last point repeated beyond the ends.
fn moving_average(points: &[f64], joints: usize, width: usize) -> Vec<f64> {
    let last = points.len() / joints - 1;
    let point = |at: usize| &points[at.min(last) * joints..][..joints];
    let mut means = point(0).to_vec();
    for at in 1..last + width - 1 {
        for (entering, leaving) in point(at).iter().zip(point(at.saturating_sub(width))) {
            means.push(means[means.len() - joints] + (entering - leaving) / width as f64);
        }
    }
    means.extend(point(last));
    means
}

/// Certifies the intervals that a blend bends, and names the sharpest corner of the first that fails. Every other
/// interval has all its control points on one segment of the polyline, so it lies on that segment.
fn failing_corner(corners: &[Corner<'_>], leg: &Leg, validator: &mut dyn CurveValidator) -> Option<usize> {
    let Leg { motion, stretches } = leg;
    let bent_by = |corner: &Corner<'_>| {
        let blend = corner.blend();
        stretches.partition_point(|[_, to]| *to <= blend.from)..stretches.partition_point(|[from, _]| *from < blend.to)
    };
    let (inner, mut proven) = (1..corners.len() - 1, 0);
    inner.clone().find_map(|at| {
        let (corner, bent) = (&corners[at], bent_by(&corners[at]));
        if corner.turn() >= SHALLOW && !validator.passes(corner.point, &nearest(motion, bent.clone(), corner.point)) {
            return Some(at);
        }
        let first = std::mem::replace(&mut proven, bent.end).max(bent.start);
        let time = (first < proven).then(|| validator.certify(&Drawn(motion), &motion.time[first..=proven]))?.err()?;
        let interval = motion.time.partition_point(|knot| *knot <= time).clamp(first + 1, proven) - 1;
        let involved = inner.clone().filter(|&other| bent_by(&corners[other]).contains(&interval));
        Some(involved.max_by(|&a, &b| corners[a].turn().total_cmp(&corners[b].turn())).unwrap_or(at))
    })
}

/// About the state of some intervals that is nearest to a point.
fn nearest(motion: &Trajectory, intervals: Range<usize>, point: &[f64]) -> Vec<f64> {
    let (mut state, mut span) = (point.to_vec(), [intervals.start, intervals.end].map(|at| motion.time[at]));
    let mut apart = |time: f64| {
        Drawn(motion).at(time, &mut state);
        state.iter().zip(point).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
    };
    for _ in 0..4 {
        let step = (span[1] - span[0]) / 8.0;
        let times = (1..8).map(|at| span[0] + f64::from(at) * step);
        let best =
            times.map(|time| (apart(time), time)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(span[0], |best| best.1);
        span = [best - step, best + step];
    }
    apart(span[0].midpoint(span[1]));
    state
}
