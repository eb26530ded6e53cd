use rand::{RngExt, SeedableRng};

use super::super::rigid::widen;
use super::super::simd::{Width, with_lanes};
use super::super::{Curve, Line};
use super::Bench;
use super::states::slider;
use crate::collision::discrete::batch::Batch;
use crate::space::Random;
use crate::{Mesh, Object, Pose, RobotSource, Scene, Shape, Solid, testing};

/// `from + t * speed + t² * bend` for `t` from 0 to 1.
struct Parabola {
    from: Vec<f32>,
    speed: Vec<f32>,
    bend: Vec<f32>,
}

impl Parabola {
    fn random(bench: &Bench, random: &mut Random, speed: f32, bend: f32) -> Self {
        let mut draw = |scale: f32| bench.state(random).iter().map(|x| x * scale).collect();
        Self { from: draw(0.6), speed: draw(speed), bend: draw(bend) }
    }

    fn state(&self, t: f32) -> Vec<f32> {
        (0..self.from.len()).map(|i| self.from[i] + t * self.speed[i] + t * t * self.bend[i]).collect()
    }
}

impl Curve for Parabola {
    fn at(&self, t: f64, positions: &mut [f64]) {
        positions.iter_mut().zip(self.state(t as f32)).for_each(|(slot, position)| *slot = position.into());
    }

    fn bounds(&self, from: f64, to: f64, speeds: &mut [f64], accelerations: &mut [f64]) {
        for (i, (&speed, &bend)) in self.speed.iter().zip(&self.bend).enumerate() {
            let at = |t: f64| (f64::from(speed) + 2.0 * t * f64::from(bend)).abs();
            (speeds[i], accelerations[i]) = (at(from).max(at(to)), 2.0 * f64::from(bend).abs());
        }
    }
}

#[test]
fn a_motion_is_certified_exactly_when_parry_finds_it_free() {
    let mut verdicts = [0; 2];
    for seed in 0..10 {
        let benches: Vec<_> = Width::available().into_iter().map(|width| Bench::random(seed, width).0).collect();
        let (bench, mut random) = (&benches[0], Random::seed_from_u64(seed));
        let mut checkers: Vec<_> =
            benches.iter().map(|bench| bench.checker(true)).chain([bench.checker(false)]).collect();
        for round in 0..30 {
            let motion = Parabola::random(bench, &mut random, 0.15, if round % 2 == 0 { 0.0 } else { 0.1 });
            if bench.truly_touches(&motion.from, 0.0) {
                continue;
            }
            let seen = (1..=100).any(|step| bench.truly_touches(&motion.state(step as f32 / 100.0), 0.0));
            verdicts[usize::from(seen)] += 1;
            for checker in &mut checkers {
                checker.distrust_inner_spheres();
                let proof = match round % 2 {
                    0 => checker.certify_lines(&[Line { from: &motion.from, delta: &motion.speed, intervals: 1 }]),
                    _ => checker.certify_curve(&motion, &[0.0, 1.0], &vec![0.0; motion.from.len()]),
                };
                match proof {
                    Ok(()) => assert!(!seen, "seed {seed}, round {round}: a colliding motion was certified"),
                    Err(hit) => {
                        assert!(bench.truly_touches(&motion.state(hit.at as f32), 1e-4), "seed {seed}, round {round}")
                    }
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "both verdicts must be common: {verdicts:?}");
}

#[test]
fn no_point_strays_farther_from_its_chord_than_its_deviation_bound() {
    let width = Width::Scalar;
    for seed in 0..10 {
        let (bench, mut random) = Bench::random(seed, width);
        let mut batch = Batch::default();
        batch.fit(&bench.compiled);
        for _ in 0..100 {
            let mut motion = Parabola::random(&bench, &mut random, 0.2, 0.05);
            // With few joints moving, the bound is nearly reached.
            for joint in (0..motion.from.len()).filter(|_| random.random_bool(0.6)) {
                (motion.speed[joint], motion.bend[joint]) = (0.0, 0.0);
            }
            let (mut speeds, mut accelerations) = (vec![0.0; motion.from.len()], vec![0.0; motion.from.len()]);
            motion.bounds(0.0, 1.0, &mut speeds, &mut accelerations);
            for column in 0..speeds.len() {
                batch.states[0][column].0[..3].copy_from_slice(&[0.0, 0.5, 1.0].map(|t| motion.state(t)[column]));
                (batch.speeds[column].0[0], batch.accelerations[column].0[0]) =
                    (speeds[column] as f32, accelerations[column] as f32);
            }
            with_lanes!(width, |simd, V| batch.forward::<V>(simd, &bench.compiled.frames, 0));
            for cluster in &bench.compiled.clusters {
                let moving = cluster
                    .moving
                    .iter()
                    .map(|(body, deviation)| (bench.compiled.bodies[*body as usize].frame, deviation));
                for (observer, deviation) in moving.chain([(0, &cluster.deviation)]) {
                    let bound =
                        with_lanes!(width, |simd, V| deviation.lanes::<V>(simd, &batch.speeds, &batch.accelerations)
                            [0]);
                    for node in &cluster.nodes {
                        let pose = |lane| batch.pose(0, observer, lane).view(&batch.pose(0, cluster.frame, lane));
                        let [start, middle, end] = [0, 1, 2].map(|lane| pose(lane).apply(widen(node.sphere.centre)));
                        assert!(middle.distance(start.midpoint(end)) <= f64::from(bound) + 2e-6, "seed {seed}");
                    }
                }
            }
        }
    }
}

#[test]
fn a_millimetre_plate_is_never_tunnelled() {
    let urdf = r#"<robot name="whip"><link name="base"/><link name="arm"><collision><origin xyz="1.5 0 0"/>
        <geometry><box size="0.002 0.002 0.002"/></geometry></collision></link>
        <joint name="turn" type="revolute"><parent link="base"/><child link="arm"/><axis xyz="0 0 1"/>
        <limit lower="-3.1" upper="3.1" velocity="1" effort="1"/></joint></robot>"#;
    let robot = RobotSource::urdf_text(urdf).chain("whip", "base", "arm").load().unwrap();
    let sheet = Mesh::new(&[[-0.01, 0.0, -0.01], [0.01, 0.0, -0.01], [0.0, 0.0, 0.02]], &[[0, 1, 2]]).unwrap();
    let mut random = Random::seed_from_u64(1);
    for (round, width) in (0..40).flat_map(|round| Width::available().into_iter().map(move |width| (round, width))) {
        let angle: f64 = random.random_range(-2.9..2.9);
        let plate = if round % 2 == 0 { Shape::Box { size: [0.01, 0.001, 0.01] } } else { Shape::Mesh(sheet.clone()) };
        let pose = Pose {
            position: [1.5 * angle.cos(), 1.5 * angle.sin(), 0.0],
            orientation: [0.0, 0.0, (angle / 2.0).sin(), (angle / 2.0).cos()],
        };
        let mut scene = Scene::default();
        scene.objects.push(Object::new("plate", vec![Solid::new(plate, pose)]));
        let bench = Bench::new(robot.clone(), scene, &[0.0], width);
        for spheres in [true, false] {
            let mut checker = bench.checker(spheres);
            let hit = checker
                .certify_lines(&[Line { from: &[-3.0], delta: &[6.0], intervals: 1 }])
                .expect_err("the plate is in the way");
            assert!((hit.at * 6.0 - 3.0 - angle).abs() < 0.002);
            assert!(
                checker
                    .certify_lines(&[Line { from: &[-3.0], delta: &[angle as f32 + 3.0 - 0.002], intervals: 1 }])
                    .is_ok(),
                "it stops short of the plate"
            );
        }
    }
}

#[test]
fn a_peg_passes_through_a_ring_only_if_it_fits() {
    // A twelve-sided ring around the rail, whose hole is 0.3 * cos(15°) = 0.28978 wide at its narrowest.
    let ring = testing::torus(0.5, 0.2, 1.0, 12);
    let turned: Vec<_> = ring.vertices().iter().map(|&[x, y, z]| [z, x, y]).collect();
    let ring = Shape::Mesh(Mesh::new(&turned, ring.triangles()).unwrap());
    for (radius, fits) in [(0.2896, true), (0.2899, false)] {
        let bench = slider(Shape::Sphere { radius }, ring.clone(), Width::available()[0]);
        assert_eq!(
            bench.checker(true).certify_lines(&[Line { from: &[-1.5], delta: &[3.1], intervals: 1 }]).is_ok(),
            fits
        );
    }
}
