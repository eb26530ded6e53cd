use rand::{RngExt, SeedableRng};

use super::*;
use crate::pipeline::validate;
use crate::space::Random;
use crate::*;

/// Verifies candidates for a ball that goes from (-0.8, 0) over a post at the origin to (0.8, 0).
fn with_verifier(test: impl FnOnce(&mut Verifier<'_>, &mut Checker<'_>)) {
    let limit = r#"<limit lower="-1" upper="1" velocity="1" effort="1"/>"#;
    let urdf = format!(
        r#"<robot name="slider"><link name="base"/><link name="rail"/>
        <link name="ball"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
        <joint name="x" type="prismatic"><parent link="base"/><child link="rail"/><axis xyz="1 0 0"/>{limit}</joint>
        <joint name="y" type="prismatic"><parent link="rail"/><child link="ball"/><axis xyz="0 1 0"/>{limit}</joint>
        </robot>"#
    );
    let engine = Engine::new(RobotSource::urdf_text(urdf).load().unwrap(), Options::default()).unwrap();
    let mut scene = Scene::default();
    scene.objects.push(Object::new("post", vec![Solid::new(Shape::Box { size: [0.2; 3] }, Pose::IDENTITY)]));
    let at = |x| JointValues::from([("x".into(), x), ("y".into(), 0.0)]);
    let (world, request) = (engine.world(&scene).unwrap(), Request::new("", at(-0.8), Goal::Joints(at(0.8))));
    let (context, mut problem) = validate(engine.resources(), &world, &request, Watch::default()).unwrap();
    problem.limits.joints = vec![[1.0, 2.0, 50.0]; 2];
    let waypoints = vec![vec![-0.8, 0.0], vec![0.0, 0.5], vec![0.8, 0.0]];
    let path = Path::new(&context, waypoints);
    test(&mut Verifier::new(&context, &problem, &path, None), &mut context.checker_among(&context.obstacles));
}

/// From the start to the goal through one point, at which it has a velocity, in `span` seconds each way.
fn through(point: [f64; 2], velocity: [f64; 2], span: f64) -> Trajectory {
    let (positions, still) = (vec![vec![-0.8, 0.0], point.into(), vec![0.8, 0.0]], vec![0.0; 2]);
    let velocities = vec![still.clone(), velocity.into(), still.clone()];
    Trajectory::new(vec![0.0, span, 2.0 * span], positions, velocities, vec![still; 3])
}

#[test]
fn faults_between_valid_points_are_found() {
    with_verifier(|verifier, checker| {
        let mut fault = |candidate| verifier.verify(checker, candidate).err().map(|violation| violation.kind);
        assert_eq!(fault(through([0.0, 0.5], [0.2, 0.0], 4.0)), None);
        assert_eq!(fault(through([0.5, 0.0], [0.0; 2], 4.0)), Some(ViolationKind::Collision));
        assert_eq!(fault(through([0.0, 0.99], [0.0, 0.2], 4.0)), Some(ViolationKind::Limit { column: 1, order: 0 }));
        // From rest to rest a quintic peaks at 1.875 d / t and at 5.7735 d / t².
        assert_eq!(fault(through([0.0, 0.5], [0.0; 2], 1.499)), Some(ViolationKind::Limit { column: 0, order: 1 }));
        assert_eq!(fault(through([0.0, 0.5], [0.0; 2], 1.519)), Some(ViolationKind::Limit { column: 0, order: 2 }));
        assert_eq!(fault(through([0.0, 0.5], [0.0; 2], 1.520)), None);
        assert_eq!(fault(through([0.0, f64::NAN], [0.0; 2], 4.0)), Some(ViolationKind::Malformed));
        let mut short = through([0.0, 0.5], [0.0; 2], 4.0);
        short.positions[2][0] = 0.79;
        assert_eq!(fault(short), Some(ViolationKind::Ends));
    });
}

#[test]
fn no_piece_is_proved_twice() {
    with_verifier(|verifier, checker| {
        let mut checks = |candidate| {
            let before = checker.checked;
            assert!(verifier.verify(checker, candidate).is_ok());
            checker.checked - before
        };
        assert_eq!(checks(through([0.0, 0.5], [0.0; 2], 4.0)), 0, "it lies on the path");
        assert!(checks(through([0.0, 0.5], [0.2, 0.0], 4.0)) > 0);
        assert_eq!(checks(through([0.0, 0.5], [0.1, 0.0], 8.0)), 0, "it is the same curve at half the speed");
        assert!(checks(through([0.0, 0.500_001], [0.0; 2], 4.0)) > 0);
    });
}

#[test]
fn limits_agree_with_dense_samples_of_the_polynomial() {
    let mut random = Random::seed_from_u64(0);
    for _ in 0..200 {
        // The Bernstein coefficients of a polynomial are sums of its own.
        let mut powers: [f64; 6] = std::array::from_fn(|_| random.random_range(-1.0..1.0));
        let choose = |n: usize, k: usize| (0..k).map(|i| (n - i) as f64 / (i + 1) as f64).product::<f64>();
        let controls = std::array::from_fn(|i| (0..=i).map(|k| choose(i, k) / choose(5, k) * powers[k]).sum());
        let peaks: [f64; 4] = std::array::from_fn(|_| {
            let at = |u: f64| powers.iter().rev().fold(0.0, |sum, power| sum * u + power).abs();
            let peak = (0..=1000).map(|step| at(f64::from(step) / 1000.0)).fold(0.0, f64::max);
            powers = std::array::from_fn(|k| powers.get(k + 1).map_or(0.0, |power| power * (k + 1) as f64));
            peak
        });
        for tight in [None, Some(0), Some(1), Some(2), Some(3)] {
            let [range, limits @ ..] = [0, 1, 2, 3].map(|k| peaks[k] * if tight == Some(k) { 0.999 } else { 1.001 });
            assert_eq!(bezier::first_excess(controls, [0.0, 1.0], [-range, range], limits), tight);
        }
    }
}
