//! The figures that need more than the command line, each as a Markdown table.

mod cell;

use std::f64::consts::TAU;
use std::time::Instant;

use cell::{Outcome, percentile};
use hindsight_core::measure::{score_indexes, score_predictions};
use hindsight_core::{Cache, CacheInfo, Engine, Goal, Object, Options, Pose, Request, Robot, Scene, Shape, Solid};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const PROBLEMS: usize = 400;

type Problems = [(Scene, Request)];

fn main() -> Outcome {
    let robot = cell::robot()?;
    let problems = (1..=PROBLEMS).map(|number| cell::problem(&robot, number)).collect::<Outcome<Vec<_>>>()?;
    match std::env::args().nth(1).as_deref() {
        Some("scaling") => scaling(&robot, &problems[..100]),
        Some("indexes") => indexes(),
        Some("accuracy") => accuracy(&robot, &problems),
        Some("endurance") => endurance(&robot, &problems),
        _ => Err("name a figure: scaling, indexes, accuracy or endurance".into()),
    }
}

fn engine(robot: &Robot, cache: Cache, planner: &str) -> Outcome<Engine> {
    let mut options = Options::default();
    (options.cache, options.planner) = (cache, planner.into());
    Ok(Engine::new(robot.clone(), options)?)
}

/// The cell's own requests, with clutter around the arm's workspace or with a finely meshed desk.
fn scaling(robot: &Robot, problems: &Problems) -> Outcome {
    let (engine, mut random) = (engine(robot, Cache::Off, "auto")?, Xoshiro256PlusPlus::seed_from_u64(0));
    let (cell, mut scenes) = (&problems[0].0, Vec::new());
    for count in [10, 100, 1000, 10_000] {
        // Small things lie all over the desk, hang under it, and fill the room around the robot.
        let mut scene = cell.clone();
        while scene.objects.len() < count {
            let on_desk = scene.objects.len().is_multiple_of(2);
            let (angle, distance) = (random.random_range(0.0..TAU), random.random_range(1.1..2.5));
            let position = match on_desk {
                true => {
                    [random.random_range(0.5..1.15), random.random_range(-0.88..0.68), random.random_range(0.68..0.72)]
                }
                false => [distance * angle.cos(), distance * angle.sin(), random.random_range(0.0..2.0)],
            };
            let solid = Solid::new(Shape::Box { size: [if on_desk { 0.01 } else { 0.04 }; 3] }, Pose::at(position));
            scene.objects.push(Object::new(scene.objects.len().to_string(), vec![solid]));
        }
        scenes.push((format!("{count} obstacles"), scene));
    }
    let mut scene = cell.clone();
    scene.objects[0].solids[0].shape = Shape::Mesh(cell::rippled_sheet(500)?);
    scenes.push(("the desk as 500,000 triangles".into(), scene));
    println!("| scene | taking it in (µs) | solved | median (µs) | p95 (µs) |\n| --- | --- | --- | --- | --- |");
    for (name, scene) in scenes {
        let world = engine.world(&scene)?;
        let outcomes: Vec<_> = problems.iter().map(|(_, request)| engine.plan(&world, request)).collect();
        let feasible =
            outcomes.iter().filter(|outcome| !outcome.as_ref().is_err_and(|failure| failure.contact.is_some())).count();
        let reports: Vec<_> = outcomes.iter().flatten().map(|plan| plan.report.times).collect();
        let mut times: Vec<_> = reports.iter().map(|times| times.path.as_secs_f64() * 1e6).collect();
        let (median, p95) = (percentile(&mut times, 50), percentile(&mut times, 95));
        println!("| {name} | {} | {}/{feasible} | {median:.0} | {p95:.0} |", reports[0].scene.as_micros(), times.len());
    }
    Ok(())
}

fn indexes() -> Outcome {
    println!("| points | index | build (ms) | point recall | point (µs) | line recall | line (µs) |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for count in [10_000, 100_000, 1_000_000] {
        for score in score_indexes(count) {
            let [points, lines] = score.queries.map(|(recall, time)| format!("{recall:.2} | {}", time.as_micros()));
            println!("| {count} | {} | {} | {points} | {lines} |", score.index, score.build.as_millis());
        }
    }
    Ok(())
}

fn accuracy(robot: &Robot, problems: &Problems) -> Outcome {
    let engine = engine(robot, Cache::InMemory, "prm")?;
    println!(
        "| requests | instances | by | states: colliding | informed | right | edges: colliding | informed | right |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
    for (done, (scene, request)) in (1..).zip(problems) {
        let world = engine.world(scene)?;
        engine.plan(&world, request)?;
        if [4, 40, 400].contains(&done) {
            let (scores, info) = (score_predictions(&engine, &world, request)?, engine.cache_info());
            for (name, scores) in ["link tables", "nearest instances"].into_iter().zip(scores) {
                let shares = scores.map(|score| [score.colliding, score.informed, score.right]);
                let cells: Vec<_> =
                    shares.as_flattened().iter().map(|share| format!("{:.0}%", 100.0 * share)).collect();
                println!(
                    "| {done} | {} | {name} | {} |",
                    info.free_instances + info.colliding_instances,
                    cells.join(" | ")
                );
            }
        }
    }
    Ok(())
}

/// 100,000 requests that never repeat: the cell's own, with every joint of both ends moved by up to 0.03 rad.
fn endurance(robot: &Robot, problems: &Problems) -> Outcome {
    let folder = tempfile::tempdir()?;
    let open = |cache| {
        let began = Instant::now();
        engine(robot, cache, "auto").map(|engine| (engine, began.elapsed().as_secs_f64()))
    };
    let (engine, mut random) = (open(Cache::Directory(folder.path().into()))?.0, Xoshiro256PlusPlus::seed_from_u64(0));
    let mut times = Vec::new();
    for (scene, request) in problems.iter().cycle() {
        let mut request = request.clone();
        let Goal::Joints(goal) = &mut request.goal else { return Err("the cell's goals must be joint values".into()) };
        for (name, position) in goal {
            *position += random.random_range(-0.03..0.03);
            request.start.entry(name.clone()).and_modify(|start| *start += random.random_range(-0.03..0.03));
        }
        match engine.plan(&engine.world(scene)?, &request) {
            Ok(plan) => times.push(plan.report.times.path.as_secs_f64() * 1e6),
            Err(failure) if failure.error.status == hindsight_core::Status::TimedOut => return Err(failure),
            Err(_) => {}
        }
        if times.len() == 100_000 {
            break;
        }
    }
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak: f64 =
        status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()).ok_or("no VmHWM")?.parse()?;
    let (info, bare) = (engine.cache_info(), open(Cache::Off)?.1);
    println!("| what | figure |\n| --- | --- |");
    for (name, first) in [("second", 1000), ("last", 99_000)] {
        let [median, p95] = [50, 95].map(|percent| percentile(&mut times[first..first + 1000], percent));
        println!("| the {name} thousand: median, p95 | {median:.0} µs, {p95:.0} µs |");
    }
    println!("| peak memory of the process | {:.0} MB |", peak / 1e3);
    let instances = info.free_instances + info.colliding_instances;
    println!("| the store | {instances} instances, {} routes, {:.0} MB |", info.routes, info.bytes as f64 / 1e6);
    // Routes leave few instances, so a planner that searches widely fills the store.
    for (scene, request) in problems.iter().cycle().take(40 * PROBLEMS) {
        let (mut request, count) = (request.clone(), |info: CacheInfo| info.free_instances + info.colliding_instances);
        request.planner = "rrt_star".into();
        request.start.values_mut().for_each(|start| *start += random.random_range(-0.005..0.005));
        if engine.plan(&engine.world(scene)?, &request).is_ok() && count(engine.cache_info()) >= 1_000_000 {
            break;
        }
    }
    drop(engine);
    let (engine, opening) = open(Cache::Directory(folder.path().into()))?;
    let instances = engine.cache_info().free_instances + engine.cache_info().colliding_instances;
    println!("| starting an engine with {instances} instances, and with none | {opening:.2} s, {bare:.2} s |");
    Ok(())
}
