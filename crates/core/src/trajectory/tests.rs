use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{Trajectory, drawn, time_path};
use crate::collision::Curve;

const VELOCITY: [f64; 3] = [2.0, 0.7, 3.0];
const ACCELERATION: [f64; 3] = [3.0, 10.0, 1.0];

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
    time_path(path, [&VELOCITY, &ACCELERATION], &|_| false, &mut |_, _| Ok(()))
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
fn assert_bounded(trajectory: &Trajectory, velocity: [f64; 3], acceleration: [f64; 3]) {
    let curve = drawn(trajectory).unwrap();
    for t in dense(&trajectory.time) {
        let (h, mut speeds, mut accelerations) = (1e-4, [0.0; 3], [0.0; 3]);
        curve.bounds(t - h, t + h, &mut speeds, &mut accelerations);
        let [before, here, after] = [t - h, t, t + h].map(|t| position(&curve, t));
        for j in 0..3 {
            assert!((after[j] - before[j]).abs() / (2.0 * h) <= speeds[j] + 1e-8);
            assert!((after[j] - 2.0 * here[j] + before[j]).abs() / (h * h) <= accelerations[j] + 1e-5);
            assert!(speeds[j] <= velocity[j] + 1e-9 && accelerations[j] <= acceleration[j] + 1e-6);
        }
    }
}

#[test]
fn motions_run_from_rest_to_rest_within_the_limits() {
    for path in paths(false).chain(paths(true)) {
        let motion = open(&path);
        assert_bounded(&motion, VELOCITY, ACCELERATION);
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
fn a_straight_move_is_close_to_the_trapezoid() {
    let optimal = 4.0 / VELOCITY[0] + VELOCITY[0] / ACCELERATION[0];
    let duration = *open(&[vec![0.0; 3], vec![4.0, 0.0, 0.0]]).time.last().unwrap();
    assert!((optimal..1.04 * optimal).contains(&duration), "{duration} against {optimal}");
}

#[test]
fn motions_leave_the_polyline_only_as_far_as_the_certifier_allows() {
    for room in [0.0, 2e-4, 0.02] {
        for path in paths(false).chain(paths(true)).filter(|path| path.len() > 1) {
            let motion = time_path(&path, [&VELOCITY, &ACCELERATION], &|_| false, &mut |curve, knots| {
                dense(knots).find(|t| distance_to(&path, position(curve, *t)) >= room).map_or(Ok(()), Err)
            });
            let curve = drawn(&motion).unwrap();
            assert!(dense(&motion.time).all(|t| distance_to(&path, position(&curve, t)) <= room + 1e-11));
            assert_bounded(&motion, VELOCITY, ACCELERATION);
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
        assert_bounded(&motion, [80.0; 3], [160.0; 3]);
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
