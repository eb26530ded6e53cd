//! Pose goals, alternatives, constraints and Cartesian moves, judged by the links' poses along the drawn curve.

use std::f64::consts::PI;
use std::time::Duration;

use k::nalgebra::{UnitQuaternion, Vector3};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

fn to_pose(desk: &Desk, from: &str, goal: PoseGoal) -> Request {
    Request::new("right_arm", place(desk.engine.robot(), from), Goal::Poses(vec![goal]))
}

fn refusal(desk: &Desk, request: &Request) -> (Status, String) {
    let error = desk.try_plan(request).unwrap_err().error;
    (error.status, error.message)
}

#[test]
fn the_pose_of_any_free_state_is_reached() {
    let (desk, mut random) = (Desk::new(options(Cache::InMemory)), Xoshiro256PlusPlus::seed_from_u64(0));
    let (robot, world) = (desk.engine.robot(), desk.world());
    let joints = || robot.joints().iter().filter(|joint| robot.groups()[0].joint_names.contains(&joint.name));
    let draw = || joints().map(|j| (j.name.clone(), random.random_range(j.lower.max(-PI)..j.upper.min(PI)))).collect();
    let free = std::iter::repeat_with(draw)
        .filter(|state| desk.engine.check_state(&world, "right_arm", state).unwrap().is_none());
    for (round, state) in free.take(40).enumerate() {
        let mut goal = PoseGoal::new("", desk.tool(&state));
        if round % 4 == 0 {
            goal = PoseGoal::position("", goal.pose.position);
        }
        let end = *desk.tool_path(&desk.try_plan(&to_pose(&desk, "above_desk", goal.clone())).unwrap()).last().unwrap();
        let [metres, radians] = apart(&end, &goal.pose);
        assert!(metres < 1.1e-4 && (radians < 2e-3 || round % 4 == 0), "{metres} {radians}");
    }
}

#[test]
fn an_offset_point_of_another_link_reaches_a_region_in_a_links_frame() {
    let desk = Desk::new(options(Cache::Off));
    // The middle of the box is inside the desk.
    let mut goal = PoseGoal::position("r_wrist_flex_link", [0.75, 0.15, -0.24]);
    (goal.frame, goal.offset, goal.region) =
        ("torso_lift_link".into(), Pose::at([0.03, 0.0, 0.0]), Region::Box([0.05, 0.05, 0.2]));
    let plan = desk.try_plan(&to_pose(&desk, "above_desk", goal.clone())).unwrap();
    let end = drawn(&plan).pop().unwrap();
    let (point, centre) =
        (desk.link(&end, &goal.link).compose(&goal.offset), desk.link(&end, &goal.frame).compose(&goal.pose));
    assert!((0..3).all(|axis| (point.position[axis] - centre.position[axis]).abs() < [0.0501, 0.0501, 0.2001][axis]));
}

#[test]
fn a_pose_out_of_reach_and_one_in_collision_are_told_apart() {
    let desk = Desk::new(options(Cache::Off));
    let (status, message) = refusal(&desk, &to_pose(&desk, "above_desk", PoseGoal::position("", [3.0, 0.0, 1.0])));
    assert!(status == Status::GoalUnreachable && message.contains("out of reach"), "{message}");
    let sunk = to_pose(&desk, "above_desk", PoseGoal::position("r_wrist_flex_link", [0.6, 0.1, 0.7]));
    let (status, message) = refusal(&desk, &sunk);
    assert!(status == Status::GoalInCollision && message.contains("only in collision"), "{message}");
    let state = desk.engine.reach(&desk.world(), &sunk, false).unwrap();
    assert!(apart(&desk.link(&state, "r_wrist_flex_link"), &Pose::at([0.6, 0.1, 0.7]))[0] < 1e-6);
    assert_eq!(desk.engine.reach(&desk.world(), &sunk, true).unwrap_err().error.status, Status::GoalInCollision);

    let mut goal = PoseGoal::position("r_griper_tool_frame", [0.6, 0.1, 0.9]);
    assert_eq!(refusal(&desk, &to_pose(&desk, "above_desk", goal.clone())).0, Status::UnknownLink);
    (goal.link, goal.frame) = (String::new(), "map".into());
    assert_eq!(refusal(&desk, &to_pose(&desk, "above_desk", goal.clone())).0, Status::UnknownFrame);
    (goal.frame, goal.region) = (String::new(), Region::Ball(f64::NAN));
    assert_eq!(refusal(&desk, &to_pose(&desk, "above_desk", goal)).0, Status::InvalidValue);
}

#[test]
fn the_alternative_that_can_be_met_is_taken() {
    let mut desk = Desk::new(options(Cache::Off));
    let crate_ = desk.tool(&place(desk.engine.robot(), "in_crate"));
    desk.scene.objects.push(ball("lid", 0.05, crate_.position));
    let far = Goal::Poses(vec![PoseGoal::position("", [3.0, 0.0, 1.0])]);
    let mut request = desk.request("above_desk", "in_crate");
    request.goal = Goal::AnyOf(vec![Goal::Named("in_crate".into()), far, Goal::Named("under_desk".into())]);
    let plan = desk.try_plan(&request).unwrap();
    let wanted = desk.tool(&place(desk.engine.robot(), "under_desk"));
    assert!(plan.goal_index == 2 && apart(desk.tool_path(&plan).last().unwrap(), &wanted)[0] < 1e-9);
}

#[test]
fn the_best_unoptimized_path_is_shorter_than_the_first_and_its_costs_fall() {
    let desk = Desk::new(options(Cache::Off));
    let mut request = desk.request("under_desk", "in_crate");
    request.optimize = Some(false);
    let first = desk.try_plan(&request).unwrap();
    (request.best_path, request.time_limit) = (true, Some(Duration::from_millis(1500)));
    let best = desk.try_plan(&request).unwrap();
    assert!(best.length < 0.99 * first.length, "{} {}", best.length, first.length);
    assert!(best.report.improvements.len() > 1 && best.report.improvements.is_sorted_by(|a, b| a.cost > b.cost));
}

#[test]
fn a_cup_stays_upright_along_the_whole_curve() {
    let desk = Desk::new(options(Cache::InMemory));
    let level = |position| {
        let mut goal = PoseGoal::new("", Pose::at(position));
        goal.orientation_tolerance[2] = PI;
        to_pose(&desk, "beside_desk", goal)
    };
    let mut request = level([0.7, 0.1, 0.85]);
    request.start = desk.engine.reach(&desk.world(), &level([0.6, -0.4, 0.55]), true).unwrap();
    let tilt = |plan: &Plan| {
        let up = |pose: &Pose| turn(pose).transform_vector(&Vector3::z()).z.acos();
        desk.tool_path(plan).iter().map(up).fold(0.0, f64::max)
    };
    for (seed, angles) in [(1, Angles::EulerXyz), (2, Angles::RotationVector), (3, Angles::EulerXyz)] {
        request.path_constraints = vec![OrientationConstraint::new("", Pose::IDENTITY.orientation, [0.1, 0.1, PI])];
        (request.path_constraints[0].angles, request.seed) = (angles, Some(seed));
        assert!(tilt(&desk.try_plan(&request).unwrap()) < 0.1 * 2f64.sqrt());
    }
    request.planner = "prm".into();
    assert_eq!(refusal(&desk, &request).0, Status::Unsupported);
    request.planner.clear();
    let mut spilt = request.clone();
    spilt.goal = Goal::Named("in_crate".into());
    assert_eq!(refusal(&desk, &spilt).0, Status::GoalViolatesConstraint);
    spilt.start = place(desk.engine.robot(), "in_crate");
    assert_eq!(refusal(&desk, &spilt).0, Status::StartViolatesConstraint);
    (request.path_constraints, request.planner) = (Vec::new(), "rrt_connect".into());
    let spills = |seed| {
        request.seed = Some(seed);
        tilt(&desk.try_plan(&request).unwrap()) > 0.2
    };
    assert!((1..=8).any(spills), "the way must be one that would spill");
}

#[test]
fn a_cartesian_move_keeps_to_its_lines_and_its_speed() {
    let desk = Desk::new(options(Cache::Off));
    let mut request = desk.request("in_crate", "in_crate");
    let start = desk.tool(&request.start);
    let shifted = |shift| Pose::at(shift).compose(&start);
    let twisted = shifted([-0.1, 0.1, 0.15]).compose(&Pose { orientation: [0.2, 0.0, 0.0, 1.0], ..Pose::IDENTITY });
    let corners = [start, shifted([0.0, 0.0, 0.15]), twisted];
    let mut motion = CartesianMove::new("", corners[1..].to_vec());
    motion.max_speed = Some(0.05);
    request.goal = Goal::Cartesian(motion);
    let plan = desk.try_plan(&request).unwrap();
    let (poses, point) = (desk.tool_path(&plan), |pose: &Pose| Vector3::from(pose.position));
    assert!(plan.fraction == 1.0 && apart(&poses[poses.len() - 1], &twisted).iter().all(|&off| off < 1e-5));
    for pose in &poses {
        let is_beside = |line: &[Pose]| {
            let (offset, along) = (point(pose) - point(&line[0]), point(&line[1]) - point(&line[0]));
            let share = (offset.dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
            let even: UnitQuaternion<f64> = turn(&line[0]).slerp(&turn(&line[1]), share);
            (offset - along * share).norm() < 1e-3 && even.angle_to(&turn(pose)) < 0.013
        };
        assert!(corners.windows(2).any(is_beside));
    }
    let steps =
        plan.trajectory.time.windows(2).zip(poses.iter().step_by(SAMPLES).zip(poses.iter().step_by(SAMPLES).skip(1)));
    let fastest = steps.map(|(times, (a, b))| apart(a, b)[0] / (times[1] - times[0])).fold(0.0, f64::max);
    assert!((0.045..=0.05).contains(&fastest), "{fastest}");
}

#[test]
fn a_cartesian_move_says_how_far_it_got_and_why() {
    let mut desk = Desk::new(options(Cache::Off));
    desk.scene.objects.truncate(1);
    let mut request = desk.request("above_desk", "above_desk");
    let start = desk.tool(&request.start);
    let mut moved = |waypoints, min_fraction| {
        let mut motion = CartesianMove::new("", waypoints);
        motion.min_fraction = min_fraction;
        request.goal = Goal::Cartesian(motion);
        request.clone()
    };
    let down = vec![Pose::at([0.0, 0.0, -0.5]).compose(&start)];
    let plan = desk.try_plan(&moved(down.clone(), 0.0)).unwrap();
    let reached = start.position[2] - desk.tool_path(&plan).last().unwrap().position[2];
    assert!(plan.fraction > 0.01 && (plan.fraction - reached / 0.5).abs() < 1e-5 && plan.message.contains("'desk'"));
    assert_eq!(refusal(&desk, &moved(down, 1.0)).0, Status::CartesianIncomplete);
    let (status, message) = refusal(&desk, &moved(vec![Pose::at([0.0, 0.0, 2.0]).compose(&start)], 1.0));
    assert!([Status::CartesianIncomplete, Status::JointJump].contains(&status) && message.contains("% of the way"));
}

#[test]
fn a_move_that_needs_the_other_elbow_is_a_jump() {
    let joint = |name: &str, parent: &str, x: f64, [lower, upper]: [f64; 2]| {
        format!(
            r#"<link name="{name}"/><joint name="{name}" type="revolute"><parent link="{parent}"/><child link="{name}"/>
            <origin xyz="{x} 0 0"/><axis xyz="0 0 1"/><limit lower="{lower}" upper="{upper}" velocity="1" effort="1"/></joint>"#
        )
    };
    let joints =
        [joint("a", "o", 0.0, [-0.6, 3.0]), joint("b", "a", 1.0, [-3.0, 3.0]), joint("c", "b", 1.0, [-3.0, 3.0])];
    let robot =
        RobotSource::urdf_text(format!(r#"<robot name="r"><link name="o"/>{}</robot>"#, joints.concat())).load();
    let engine = Engine::new(robot.unwrap(), options(Cache::Off)).unwrap();
    let start = JointValues::from([("a".into(), -0.5), ("b".into(), 1.0), ("c".into(), -0.5)]);
    let request = Request::new("", start, Goal::Cartesian(CartesianMove::new("", vec![Pose::at([1.0, 0.0, 0.0])])));
    let error = engine.plan(&engine.world(&Scene::default()).unwrap(), &request).unwrap_err().error;
    // The first joint meets its limit at x = 2 cos 0.6, from 2 cos 0.5. The tolerance adds half a millimetre.
    assert!(error.status == Status::JointJump && error.message.contains("after 13.9%"), "{error}");
}
