//! A simulated depth camera.

use std::f64::consts::PI;

use hindsight_core::{Object, Pose, Robot, Scene, Shape, Solid};
use parry3d_f64::math::{Pose as Iso, Rotation, Vector};
use parry3d_f64::query::Ray;
use parry3d_f64::shape::SharedShape;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::cell::Outcome;

/// The sensor's pose, and what it sees of a scene's objects, the robot, a floor and a wall.
pub fn look(robot: &Robot, scene: &Scene, random: &mut Xoshiro256PlusPlus) -> Outcome<(Pose, Vec<[f32; 3]>)> {
    // It looks down past the robot's shoulder, along its z axis.
    let camera =
        Iso::from_parts(Vector::new(0.2, 0.0, 1.7), Rotation::from_rotation_z(-0.3) * Rotation::from_rotation_y(2.55));
    let sensor = Pose { position: camera.translation.to_array(), orientation: camera.rotation.to_array() };
    let mut room = Object::new("room", Vec::new());
    room.solids.push(Solid::new(Shape::Box { size: [9.0, 9.0, 0.1] }, Pose::at([0.0, 0.0, -0.1])));
    room.solids.push(Solid::new(Shape::Box { size: [0.1, 9.0, 9.0] }, Pose::at([2.5, 0.0, 0.0])));
    let links = robot.link_poses(&scene.joint_values)?.into_iter().zip(robot.links());
    // The head, where the camera is, would hide the view.
    let links = links.filter(|(_, link)| !link.name.contains("head")).map(|(pose, link)| (pose, &link.solids));
    let objects = scene.objects.iter().chain([&room]).map(|object| (object.pose, &object.solids));
    let placed =
        links.chain(objects).flat_map(|(pose, solids)| solids.iter().filter_map(move |solid| visible(&pose, solid)));
    let shapes: Vec<_> = placed.map(|(pose, shape)| (camera.inv_mul(&pose), shape)).collect();
    Ok((sensor, depth_image(&shapes, random)))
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
