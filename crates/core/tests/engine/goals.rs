//! Goals that leave room: tolerances, unnamed joints, whole turns and loose orientations, on a planar arm.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use rand::{RngExt, SeedableRng};

use super::*;

/// Two links of half a metre, whose joints turn by `limit` either way. `extra` is more of its URDF.
fn arm_urdf(limit: f64, extra: &str) -> String {
    let bar = r#"<collision><origin xyz="0.25 0 0"/><geometry><box size="0.4 0.04 0.04"/></geometry></collision>"#;
    let turns = format!(r#"<axis xyz="0 0 1"/><limit lower="-{limit}" upper="{limit}" velocity="1" effort="1"/>"#);
    format!(
        r#"<robot name="arm"><link name="base"/><link name="upper">{bar}</link><link name="lower">{bar}</link>
        <link name="tool"/>
        <joint name="shoulder" type="revolute"><parent link="base"/><child link="upper"/>{turns}</joint>
        <joint name="elbow" type="revolute"><parent link="upper"/><child link="lower"/><origin xyz="0.5 0 0"/>{turns}</joint>
        <joint name="flange" type="fixed"><parent link="lower"/><child link="tool"/><origin xyz="0.5 0 0"/></joint>
        {extra}</robot>"#
    )
}

fn arm_with(limit: f64, options: Options) -> Desk {
    Desk::with(RobotSource::urdf_text(arm_urdf(limit, "")).load().unwrap(), options, Scene::default())
}

fn arm(limit: f64) -> Desk {
    arm_with(limit, options(Cache::Off))
}

fn at([shoulder, elbow]: [f64; 2]) -> JointValues {
    [("shoulder".into(), shoulder), ("elbow".into(), elbow)].into()
}

fn tool([shoulder, elbow]: [f64; 2]) -> Pose {
    let (sum, half) = (shoulder + elbow, (shoulder + elbow) / 2.0);
    let position = [(shoulder.cos() + sum.cos()) / 2.0, (shoulder.sin() + sum.sin()) / 2.0, 0.0];
    Pose { position, orientation: [0.0, 0.0, half.sin(), half.cos()] }
}

/// Where a plan ends and what it says, once the mesh checker has passed its curve.
fn end(arm: &Desk, request: &Request) -> Result<([f64; 2], String), Error> {
    let plan = arm.engine.plan(&arm.world(), request).map_err(|failure| failure.error)?;
    let world = arm.judge.world(&arm.scene).unwrap();
    assert!(drawn(&plan).iter().all(|state| arm.judge.check_state(&world, "", state).unwrap().is_none()));
    Ok((plan.trajectory.positions.last().unwrap()[..].try_into().unwrap(), plan.message))
}

fn with_tolerance(start: [f64; 2], goal: [f64; 2], joint: &str, tolerance: [f64; 2]) -> Request {
    let mut request = Request::new("", at(start), Goal::Joints(at(goal)));
    request.joint_tolerances = vec![[(joint.into(), tolerance)].into()];
    request
}

#[test]
fn a_goal_past_a_limit_moves_onto_it_only_within_its_tolerance() {
    let arm = arm(3.0);
    let ask = |shoulder, tolerance| end(&arm, &with_tolerance([0.0, 0.5], [shoulder, 1.0], "shoulder", tolerance));
    for (shoulder, tolerance) in [(3.0004, [0.0; 2]), (3.0004, [0.001; 2]), (3.2, [0.25, 0.0]), (-3.2, [0.0, 0.25])] {
        let (reached, message) = ask(shoulder, tolerance).unwrap();
        assert!(
            reached == [3.0_f64.copysign(shoulder), 1.0] && message.contains("'shoulder' was moved onto its limit")
        );
    }
    for (shoulder, tolerance) in [(3.002, [0.0; 2]), (3.002, [0.001; 2]), (3.2, [0.0, 0.25])] {
        assert_eq!(ask(shoulder, tolerance).unwrap_err().status, Status::GoalOutsideLimits);
    }
    assert!(ask(5.0, [0.0; 2]).unwrap_err().message.contains("-1.283185 is the same angle"));
    assert!(ask(-5.0, [0.0; 2]).unwrap_err().message.contains("; 1.283185 is the same angle"));
    assert_eq!(ask(1.0, [f64::NAN, 0.0]).unwrap_err().status, Status::InvalidValue);
    let misspelt = with_tolerance([0.0; 2], [1.0; 2], "elbwo", [0.1; 2]);
    assert_eq!(end(&arm, &misspelt).unwrap_err().status, Status::UnknownJoint);
}

#[test]
fn tolerances_are_used_only_when_the_goal_itself_collides() {
    let mut arm = arm(3.0);
    let ask = |arm: &Desk, tolerance| end(arm, &with_tolerance([0.0, -1.0], [1.0, 0.0], "elbow", tolerance));
    assert_eq!(ask(&arm, [0.6; 2]).unwrap(), ([1.0, 0.0], String::new()));
    // The lower link is clear of the post once the elbow is bent by asin(0.05 / 0.3).
    arm.scene.objects.push(ball("post", 0.03, [0.8 * 1_f64.cos(), 0.8 * 1_f64.sin(), 0.0]));
    for (tolerance, range) in [([0.6, 0.0], -0.6..-0.167), ([0.0, 0.6], 0.167..0.6), ([0.18, 0.0], -0.18..-0.167)] {
        let ([shoulder, elbow], message) = ask(&arm, tolerance).unwrap();
        assert!(shoulder == 1.0 && range.contains(&elbow) && message.contains("within its tolerances"), "{elbow}");
    }
    let error = ask(&arm, [0.16; 2]).unwrap_err();
    assert!(error.status == Status::GoalInCollision && error.message.contains("'post'"));
}

#[test]
fn a_joint_that_the_goal_does_not_name_stays_unless_that_collides() {
    let mut arm = arm(3.0);
    let request = Request::new("", at([0.0, 0.5]), Goal::Joints([("shoulder".into(), 1.0)].into()));
    assert_eq!(end(&arm, &request).unwrap(), ([1.0, 0.5], "the goal leaves these joints free: elbow".into()));
    arm.scene.objects.push(ball("post", 0.06, tool([1.0, 0.5]).position));
    let ([shoulder, elbow], _) = end(&arm, &request).unwrap();
    assert!(shoulder == 1.0 && (0.05..1.0).contains(&(elbow - 0.5).abs()), "{elbow}");
}

#[test]
fn a_pose_goal_takes_each_joints_nearest_turn_unless_that_has_no_path() {
    let (mut arm, mut random) = (arm(TAU), rand::rngs::Xoshiro256PlusPlus::seed_from_u64(0));
    let request = |start, goal| Request::new("", at(start), Goal::Poses(vec![PoseGoal::new("tool", tool(goal))]));
    for _ in 0..200 {
        let [start, goal]: [[f64; 2]; 2] = [(); 2].map(|()| [(); 2].map(|()| random.random_range(-TAU..TAU)));
        let reached = arm.engine.plan(&arm.world(), &request(start, goal)).unwrap().path.pop().unwrap();
        for joint in 0..2 {
            let turns = [-TAU, 0.0, TAU].map(|turn| goal[joint] + turn).into_iter().filter(|x| x.abs() <= TAU);
            let nearest = turns.map(|x| (x - start[joint]).abs()).fold(f64::MAX, f64::min);
            assert!(((reached[joint] - start[joint]).abs() - nearest).abs() < 0.01, "{start:?} {goal:?} {reached:?}");
        }
    }
    arm.scene.objects.push(ball("post", 0.05, [0.2, 0.0, 0.0]));
    let ([shoulder, _], _) = end(&arm, &request([1.0, 1.0], [-1.0, 1.0])).unwrap();
    assert!((shoulder - (TAU - 1.0)).abs() < 0.01, "{shoulder}");
}

#[test]
fn the_planner_that_was_asked_for_plans_to_a_pose() {
    for planner in planners().iter().filter(|planner| planner.anytime || planner.max_joints.is_some()) {
        let mut options = options(Cache::Off);
        options.settings.insert(format!("{}.samples", planner.name), if planner.anytime { 50.0 } else { 2000.0 });
        let mut arm = arm_with(3.0, options);
        arm.scene.objects.push(ball("post", 0.05, [0.85, 0.0, 0.0]));
        let goal = Goal::Poses(vec![PoseGoal::new("tool", tool([0.8, 0.4]))]);
        let mut request = Request::new("", at([-1.0, 0.0]), goal);
        request.planner = planner.name.into();
        // Had another planner run first, the path would differ from that to the same goal as a state.
        let posed = arm.try_plan(&request).unwrap();
        request.goal = Goal::Joints(at(posed.path.last().unwrap()[..].try_into().unwrap()));
        let direct = arm.try_plan(&request).unwrap();
        assert!(posed.path.len() > 2 && posed.path == direct.path, "{}", planner.name);
        assert_eq!((&posed.report.planner[..], &posed.report.figures), (planner.name, &direct.report.figures));
    }
}

#[test]
fn an_arm_of_two_joints_follows_a_line_within_a_wide_orientation_tolerance() {
    let (arm, start) = (arm(3.0), [-FRAC_PI_4, FRAC_PI_2]);
    // At x the elbow is at 2 acos(x), and the tool is turned by half of that.
    for (x, tolerance, reaches) in [(0.8, 1.0, true), (0.8, 0.15, true), (0.8, 0.13, false), (0.3, 3.2, true)] {
        let mut line = CartesianMove::new("tool", vec![Pose { position: [x, 0.0, 0.0], ..tool(start) }]);
        line.orientation_tolerance = tolerance;
        match arm.try_plan(&Request::new("", at(start), Goal::Cartesian(line))) {
            Ok(plan) => {
                assert!(reaches && (plan.path.last().unwrap()[1] - 2.0 * f64::acos(x)).abs() < 5e-3);
                for pose in drawn(&plan).iter().map(|state| tool([state["shoulder"], state["elbow"]])) {
                    assert!(pose.position[1].abs() < 1e-3 && apart(&pose, &tool(start))[1] < tolerance);
                }
            }
            Err(failure) => assert!(!reaches && failure.error.status == Status::CartesianIncomplete, "{failure}"),
        }
    }
}

#[test]
fn links_that_touch_at_the_start_are_refused_with_an_srdf_that_allows_them() {
    let stud = |name: &str, x: f64| {
        format!(
            r#"<link name="{name}"><collision><origin xyz="{x} 0 0"/><geometry><sphere radius="0.03"/></geometry></collision></link>
            <joint name="{name}_mount" type="fixed"><parent link="base"/><child link="{name}"/></joint>"#
        )
    };
    let urdf = arm_urdf(3.0, &(stud("near", 0.2) + &stud("far&amp;wide", 0.8)));
    let request = Request::new("", at([0.0; 2]), Goal::Joints(at([1.0, 2.9])));
    let plan = |source: RobotSource| {
        let engine = Engine::new(source.load().unwrap(), options(Cache::Off)).unwrap();
        engine.plan(&engine.world(&Scene::default()).unwrap(), &request)
    };
    let error = plan(RobotSource::urdf_text(&urdf)).unwrap_err().error;
    assert_eq!(error.status, Status::StartInCollision);
    let srdf = &error.message[error.message.find("<robot").unwrap()..];
    assert_eq!(srdf.matches("<disable_collisions").count(), 3, "{srdf}");
    assert!(plan(RobotSource::urdf_text(&urdf).srdf_text(srdf)).is_ok());
    let strict = srdf.lines().filter(|line| !line.contains("near")).collect::<String>();
    assert!(!plan(RobotSource::urdf_text(&urdf).srdf_text(strict)).unwrap_err().error.message.contains("<robot"));
}

#[test]
fn the_engines_padding_is_the_least_that_any_scene_gets() {
    // The post is 20 mm from the lower link.
    for (engine, scene, collides) in
        [(0.019, 0.0, false), (0.021, 0.0, true), (0.021, 0.01, true), (0.01, 0.021, true), (0.019, 0.019, false)]
    {
        let mut padded = options(Cache::Off);
        padded.padding = engine;
        let mut arm = arm_with(3.0, padded);
        (arm.scene.objects, arm.scene.padding) = (vec![ball("post", 0.03, [0.8, 0.07, 0.0])], scene);
        assert_eq!(arm.engine.check_state(&arm.world(), "", &at([0.0; 2])).unwrap().is_some(), collides);
    }
    let mut negative = Options::default();
    negative.padding = -0.01;
    assert!(Engine::new(robot(), negative).is_err_and(|error| error.message.contains("padding is -0.01")));
}
