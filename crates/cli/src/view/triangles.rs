//! Shapes as triangles.

use std::f64::consts::{PI, TAU};

use hindsight_core::{Pose, Shape, Solid};

/// How many sides a round shape gets.
const SIDES: usize = 32;
/// How many metres of a plane are drawn, either way.
const SHEET: f64 = 5.0;

type Point = [f64; 3];

/// Three corners for each triangle, in their owner's frame.
pub fn of(solids: &[Solid]) -> Vec<Point> {
    let placed = |solid: &Solid| {
        let place = |corner| solid.pose.compose(&Pose::at(corner)).position;
        corners(&solid.shape).into_iter().map(place).collect::<Vec<_>>()
    };
    solids.iter().flat_map(placed).collect()
}

fn corners(shape: &Shape) -> Vec<Point> {
    match *shape {
        Shape::Box { size } => cuboid([0.0; 3], size),
        Shape::Sphere { radius } => {
            let angles = (0..=SIDES / 2).map(|step| 2.0 * PI * step as f64 / SIDES as f64);
            revolved(&angles.map(|angle| [radius * angle.sin(), -radius * angle.cos()]).collect::<Vec<_>>())
        }
        Shape::Cylinder { height, radius } => {
            revolved(&[[0.0, -0.5], [radius, -0.5], [radius, 0.5], [0.0, 0.5]].map(|[out, up]| [out, up * height]))
        }
        Shape::Cone { height, radius } => {
            revolved(&[[0.0, -0.5], [radius, -0.5], [0.0, 0.5]].map(|[out, up]| [out, up * height]))
        }
        Shape::Plane { coefficients } => sheet(coefficients).into(),
        Shape::Mesh(ref mesh) => {
            mesh.triangles().iter().flatten().map(|&corner| mesh.vertices()[corner as usize]).collect()
        }
        Shape::Cloud(ref cloud) => cloud.centres().flat_map(|centre| cuboid(centre, [cloud.resolution(); 3])).collect(),
        _ => Vec::new(),
    }
}

fn quad([a, b, c, d]: [Point; 4]) -> [Point; 6] {
    [a, b, c, a, c, d]
}

/// The face of a unit square that `corner` places, anticlockwise.
fn square(corner: impl Fn(f64, f64) -> Point) -> [Point; 6] {
    quad([corner(-1.0, -1.0), corner(1.0, -1.0), corner(1.0, 1.0), corner(-1.0, 1.0)])
}

fn cuboid(centre: Point, size: Point) -> Vec<Point> {
    let face = |(axis, side): (usize, f64)| {
        square(|u, v| std::array::from_fn(|i| centre[i] + [side, u * side, v][(i + 3 - axis) % 3] * size[i] / 2.0))
    };
    (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]).flat_map(face).collect()
}

/// An outline, as distances from the z axis and heights, turned about that axis.
fn revolved(outline: &[[f64; 2]]) -> Vec<Point> {
    let at = |side: usize, [out, up]: [f64; 2]| {
        let (sin, cos) = (TAU * side as f64 / SIDES as f64).sin_cos();
        [out * cos, out * sin, up]
    };
    let band = |pair: &[[f64; 2]]| {
        let [low, high] = [pair[0], pair[1]];
        (0..SIDES).flat_map(move |side| quad([at(side, low), at(side + 1, low), at(side + 1, high), at(side, high)]))
    };
    outline.windows(2).flat_map(band).collect()
}

fn sheet([a, b, c, d]: [f64; 4]) -> [Point; 6] {
    let normal = [a, b, c];
    let steepest = (0..3).max_by(|&i, &j| normal[i].abs().total_cmp(&normal[j].abs())).unwrap_or(2);
    square(|u, v| {
        let mut point: Point = std::array::from_fn(|i| [0.0, u, v][(i + 3 - steepest) % 3] * SHEET);
        point[steepest] = -(d + a * point[0] + b * point[1] + c * point[2]) / normal[steepest];
        point
    })
}
