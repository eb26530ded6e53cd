//! PLRC* through the engine, on the scenes of `examples`.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::{Cache, Engine, Object, Options, Plan, Pose, Request, RobotSource, Scene, Shape, Solid, Watch};

/// The shortest path of a point through `examples/boundaries`, from its visibility graph.
const OPTIMUM: f64 = 6.1726;

struct Example {
    engine: Engine,
    scene: Scene,
    request: Request,
}

impl Example {
    fn new(name: &str, settings: &[(&str, f64)], cache: Cache, threads: usize) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples").join(name);
        let small = [("samples", 1500.0), ("points", 25.0)].iter().chain(settings);
        let settings = small.map(|(name, value)| (format!("plrc_star.{name}"), *value)).collect();
        let (planner, time_limit) = ("plrc_star".into(), Duration::from_secs(600));
        let options = Options { planner, settings, cache, threads, time_limit, ..Options::default() };
        let source = RobotSource::urdf_file(folder.join("robot.urdf")).srdf_file(folder.join("robot.srdf"));
        let engine = Engine::new(source.load().unwrap(), options).unwrap();
        let scene = Scene::read(&folder.join("scene1.yaml"), engine.robot()).unwrap();
        Self { request: Request::read(&folder.join("request1.yaml"), engine.robot()).unwrap(), engine, scene }
    }

    fn plan(&self) -> Plan {
        let (world, watch) = (self.engine.world(&self.scene).unwrap(), Watch { graph_edges: 100, ..Watch::default() });
        let plan = self.engine.plan_watched(&world, &self.request, watch).unwrap();
        let verdict = self.engine.check_trajectory(&world, &self.request.start, &plan.joint_names, &plan.trajectory);
        assert_eq!(verdict.unwrap(), None);
        plan
    }
}

fn figures<const N: usize>(plan: &Plan, names: [&str; N]) -> [f64; N] {
    names.map(|name| plan.report.figures.get(name).copied().unwrap_or(0.0))
}

#[test]
fn the_estimate_and_both_refinements_are_near_the_optimum() {
    for (rounds, most) in [(60.0, 1.015), (0.0, 1.08)] {
        let plan = Example::new("doors", &[("optimizer", rounds)], Cache::Off, 1).plan();
        let [estimate, refined, numbers] = figures(&plan, ["estimated_cost", "refined_cost", "numbers"]);
        assert!(OPTIMUM < plan.length && plan.length < refined + 1e-4 && refined < most * OPTIMUM, "{refined}");
        assert!((estimate / OPTIMUM - 1.0).abs() < 0.08 && numbers < 10_000.0, "{estimate} {numbers}");
        let area: f64 = plan.report.graph.cells.iter().map(|[low, high]| (high[0] - low[0]) * (high[1] - low[1])).sum();
        assert_eq!((plan.report.graph.cells.len(), area), (16, 16.0));
    }
}

#[test]
fn threads_build_the_same_complex_for_an_arm_and_for_a_car() {
    for name in ["arm_3", "car"] {
        let [one, three] = [1, 3].map(|threads| Example::new(name, &[("points", 16.0)], Cache::Off, threads).plan());
        assert_eq!((&one.path, &one.report.figures), (&three.path, &three.report.figures));
        assert_eq!(one.report.checks.states, three.report.checks.states);
    }
}

#[test]
fn a_build_goes_on_where_it_was_cancelled_and_is_there_after_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let open = || Example::new("maze", &[], Cache::Directory(folder.path().into()), 1);
    let (first, cancel) = (open(), AtomicBool::new(false));
    let progress = |cells: crate::Cells| cancel.store(cells.built == 5, Ordering::Relaxed);
    let world = first.engine.world(&first.scene).unwrap();
    let cells = first.engine.build_cells(&world, &first.request, Some(&cancel), &progress).unwrap();
    assert_eq!((cells.built, cells.total), (5, 16));
    drop(first);
    let [resumed, kept] = [(); 2].map(|()| open().plan());
    assert_eq!([&resumed, &kept].map(|plan| figures(plan, ["cells_built"])), [[11.0], [0.0]]);
    assert!(resumed.path == kept.path && kept.report.checks.states < resumed.report.checks.states / 4);
}

#[test]
fn a_door_that_was_shut_since_costs_a_crossing_and_no_new_complex() {
    let mut example = Example::new("doors", &[], Cache::InMemory, 1);
    let before = example.plan();
    // Against a wall's side, where the cell's boundary is as it was.
    let corner = before.path.iter().find(|corner| corner[0] > -1.4).unwrap();
    let plug = Solid::new(Shape::Box { size: [0.1, 0.8, 1.0] }, Pose::at([-1.2, corner[1], 0.0]));
    example.scene.objects.push(Object::new("plug", vec![plug]));
    let after = example.plan();
    let [hinted, built, dropped] = figures(&after, ["from_another_scene", "cells_built", "crossings_dropped"]);
    assert!(hinted == 1.0 && built == 0.0 && dropped > 0.0 && after.length > before.length + 0.01);
    example.scene.objects.truncate(3);
    assert_eq!(figures(&example.plan(), ["from_another_scene", "cells_built"]), [0.0, 16.0]);
}

#[test]
fn a_complex_that_is_too_coarse_is_built_again_more_densely() {
    for cells in [1.0, 16.0] {
        let plan = Example::new("maze", &[("cells", cells), ("samples", 16.0), ("points", 1.0)], Cache::Off, 1).plan();
        assert!(cells == 1.0 || figures(&plan, ["doublings"])[0] > 0.0);
    }
}

#[test]
fn a_damaged_complex_still_gives_a_free_path() {
    let example = Example::new("doors", &[("samples", 500.0), ("points", 12.0)], Cache::InMemory, 1);
    let (length, world) = (example.plan().length, example.engine.world(&example.scene).unwrap());
    let robot = example.engine.robot();
    let experience =
        example.engine.context(&world, robot.group("").unwrap(), &robot.rest()).unwrap().experience.unwrap();
    let models = crate::memory::lock(&experience.group.shelf).0.clone();
    for damage in 0..12 {
        for model in &models {
            let mut bytes = model.bytes.clone();
            match damage % 3 {
                0 => bytes.truncate(bytes.len() * damage / 13),
                _ => bytes.iter_mut().skip(5 * damage).step_by(997 / damage).for_each(|byte| *byte ^= 0x41),
            }
            experience.store_model(&model.name, 0, bytes);
        }
        assert!(example.plan().length > 0.95 * length);
    }
}
