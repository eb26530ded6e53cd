//! Motions that take over from a running one: moving starts, replanning and braking.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

#[test]
fn a_new_goal_takes_over_anywhere_and_beats_stopping_first() {
    let (desk, mut random) = (Desk::limited(options(Cache::Off)), Xoshiro256PlusPlus::seed_from_u64(0));
    let mut durations = [0.0; 2];
    for round in 0..12 {
        let plan = desk.plan(PLACES[round % 4], PLACES[(round + 1) % 4]);
        let time = plan.trajectory.duration() * random.random::<f64>();
        let running = Running::new(&plan.joint_names, &plan.trajectory, time).unwrap();
        let mut request = desk.request("above_desk", PLACES[(round + 1 + round / 4) % 4]);
        for (total, optimize) in durations.iter_mut().zip([true, false]) {
            request.optimize = Some(optimize);
            let next = desk.engine.replan(&desk.world(), running, &request).unwrap();
            curve::assert_takes_over(&plan.trajectory, time, &next.trajectory);
            desk.judge_curve(&next);
            let whole = running.followed_by(&next).unwrap();
            for at in (0..50).map(|step| whole.duration() * f64::from(step) / 49.0) {
                let (part, since) = if at < time { (&plan, 0.0) } else { (&next, time) };
                let [found, expected] = [curve::at_time(&whole, at), curve::at_time(&part.trajectory, at - since)];
                assert!(found.iter().zip(&expected).all(|(a, b)| (a[0] - b[0]).abs() < 1e-9), "{at}");
            }
            assert_eq!(
                [next.path.first(), next.path.last()],
                [next.trajectory.positions.first(), next.trajectory.positions.last()]
            );
            *total += next.trajectory.duration();
        }
    }
    assert!(durations[0] < 0.8 * durations[1], "{durations:?}");
}

#[test]
fn a_starts_velocity_is_honoured_unless_it_is_noise_or_too_much() {
    let desk = Desk::limited(options(Cache::Off));
    let with = |joint: &str, velocity: f64| {
        let mut request = desk.request("above_desk", "beside_desk");
        request.start_velocities.insert(joint.into(), velocity);
        desk.try_plan(&request)
    };
    assert_eq!(with("r_wrist_roll_joint", 0.01).unwrap().trajectory, desk.plan("above_desk", "beside_desk").trajectory);
    assert!((with("r_wrist_roll_joint", 3.0).unwrap().trajectory.velocities[0][6] - 3.0).abs() < 1e-9);
    let over = with("r_wrist_roll_joint", 5.0).unwrap_err().error;
    assert!(over.status == Status::StartTooFast && over.message.contains("r_wrist_roll_joint"), "{over}");
    // The arm is swinging down onto the desk.
    let crash = with("r_shoulder_lift_joint", 1.9).unwrap_err();
    assert!(crash.error.status == Status::StartTooFast && crash.contact.is_some(), "{crash}");
    assert_eq!(with("r_wrist_rol_joint", 1.0).unwrap_err().error.status, Status::UnknownJoint);
    assert_eq!(with("r_wrist_roll_joint", f64::NAN).unwrap_err().error.status, Status::InvalidValue);
}

#[test]
fn a_cartesian_move_from_a_moving_start_stops_and_then_follows_its_line() {
    let desk = Desk::limited(options(Cache::Off));
    let mut request = desk.request("above_desk", "above_desk");
    let mut target = desk.tool(&request.start);
    target.position[2] += 0.1;
    request.goal = Goal::Cartesian(CartesianMove::new("", vec![target]));
    request.start_velocities.insert("r_shoulder_pan_joint".into(), 0.2);
    let plan = desk.try_plan(&request).unwrap();
    assert!(plan.trajectory.velocities[0][0] == 0.2 && apart(desk.tool_path(&plan).last().unwrap(), &target)[0] < 1e-5);
}

#[test]
fn a_takeover_for_a_pose_with_freedom_does_not_stop_first() {
    let desk = Desk::limited(options(Cache::Off));
    for round in 0..4 {
        let plan = desk.plan(PLACES[round], PLACES[(round + 1) % 4]);
        let (time, end) =
            (0.3 * plan.trajectory.duration(), curve::at_time(&plan.trajectory, plan.trajectory.duration()));
        let mut request = desk.request("above_desk", "above_desk");
        request.goal = Goal::Poses(vec![PoseGoal::new("", desk.tool(&curve::named(&plan, &end)))]);
        let running = Running::new(&plan.joint_names, &plan.trajectory, time).unwrap();
        let next = desk.engine.replan(&desk.world(), running, &request).unwrap();
        curve::assert_takes_over(&plan.trajectory, time, &next.trajectory);
        desk.judge_curve(&next);
        let inner = &next.trajectory.velocities[..next.trajectory.time.len() - 1];
        assert!(inner.iter().all(|row| row.iter().any(|speed| *speed != 0.0)), "round {round} stops");
    }
}

/// A box jumps onto the path ahead of the tool.
#[test]
fn a_blocked_motion_is_replanned_or_braked_whenever_a_stop_is_possible() {
    let (mut desk, mut random) = (Desk::limited(options(Cache::Off)), Xoshiro256PlusPlus::seed_from_u64(1));
    let plans = [0, 1, 2, 3].map(|at| desk.plan(PLACES[at], PLACES[(at + 1) % 4]));
    let (empty, mut counts, mut on_path) = (desk.scene.clone(), [0; 3], 0);
    for trial in 0..200 {
        let (plan, request) = (&plans[trial % 4], desk.request("above_desk", PLACES[(trial + 1) % 4]));
        let time = plan.trajectory.duration() * random.random_range(0.0..0.5);
        let ahead = curve::at_time(&plan.trajectory, random.random_range(time + 0.4..plan.trajectory.duration()));
        desk.scene = empty.clone();
        let (running, state) = (Running::new(&plan.joint_names, &plan.trajectory, time).unwrap(), JointValues::new());
        let (before, jumped) = (desk.world(), desk.tool(&curve::named(plan, &ahead)).position);
        assert!(matches!(desk.engine.guard(&before, &state, running, None), Ok(Guarded::Clear)));
        desk.scene.objects.push(wall("box", [0.08; 3], jumped));
        let (outcome, contact, next) =
            match desk.engine.guard(&desk.world(), &state, running, (trial % 8 < 4).then_some(&request)).unwrap() {
                Guarded::Replanned(contact, next) => (0, contact, next),
                Guarded::Braking(contact, next) => (1, contact, next),
                Guarded::Unavoidable(..) => {
                    // The stop that was planned before the box came runs into it.
                    let stop = desk.engine.plan_stop(&before, &state, running).unwrap();
                    assert!(!desk.keeps(1e-3, drawn(&stop).into_iter()), "trial {trial}");
                    counts[2] += 1;
                    continue;
                }
                other => panic!("trial {trial}: {other:?}"),
            };
        assert_eq!(contact.other, "box");
        curve::assert_takes_over(&plan.trajectory, time, &next.trajectory);
        desk.judge_curve(&next);
        counts[outcome] += 1;
        if outcome == 1 && next.message.is_empty() {
            let along = |step: u32| {
                desk.tool(&curve::named(plan, &curve::at_time(&plan.trajectory, time + f64::from(step) * 0.004)))
            };
            let end = desk.tool(&drawn(&next).pop().unwrap());
            assert!((0..500).any(|step| apart(&along(step), &end)[0] < 0.012), "trial {trial} left its path");
            on_path += 1;
        }
    }
    assert!(counts[0] > 15 && counts[1] > 50 && counts[2] > 0 && on_path * 2 > counts[1], "{counts:?} {on_path}");
}

#[test]
fn a_start_in_light_contact_is_left_only_on_request_and_never_deeper() {
    let mut desk = Desk::limited(options(Cache::Off));
    let mut request = desk.request("above_desk", "beside_desk");
    let empty = desk.scene.clone();
    for (link, way) in [("r_gripper_palm_link", [0.0, 0.0, 1.0]), ("r_elbow_flex_link", [-0.6, -0.8, 0.0])] {
        // A ball comes from one side until parry says that it touches, and then 3 mm more.
        let centre = desk.link(&request.start, link).position;
        let with_ball = |distance: f64, radius: f64| {
            let mut scene = empty.clone();
            scene.objects.push(ball("hand", radius, [0, 1, 2].map(|axis| centre[axis] + way[axis] * distance)));
            scene
        };
        let touches = |scene: &Scene, state: &JointValues| {
            desk.judge.check_state(&desk.judge.world(scene).unwrap(), "right_arm", state).unwrap().is_some()
        };
        let distances = (0..600).map(|step| 0.3 - f64::from(step) * 5e-4);
        let sunk =
            distances.clone().find(|&distance| touches(&with_ball(distance, 0.05), &request.start)).unwrap() - 0.003;
        let (world, smaller) = (desk.engine.world(&with_ball(sunk, 0.05)).unwrap(), with_ball(sunk, 0.0455));

        request.escape_depth = None;
        let refusal = desk.engine.plan(&world, &request).unwrap_err().error;
        assert!(refusal.status == Status::StartInCollision && refusal.message.contains("escape_depth"), "{refusal}");
        request.escape_depth = Some(0.001);
        assert_eq!(desk.engine.plan(&world, &request).unwrap_err().error.status, Status::StartInCollision);
        request.escape_depth = Some(Request::USUAL_ESCAPE_DEPTH);
        let plan = desk.engine.plan(&world, &request).unwrap();
        assert!(plan.message.contains("escapes from 'hand'"), "{}", plan.message);
        assert!(drawn(&plan).iter().all(|state| !touches(&smaller, state)));
        assert!(
            drawn(&plan).iter().skip(plan.trajectory.time.len()).all(|state| !touches(&with_ball(sunk, 0.05), state))
        );
    }
    // The elbow is 17 mm from the crate.
    desk.scene.padding = 0.02;
    let plan = desk.engine.plan(&desk.world(), &request).unwrap();
    assert!(plan.message.contains("padding") && desk.keeps(0.016, drawn(&plan).into_iter()), "{}", plan.message);
}
