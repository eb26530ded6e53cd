//! A base that drives like a car.

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};

use super::*;

const RADIUS: f64 = 0.8;

fn property(name: &str, value: &str) -> String {
    format!(r#"<joint_property joint_name="base" property_name="{name}" value="{value}"/>"#)
}

fn reeds_shepp() -> String {
    property("motion_model", "reeds_shepp") + &property("turning_radius", &RADIUS.to_string())
}

/// A car with a crane on its roof.
fn car(properties: &str) -> Result<Robot, Error> {
    let urdf = r#"<robot name="car">
        <link name="body"><collision><origin xyz="0.25 0 0"/><geometry><box size="0.8 0.4 0.2"/></geometry></collision></link>
        <link name="crane"><collision><origin xyz="0.3 0 0"/><geometry><box size="0.6 0.05 0.05"/></geometry></collision></link>
        <joint name="slew" type="continuous"><parent link="body"/><child link="crane"/><origin xyz="0 0 0.3"/>
        <axis xyz="0 0 1"/></joint></robot>"#;
    let srdf = format!(
        r#"<robot name="car"><virtual_joint name="base" type="planar" parent_frame="map" child_link="body"/>{properties}
        <group name="car"><joint name="base"/></group><group name="all"><joint name="base"/><joint name="slew"/></group>
        </robot>"#
    );
    RobotSource::urdf_text(urdf).srdf_text(srdf).load()
}

fn at([x, y, theta, slew]: [f64; 4]) -> JointValues {
    [("base/x", x), ("base/y", y), ("base/theta", theta), ("slew", slew)].map(|(name, x)| (name.into(), x)).into()
}

/// A gap between two parked cars at a kerb.
fn street(properties: &str, options: Options) -> (Desk, Request) {
    let mut desk = Desk::with(car(properties).unwrap(), options, Scene::default());
    desk.scene.objects = vec![
        wall("kerb", [8.0, 0.1, 1.0], [0.0, -0.35, 0.0]),
        wall("behind", [1.0, 0.5, 1.0], [-0.9, 0.0, 0.0]),
        wall("ahead", [1.0, 0.5, 1.0], [1.4, 0.0, 0.0]),
    ];
    let mut request = Request::new("car", at([-2.0, 1.0, 3.0 + 20.0 * PI, 0.0]), Goal::Joints(at([0.0; 4])));
    request.workspace = Some([[-3.0, -1.0, 0.0], [3.0, 1.3, 0.0]]);
    (desk, request)
}

/// Judges the curve that a controller draws, and returns how often the car reverses.
fn cusps(desk: &Desk, request: &Request) -> usize {
    let plan = desk.engine.plan(&desk.world(), request).unwrap();
    let (world, motion, states) = (desk.judge.world(&desk.scene).unwrap(), &plan.trajectory, drawn(&plan));
    assert_eq!(desk.judge.check_trajectory(&world, &request.start, &plan.joint_names, motion).unwrap(), None);
    for (column, name) in plan.joint_names.iter().enumerate() {
        assert_eq!(motion.positions[0][column], request.start[name]);
        if let Goal::Joints(goal) = &request.goal {
            let turns = (motion.positions.last().unwrap()[column] - goal[name]) / TAU;
            assert!((turns - turns.round()).abs() < 1e-9);
        }
    }
    let mut driven = 0.0;
    for pair in states.windows(2) {
        let [dx, dy, turn] = ["base/x", "base/y", "base/theta"].map(|axis| pair[1][axis] - pair[0][axis]);
        let (sin, cos) = (pair[0]["base/theta"] + turn / 2.0).sin_cos();
        let (ahead, aside) = ((dx * cos + dy * sin).abs(), (dy * cos - dx * sin).abs());
        assert!(aside < 1e-4 * ahead + 1e-7 && turn.abs() * RADIUS < 1.0001 * ahead + 1e-7, "{ahead} {aside} {turn}");
        assert!(request.workspace.is_none_or(|[_, high]| pair[1]["base/y"] < high[1] + 1e-6));
        driven += ahead;
    }
    assert!(request.group == "all" || (driven - plan.length).abs() < 1e-3);
    assert!(motion.velocities.iter().chain(&motion.accelerations).flatten().all(|x| x.abs() <= 1.0));
    let speeds: Vec<_> =
        motion.positions.iter().zip(&motion.velocities).map(|(p, v)| v[0] * p[2].cos() + v[1] * p[2].sin()).collect();
    assert!(speeds.windows(2).all(|pair| pair[0] * pair[1] >= 0.0), "it stops before it reverses");
    speeds.windows(3).filter(|around| around[0] * around[2] < 0.0).count()
}

#[test]
fn each_planner_parks_the_car_without_sliding_or_refuses_by_name() {
    let mut options = options(Cache::InMemory);
    let anytime = planners().iter().filter(|planner| planner.anytime);
    options.settings.extend(anytime.map(|planner| (format!("{}.samples", planner.name), 2.0)));
    options.settings.extend([("plrc_star.samples".into(), 1000.0), ("plrc_star.points".into(), 16.0)]);
    let (desk, mut request) = street(&reeds_shepp(), options);
    for planner in planners() {
        request.planner = planner.name.into();
        if planner.steers_cars {
            assert!(cusps(&desk, &request) > 0, "{}", planner.name);
        } else {
            let error = desk.engine.plan(&desk.world(), &request).unwrap_err().error;
            assert!(error.message.contains(&format!("'base' is a car, and '{}' cannot", planner.name)));
        }
    }
    assert_eq!(desk.engine.cache_info().routes, 0);
}

#[test]
fn a_car_drives_anywhere_with_its_crane_and_to_a_pose() {
    let (desk, mut request) = street(&reeds_shepp(), options(Cache::Off));
    let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(0);
    (request.group, request.workspace) = ("all".into(), None);
    for side in [1.0, -1.0].repeat(6) {
        let [start, goal] = [1.5, 1.5 * side].map(|y| {
            let [x, theta, slew] = [(); 3].map(|()| random.random_range(-4.0..4.0));
            at([x, y, theta, slew])
        });
        (request.start, request.goal) = (start, Goal::Joints(goal));
        cusps(&desk, &request);
    }
    request.goal = Goal::Joints(request.start.clone());
    assert_eq!(cusps(&desk, &request), 0);
    request.goal = Goal::Poses(vec![PoseGoal::new("crane", Pose::at([0.0, 3.0, 0.3]))]);
    cusps(&desk, &request);
}

#[test]
fn a_route_of_a_base_that_slid_is_not_followed_once_it_is_a_car() {
    let folder = tempfile::tempdir().unwrap();
    let (sliding, request) = street("", options(Cache::Directory(folder.path().into())));
    assert!(sliding.try_plan(&request).is_ok() && sliding.engine.cache_info().routes == 1);
    drop(sliding);
    let (desk, _) = street(&reeds_shepp(), options(Cache::Directory(folder.path().into())));
    let budget = std::time::Duration::from_secs(60);
    assert_eq!(desk.engine.learn(&desk.world(), &JointValues::new(), budget, Watch::default()).unwrap().attempts, 0);
    cusps(&desk, &request);
}

#[test]
fn what_would_make_a_base_slide_is_refused() {
    let refusal = |properties: &str, change: fn(&mut Request)| {
        let (desk, mut request) = street(properties, options(Cache::Off));
        change(&mut request);
        let error = desk.try_plan(&request).unwrap_err().error;
        assert_eq!(error.status, Status::Unsupported);
        error.message
    };
    assert!(refusal(&property("motion_model", "diff_drive"), |_| ()).contains("diff_drive"));
    let sideways = |request: &mut Request| {
        request.goal = Goal::Cartesian(CartesianMove::new("body", vec![Pose::at([-2.0, 1.2, 0.0])]));
    };
    assert!(refusal(&reeds_shepp(), sideways).contains("Cartesian"));
    let level = |request: &mut Request| {
        request.path_constraints.push(OrientationConstraint::new("body", [0.0, 0.0, 0.0, 1.0], [0.1, 0.1, 4.0]));
    };
    assert!(refusal(&reeds_shepp(), level).contains("path constraint"));
    for (properties, fault) in [
        (property("motion_model", "reeds_shepp"), "turning_radius"),
        (property("turning_radius", "1"), "motion_model"),
        (property("motion_model", "reed_shepp"), "did you mean 'reeds_shepp'"),
        (property("motion_modle", "reeds_shepp"), "did you mean 'motion_model'"),
        (reeds_shepp().replace("0.8", "0"), "must be from"),
        (reeds_shepp().replace("base", "slew"), "only a planar joint"),
        (reeds_shepp().replace("base", "bass"), "did you mean 'base'"),
    ] {
        let message = car(&properties).unwrap_err().message;
        assert!(message.contains(fault), "{message}");
    }
}

#[test]
fn a_car_does_not_drive_round_a_wall_outside_its_workspace() {
    let (mut desk, mut request) = street(&reeds_shepp(), options(Cache::Off));
    desk.scene.objects = vec![wall("wall", [0.1, 2.0, 1.0], [0.0; 3])];
    (request.start, request.goal) = (at([-0.9, 0.9, 0.0, 0.0]), Goal::Joints(at([0.5, 0.9, 0.0, 0.0])));
    // The body is 0.4 m wide, so it gets past the wall's end only beyond y = 1.15.
    request.workspace = Some([[-3.0, -1.0, 0.0], [3.0, 1.6, 0.0]]);
    cusps(&desk, &request);
    request.workspace = Some([[-3.0, -1.0, 0.0], [3.0, 1.0, 0.0]]);
    request.time_limit = Some(std::time::Duration::from_millis(300));
    assert_eq!(desk.engine.plan(&desk.world(), &request).unwrap_err().error.status, Status::TimedOut);
}
