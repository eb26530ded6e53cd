//! Optimized motions: their duration, their clearance, and what the memory makes of them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::*;

fn pairs() -> impl Iterator<Item = (&'static str, &'static str)> {
    PLACES.into_iter().enumerate().flat_map(|(at, from)| PLACES[at + 1..].iter().map(move |to| (from, *to)))
}

fn unoptimized(desk: &Desk, mut request: Request) -> Plan {
    request.optimize = Some(false);
    desk.try_plan(&request).unwrap()
}

/// The states at which the tool is over 15 cm from both ends.
fn away_from_the_ends(desk: &Desk, plan: &Plan) -> impl Iterator<Item = JointValues> {
    let (states, tools) = (drawn(plan), desk.tool_path(plan));
    let ends = [tools[0], tools[tools.len() - 1]];
    states
        .into_iter()
        .zip(tools)
        .filter(move |(_, tool)| ends.iter().all(|end| apart(end, tool)[0] > 0.15))
        .map(|(state, _)| state)
}

#[test]
fn optimized_motions_are_faster_and_clear_and_the_same_for_one_seed() {
    let (desk, mut durations) = (Desk::limited(options(Cache::Off)), [0.0; 2]);
    for (from, to) in pairs() {
        let plan = desk.plan(from, to);
        assert_eq!(plan.trajectory, desk.plan(from, to).trajectory);
        assert!(desk.keeps(0.007, away_from_the_ends(&desk, &plan)), "{from} to {to}");
        assert!(curve::loads(desk.engine.robot(), &plan).iter().any(|load| *load > 0.99));
        durations[0] += plan.trajectory.duration();
        durations[1] += unoptimized(&desk, desk.request(from, to)).trajectory.duration();
    }
    assert!(durations[0] < 0.85 * durations[1], "{durations:?}");
}

#[test]
fn the_least_clearance_is_what_parry_finds() {
    let desk = Desk::limited(options(Cache::Off));
    for (from, to) in pairs().step_by(2) {
        let plan = desk.plan(from, to);
        let clearance = plan.clearance.unwrap();
        assert!(desk.keeps((clearance - 0.0015).max(0.0), drawn(&plan).into_iter()), "{clearance}");
        assert!(!desk.keeps(clearance + 0.003, drawn(&plan).into_iter()), "{clearance}");
    }
    let open = Desk { scene: Scene::default(), ..desk };
    assert_eq!(open.plan("under_desk", "above_desk").clearance, None);
}

#[test]
fn a_wider_clearance_is_kept_where_it_can_be_and_never_fails_a_request() {
    let mut desk = Desk::limited(options(Cache::Off));
    desk.scene.objects.clear();
    let mut request = desk.request("beside_desk", "above_desk");
    let straight = desk.try_plan(&request).unwrap();
    desk.scene.objects.push(ball("in the way", 0.03, desk.tool_midway(&straight)));
    request.clearance = Some(0.05);
    let plan = desk.try_plan(&request).unwrap();
    assert!(desk.keeps(0.046, drawn(&plan).into_iter()));
    request.clearance = Some(1.0);
    for seed in 0..4 {
        request.seed = Some(seed);
        let duration = desk.try_plan(&request).unwrap().trajectory.duration();
        assert!(duration < 3.0 * plan.trajectory.duration(), "{duration} s");
    }
    request.clearance = Some(-0.01);
    assert_eq!(desk.try_plan(&request).unwrap_err().error.status, Status::InvalidValue);
}

#[test]
fn a_free_straight_move_takes_its_least_duration_under_the_jerk_option() {
    for (max_jerk, ramp) in [(None, 0.05), (Some(2.0), 0.5)] {
        let mut options = options(Cache::Off);
        options.max_jerk = max_jerk;
        let desk = Desk::with(robot(), options, Scene::default());
        let mut request = desk.request("beside_desk", "beside_desk");
        *request.start.get_mut("r_wrist_roll_joint").unwrap() += 2.0;
        // 2 rad at 1 rad/s², without reaching the top speed.
        let seconds = ramp + f64::sqrt(ramp * ramp + 8.0);
        assert!((desk.try_plan(&request).unwrap().trajectory.duration() - seconds).abs() < 1e-4);
    }
}

#[test]
fn a_pose_is_reached_sooner_than_the_joint_goal_that_it_came_from() {
    let (desk, mut durations) = (Desk::limited(options(Cache::Off)), [0.0; 2]);
    for (from, to) in pairs() {
        let (mut request, pose) = (desk.request(from, to), desk.tool(&place(desk.engine.robot(), to)));
        durations[1] += desk.try_plan(&request).unwrap().trajectory.duration();
        request.goal = Goal::Poses(vec![PoseGoal::new("", pose)]);
        let plan = desk.try_plan(&request).unwrap();
        assert_eq!(plan.path.last(), plan.trajectory.positions.last());
        assert!(apart(desk.tool_path(&plan).last().unwrap(), &pose).iter().all(|miss| *miss < 1e-5));
        durations[0] += plan.trajectory.duration();
    }
    assert!(durations[0] < 0.97 * durations[1], "{durations:?}");
}

#[test]
fn the_tools_speed_is_capped_and_only_the_fast_parts_are_slowed() {
    let desk = Desk::limited(options(Cache::Off));
    let mut request = desk.request("under_desk", "above_desk");
    request.max_cartesian_speed = Some(0.25);
    // A slow joint can set the pace of one way round, so several seeds are taken together.
    let mut slowness = [0.0; 2];
    for seed in 0..4 {
        request.seed = Some(seed);
        let plans = [desk.try_plan(&request).unwrap(), unoptimized(&desk, request.clone())];
        for (plan, slowness) in plans.iter().zip(&mut slowness) {
            let way: f64 = desk.tool_path(plan).windows(2).map(|pair| apart(&pair[0], &pair[1])[0]).sum();
            assert!((0.245..=0.25).contains(&desk.top_speed(plan)), "{}", desk.top_speed(plan));
            *slowness += plan.trajectory.duration() / (way / 0.25) / 4.0;
        }
    }
    assert!(slowness.iter().all(|slowness| *slowness < 1.2), "{slowness:?}");
}

#[test]
fn a_remembered_motion_takes_fewer_rounds_and_practice_only_speeds_it_up() {
    let desk = Desk::limited(options(Cache::InMemory));
    let total = |figure: fn(&Plan) -> f64| pairs().map(|(from, to)| figure(&desk.plan(from, to))).sum::<f64>();
    let rounds = |plan: &Plan| plan.report.figures.get("optimizer_rounds").copied().unwrap_or(0.0);
    let cold = total(rounds);
    assert!(desk.engine.cache_info().motions >= 4);
    total(rounds);
    let (warm, before) = (total(rounds), total(|plan| plan.trajectory.duration()));
    assert!(warm < 0.6 * cold, "{warm} against {cold}");
    let learned =
        desk.engine.learn(&desk.world(), &JointValues::new(), Duration::from_secs(2), Watch::default()).unwrap();
    assert!(learned.attempts > 0 && total(|plan| plan.trajectory.duration()) < 1.005 * before);
}

#[test]
fn the_best_path_tries_more_seeds_and_is_never_slower() {
    let desk = Desk::limited(options(Cache::Off));
    let mut request = desk.request("under_desk", "in_crate");
    let first = desk.try_plan(&request).unwrap();
    (request.best_path, request.time_limit) = (true, Some(Duration::from_secs(2)));
    let best = desk.try_plan(&request).unwrap();
    assert!(best.report.figures["optimizer_rounds"] > first.report.figures["optimizer_rounds"]);
    assert!(best.trajectory.duration() < 1.005 * first.trajectory.duration());
    assert!(desk.keeps(0.007, away_from_the_ends(&desk, &best)));
}

#[test]
fn threads_share_the_seeds_and_keep_the_fastest_motion() {
    let desks = [1, 3].map(|threads| {
        let mut options = options(Cache::Off);
        options.threads = threads;
        Desk::limited(options)
    });
    let mut durations = [0.0; 2];
    for (from, to) in pairs() {
        let [alone, shared] = desks.each_ref().map(|desk| desk.plan(from, to));
        assert!(desks[1].keeps(0.007, away_from_the_ends(&desks[1], &shared)), "{from} to {to}");
        durations = [durations[0] + alone.trajectory.duration(), durations[1] + shared.trajectory.duration()];
    }
    assert!(durations[1] < 1.01 * durations[0], "{durations:?}");

    // The best path takes seeds until its time is nearly gone, so every thread is at work when it is cancelled.
    let mut request = desks[1].request("under_desk", "in_crate");
    request.best_path = true;
    let (cancel, mut watch) = (AtomicBool::new(false), Watch::default());
    let cancel_late = |progress: &Progress| {
        cancel.fetch_or(progress.phase == Phase::Timing && progress.checks.states > 20_000, Ordering::Relaxed);
    };
    watch.cancel = Some(&cancel);
    watch.progress = Some(&cancel_late);
    let failure = desks[1].engine.plan_watched(&desks[1].world(), &request, watch).unwrap_err();
    assert_eq!(failure.error.status, Status::Cancelled);
}
