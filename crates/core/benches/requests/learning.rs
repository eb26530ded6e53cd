//! What the memory gains where the fast checker's own checks are dear. `PROBLEMS` names the PR2's desk, and
//! `SHELF_PROBLEMS` its shelf.

use hindsight_core::*;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use crate::cell::{self, Outcome, percentile};
use crate::depth_camera;

/// So many requests are scored, after up to as many have warmed the memory.
const REQUESTS: usize = 200;
/// The cloud is taken again this many times, and the frames take turns.
const FRAMES: usize = 4;

/// A planner, whether it has a memory, and how many routes it tries.
type Contender = (&'static str, bool, Option<f64>);
const PAIRS: [[Contender; 2]; 4] = [
    [("prm", true, None), ("i_prm", true, None)],
    [("rrt", true, None), ("i_rrt", true, None)],
    [("rrt_connect", true, None), ("auto", true, Some(0.0))],
    [("auto", false, None), ("auto", true, None)],
];

pub fn main(robot: &Robot) -> Outcome {
    let plain = engine(robot, ("auto", false, None))?;
    let requests = |folder: &str| {
        (1..=2 * REQUESTS).map(|n| Ok(cell::problem_in(folder, robot, n)?.1)).collect::<Outcome<Vec<_>>>()
    };
    let (desk, at_desk) = (cell::problem(robot, 1)?.0, requests("PROBLEMS")?);
    let mut meshed = desk.clone();
    meshed.objects[0].solids[0].shape = Shape::Mesh(cell::rippled_sheet(500)?);
    let (shelf, two_arms) = two_arms(cell::problem_in("SHELF_PROBLEMS", robot, 1)?.0, &requests("SHELF_PROBLEMS")?);
    let cells = [
        ("a cloud of 5 mm cubes", clouds(&plain, &desk, &at_desk[0])?, &at_desk),
        ("500,000 triangles", vec![meshed], &at_desk),
        ("two arms in a shelf", vec![shelf], &two_arms),
    ];
    println!("| cell | planners | solved | mean (ms) | median (ms) | fewer checks | predicted |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (name, scenes, requests) in cells {
        let worlds = scenes.iter().map(|scene| plain.world(scene)).collect::<Result<Vec<_>, _>>()?;
        let has_free_ends = |request: &&Request| {
            let Goal::Joints(goal) = &request.goal else { return false };
            let ends = [request.start.clone(), request.start.clone().into_iter().chain(goal.clone()).collect()];
            worlds
                .iter()
                .all(|world| ends.iter().all(|end| matches!(plain.check_state(world, &request.group, end), Ok(None))))
        };
        let feasible: Vec<_> = requests.iter().filter(has_free_ends).take(2 * REQUESTS).collect();
        for pair in PAIRS {
            println!("| {name} | {} |", compare(robot, pair, &scenes, &feasible)?);
        }
    }
    Ok(())
}

fn engine(robot: &Robot, (planner, remembers, routes): Contender) -> Outcome<Engine> {
    let mut options = Options::default();
    (options.planner, options.optimize) = (planner.into(), false);
    options.cache = if remembers { Cache::InMemory } else { Cache::Off };
    options.time_limit = std::time::Duration::from_millis(100);
    options.settings.extend(routes.map(|routes| ("auto.routes".into(), routes)));
    Ok(Engine::new(robot.clone(), options)?)
}

/// The two take turns request by request. The last requests are scored.
/// A time-out counts in full.
fn compare(robot: &Robot, pair: [Contender; 2], scenes: &[Scene], requests: &[&Request]) -> Outcome<String> {
    let engines = [engine(robot, pair[0])?, engine(robot, pair[1])?];
    let worlds =
        engines.iter().map(|engine| scenes.iter().map(|scene| engine.world(scene)).collect::<Result<Vec<_>, _>>());
    let (worlds, mut runs) = (worlds.collect::<Result<Vec<_>, _>>()?, [Vec::new(), Vec::new()]);
    let (early, late) =
        requests.split_at(requests.len().checked_sub(REQUESTS).ok_or("too few requests have free ends")?);
    for (number, &request) in early.iter().chain(late).enumerate() {
        for ((engine, worlds), runs) in engines.iter().zip(&worlds).zip(&mut runs) {
            let outcome = engine.plan(&worlds[number % worlds.len()], request);
            runs.push(outcome.map_or_else(|failure| (false, failure.report), |plan| (true, plan.report)));
        }
    }
    let runs = runs.each_ref().map(|runs| &runs[early.len()..]);
    let mean =
        |of: fn(&Report) -> f64| runs.map(|runs| runs.iter().map(|run| of(&run.1)).sum::<f64>() / REQUESTS as f64);
    let millis = |report: &Report| report.times.path.as_secs_f64() * 1e3;
    let medians = runs.map(|runs| percentile(&mut runs.iter().map(|run| millis(&run.1)).collect::<Vec<_>>(), 50));
    let [means, medians] = [mean(millis), medians].map(|[a, b]| format!("{a:.2} → {b:.2} ({:.1}×)", a / b));
    let (solved, checks) =
        (runs.map(|runs| runs.iter().filter(|run| run.0).count()), mean(|report| report.checks.states as f64));
    let predicted = mean(|report| report.figures.get("predicted").copied().unwrap_or(0.0))[1];
    let [before, after] = pair.map(|(planner, remembers, routes)| match (remembers, routes) {
        (false, _) => format!("`{planner}` with no memory"),
        (_, Some(_)) => format!("`{planner}` with no routes"),
        _ => format!("`{planner}`"),
    });
    let predicted = if pair[1].0 == "auto" { format!("{:.0}%", 100.0 * predicted) } else { String::new() };
    let solved = format!("{} → {} of {REQUESTS}", solved[0], solved[1]);
    Ok(format!("{before} → {after} | {solved} | {means} | {medians} | {:.1}× | {predicted}", checks[0] / checks[1]))
}

/// Scenes with nothing but a depth image of the desk.
fn clouds(engine: &Engine, desk: &Scene, request: &Request) -> Outcome<Vec<Scene>> {
    let (mut random, mut options) = (Xoshiro256PlusPlus::seed_from_u64(0), CloudOptions::default());
    options.resolution = 0.005;
    let frame = |_| {
        let mut scene = desk.clone();
        scene.joint_values = request.start.clone();
        let (sensor, points) = depth_camera::look(engine.robot(), &scene, &mut random)?;
        let cloud = engine.cloud(&scene, sensor, points, options)?;
        scene.objects = vec![Object::new("cloud", vec![Solid::new(Shape::Cloud(cloud), Pose::IDENTITY)])];
        Ok(scene)
    };
    (0..FRAMES).map(frame).collect()
}

/// The shelf, widened to the left, and requests in which the left arm mirrors what the right does in another.
fn two_arms(mut shelf: Scene, requests: &[Request]) -> (Scene, Vec<Request>) {
    const HALF_WIDTH: f64 = 0.715;
    for object in &mut shelf.objects {
        let Solid { shape: Shape::Box { size }, pose, .. } = &mut object.solids[0] else { continue };
        if object.id == "side_left" {
            pose.position[1] = HALF_WIDTH - object.pose.position[1];
        } else if size[1] > HALF_WIDTH {
            (size[1], pose.position[1]) = (2.0 * HALF_WIDTH, -object.pose.position[1]);
        }
    }
    let mirrored = |values: &JointValues| -> JointValues {
        let sign = |joint: &str| if joint.contains("pan") || joint.contains("roll") { -1.0 } else { 1.0 };
        let arm = values.iter().filter(|(joint, _)| joint.starts_with("r_") && !joint.contains("gripper"));
        arm.map(|(joint, position)| (joint.replacen("r_", "l_", 1), sign(joint) * position)).collect()
    };
    let both = |(right, left): (&Request, &Request)| {
        let mut request = right.clone();
        request.group = "arms".into();
        request.start.extend(mirrored(&left.start));
        if let (Goal::Joints(goal), Goal::Joints(other)) = (&mut request.goal, &left.goal) {
            goal.extend(mirrored(other));
        }
        request
    };
    let pairs = (1..8).flat_map(|shift| requests.iter().zip(requests.iter().cycle().skip(37 * shift)));
    (shelf, pairs.map(both).collect())
}
