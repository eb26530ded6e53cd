use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::*;

#[test]
fn every_planner_goes_from_under_the_desk_into_the_crate_and_back() {
    let mut options = options(Cache::InMemory);
    let anytime = planners().iter().filter(|planner| planner.anytime);
    options.settings.extend(anytime.map(|planner| (format!("{}.samples", planner.name), 2.0)));
    let desk = Desk::new(options);
    for planner in planners().iter().filter(|planner| planner.name != "plrc_star") {
        for (from, to) in [("under_desk", "in_crate"), ("above_desk", "under_desk")] {
            let mut request = desk.request(from, to);
            request.planner = planner.name.into();
            let plan = desk.try_plan(&request).unwrap_or_else(|failure| panic!("{}: {failure}", planner.name));
            assert!(plan.report.planner == planner.name && plan.path.len() > 2);
        }
    }
}

#[test]
fn plrc_star_moves_three_joints_of_the_arm_and_refuses_seven() {
    let source =
        RobotSource::urdf_file(project("urdf/pr2_right_arm.urdf")).srdf_file(project("urdf/pr2_right_arm.srdf"));
    let robot = source.chain("shoulder", "torso_lift_link", "r_upper_arm_link").load().unwrap();
    let (scene, mut options) = (Scene::read(&project("config/desk_scene.yaml"), &robot).unwrap(), options(Cache::Off));
    options.planner = "plrc_star".into();
    options.settings.extend([("plrc_star.samples".into(), 1000.0), ("plrc_star.points".into(), 16.0)]);
    let desk = Desk::with(robot, options, scene);
    let mut request = desk.request("under_desk", "above_desk");
    let error = desk.try_plan(&request).unwrap_err().error;
    assert!(error.status == Status::Unsupported && error.message.contains("at most 3 joints"));
    let (mut goal, above) = (request.start.clone(), place(desk.engine.robot(), "above_desk"));
    let shoulder = &desk.engine.robot().group("shoulder").unwrap().joint_names;
    goal.extend(shoulder.iter().map(|name| (name.clone(), above[name])));
    (request.group, request.goal) = ("shoulder".into(), Goal::Joints(goal));
    assert!(desk.try_plan(&request).unwrap().report.figures["crossings"] > 1.0);
}

#[test]
fn learned_planners_save_checks_with_every_index_and_the_mesh_checker() {
    for (index, lines) in [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (2.0, 1.0)] {
        let folder = tempfile::tempdir().unwrap();
        let mut options = options(Cache::Directory(folder.path().into()));
        let teacher = Desk::new(options.clone());
        PLACES.windows(2).for_each(|pair| drop(teacher.plan(pair[0], pair[1])));
        drop(teacher);
        (options.planner, options.checker) = ("i_rrt".into(), CheckerKind::Mesh);
        options.settings.extend([("i_rrt.index".into(), index), ("i_rrt.line_queries".into(), lines)]);
        assert!(Desk::new(options).plan("under_desk", "above_desk").report.checks.saved > 0);
    }
}

#[test]
fn after_a_restart_each_learned_planner_makes_far_fewer_checks_than_its_baseline() {
    let folder = tempfile::tempdir().unwrap();
    let checks = |planner: &str, cache: Cache, seeds: std::ops::Range<u64>| {
        let mut options = options(cache);
        (options.planner, options.optimize) = (planner.into(), false);
        let desk = Desk::new(options);
        let plan = |seed: u64| {
            let mut request = desk.request(PLACES[seed as usize % 3], PLACES[(seed as usize + 1) % 3]);
            request.seed = Some(seed);
            desk.try_plan(&request).unwrap().report.checks.states
        };
        seeds.map(plan).sum::<u64>()
    };
    checks("prm", Cache::Directory(folder.path().into()), 100..124);
    for planner in ["prm", "lazy_prm", "rrt", "rrt_star"] {
        let learned = checks(&format!("i_{planner}"), Cache::Directory(folder.path().into()), 0..9);
        let plain = checks(planner, Cache::Off, 0..9);
        assert!(3 * learned < 2 * plain, "{planner}: {learned} {plain}");
    }
}

#[test]
fn a_seed_fixes_the_plan_and_threads_race_to_one() {
    let path = |seed, threads| {
        let mut options = options(Cache::Off);
        (options.seed, options.threads) = (seed, threads);
        let desk = Desk::new(options);
        [desk.plan("under_desk", "in_crate").path, desk.plan("under_desk", "in_crate").path]
    };
    let [first, again] = path(1, 1);
    assert!(first == again && first == path(1, 1)[0] && first != path(2, 1)[0]);
    assert!(path(1, 3)[0].len() > 2);
}

#[test]
fn threads_join_a_long_search_and_end_with_it() {
    let mut options = options(Cache::Off);
    (options.threads, options.optimize) = (3, false);
    // Such short steps take hundreds of rounds.
    options.settings.insert("auto.range".into(), 0.02);
    assert!(Desk::new(options).plan("under_desk", "in_crate").path.len() > 2);
}

#[test]
fn a_continuous_joint_takes_the_short_way_from_wherever_it_is_wound() {
    let desk = Desk::new(options(Cache::Off));
    let mut request = desk.request("above_desk", "above_desk");
    request.start.insert("r_wrist_roll_joint".into(), 1000.0 * TAU + 3.0);
    let Goal::Joints(goal) = &mut request.goal else { unreachable!() };
    goal.insert("r_wrist_roll_joint".into(), -3.0);
    assert!((desk.try_plan(&request).unwrap().length - (TAU - 6.0)).abs() < 1e-9);
}

#[test]
fn a_request_that_is_already_there_gets_a_motion_that_stays() {
    let plan = Desk::new(options(Cache::InMemory)).plan("in_crate", "in_crate");
    assert!(plan.length == 0.0 && plan.trajectory.time.len() >= 2);
}

#[test]
fn joints_outside_the_group_keep_their_values_and_collide() {
    let desk = Desk::new(options(Cache::Off));
    let mut request = desk.request("in_crate", "above_desk");
    request.start.insert("torso_lift_joint".into(), 0.02);
    assert_eq!(desk.try_plan(&request).unwrap_err().error.status, Status::StartInCollision);
}

#[test]
fn a_plan_keeps_within_a_soft_limit_unless_an_end_is_beyond_it() {
    let folder = project("crates/core/tests/engine/store_v1");
    let soft =
        r#"<safety_controller soft_lower_limit="-0.9" soft_upper_limit="0.3" k_velocity="1"/><axis xyz="0 1 0"/>"#;
    let urdf = std::fs::read_to_string(folder.join("robot.urdf")).unwrap().replace(r#"<axis xyz="0 1 0"/>"#, soft);
    let engine = Engine::new(RobotSource::urdf_text(urdf).load().unwrap(), options(Cache::Off)).unwrap();
    let world = engine.world(&Scene::read(&folder.join("scene.yaml"), engine.robot()).unwrap()).unwrap();
    let highest = |y: f64| {
        let at = |x| JointValues::from([("x".into(), x), ("y".into(), y)]);
        let plan = engine.plan(&world, &Request::new("", at(-0.8), Goal::Joints(at(0.8)))).unwrap();
        plan.trajectory.positions.iter().map(|point| point[1]).fold(f64::MIN, f64::max)
    };
    // The short way round the post passes y = 0.4.
    assert!(highest(0.29) < 0.300_001 && highest(0.39) > 0.4);
}

/// A ball that slides in a plane, with a wall between its start and its goal.
fn impossible() -> (Engine, World, Request) {
    let ((engine, _, request), mut scene) = (slider(Cache::InMemory), Scene::default());
    scene.objects.push(Object::new(
        "wall",
        vec![Solid::new(Shape::Plane { coefficients: [1.0, 0.0, 0.0, 0.0] }, Pose::IDENTITY)],
    ));
    let world = engine.world(&scene).unwrap();
    (engine, world, request)
}

#[test]
fn every_planner_times_out_and_is_cancelled_where_there_is_no_way() {
    let (engine, world, mut request) = impossible();
    for planner in planners() {
        (request.planner, request.time_limit) = (planner.name.into(), Some(Duration::from_millis(60)));
        assert_eq!(engine.plan(&world, &request).unwrap_err().error.status, Status::TimedOut);
        let (cancel, mut watch) = (AtomicBool::new(false), Watch::default());
        let progress = |progress: &Progress| cancel.store(progress.checks.states > 100, Ordering::Relaxed);
        (watch.cancel, watch.graph_edges) = (Some(&cancel), 5);
        watch.progress = Some(&progress);
        request.time_limit = Some(Duration::from_secs(3600));
        let failure = engine.plan_watched(&world, &request, watch).unwrap_err();
        assert_eq!(
            (failure.error.status, failure.report.graph.edges.len()),
            (Status::Cancelled, 5),
            "{}",
            planner.name
        );
    }
}

#[test]
fn a_trajectory_is_checked_between_its_points() {
    let (engine, world, _) = impossible();
    let names = ["x".to_owned(), "y".to_owned()];
    let check = |end: f64, speed: f64| {
        let velocities = if speed == 0.0 { vec![] } else { vec![vec![speed, 0.0], vec![-speed, 0.0]] };
        let trajectory = Trajectory::new(vec![0.0, 1.0], vec![vec![-0.5, 0.0], vec![end, 0.0]], velocities, vec![]);
        engine.check_trajectory(&world, &JointValues::new(), &names, &trajectory).unwrap()
    };
    assert_eq!((check(-0.2, 0.0), check(-0.5, 1.5)), (None, None));
    let (time, contact) = check(0.5, 0.0).unwrap();
    assert!((time - 0.4).abs() < 1e-3 && contact.link == "ball" && contact.other == "wall");
    // Both points are free, but the parabola -0.5 + 2t - 2t² between them reaches -0.1.
    assert!((check(-0.5, 2.0).unwrap().0 - (0.5 - 0.05_f64.sqrt())).abs() < 1e-3);
}
