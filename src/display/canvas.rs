//! Builds marker arrays that RViz accepts.

use std::f64::consts::TAU;

use geometry_msgs::msg::{Point, Vector3};
use hindsight_core::{Mesh, Pose, Shape, Solid};
use std_msgs::msg::ColorRGBA;
use visualization_msgs::msg::{Marker, MarkerArray};

use crate::convert::{header, point_message, pose_message};

/// Red, green, blue and alpha.
pub type Colour = [f32; 4];

/// RViz rejects a scale of 0.
const THINNEST: f64 = 1e-4;
const PLANE_SIDE: f64 = 10.0;
const CONE_SIDES: usize = 24;
const MOST_CUBES: usize = 50_000;

/// Markers that replace all earlier ones on their topic.
pub struct Canvas {
    markers: Vec<Marker>,
    frame: String,
    triangles_left: usize,
}

impl Canvas {
    /// Meshes beyond the budget of `triangles` are drawn as their bounding boxes.
    pub fn new(frame: &str, triangles: usize) -> Self {
        let wipe = Marker { header: header(frame), action: Marker::DELETEALL, ..Default::default() };
        Self { markers: vec![wipe], frame: frame.into(), triangles_left: triangles }
    }

    pub fn finish(self) -> MarkerArray {
        MarkerArray { markers: self.markers }
    }

    /// Lines or dots of `size` metres.
    pub fn points(&mut self, name: &str, kind: i32, points: Vec<Point>, size: f64, colour: Colour) {
        if !points.is_empty() {
            self.add(name, kind, &Pose::IDENTITY, [size; 3], colour).points = points;
        }
    }

    /// Dots or cubes of `size` metres, each with a colour of its own.
    pub fn coloured(&mut self, name: &str, kind: i32, dots: Vec<(Point, Colour)>, size: f64) {
        if !dots.is_empty() {
            let marker = self.add(name, kind, &Pose::IDENTITY, [size; 3], [1.0; 4]);
            (marker.points, marker.colors) =
                dots.into_iter().map(|(point, [r, g, b, a])| (point, ColorRGBA { r, g, b, a })).unzip();
        }
    }

    /// Draws in a link's frame, so that the markers move with it.
    pub fn locked_to(&mut self, link: &str, draw: impl FnOnce(&mut Self)) {
        let first = self.markers.len();
        draw(self);
        self.markers[first..].iter_mut().for_each(|marker| (marker.header, marker.frame_locked) = (header(link), true));
    }

    /// A solid of a link or object that is at `owner`.
    pub fn solid(&mut self, name: &str, solid: &Solid, owner: &Pose, colour: Colour) {
        let (mut offset, mut corners) = (Pose::IDENTITY, Vec::new());
        let (kind, scale) = match &solid.shape {
            Shape::Box { size } => (Marker::CUBE, *size),
            Shape::Sphere { radius } => (Marker::SPHERE, [2.0 * radius; 3]),
            Shape::Cylinder { height, radius } => (Marker::CYLINDER, [2.0 * radius, 2.0 * radius, *height]),
            Shape::Cone { height, radius } => {
                corners = unit_cone();
                (Marker::TRIANGLE_LIST, [*radius, *radius, *height])
            }
            Shape::Plane { coefficients } => {
                offset = plane_pose(*coefficients);
                (Marker::CUBE, [PLANE_SIDE, PLANE_SIDE, THINNEST])
            }
            Shape::Mesh(mesh) if mesh.triangles().len() <= self.triangles_left => {
                self.triangles_left -= mesh.triangles().len();
                corners = mesh.triangles().as_flattened().iter().map(|i| mesh.vertices()[*i as usize]).collect();
                (Marker::TRIANGLE_LIST, [1.0; 3])
            }
            Shape::Mesh(mesh) => {
                let (centre, size) = bounding_box(mesh);
                offset = Pose::at(centre);
                (Marker::CUBE, size)
            }
            Shape::Cloud(cloud) => {
                let centres = cloud.centres().step_by(cloud.len().div_ceil(MOST_CUBES).max(1));
                let origin = owner.compose(&solid.pose);
                let centres = centres.map(|centre| point_message(origin.compose(&Pose::at(centre)).position));
                return self.points("cloud", Marker::CUBE_LIST, centres.collect(), cloud.resolution(), colour);
            }
            _ => return,
        };
        let pose = owner.compose(&solid.pose).compose(&offset);
        self.add(name, kind, &pose, scale, colour).points = corners.into_iter().map(point_message).collect();
    }

    fn add(&mut self, name: &str, kind: i32, pose: &Pose, scale: [f64; 3], [r, g, b, a]: Colour) -> &mut Marker {
        let ([x, y, z], index) = (scale.map(|side| side.max(THINNEST)), self.markers.len());
        self.markers.push(Marker {
            header: header(&self.frame),
            ns: name.into(),
            id: index as i32,
            type_: kind,
            pose: pose_message(pose),
            scale: Vector3 { x, y, z },
            color: ColorRGBA { r, g, b, a },
            ..Default::default()
        });
        &mut self.markers[index]
    }
}

/// The corners of the triangles of a cone whose radius and height are 1.
fn unit_cone() -> Vec<[f64; 3]> {
    let rim = |side: usize| {
        let (sin, cos) = (TAU * side as f64 / CONE_SIDES as f64).sin_cos();
        [cos, sin, -0.5]
    };
    (0..CONE_SIDES).flat_map(|i| [rim(i), rim(i + 1), [0.0, 0.0, 0.5], rim(i + 1), rim(i), [0.0, 0.0, -0.5]]).collect()
}

/// A pose whose xy plane is the given one.
fn plane_pose(coefficients: [f64; 4]) -> Pose {
    let [a, b, c, _] = coefficients;
    // With the normal pointing up, the turn from z to it is never the ambiguous half turn.
    let [a, b, c, d] = coefficients.map(|x| x / a.hypot(b).hypot(c).copysign(c));
    Pose { position: [a, b, c].map(|x| -d * x), orientation: [-b, a, 0.0, 1.0 + c] }
}

/// Its centre and size.
fn bounding_box(mesh: &Mesh) -> ([f64; 3], [f64; 3]) {
    let extents = [0, 1, 2].map(|axis| {
        let along = mesh.vertices().iter().map(|vertex| vertex[axis]);
        along.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)))
    });
    (extents.map(|(low, high)| low.midpoint(high)), extents.map(|(low, high)| high - low))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_is_drawn_where_its_equation_holds() {
        for plane in [[0.0, 0.0, 1.0, -0.5], [0.0, 0.0, -2.0, 1.0], [1.0, 0.0, 0.0, 2.0], [1.0, -2.0, -3.0, 4.0]] {
            for corner in [[0.0, 0.0, 0.0], [5.0, 0.0, 0.0], [0.0, 5.0, 0.0]] {
                let [x, y, z] = plane_pose(plane).compose(&Pose::at(corner)).position;
                assert!((plane[0] * x + plane[1] * y + plane[2] * z + plane[3]).abs() < 1e-9, "{plane:?}");
            }
        }
    }

    #[test]
    fn a_bounding_box_is_centred_on_its_mesh() {
        let mesh = Mesh::new(&[[1.0, 0.0, 0.0], [3.0, 4.0, 0.0], [1.0, 0.0, -2.0]], &[[0, 1, 2]]).unwrap();
        assert_eq!(bounding_box(&mesh), ([2.0, 2.0, -1.0], [2.0, 4.0, 2.0]));
    }
}
