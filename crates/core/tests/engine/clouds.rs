use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

/// Random points on the faces of a box.
fn on_box(random: &mut Xoshiro256PlusPlus, pose: &Pose, size: [f64; 3]) -> Vec<[f64; 3]> {
    let count = 40_000.0 * (size[0] * size[1] + size[1] * size[2] + size[2] * size[0]);
    let point = |_| {
        let mut point = size.map(|side| side * random.random_range(-0.5..0.5));
        let areas = size.map(|side| random.random::<f64>().ln() * side);
        let face = (0..3).max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap();
        point[face] = (size[face] / 2.0).copysign(point[face]);
        pose.compose(&Pose::at(point)).position
    };
    (0..count as usize).map(point).collect()
}

fn boxes(random: &mut Xoshiro256PlusPlus, pose: &Pose, solids: &[Solid]) -> Vec<[f64; 3]> {
    let size = |solid: &Solid| {
        if let Shape::Box { size } = solid.shape { Some((pose.compose(&solid.pose), size)) } else { None }
    };
    solids.iter().filter_map(size).flat_map(|(pose, size)| on_box(random, &pose, size)).collect()
}

fn sensed(desk: &Desk, points: &[[f64; 3]]) -> Cloud {
    let (sensor, back) =
        (Pose { position: [0.0, 0.0, 1.5], orientation: [0.0, 1.0, 0.0, 0.0] }, |[x, y, z]: [f64; 3]| [-x, y, 1.5 - z]);
    let points =
        points.iter().map(|&point| back(point).map(|x| x as f32)).chain([[f32::NAN; 3], [0.0, f32::INFINITY, 0.0]]);
    desk.engine.cloud(&desk.scene, sensor, points, CloudOptions::default()).unwrap()
}

fn object(cloud: &Cloud) -> Object {
    Object::new("cloud", vec![Solid::new(Shape::Cloud(cloud.clone()), Pose::IDENTITY)])
}

#[test]
fn every_point_but_the_robots_is_in_a_cube_and_plans_avoid_the_real_desk() {
    let (mut desk, mut random) = (Desk::new(options(Cache::InMemory)), Xoshiro256PlusPlus::seed_from_u64(0));
    let (start, real) = (place(desk.engine.robot(), "beside_desk"), desk.scene.objects[0].clone());
    desk.scene.joint_values.extend(start.clone());
    let carried = Object::new("box", vec![Solid::new(Shape::Box { size: [0.04; 3] }, Pose::at([0.2, 0.0, 0.0]))]);
    desk.scene.attached.push(Attached::new("r_gripper_palm_link", carried.clone()));
    let room = boxes(&mut random, &real.pose, &real.solids);
    let mut seen =
        [room.clone(), boxes(&mut random, &desk.link(&start, "r_gripper_palm_link"), &carried.solids)].concat();
    for link in desk.engine.robot().links() {
        seen.extend(boxes(&mut random, &desk.link(&start, &link.name), &link.solids));
    }
    let cloud = sensed(&desk, &seen);
    assert!(seen.len() > room.len() + 1000 && cloud == sensed(&desk, &room));
    let centres: Vec<_> = cloud.centres().collect();
    for point in room.iter().step_by(97) {
        assert!(centres.iter().any(|centre| (0..3).all(|i| (centre[i] - point[i]).abs() <= 0.010_001)));
    }

    desk.scene.objects = vec![object(&cloud)];
    let mut request = desk.request("beside_desk", "above_desk");
    request.goal = Goal::Poses(vec![PoseGoal::position("", [0.7, 0.1, 0.85])]);
    let plan = desk.try_plan(&request).unwrap();
    desk.scene.objects = vec![real];
    desk.judge(&request, &plan);
    desk.scene.objects = vec![object(&sensed(&desk, &[]))];
    assert_eq!(desk.plan("under_desk", "above_desk").path.len(), 2);
}

#[test]
fn a_cloud_gets_the_verdicts_of_its_cubes_from_both_checkers() {
    let (mut desk, mut random) = (Desk::new(options(Cache::Off)), Xoshiro256PlusPlus::seed_from_u64(1));
    let mut points = on_box(&mut random, &Pose::at([0.6, -0.3, 0.9]), [0.15, 0.1, 0.02]);
    points.extend((0..60).map(|_| [0.5, -0.3, 0.9].map(|x| x + random.random_range(-0.5..0.5))));
    let cloud = sensed(&desk, &points);
    let cube = |centre| Solid::new(Shape::Box { size: [0.02; 3] }, Pose::at(centre));
    desk.scene.objects = vec![Object::new("cubes", cloud.centres().map(cube).collect())];
    let truth = desk.judge.world(&desk.scene).unwrap();
    desk.scene.objects = vec![object(&cloud)];
    let (mut hits, worlds) =
        (0, [&desk.engine, &desk.judge].map(|engine| (engine, engine.world(&desk.scene).unwrap())));
    for round in 0..400 {
        let mut state = place(desk.engine.robot(), PLACES[round % 4]);
        state
            .iter_mut()
            .filter(|(name, _)| name.contains("roll"))
            .for_each(|(_, x)| *x *= random.random_range(0.0..1.0));
        let wanted = desk.judge.check_state(&truth, "right_arm", &state).unwrap().is_some();
        hits += usize::from(wanted);
        assert!(
            worlds
                .iter()
                .all(|(engine, world)| engine.check_state(world, "right_arm", &state).unwrap().is_some() == wanted)
        );
    }
    assert!((40..360).contains(&hits), "{hits}");
}

#[test]
fn only_points_within_the_margin_are_the_robots_whatever_the_padding() {
    let (engine, _, request) = slider(Cache::Off);
    let mut scene = Scene::default();
    scene.joint_values.clone_from(&request.start);
    let link = engine.robot().links().iter().position(|link| !link.solids.is_empty()).unwrap();
    let Shape::Sphere { radius } = engine.robot().links()[link].solids[0].shape else { unreachable!() };
    let centre = Vector3::from(engine.robot().link_poses(&request.start).unwrap()[link].position);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let gaps = [-0.02, 0.0, 0.009, 0.011, 0.015, 0.029, 0.1].repeat(40);
    let mut point =
        |gap: &f64| centre + Vector3::from_fn(|_, _| random.random_range(-1.0..1.0)).normalize() * (radius + gap);
    let points: Vec<_> = gaps.iter().map(&mut point).collect();
    for padding in [0.0, 0.008, 0.05] {
        (scene.objects, scene.padding) = (Vec::new(), padding);
        let sensed = points.iter().map(|point| point.cast::<f32>().into());
        let cloud = engine.cloud(&scene, Pose::IDENTITY, sensed, CloudOptions::default()).unwrap();
        assert_eq!(cloud.robot_points(), 3 * 40);
        scene.objects.push(object(&cloud));
        let touches =
            |scene: &Scene| engine.check_state(&engine.world(scene).unwrap(), "", &request.start).unwrap().is_some();
        assert_eq!(touches(&scene), padding > 0.011, "the cubes leave the robot as much room as the points do");
        // Each point that stays is solid: the ball touches the cloud once it is moved far enough towards that point.
        for (point, gap) in points.iter().zip(&gaps).filter(|(_, gap)| **gap > 0.01 && padding == 0.0) {
            let near = points.iter().zip(&gaps).filter(|(other, gap)| **gap < 0.01 || *other == point);
            let cloud = engine.cloud(
                &scene,
                Pose::IDENTITY,
                near.map(|near| near.0.cast::<f32>().into()),
                CloudOptions::default(),
            );
            let mut moved = scene.clone();
            moved.objects = vec![object(&cloud.unwrap())];
            moved.objects[0].pose = Pose::at(((centre - point).normalize() * (gap + 1e-4)).into());
            assert!(touches(&moved));
        }
    }
}
