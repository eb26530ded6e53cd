use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{CurveValidator, JointState, Limits, Trajectory, drawn, ease_off, time_line, time_path, time_stop};
use crate::collision::Curve;

/// Each joint's velocity, acceleration and jerk.
const LIMITS: [[f64; 3]; 3] = [[2.0, 3.0, 40.0], [0.7, 10.0, 100.0], [3.0, 1.0, 50.0]];

fn limits() -> Limits {
    Limits { joints: LIMITS.to_vec(), tools: Vec::new() }
}

/// Accepts what stays within some room of a polyline.
struct Within<'a>(&'a [Vec<f64>], f64);

impl CurveValidator for Within<'_> {
    fn certify(&mut self, curve: &dyn Curve, knots: &[f64]) -> Result<(), f64> {
        dense(knots)
            .find(|t| self.1.is_finite() && distance_to(self.0, position(curve, *t)) >= self.1)
            .map_or(Ok(()), Err)
    }
}

/// Random polylines; the untidy ones have repeats, tiny segments and reversals.
fn paths(untidy: bool) -> impl Iterator<Item = Vec<Vec<f64>>> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..100).map(move |_| {
        let mut path = vec![vec![0.3, -1.0, 2.0]];
        for at in 0..rng.random_range(usize::from(!untidy)..8) {
            let scale = if untidy { [0.0, 1e-13, 1e-10, 1e-5, 1e-2, 1.0, 1.0][rng.random_range(0..7)] } else { 1.0 };
            let point = path[at].iter().map(|x| x + scale * rng.random_range(-1.0..1.0)).collect();
            path.push(if untidy && rng.random_bool(0.2) { path[at.saturating_sub(1)].clone() } else { point });
        }
        path
    })
}

fn open(path: &[Vec<f64>]) -> Trajectory {
    time_path(path, &limits(), &mut Within(path, f64::INFINITY))
}

fn position(curve: &dyn Curve, t: f64) -> [f64; 3] {
    let mut position = [0.0; 3];
    curve.at(t, &mut position);
    position
}

fn dense(knots: &[f64]) -> impl Iterator<Item = f64> {
    knots.windows(2).flat_map(|ends| (1..8).map(|i| ends[0] + (ends[1] - ends[0]) * f64::from(i) / 8.0))
}

fn distance_to(path: &[Vec<f64>], point: [f64; 3]) -> f64 {
    let to_segment = |ends: &[Vec<f64>]| {
        let (along, offset) = (|j: usize| ends[1][j] - ends[0][j], |j: usize| point[j] - ends[0][j]);
        let square: f64 = (0..3).map(|j| along(j).powi(2)).sum();
        let share = ((0..3).map(|j| along(j) * offset(j)).sum::<f64>() / square.max(1e-300)).clamp(0.0, 1.0);
        (0..3).map(|j| (offset(j) - share * along(j)).powi(2)).sum::<f64>().sqrt()
    };
    path.windows(2).map(to_segment).fold(f64::INFINITY, f64::min)
}

/// Compares finite differences of the drawn curve with its own bounds, and those with the limits.
fn assert_bounded(trajectory: &Trajectory, limits: [[f64; 3]; 3]) {
    let curve = drawn(trajectory).unwrap();
    for t in dense(&trajectory.time) {
        let (h, mut speeds, mut accelerations) = (1e-4, [0.0; 3], [0.0; 3]);
        curve.bounds(t - h, t + h, &mut speeds, &mut accelerations);
        let [before, here, after] = [t - h, t, t + h].map(|t| position(&curve, t));
        for j in 0..3 {
            assert!((after[j] - before[j]).abs() / (2.0 * h) <= speeds[j] + 1e-8);
            assert!((after[j] - 2.0 * here[j] + before[j]).abs() / (h * h) <= accelerations[j] + 1e-5);
            assert!(speeds[j] <= limits[j][0] * 1.0001 && accelerations[j] <= limits[j][1] * 1.0001);
            let [early, late] = [t - h, t + h].map(|t| trajectory.sample(t).accelerations[j]);
            assert!((late - early).abs() / (2.0 * h) <= limits[j][2] * 1.0001, "jerk of {j} at {t}");
        }
    }
}

#[test]
fn motions_run_from_rest_to_rest_within_the_limits() {
    for path in paths(false).chain(paths(true)) {
        let motion = open(&path);
        assert_bounded(&motion, LIMITS);
        for (at, end) in [(0, path.first()), (motion.time.len() - 1, path.last())] {
            assert_eq!(motion.positions.get(at), end);
            assert!(motion.velocities[at].iter().chain(&motion.accelerations[at]).all(|x| *x == 0.0));
        }
    }
}

#[test]
fn open_corners_are_passed_without_stopping() {
    for path in paths(false) {
        assert_eq!(open(&path).velocities.iter().filter(|v| v.iter().all(|x| x.abs() < 1e-6)).count(), 2);
    }
}

#[test]
fn a_straight_move_takes_as_long_as_ruckig_says() {
    // A cruise, a triangle of speed, and a triangle of acceleration.
    for (distance, seconds) in [(4.0, 2.7416667), (0.5, 0.8949339), (0.01, 0.2000000)] {
        let (from, to) = ([0.0; 3], [distance, 0.0, 0.0]);
        assert!((limits().least_duration(&from, &to) - seconds).abs() < 1e-6);
        assert!((0.0..2e-5).contains(&(time_line(&from, &to, &limits()).duration() - seconds + 1e-6)));
    }
}

#[test]
fn a_dense_line_or_arc_is_followed_without_a_stop() {
    let line = |at: usize| vec![at as f64 * 5e-4, at as f64 * 1e-4, 0.0];
    let arc = |at: usize| vec![0.2 * (at as f64 / 200.0).sin(), 0.2 * (at as f64 / 200.0).cos(), 0.0];
    for (path, most) in [((0..=400).map(line).collect::<Vec<_>>(), 0.75), ((0..=400).map(arc).collect(), 1.6)] {
        let motion = time_path(&path, &limits(), &mut Within(&path, 3e-4));
        assert_eq!(motion.velocities.iter().filter(|v| v.iter().all(|x| *x == 0.0)).count(), 2);
        assert!(motion.duration() < most, "{}", motion.duration());
        assert_bounded(&motion, LIMITS);
    }
}

#[test]
fn a_stop_can_begin_anywhere_on_a_motion() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for path in paths(false)
        .map(|path| path.into_iter().map(|point| point.iter().map(|x| 3.0 * x).collect()).collect::<Vec<_>>())
    {
        let motion = open(&path);
        let time = rng.random_range(0.0..motion.duration());
        let start = motion.sample(time);
        for is_together in [false, true] {
            let stop = time_stop(&start, &limits(), is_together);
            assert_bounded(&stop, LIMITS);
            assert_eq!(stop.sample(0.0), start);
            assert!(stop.end().is_at_rest() && stop.duration() < motion.duration() - time + 0.01);
        }
        if let Some(ramp) = ease_off(&start, &limits()) {
            assert_bounded(&ramp, LIMITS);
            assert!(ease_off(&ramp.end(), &limits()).is_none_or(|_| ramp.duration() < 0.1));
        }
    }
    let cruising: JointState = [[0.0, 2.0, 0.0], [0.0; 3], [0.0; 3]].into_iter().collect();
    let stop = time_stop(&cruising, &limits(), false);
    // Half of the speed, for as long as the acceleration and one ramp take.
    assert!((stop.end().positions[0] - (2.0 / 3.0 + 3.0 / 40.0)).abs() < 1e-4);
}

#[test]
fn motions_leave_the_polyline_only_as_far_as_the_certifier_allows() {
    for room in [0.0, 2e-4, 0.02] {
        for path in paths(false).chain(paths(true)).filter(|path| path.len() > 1) {
            let motion = time_path(&path, &limits(), &mut Within(&path, room));
            let curve = drawn(&motion).unwrap();
            assert!(dense(&motion.time).all(|t| distance_to(&path, position(&curve, t)) <= room + 1e-11));
            assert_bounded(&motion, LIMITS);
        }
    }
}

#[test]
fn lines_cubics_and_quintics_are_drawn_as_given() {
    for degree in [1, 3, 5] {
        let power = f64::from(degree);
        let rows = |given: bool, start: f64, end: f64| if given { vec![vec![start; 3], vec![end; 3]] } else { vec![] };
        let motion = Trajectory::new(
            vec![0.0, 2.0],
            rows(true, 0.0, 2.0_f64.powi(degree)),
            rows(degree > 1, 0.0, power * 2.0_f64.powi(degree - 1)),
            rows(degree > 3, 0.0, 160.0),
        );
        assert!((position(&drawn(&motion).unwrap(), 0.7)[0] - 0.7_f64.powi(degree)).abs() < 1e-12);
        assert_bounded(&motion, [[80.0, 160.0, 240.0]; 3]);
    }
}

#[test]
fn malformed_trajectories_are_refused() {
    for (time, positions, fault) in [
        (vec![], vec![], "no points"),
        (vec![0.0], vec![vec![0.0], vec![1.0]], "1 times"),
        (vec![0.0, 0.0], vec![vec![0.0], vec![1.0]], "strictly increasing"),
        (vec![0.0, 1.0], vec![vec![0.0], vec![f64::NAN]], "at point 1"),
        (vec![0.0, 1.0], vec![vec![0.0], vec![]], "at point 1"),
        (vec![0.0, 1e-320], vec![vec![0.0], vec![1.0]], "too fast"),
    ] {
        let error = drawn(&Trajectory::new(time, positions, vec![], vec![])).err().unwrap();
        assert!(error.message.contains(fault), "{error}");
    }
}
