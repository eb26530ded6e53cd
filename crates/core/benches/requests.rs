//! Pose goals and point clouds in a cell, each as a Markdown table.

mod cell;

use std::f64::consts::PI;
use std::time::Instant;

use cell::{Outcome, percentile};
use hindsight_core::*;
use parry3d_f64::math::{Pose as Iso, Rotation, Vector};
use parry3d_f64::query::Ray;
use parry3d_f64::shape::SharedShape;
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
        _ => Err("name a figure: poses or clouds".into()),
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
    // It looks down past the robot's shoulder, along its z axis.
    let camera =
        Iso::from_parts(Vector::new(0.2, 0.0, 1.7), Rotation::from_rotation_z(-0.3) * Rotation::from_rotation_y(2.55));
    let sensor = Pose { position: camera.translation.to_array(), orientation: camera.rotation.to_array() };
    let ([mut ready, mut plans, mut cubes], mut feasible) = ([const { Vec::new() }; 3], 0);
    for number in 1..=CLOUDS {
        let (mut scene, request) = cell::problem(robot, number)?;
        scene.joint_values = request.start.clone();
        let mut room = Object::new("room", Vec::new());
        room.solids.push(Solid::new(Shape::Box { size: [9.0, 9.0, 0.1] }, Pose::at([0.0, 0.0, -0.1])));
        room.solids.push(Solid::new(Shape::Box { size: [0.1, 9.0, 9.0] }, Pose::at([2.5, 0.0, 0.0])));
        let links = robot.link_poses(&request.start)?.into_iter().zip(robot.links());
        // The head, where the camera is, would hide the view.
        let links = links.filter(|(_, link)| !link.name.contains("head")).map(|(pose, link)| (pose, &link.solids));
        let objects = scene.objects.iter().chain([&room]).map(|object| (object.pose, &object.solids));
        let placed = links
            .chain(objects)
            .flat_map(|(pose, solids)| solids.iter().filter_map(move |solid| visible(&pose, solid)));
        let shapes: Vec<_> = placed.map(|(pose, shape)| (camera.inv_mul(&pose), shape)).collect();
        let points = depth_image(&shapes, &mut random);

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

fn visible(owner: &Pose, solid: &Solid) -> Option<(Iso, SharedShape)> {
    let Pose { position, orientation } = owner.compose(&solid.pose);
    let pose = Iso::from_parts(position.into(), Rotation::from_array(orientation));
    Some(match solid.shape {
        Shape::Box { size: [x, y, z] } => (pose, SharedShape::cuboid(x / 2.0, y / 2.0, z / 2.0)),
        Shape::Cylinder { height, radius } => (
            pose * Iso::from_rotation(Rotation::from_rotation_x(PI / 2.0)),
            SharedShape::cylinder(height / 2.0, radius),
        ),
        Shape::Mesh(ref mesh) => {
            let vertices = mesh.vertices().iter().map(|&vertex| vertex.into()).collect();
            (pose, SharedShape::trimesh(vertices, mesh.triangles().to_vec()).ok()?)
        }
        _ => return None,
    })
}

/// 640 by 480 points, each up to 3 mm off in depth, and one in twenty missing.
fn depth_image(shapes: &[(Iso, SharedShape)], random: &mut Xoshiro256PlusPlus) -> Vec<[f32; 3]> {
    let ray = |pixel: usize| Vector::new((pixel / 640) as f64 - 239.5, (pixel % 640) as f64 - 319.5, 400.0) / 400.0;
    let mut depths = vec![f64::NAN; 640 * 480];
    for (pose, shape) in shapes {
        let corners = shape.compute_aabb(pose).vertices().map(|corner| corner.truncate() / corner.z.max(1e-3) * 400.0);
        let span = |axis: usize, size: usize| {
            let pixels = corners.map(|corner| ((corner[axis] + size as f64 / 2.0) as usize).min(size - 1));
            pixels.into_iter().min().unwrap_or(0)..=pixels.into_iter().max().unwrap_or(0)
        };
        for pixel in span(0, 480).flat_map(|row| span(1, 640).map(move |column| 640 * row + column)) {
            let hit = shape.cast_ray(pose, &Ray::new(Vector::ZERO, ray(pixel)), depths[pixel].min(10.0), true);
            depths[pixel] = hit.unwrap_or(depths[pixel]);
        }
    }
    let mut noise = || if random.random_bool(0.05) { f64::NAN } else { random.random_range(-0.003..0.003) };
    (0..depths.len()).map(|pixel| (ray(pixel) * (depths[pixel] + noise())).to_array().map(|x| x as f32)).collect()
}
