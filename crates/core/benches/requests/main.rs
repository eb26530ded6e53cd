//! Pose goals, point clouds and dear checks in a cell, each as a Markdown table.

#[path = "../cell/mod.rs"]
mod cell;
mod depth_camera;
mod learning;

use std::f64::consts::PI;
use std::time::Instant;

use cell::{Outcome, percentile};
use hindsight_core::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const POSES: usize = 2000;
const CLOUDS: usize = 100;

fn main() -> Outcome {
    let mut options = Options::default();
    options.cache = Cache::Off;
    let engine = Engine::new(cell::robot()?, options)?;
    match std::env::args().nth(1).as_deref() {
        Some("poses") => poses(&engine),
        Some("clouds") => clouds(&engine),
        Some("learning") => learning::main(engine.robot()),
        _ => Err("name a figure: poses, clouds or learning".into()),
    }
}

fn micros(plan: &Plan) -> f64 {
    plan.report.times.path.as_secs_f64() * 1e6
}

/// The tip's pose at random free states, beside those states as joint goals.
fn poses(engine: &Engine) -> Outcome {
    let (robot, mut random) = (engine.robot(), Xoshiro256PlusPlus::seed_from_u64(0));
    let (scene, mut request) = cell::problem(robot, 1)?;
    let (world, group) = (engine.world(&scene)?, robot.group(&request.group)?);
    let tip = robot.links().iter().position(|link| link.name == group.tip).ok_or("no tip")?;
    let (mut times, mut tried) = ([Vec::new(), Vec::new()], 0);
    while tried < POSES {
        let joints = robot.joints().iter().filter(|joint| group.joint_names.contains(&joint.name));
        let range =
            |joint: &Joint| if joint.kind == JointKind::Continuous { -PI..PI } else { joint.lower..joint.upper };
        let mut state = request.start.clone();
        state.extend(joints.map(|joint| (joint.name.clone(), random.random_range(range(joint)))));
        if engine.check_state(&world, &group.name, &state)?.is_none() {
            tried += 1;
            let pose = Goal::Poses(vec![PoseGoal::new("", robot.link_poses(&state)?[tip])]);
            for (goal, times) in [Goal::Joints(state), pose].into_iter().zip(&mut times) {
                request.goal = goal;
                times.extend(engine.plan(&world, &request).as_ref().map(micros));
            }
        }
    }
    let cells = times.map(|mut times| {
        format!("{}/{POSES} | {:.0} | {:.0}", times.len(), percentile(&mut times, 50), percentile(&mut times, 95))
    });
    println!("| {} | {} |", robot.name(), cells.join(" | "));
    Ok(())
}

/// The cell's requests with no object in the scene, but a depth image of the objects, the robot, a floor and a wall.
fn clouds(engine: &Engine) -> Outcome {
    let (robot, mut random) = (engine.robot(), Xoshiro256PlusPlus::seed_from_u64(0));
    let ([mut ready, mut plans, mut cubes], mut feasible) = ([const { Vec::new() }; 3], 0);
    for number in 1..=CLOUDS {
        let (mut scene, request) = cell::problem(robot, number)?;
        scene.joint_values = request.start.clone();
        let (sensor, points) = depth_camera::look(robot, &scene, &mut random)?;

        let began = Instant::now();
        let cloud = engine.cloud(&scene, sensor, points.iter().copied(), CloudOptions::default())?;
        cubes.push(cloud.len() as f64);
        scene.objects = vec![Object::new("cloud", vec![Solid::new(Shape::Cloud(cloud), Pose::IDENTITY)])];
        let world = engine.world(&scene)?;
        ready.push(began.elapsed().as_secs_f64() * 1e3);
        let outcome = engine.plan(&world, &request);
        feasible +=
            usize::from(!outcome.as_ref().is_err_and(|failure| failure.error.status == Status::GoalInCollision));
        plans.extend(outcome.as_ref().map(micros));
    }
    let [cubes, ready] = [cubes, ready].map(|mut values| percentile(&mut values, 50));
    let [median, p95] = [50, 95].map(|percent| percentile(&mut plans, percent));
    println!("| {} | {cubes} | {ready:.1} | {}/{feasible} | {median:.0} | {p95:.0} |", robot.name(), plans.len());
    Ok(())
}
