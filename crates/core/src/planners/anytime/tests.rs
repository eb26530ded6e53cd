//! The anytime planners through the engine, on the wall with ten gaps.

use std::path::Path;
use std::time::Duration;

use super::PLANNERS;
use crate::{Cache, Engine, Options, Plan, Request, RobotSource, Scene, Watch};

/// Plans a folder of `examples` in an engine of its own.
pub(in crate::planners) fn plan(
    example: &str,
    planner: &str,
    settings: &[(&str, f64)],
    cache: Cache,
    seed: u64,
) -> Plan {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples").join(example);
    let settings = settings.iter().map(|(name, value)| (format!("{planner}.{name}"), *value)).collect();
    let time_limit = Duration::from_secs(600);
    let options = Options { planner: planner.into(), settings, cache, seed, time_limit, ..Options::default() };
    let engine = Engine::new(RobotSource::urdf_file(folder.join("robot.urdf")).load().unwrap(), options).unwrap();
    let world = engine.world(&Scene::read(&folder.join("scene1.yaml"), engine.robot()).unwrap()).unwrap();
    let request = Request::read(&folder.join("request1.yaml"), engine.robot()).unwrap();
    engine.plan_watched(&world, &request, Watch { graph_edges: 5000, ..Watch::default() }).unwrap()
}

fn on_the_wall(planner: &str, cache: Cache, seed: u64) -> Plan {
    plan("wall_2d", planner, &[("samples", 1002.0), ("near_ends", 0.0)], cache, seed)
}

fn cost(plan: &Plan) -> f64 {
    plan.report.improvements.last().unwrap().cost
}

/// How far a point is from where the ball would touch the wall.
fn clearance(point: &[f64]) -> f64 {
    let from_gap = (point[1].rem_euclid(0.2) - 0.1).abs();
    (point[0].abs() - 0.05).max(0.0).hypot((0.015 - from_gap).max(0.0)) - 0.005
}

#[test]
fn costs_fall_towards_the_optimum_and_never_below_it() {
    // The way of a point past the two corners of the best gap, which the ball can only lengthen.
    let optimum = 0.95_f64.hypot(1.085) + 0.1_f64.hypot(0.03) + 0.95_f64.hypot(0.885);
    for planner in PLANNERS {
        let plan = on_the_wall(planner.name, Cache::Off, 0);
        assert!(plan.report.improvements.is_sorted_by(|a, b| a.cost > b.cost && a.time <= b.time));
        assert!(optimum < plan.length && plan.length < cost(&plan) + 1e-4 && cost(&plan) < 1.15 * optimum);
        assert_eq!(plan.report.figures["vertices"], 1002.0);
    }
}

#[test]
fn on_the_same_samples_the_baselines_agree_and_bent_edges_shorten_their_path() {
    let mut gains = [0.0; 2];
    for seed in 0..4 {
        let [eager, lazy, batched, dancing, bent] =
            ["prm_star", "lazy_prm_star", "bt_star", "dancing_prm_star", "bdt_star"]
                .map(|planner| on_the_wall(planner, Cache::Off, seed));
        assert!([&lazy, &batched].iter().all(|plan| (cost(plan) - cost(&eager)).abs() < 1e-4));
        assert!(lazy.report.checks.states < eager.report.checks.states / 4);
        for (gain, plan) in gains.iter_mut().zip([dancing, bent]) {
            assert!(cost(&plan) < cost(&eager) + 1e-4);
            *gain += cost(&eager) - cost(&plan);
        }
    }
    assert!(gains.iter().all(|&gain| gain > 0.04), "{gains:?}");
}

#[test]
fn balls_reach_at_least_to_the_wall_and_little_further() {
    let settings = [("samples", 1000.0), ("near_ends", 0.0), ("compensation", 0.0)];
    let balls = plan("wall_2d", "dancing_prm_star", &settings, Cache::Off, 0).report.graph.balls;
    let mut excess: Vec<_> = balls.iter().map(|(centre, radius)| radius - clearance(centre)).collect();
    excess.sort_by(f64::total_cmp);
    assert!(excess.len() > 900 && excess[0] > -1e-3 && excess[excess.len() / 2] < 0.03, "{excess:?}");
}

#[test]
fn witnesses_are_remembered_across_a_restart() {
    for planner in ["dancing_prm_star", "bdt_star"] {
        let folder = tempfile::tempdir().unwrap();
        let [cold, warm] = [0, 0].map(|seed| on_the_wall(planner, Cache::Directory(folder.path().into()), seed).report);
        assert!(cold.figures["remembered"] == 0.0 && warm.figures["remembered"] > 20.0);
        // The seed is the same, so only the memory can change the balls.
        assert!(cold.graph.balls != warm.graph.balls);
    }
}
