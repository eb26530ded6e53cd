use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

#[test]
fn a_route_is_recalled_both_ways_and_checked_only_against_what_is_new() {
    let mut options = options(Cache::InMemory);
    options.optimize = false;
    let mut desk = Desk::new(options);
    let cold = desk.plan("under_desk", "in_crate");
    let (again, back) = (desk.plan("under_desk", "in_crate"), desk.plan("in_crate", "under_desk"));
    assert!(!cold.report.recalled && again.report.recalled && back.report.recalled);
    assert!(again.path == cold.path && again.report.checks.states < cold.report.checks.states);
    desk.scene.objects.push(ball("far", 0.1, [-3.0, 0.0, 0.0]));
    let partly = desk.plan("under_desk", "in_crate");
    assert_eq!(partly.path, cold.path);
    assert!(partly.report.checks.states > again.report.checks.states);
    assert_eq!(desk.plan("under_desk", "in_crate").report.checks, again.report.checks);
}

#[test]
fn an_obstacle_dropped_onto_a_remembered_route_is_avoided() {
    for (radius, optimize) in [(0.0005, false), (0.03, false), (0.0005, true), (0.03, true)] {
        let mut options = options(Cache::InMemory);
        options.optimize = optimize;
        let mut desk = Desk::new(options);
        let before = desk.plan("under_desk", "above_desk");
        desk.scene.objects.push(ball("dropped", radius, desk.tool_midway(&before)));
        let after = desk.plan("under_desk", "above_desk");
        // An optimized motion is not where its path is.
        assert!(after.trajectory != before.trajectory && (optimize || after.path != before.path));
        assert_eq!(desk.plan("under_desk", "above_desk").path, after.path);
    }
}

#[test]
fn every_warm_answer_is_free_whatever_happens_to_the_scene() {
    let (mut desk, mut random) = (Desk::new(options(Cache::InMemory)), Xoshiro256PlusPlus::seed_from_u64(0));
    let (furniture, mut recalled, mut last) = (desk.scene.objects.len(), 0, None);
    for round in 0..200 {
        let objects = desk.scene.objects.len();
        match (random.random_range(0..9), &last) {
            (0, Some(plan)) => desk.scene.objects.push(ball(
                &round.to_string(),
                random.random_range(0.001..0.03),
                desk.tool_midway(plan),
            )),
            (1, _) if objects > furniture => drop(desk.scene.objects.remove(random.random_range(furniture..objects))),
            (2, _) => {
                desk.scene.objects[random.random_range(0..objects)].pose.position[2] =
                    random.random_range(-0.004..0.004)
            }
            (3, _) => _ = desk.scene.joint_values.insert("torso_lift_joint".into(), random.random_range(0.145..0.155)),
            (4, _) => desk.scene.padding = random.random_range(0.0..0.004),
            (5, _) => {
                desk.scene.allowed_with_all =
                    desk.scene.objects[furniture..].iter().filter(|_| random.random()).map(|o| o.id.clone()).collect()
            }
            (6, _) if desk.scene.attached.is_empty() => {
                let carried =
                    ball("carried", random.random_range(0.005..0.04), [0.2, random.random_range(-0.05..0.05), 0.0]);
                desk.scene.attached.push(Attached::new("r_gripper_palm_link", carried));
            }
            (6 | 7, _) => desk.scene.attached.clear(),
            _ => {}
        }
        let mut request = desk.request(PLACES[random.random_range(0..2)], PLACES[random.random_range(0..4)]);
        if random.random_bool(0.3) {
            request.start.values_mut().for_each(|position| *position += random.random_range(-0.02..0.02));
        }
        // A payload that rests on something at an end has tests of its own.
        let Goal::Joints(goal) = &request.goal else { unreachable!() };
        let touch = |end| desk.engine.check_state(&desk.world(), "right_arm", end).ok().flatten();
        if [&request.start, goal].into_iter().filter_map(touch).any(|contact| contact.link == "carried") {
            continue;
        }
        match desk.try_plan(&request) {
            Ok(plan) if plan.path.len() > 2 => {
                (recalled, last) = (recalled + usize::from(plan.report.recalled), Some(plan))
            }
            Ok(_) => {}
            Err(failure) => assert!(failure.contact.is_some(), "{failure}"),
        }
    }
    assert!(recalled > 40, "{recalled}");
}

#[test]
fn a_panic_in_the_middle_of_a_request_spoils_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::new(options(Cache::Directory(folder.path().into())));
    desk.plan("under_desk", "in_crate");
    let (mut watch, fail) = (Watch::default(), |progress: &Progress| assert_ne!(progress.phase, Phase::Shortening));
    watch.progress = Some(&fail);
    let doomed = || desk.engine.plan_watched(&desk.world(), &desk.request("under_desk", "above_desk"), watch).is_ok();
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(doomed)).is_err());
    desk.plan("under_desk", "above_desk");
    drop(desk);
    assert!(Desk::new(options(Cache::Directory(folder.path().into()))).plan("under_desk", "in_crate").report.recalled);
}

#[test]
fn practice_shortens_a_route_and_ends_when_nothing_is_left_to_gain() {
    let desk = Desk::new(options(Cache::InMemory));
    let before = desk.plan("under_desk", "in_crate").length;
    let learn =
        || desk.engine.learn(&desk.world(), &JointValues::new(), Duration::from_secs(3600), Watch::default()).unwrap();
    let (learned, after) = (learn(), desk.plan("under_desk", "in_crate"));
    assert!(after.report.recalled && after.length < 0.99 * before);
    assert!((before - after.length - learned.length_saved).abs() < 1e-3);
    assert_eq!(learn().attempts, 0);
}

#[test]
fn instances_carry_their_verdicts_and_a_repeat_adds_none() {
    let mut options = options(Cache::InMemory);
    (options.planner, options.checker) = ("rrt_connect".into(), CheckerKind::Mesh);
    let desk = Desk::new(options);
    let names = desk.plan("under_desk", "in_crate").joint_names;
    let instances = desk.engine.instances("right_arm", 100_000).unwrap();
    assert!(instances.iter().any(|instance| instance.collides) && instances.iter().any(|instance| !instance.collides));
    let world = desk.world();
    let agrees = |instance: &&Instance| {
        let state = names.iter().cloned().zip(instance.positions.iter().copied()).collect();
        desk.engine.check_state(&world, "right_arm", &state).unwrap().is_some() == instance.collides
    };
    // A proof that fails within the tolerance is remembered as a collision.
    assert!(instances.iter().filter(agrees).count() + 2 >= instances.len());
    desk.plan("under_desk", "in_crate");
    assert_eq!(desk.engine.instances("right_arm", 100_000).unwrap().len(), instances.len());
}
