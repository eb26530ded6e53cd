//! Motions from a moving state in closed form: the quickest stop, and the ramp that a joint near its top speed needs.

use super::s_curve::advance;
use super::{JointState, Limits, SHORTEST_STEP, Trajectory};

/// The steps of the grid over which the last of a joint's velocity is taken out, twice.
const SETTLING_STEPS: f64 = 3.0;
/// A joint that must reach this share of its top speed has no time left but to ramp its acceleration down.
const NEAR_TOP_SPEED: f64 = 0.97;

/// One joint's acceleration over time: straight between these times and values, and constant after the last.
struct Ramps(Vec<[f64; 2]>);

impl Ramps {
    /// The quickest way to rest.
    fn stop(velocity: f64, acceleration: f64, [_, most, jerk]: [f64; 3]) -> Self {
        // Seen so that the joint has to slow down.
        let sign = settled_velocity(velocity, acceleration, jerk).signum();
        let (v, a) = (sign * velocity, sign * acceleration);
        let peak = (jerk * v + a * a / 2.0).max(0.0).sqrt().min(most.max(-a));
        let ramped = (a + peak).max(0.0) / jerk;
        let held = ramped + ((v + (a * a / 2.0 - peak * peak) / jerk) / peak).max(0.0);
        Self(vec![[0.0, acceleration], [ramped, -sign * peak], [held, -sign * peak], [held + peak / jerk, 0.0]])
    }

    fn at(&self, time: f64) -> f64 {
        let around = self.0.windows(2).find(|pair| time < pair[1][0]);
        around.map_or(self.0[self.0.len() - 1][1], |pair| {
            pair[0][1] + (pair[1][1] - pair[0][1]) * (time - pair[0][0]) / (pair[1][0] - pair[0][0])
        })
    }
}

/// The velocity that is left once the acceleration has been ramped to zero as fast as the jerk allows.
pub(super) fn settled_velocity(velocity: f64, acceleration: f64, jerk: f64) -> f64 {
    velocity + acceleration * acceleration.abs() / (2.0 * jerk)
}

/// Follows each joint's ramps for `duration`, with their corners cut so that the points are whole steps apart.
fn integrate(start: &JointState, ramps: &[Ramps], duration: f64) -> Trajectory {
    let corners = ramps.iter().flat_map(|ramps| &ramps.0).map(|[time, _]| time.min(duration) / SHORTEST_STEP);
    let mut steps: Vec<_> = corners.flat_map(|steps| [steps.floor(), steps.ceil()]).collect();
    steps.sort_by(f64::total_cmp);
    steps.dedup();
    let mut trajectory = Trajectory::default();
    trajectory.push(0.0, start.joints());
    for pair in steps.windows(2) {
        let accelerations = ramps.iter().map(|ramps| ramps.at(pair[1] * SHORTEST_STEP));
        ramp_to(&mut trajectory, accelerations, (pair[1] - pair[0]) * SHORTEST_STEP, duration);
    }
    trajectory
}

/// Adds `span` seconds over which each joint's acceleration changes evenly.
fn ramp_to(trajectory: &mut Trajectory, accelerations: impl Iterator<Item = f64>, span: f64, duration: f64) {
    let from = trajectory.end();
    let pieces: Vec<_> = from.joints().zip(accelerations).map(|(state, to)| (state, (to - state[2]) / span)).collect();
    trajectory.extend(span, duration, |time| pieces.iter().map(move |&(state, jerk)| advance(state, jerk, time)));
}

/// Stops each joint as soon as its limits allow. With `is_together`, those that could stop sooner take about as long
/// as the slowest, so that the robot keeps its direction.
pub(crate) fn time_stop(start: &JointState, limits: &Limits, is_together: bool) -> Trajectory {
    let end = |ramps: &Ramps| ramps.0[3][0];
    let quickest = start.joints().zip(&limits.joints).map(|([_, v, a], &limits)| Ramps::stop(v, a, limits));
    let duration = quickest.map(|ramps| end(&ramps)).fold(0.0, f64::max);
    let stop = |([_, v, a], &[top, most, jerk]): ([f64; 3], &[f64; 3])| {
        let mut shares = [if is_together { 0.0 } else { 1.0 }, 1.0];
        while shares[1] - shares[0] > 1e-3 {
            let share = f64::midpoint(shares[0], shares[1]);
            shares[usize::from(end(&Ramps::stop(v, a, [top, share * most, jerk])) <= duration)] = share;
        }
        Ramps::stop(v, a, [top, shares[1] * most, jerk])
    };
    let mut trajectory = integrate(start, &start.joints().zip(&limits.joints).map(stop).collect::<Vec<_>>(), duration);
    // The cut corners leave a trace of velocity.
    let (left, span) = (trajectory.end().velocities, SETTLING_STEPS * SHORTEST_STEP);
    for share in [-1.0, 0.0] {
        ramp_to(&mut trajectory, left.iter().map(|velocity| share * velocity / span), span, duration);
    }
    trajectory.end_at_rest(&trajectory.end().positions);
    trajectory
}

/// What must come before a spline can take over, if a joint is about to reach its top speed: a spline's knots are not
/// where that joint would need them. It ramps down every acceleration that adds speed.
pub(crate) fn ease_off(start: &JointState, limits: &Limits) -> Option<Trajectory> {
    let joints = || start.joints().zip(&limits.joints).map(|([_, v, a], &[top, _, jerk])| (v, a, top, jerk));
    let urgent =
        joints().filter(|&(v, a, top, jerk)| v * a > 0.0 && settled_velocity(v, a, jerk).abs() > NEAR_TOP_SPEED * top);
    let duration = urgent.map(|(_, a, _, jerk)| a.abs() / jerk).reduce(f64::max)?;
    let ease = |(v, a, _, jerk): (f64, f64, f64, f64)| {
        let is_slowing = v * (v + a * (duration + SHORTEST_STEP)) > 0.0 && v * a < 0.0;
        Ramps(if is_slowing { vec![[0.0, a]] } else { vec![[0.0, a], [a.abs() / jerk, 0.0]] })
    };
    Some(integrate(start, &joints().map(ease).collect::<Vec<_>>(), duration))
}
