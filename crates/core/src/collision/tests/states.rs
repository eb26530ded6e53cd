use rand::{RngExt, SeedableRng};

use super::super::rigid::{Placement, Rigid};
use super::super::simd::{Width, with_lanes};
use super::Bench;
use crate::collision::Line;
use crate::collision::discrete::batch::Batch;
use crate::collision::model::compiled_group::compile;
use crate::geometry::Vector;
use crate::space::Random;
use crate::{Object, Pose, RobotSource, Scene, Shape, Solid, testing};

#[test]
fn compiled_kinematics_agree_with_k_at_every_width() {
    for (seed, width) in (0..12).flat_map(|seed| Width::available().into_iter().map(move |width| (seed, width))) {
        let mut random = Random::seed_from_u64(seed);
        let urdf = testing::urdf(&mut random);
        let mut robot = testing::robot(&urdf, &mut random);
        robot.links.iter_mut().for_each(|link| link.solids.clear());
        let positions = testing::positions(&robot, &mut random);
        let bench = Bench::new(robot, Scene::default(), &positions, width);
        let (robot, compiled) = (&bench.model.robot, &bench.compiled);
        let states: Vec<_> = (0..width.lanes()).map(|_| bench.state(&mut random)).collect();
        let mut batch = Batch::default();
        batch.fit(compiled);
        for (lane, state) in states.iter().enumerate() {
            batch.states[0].iter_mut().zip(state).for_each(|(row, &position)| row.0[lane] = position);
        }
        with_lanes!(width, |simd, V| batch.forward::<V>(simd, &compiled.frames, 0));

        let chain = k::Chain::<f64>::from(&urdf_rs::read_from_string(&urdf).unwrap());
        let links = compile(&bench.model, &compiled.joints, &positions).1;
        for (lane, state) in states.iter().enumerate() {
            let positions = bench.positions(state);
            for (index, joint) in robot.joints.iter().enumerate() {
                chain.find(&joint.name).unwrap().set_joint_position_unchecked(robot.position(index, &positions));
            }
            chain.update_transforms();
            for (joint, &(frame, offset)) in robot.joints.iter().zip(&links[1..]) {
                let truth = chain.find(&joint.name).unwrap().world_transform().unwrap()
                    * k::nalgebra::Point3::new(0.1, 0.2, -0.1);
                let pose = batch.pose(0, frame, lane).compose(&Placement::new(&Rigid::from(offset)));
                let error = pose.apply(Vector::new(0.1, 0.2, -0.1)).distance(Vector::new(truth.x, truth.y, truth.z));
                assert!(
                    error < f64::from(bench.model.tolerance) / 2.0,
                    "seed {seed}, {}, {}: {error}",
                    width.name(),
                    joint.name
                );
            }
        }
    }
}

#[test]
fn both_checkers_agree_with_parry_on_every_pair_at_every_width() {
    let mut verdicts = [0; 2];
    for seed in 0..12 {
        let benches: Vec<_> = Width::available().into_iter().map(|width| Bench::random(seed, width).0).collect();
        let mut checkers: Vec<_> =
            benches.iter().map(|bench| bench.checker(true)).chain([benches[0].checker(false)]).collect();
        let mut random = Random::seed_from_u64(seed);
        for _ in 0..150 {
            let state = benches[0].state(&mut random);
            let touches = benches[0].truly_touches(&state, 0.0);
            verdicts[usize::from(touches)] += 1;
            for checker in &mut checkers {
                let found = checker.contact(&[&state]).is_some();
                let within_tolerance = || found && benches[0].truly_touches(&state, 1e-4);
                assert!(found == touches || within_tolerance(), "seed {seed}, {}: {state:?}", checker.width().name());
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "both verdicts must be common: {verdicts:?}");
}

#[test]
fn the_first_hit_along_an_edge_is_the_first_state_that_hits_alone() {
    let mut blocked = 0;
    for (seed, width) in (0..4).flat_map(|seed| Width::available().into_iter().map(move |width| (seed, width))) {
        let (bench, mut random) = Bench::random(seed, width);
        let mut checker = bench.checker(true);
        for _ in 0..40 {
            let (from, delta) =
                (bench.state(&mut random), bench.state(&mut random).iter().map(|x| x * 0.2).collect::<Vec<_>>());
            let at =
                |step: u8| from.iter().zip(&delta).map(|(x, d)| x + d * f32::from(step) / 21.0).collect::<Vec<_>>();
            let hits: Vec<_> =
                (1..=21).filter(|&step| checker.first_hit(&at(step), &[0.0; 32], 1, 0).is_some()).collect();
            let expected = hits.first().copied();
            for early in [0, 3, 18] {
                let found = checker.first_hit(&from, &delta, 21, early.into()).map(|hit| (hit.at * 21.0).round() as u8);
                let will_do = found.is_some_and(|step| step <= early && hits.contains(&step));
                assert!(found == expected || will_do, "{found:?} of {hits:?}");
            }
            blocked += usize::from(expected > Some(1));
        }
    }
    assert!(blocked > 20);
}

/// One link that slides along x, with the given shape, and one obstacle at the origin.
pub(super) fn slider(link: Shape, obstacle: Shape, width: Width) -> Bench {
    let urdf = r#"<robot name="slider"><link name="rail"/><link name="cart"/>
        <joint name="x" type="prismatic"><parent link="rail"/><child link="cart"/><axis xyz="1 0 0"/>
        <limit lower="-2" upper="2" velocity="1" effort="1"/></joint></robot>"#;
    let mut robot = RobotSource::urdf_text(urdf).chain("cart", "rail", "cart").load().unwrap();
    robot.links[1].solids.push(Solid::new(link, Pose::IDENTITY));
    let mut scene = Scene::default();
    scene.objects.push(Object::new("thing", vec![Solid::new(obstacle, Pose::IDENTITY)]));
    Bench::new(robot, scene, &[0.0], width)
}

#[test]
fn a_closed_mesh_is_a_solid_an_open_one_a_surface_and_a_hole_is_free() {
    let (pea, ring, trough) =
        (Shape::Sphere { radius: 0.01 }, testing::torus(0.5, 0.2, 1.0, 12), testing::torus(0.5, 0.2, 0.9, 12));
    let grain = Shape::Mesh(testing::octahedron([0.01; 3]));
    for (mesh, at, touches) in [(&ring, 0.5, true), (&ring, 0.0, false), (&trough, 0.5, false), (&trough, 0.3, true)] {
        for small in [&pea, &grain] {
            for (link, obstacle) in
                [(small.clone(), Shape::Mesh(mesh.clone())), (Shape::Mesh(mesh.clone()), small.clone())]
            {
                let bench = slider(link, obstacle, Width::available()[0]);
                for spheres in [true, false] {
                    assert_eq!(
                        bench.checker(spheres).contact(&[&[at]]).is_some(),
                        touches,
                        "{mesh:?} at {at}, {spheres}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_link_inside_one_that_is_two_joints_away_collides() {
    let urdf = r#"<robot name="doll"><link name="outer"/><link name="between"/><link name="inner"/>
        <joint name="a" type="continuous"><parent link="outer"/><child link="between"/></joint>
        <joint name="b" type="continuous"><parent link="between"/><child link="inner"/></joint></robot>"#;
    let mut robot = RobotSource::urdf_text(urdf)
        .srdf_text(r#"<robot name="doll"/>"#)
        .chain("all", "outer", "inner")
        .load()
        .unwrap();
    robot.links[0].solids.push(Solid::new(Shape::Mesh(testing::torus(0.5, 0.2, 1.0, 8)), Pose::at([0.5, 0.0, 0.0])));
    robot.links[2].solids.push(Solid::new(Shape::Sphere { radius: 0.01 }, Pose::IDENTITY));
    let bench = Bench::new(robot, Scene::default(), &[0.0; 2], Width::available()[0]);
    assert!(bench.model.zones.len() == 1 && bench.checker(true).contact(&[&[0.3, 0.4]]).is_some());
}

#[test]
fn a_contact_names_both_sides_and_lies_where_they_touch() {
    let bench = slider(Shape::Box { size: [0.2; 3] }, Shape::Sphere { radius: 0.1 }, Width::available()[0]);
    let (which, contact) = bench.checker(true).contact(&[&[1.0], &[0.199]]).unwrap();
    assert_eq!((which, contact.link.as_str(), contact.other.as_str()), (1, "cart", "thing"));
    assert!(Vector::from_array(contact.point).distance(Vector::X * 0.1) < 0.02, "{contact:?}");
}

/// More bodies than one tree holds, and more targets near it than one word has bits.
#[test]
fn a_link_of_many_solids_among_many_small_objects_gets_parrys_verdicts() {
    let urdf = r#"<robot name="rake"><link name="base"/><link name="arm"/>
        <joint name="turn" type="continuous"><parent link="base"/><child link="arm"/><axis xyz="0 0 1"/></joint></robot>"#;
    let mut random = Random::seed_from_u64(5);
    let mut robot = RobotSource::urdf_text(urdf).chain("rake", "base", "arm").load().unwrap();
    let solid = |index: usize| {
        let shape = if index < 36 { Shape::Sphere { radius: 0.01 } } else { testing::shape(&mut random, 0.03) };
        Solid::new(shape, testing::pose(&mut random, 0.4))
    };
    robot.links[1].solids = (0..50).map(solid).collect();
    let grain = |index: usize| {
        let solid = Solid::new(Shape::Box { size: [0.01; 3] }, testing::pose(&mut random, 0.4));
        Object::new(index.to_string(), vec![solid])
    };
    let scene = Scene { objects: (0..150).map(grain).collect(), ..Scene::default() };
    for width in Width::available() {
        let bench = Bench::new(robot.clone(), scene.clone(), &[0.0], width);
        assert!(bench.compiled.clusters.len() > 1);
        let (mut checker, mut counts) = (bench.checker(true), [0; 2]);
        for state in (0..30).map(|_| [random.random_range(-3.0..3.0)]) {
            let touches = checker.contact(&[&state]).is_some();
            assert_eq!(touches, bench.truly_touches(&state, if touches { 1e-4 } else { 0.0 }), "{state:?}");
            let through = Line { from: &[state[0] - 0.004], delta: &[0.008], intervals: 1 };
            assert!(!touches || checker.certify_lines(&[through]).is_err(), "{state:?}");
            counts[usize::from(touches)] += 1;
        }
        assert!(counts[0] > 3 && counts[1] > 3, "{counts:?}");
    }
}
