use std::path::Path;
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use super::detour::{COSTS, FreeVoxels};
use super::features::{blur, visibility};
use super::gibbs::{Gibbs, Weights};
use super::grid::Grid;
use super::policy::{Policy, Round};
use super::tip_solver::TipSolver;
use crate::geometry::Vector;
use crate::space::Random;
use crate::{
    Cache, Engine, Object, Options, Pose, Report, Request, RobotSource, Scene, Shape, Solid, Watch, World, testing,
};

fn clutter(random: &mut Random) -> (Grid, Vec<bool>) {
    let grid = Grid::new([Vector::ZERO, Vector::new(7.0, 6.0, 3.0)], 130);
    (grid, (0..grid.len()).map(|at| at > 0 && random.random_bool(0.55)).collect())
}

fn offsets(a: [usize; 3], b: [usize; 3]) -> [usize; 3] {
    std::array::from_fn(|axis| a[axis].abs_diff(b[axis]))
}

#[test]
fn costs_through_the_voxels_agree_with_bellman_and_ford() {
    for seed in 0..5 {
        let (grid, occupied) = clutter(&mut Random::seed_from_u64(seed));
        let mut truth: Vec<_> = (0..grid.len()).map(|at| (at == 0).then_some(0)).collect();
        for (to, coords) in
            (0..20).flat_map(|_| grid.all_coords().enumerate()).filter(|&(to, _)| to > 0 && !occupied[to])
        {
            let by = |(from, other): (usize, [usize; 3])| {
                let offset = Some(offsets(coords, other)).filter(|offset| offset.iter().max() == Some(&1))?;
                Some(truth[from]? + COSTS[offset.iter().sum::<usize>() - 1])
            };
            truth[to] = grid.all_coords().enumerate().filter_map(by).min();
        }
        assert_eq!(FreeVoxels::new(&grid, &occupied).costs(0).collect::<Vec<_>>(), truth);
    }
}

#[test]
fn the_blur_is_a_gaussian_convolution() {
    let (grid, occupied) = clutter(&mut Random::seed_from_u64(0));
    for (coords, found) in grid.all_coords().zip(blur(&grid, &occupied, 4.0)) {
        let sources =
            grid.all_coords().filter(|&other| occupied[grid.index(other)]).map(|other| offsets(coords, other));
        let squares = sources.filter(|all| all.iter().all(|&n| n <= 4)).map(|all| all.map(|n| (n * n) as f32));
        assert!((found - squares.map(|all| (-all.iter().sum::<f32>() / 8.0).exp()).sum::<f32>()).abs() < 1e-3);
    }
}

#[test]
fn a_doorway_is_on_the_shortest_way_and_sees_both_rooms() {
    let grid = Grid::new([Vector::ZERO, Vector::new(21.0, 21.0, 0.0)], 441);
    assert_eq!(grid.counts, [21, 21, 1]);
    let wall =
        |open: bool| grid.all_coords().map(|[x, y, _]| x == 10 && !(open && y.abs_diff(15) < 2)).collect::<Vec<_>>();
    let at = |values: &[f32], x, y| values[grid.index([x, y, 0])];
    let detours = |open| FreeVoxels::new(&grid, &wall(open)).detours(&grid, [[2, 2, 0], [18, 2, 0]]);
    let (open, closed) = (detours(true), detours(false));
    assert!(at(&open, 10, 14) == 0.0 && at(&open, 9, 2) > 0.1 && at(&open, 10, 2) == 1.0);
    assert!(at(&closed, 10, 2) == 0.0 && at(&closed, 10, 14) > 0.1);
    let [open, closed] = [true, false].map(|open| visibility(&grid, &wall(open), || false).unwrap());
    assert!(at(&open, 10, 15) == 12.0 && at(&closed, 0, 0) + at(&closed, 20, 0) == 12.0);
}

#[test]
fn draws_follow_the_distribution_and_the_score_is_the_gradient_of_its_logarithm() {
    let mut random = Random::seed_from_u64(0);
    let features: Vec<[f32; 4]> = (0..6).map(|_| random.random()).collect();
    let probability = |weights: Weights, voxel: usize| {
        let weight = |features: &[f32; 4]| weights.dot(features.map(f64::from).into()).exp();
        weight(&features[voxel]) / features.iter().map(weight).sum::<f64>()
    };
    let weights = Weights::new(2.0, -1.0, 0.5, -3.0);
    let (gibbs, mut counts) = (Gibbs::new(features.clone(), &weights), [0.0; 6]);
    (0..40_000).for_each(|_| counts[gibbs.draw(&mut random)] += 1.0 / 40_000.0);
    for (voxel, count) in counts.into_iter().enumerate() {
        assert!((count - probability(weights, voxel)).abs() < 0.01);
        let slope = |axis| (probability(weights + axis * 1e-5, voxel) / probability(weights, voxel)).ln() * 1e5;
        assert!((gibbs.features(voxel) - gibbs.moments().0).abs_diff_eq(Weights::AXES.map(slope).into(), 1e-4));
    }
}

#[test]
fn either_credit_finds_the_best_policy_of_a_game() {
    // A search must draw voxel 0 and then voxel 1, so it is quickest if each has half of the weight.
    let features: Vec<_> = (0..8).map(|voxel| [voxel == 0, voxel == 1, voxel > 4, false].map(f32::from)).collect();
    for credits_the_path in [true, false] {
        let (mut policy, mut random) = (Policy::new(Weights::ZERO), Random::seed_from_u64(0));
        for _ in 0..1500 {
            let (gibbs, mut rounds, mut wanted) = (Gibbs::new(features.clone(), &policy.weights), Vec::new(), 0);
            while wanted < 2 {
                let voxel = gibbs.draw(&mut random);
                rounds.push(Round {
                    voxel: Some(voxel),
                    checks: rounds.len() as f64 + 1.0,
                    is_on_path: voxel == wanted,
                });
                wanted += usize::from(voxel == wanted);
            }
            policy.learn(&gibbs, &rounds, 0.2, credits_the_path);
        }
        let shares = Gibbs::new(features.clone(), &policy.weights).shares;
        assert!(shares[..2].iter().all(|share| share / shares.iter().sum::<f32>() > 0.35), "{shares:?}");
    }
}

#[test]
fn stored_weights_that_make_no_sense_are_not_used() {
    let bytes = |first: f64| [first, 0.0, 0.0, 0.0, -5.0].map(f64::to_le_bytes).concat();
    assert_eq!(Policy::read(&bytes(3.0), 7).map(|policy| (policy.weights.x, policy.episodes)), Some((3.0, 7)));
    for wrong in [bytes(f64::NAN), bytes(1e9), bytes(3.0)[..32].to_vec(), [bytes(3.0), vec![0]].concat()] {
        assert_eq!(Policy::read(&wrong, 7), None);
    }
}

#[test]
fn the_tip_is_a_links_origin_and_is_brought_to_points_within_its_reach() {
    let mut reached = 0;
    for seed in 0..4 {
        let mut random = Random::seed_from_u64(seed);
        let robot = RobotSource::urdf_text(testing::urdf(&mut random)).chain("arm", "l0", "l9").load().unwrap();
        let engine = Engine::new(robot, Options { cache: Cache::Off, ..Options::default() }).unwrap();
        let (robot, world) = (engine.robot(), engine.world(&Scene::default()).unwrap());
        let context = engine.context(&world, robot.group("arm").unwrap(), &robot.rest()).unwrap();
        let (space, checker) = (&context.space, context.checker_among(&context.obstacles));
        let mut solver = TipSolver::new(space, checker.tip());
        for _ in 0..25 {
            let state = space.sample(&mut random);
            let tip = solver.tip(&state);
            let mut positions = robot.rest();
            context.compiled.joints.iter().zip(state.iter()).for_each(|(&joint, &x)| positions[joint] = x.into());
            assert!(robot.forward(&positions).iter().any(|link| link.translation.distance(tip) < 1e-4));
            let found = solver.towards(space.sample(&mut random), tip, 0.02);
            reached += usize::from(solver.tip(&found).distance(tip) < 0.02);
        }
    }
    assert!(reached > 50, "{reached}");
}

#[test]
fn every_shape_occupies_the_points_near_it() {
    let engine = example("beam_planar", &[], Cache::Off);
    let shapes = [
        Shape::Box { size: [0.6, 0.2, 0.2] },
        Shape::Sphere { radius: 0.3 },
        Shape::Cylinder { height: 0.2, radius: 0.3 },
        Shape::Mesh(testing::octahedron([0.3; 3])),
    ];
    for shape in shapes {
        let objects = vec![Object::new("it", vec![Solid::new(shape, Pose::at([1.0, 0.0, 0.0]))])];
        let (robot, world) = (engine.robot(), engine.world(&Scene { objects, ..Scene::default() }).unwrap());
        let context = engine.context(&world, robot.group("").unwrap(), &robot.rest()).unwrap();
        let occupant = context.checker_among(&context.obstacles).occupants().next().unwrap();
        let points = [[1.0, 0.0], [1.33, 0.0], [1.37, 0.0], [1.28, 0.28]];
        assert_eq!(points.map(|[x, y]| occupant.reaches(Vector::new(x, y, 0.0), 0.05)), [true, true, false, false]);
    }
}

fn file(example: &str, name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples").join(example).join(name)
}

fn example(name: &str, settings: &[(&str, f64)], cache: Cache) -> Engine {
    let settings = settings.iter().map(|(name, value)| (format!("workspace_rrt.{name}"), *value)).collect();
    let (planner, time_limit) = ("workspace_rrt".into(), Duration::from_secs(600));
    let options = Options { planner, settings, cache, time_limit, ..Options::default() };
    Engine::new(RobotSource::urdf_file(file(name, "robot.urdf")).load().unwrap(), options).unwrap()
}

fn problem(engine: &Engine) -> (World, Request) {
    let world = engine.world(&Scene::read(&file("beam_planar", "scene1.yaml"), engine.robot()).unwrap()).unwrap();
    (world, Request::read(&file("beam_planar", "request1.yaml"), engine.robot()).unwrap())
}

fn reports(engine: &Engine, seeds: std::ops::Range<u64>) -> Vec<Report> {
    let (world, request) = problem(engine);
    let watch = Watch { graph_edges: 20, ..Watch::default() };
    let plan =
        |seed| engine.plan_watched(&world, &Request { seed: Some(seed), ..request.clone() }, watch).unwrap().report;
    seeds.map(plan).collect()
}

#[test]
fn training_gathers_the_samples_at_the_doorway_and_outlasts_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let open = |settings: &[_]| {
        example("beam_planar", &[&[("slide", 0.0)], settings].concat(), Cache::Directory(folder.path().into()))
    };
    let trained = reports(&open(&[]), 0..30).pop().unwrap();
    let [biased, uniform] = [("rate", 0.0), ("share", 0.0)].map(|setting| reports(&open(&[setting]), 100..105));
    assert!(trained.figures["episodes"] >= 30.0 && trained.figures["detour"] == biased[4].figures["detour"]);
    let samples = |reports: &[Report]| reports.iter().map(|report| report.figures["samples"]).sum::<f64>();
    assert!(3.0 * samples(&biased) < samples(&uniform), "{} {}", samples(&biased), samples(&uniform));
    assert!(
        biased[0].graph.voxels.len() == 20 && biased[0].graph.voxels.iter().all(|(at, ..)| at[0].hypot(at[1]) < 1.0)
    );
}

#[test]
fn with_no_share_it_is_rrt_connect_and_a_limit_on_samples_ends_it() {
    let plan = |planner: &str, settings: &[_]| {
        let engine = example("beam_planar", settings, Cache::Off);
        let (world, request) = problem(&engine);
        engine.plan(&world, &Request { planner: planner.into(), ..request })
    };
    assert_eq!(plan("workspace_rrt", &[("share", 0.0)]).unwrap().path, plan("rrt_connect", &[]).unwrap().path);
    assert_eq!(plan("workspace_rrt", &[("slide", 0.0), ("samples", 9.0)]).unwrap_err().report.figures["samples"], 9.0);
}

#[test]
fn the_grid_covers_all_that_an_arm_reaches() {
    let engine = example("planar_arm", &[], Cache::Off);
    let (robot, world) = (engine.robot(), engine.world(&Scene::default()).unwrap());
    let context = engine.context(&world, robot.group("").unwrap(), &robot.rest()).unwrap();
    let [low, high] = TipSolver::new(&context.space, context.checker_among(&context.obstacles).tip()).corners();
    let farthest = Vector::new(2.8, 2.8, 0.0);
    assert!(low.abs_diff_eq(-farthest, 0.15) && high.abs_diff_eq(farthest, 0.15), "{low} {high}");
}
