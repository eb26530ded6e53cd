//! The motion that the optimizer starts from, and the knots that it works on.

use crate::trajectory::spline::Spline;
use crate::trajectory::{JointState, Limits, Trajectory, time_stop};

/// The control points of a seed that may differ.
const POINTS: usize = 32;
/// About how many ticks a motion has. The knots lie on whole ticks.
const TICKS: f64 = 512.0;
/// About how many intervals the knots make.
const INTERVALS: f64 = 22.0;
/// A remembered motion is bent over this share of its time at each end. The middle stays where it was known to be clear.
const BENT_SHARE: f64 = 0.5;
/// Ends that differ by less than this in every joint are nearly the same.
const NEARLY_THE_SAME: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// A path, or a motion that has not been optimized.
    Path,
    /// An optimized motion of this request.
    Optimizer,
    /// An optimized motion between other ends, which may run through things here.
    Memory,
    /// One between nearly the same ends, which has the duration that it had then.
    Repeat,
}

#[derive(Clone)]
pub(crate) struct Seed {
    /// With evenly spaced knots.
    spline: Spline,
    pub(super) source: Source,
}

impl Seed {
    /// Along a polyline, speeding up once and slowing down once.
    pub fn along(path: &[Vec<f64>], limits: &Limits) -> Self {
        let joints = path[0].len();
        // A segment counts for the time that it takes at top speed.
        let lengths: Vec<_> = path.windows(2).map(|edge| limits.along(&edge[0], &edge[1])[0].recip()).collect();
        let (total, profile) =
            (lengths.iter().sum::<f64>(), limits.slowest(travels(path.iter().map(Vec::as_slice), joints)));
        let (mut points, mut edge, mut before) = (Vec::with_capacity(POINTS * joints), 0, 0.0);
        for at in 0..POINTS - 1 {
            let length = if at == 0 { 0.0 } else { total * profile.share_at((at + 1) as f64 / (POINTS + 1) as f64) };
            while edge + 1 < lengths.len() && before + lengths[edge] < length {
                before += lengths[edge];
                edge += 1;
            }
            let share = (length - before) / lengths[edge];
            points.extend(path[edge].iter().zip(&path[edge + 1]).map(|(from, to)| from + (to - from) * share));
        }
        points.extend(&path[path.len() - 1]);
        let tool_time = limits.tools.iter().map(|tool| tool.least_duration(points.chunks(joints))).fold(0.0, f64::max);
        Self::new(&points, joints, profile.duration().max(total).max(tool_time).max(0.05) * 1.2, Source::Path)
    }

    /// Along a motion that is already timed.
    pub fn from_trajectory(trajectory: &Trajectory) -> Self {
        Self::from_curve(|share| trajectory.sample(share * trajectory.duration()).positions, trajectory.duration())
    }

    /// Along a curve that gives the positions at each share of a duration.
    pub fn from_curve(curve: impl Fn(f64) -> Vec<f64>, duration: f64) -> Self {
        let inner = (2..POINTS).map(|at| at as f64 / (POINTS + 1) as f64);
        let points: Vec<_> = [0.0].into_iter().chain(inner).chain([1.0]).flat_map(curve).collect();
        Self::new(&points, points.len() / POINTS, duration, Source::Path)
    }

    /// The same way, for a robot that is in motion and stops first.
    pub fn after_stopping(mut self, start: &JointState, limits: &Limits) -> Self {
        let mut whole = time_stop(start, limits, true);
        self.spline.move_ends([Some(&whole.end().positions), None], 0.33);
        whole.append(self.spline.knot_trajectory());
        Self::from_trajectory(&whole)
    }

    /// From the [`Self::points`] of an optimized motion, bent to other ends. `slowness` is its duration over the least.
    pub fn remembered(points: &[f64], [start, goal]: [&[f64]; 2], slowness: f64, limits: &Limits) -> Self {
        let duration = (slowness * limits.least_duration(start, goal)).max(0.05);
        let mut seed = Self::new(points, start.len(), duration, Source::Memory);
        let ends = start.iter().zip(points).chain(goal.iter().zip(&points[points.len() - goal.len()..]));
        if ends.map(|(new, old)| (new - old).abs()).all(|shift| shift < NEARLY_THE_SAME) {
            seed.source = Source::Repeat;
        }
        seed.spline.move_ends([Some(start), Some(goal)], BENT_SHARE);
        seed
    }

    pub(super) fn from_spline(spline: &Spline) -> Self {
        Self { spline: spline.resampled((0..POINTS + 2).map(|knot| knot as f64).collect()), source: Source::Optimizer }
    }

    fn new(points: &[f64], joints: usize, duration: f64, source: Source) -> Self {
        Self { spline: Spline::uniform(points, joints, duration / (points.len() / joints + 1) as f64), source }
    }

    /// Its control points, with each end once.
    pub fn points(&self) -> impl Iterator<Item = &[f64]> {
        (2..self.spline.points() - 2).map(|index| self.spline.point(index))
    }

    /// The same motion on knots that suit the limits: where the slowest joint would change its jerk if nothing were in
    /// the way, and evenly in between. The fastest free motion is then a spline on them.
    pub(super) fn spline(&self, limits: &Limits, is_moving: [bool; 2]) -> Spline {
        let own = &self.spline;
        let ways = own.point(0).iter().zip(own.point(own.points() - 1)).map(|(from, to)| (to - from).abs());
        let travels = travels(own.controls.chunks(own.joints), own.joints);
        let ways: Vec<_> = ways.zip(travels).map(|(way, travel)| way.max(0.6 * travel).max(1e-9)).collect();
        let (mut profile, mut slowed) = (limits.slowest(ways.iter().copied()), limits.clone());
        // The tool's limit acts much as lower speeds of the joints would.
        while !limits.tools.is_empty() && profile.duration() < 0.6 * own.duration() {
            slowed.joints.iter_mut().for_each(|[velocity, ..]| *velocity *= 0.8);
            profile = slowed.slowest(ways.iter().copied());
        }
        let mut knots = vec![0.0];
        for (phase, share) in profile.phases().map(|seconds| seconds / profile.duration()).into_iter().enumerate() {
            // Every other phase ramps the acceleration, and needs an interval however short it is.
            let (from, ticks) = (knots[knots.len() - 1], (share * TICKS).round().max(f64::from(phase % 2 == 0)));
            let count = (share * INTERVALS).round().max(1.0).min(ticks);
            knots.extend((1..=count as usize).map(|at| from + (ticks * at as f64 / count).round()));
        }
        // An end in motion fixes the control points of its interval, so that is kept short.
        for (at, is_moving) in [(knots.len() - 1, is_moving[1]), (1, is_moving[0])] {
            let near = ((knots[at] - knots[at - 1]) / 4.0).round();
            if is_moving && near > 0.0 {
                knots.insert(at, if at == 1 { near } else { knots[at] - near });
            }
        }
        own.resampled(knots)
    }
}

/// How far each joint moves in all.
fn travels<'a>(points: impl Iterator<Item = &'a [f64]> + Clone, joints: usize) -> impl Iterator<Item = f64> {
    (0..joints)
        .map(move |joint| points.clone().zip(points.clone().skip(1)).map(|(a, b)| (a[joint] - b[joint]).abs()).sum())
}
