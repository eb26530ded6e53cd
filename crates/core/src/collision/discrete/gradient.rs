//! Which way to move the joints to back away from what a sphere hit.

use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::Triangle;

use super::checker::{Checker, Hit};
use super::findings::Target;
use crate::collision::model::body::Body;
use crate::collision::rigid::{Placement, narrow, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::hulls::Hulls;
use crate::collision::shapes::spheres::Sphere;
use crate::collision::simd::{MAX_LANES, Row};
use crate::geometry::Vector;

impl Checker<'_> {
    /// After a failed proof, picks the sphere that the gradient is taken at: the body's nearest to the target at
    /// `state`.
    pub fn focus(&mut self, Hit { body, target, .. }: Hit, state: &[f32]) {
        self.place(state);
        let (own, still) = (self.target_pose(Target::Robot(body), 0, 0), self.pass.body(target));
        let seen = self.target_pose(target, 0, 0).view(&own);
        let moving = &self.pass.compiled.bodies[body as usize];
        let gap = |leaf: &Sphere| {
            let point = seen.apply(widen(leaf.centre));
            let to_leaf = |other: &Sphere| point.distance(widen(other.centre)) - f64::from(other.outer);
            let distance = match (&still.geometry, &still.spheres) {
                (ConvexPieces::Mesh(_), Some(spheres)) => {
                    spheres.iter().filter(|other| other.span == 1).map(to_leaf).fold(f64::MAX, f64::min)
                }
                (ConvexPieces::Mesh(_), None) => away(still, point).length(),
                _ => still.bounds.nearest(point).distance(point),
            };
            distance - f64::from(leaf.outer)
        };
        let leaves = moving.spheres.iter().flat_map(|tree| tree.iter()).filter(|sphere| sphere.span == 1);
        let nearest = leaves.map(|leaf| (gap(leaf), leaf.centre)).min_by(|a, b| a.0.total_cmp(&b.0));
        self.scratch.findings.struck = Some((0, body, target));
        self.scratch.findings.struck_centre =
            nearest.map(|nearest| narrow(Placement::new(&moving.pose).apply(widen(nearest.1))));
    }

    /// Adds to `gradient` how fast each joint moves the last check's hit apart, in metres for each unit. `None` if it
    /// was not a sphere that hit.
    pub fn add_clearance_gradient(&self, gradient: &mut [f32]) -> Option<()> {
        let ((lane, body, target), centre) = (self.scratch.findings.struck?, self.scratch.findings.struck_centre?);
        let (moving, still) = (self.pass.compiled.bodies[body as usize].frame, self.pass.body(target));
        let pose = self.target_pose(target, 0, lane);
        let point = self.scratch.batch.pose(0, moving, lane).apply(widen(centre));
        let normal = pose.rotation * away(still, pose.unapply(point)).try_normalize()?;
        self.add_point_gradient([moving, still.frame], (0, lane), [point, normal], gradient);
        Some(())
    }

    /// Adds to `gradient` how fast each joint moves a point of one frame along `normal`, as seen from another frame.
    pub(crate) fn add_point_gradient(
        &self,
        [moving, still]: [usize; 2],
        (end, lane): (usize, usize),
        [point, normal]: [Vector; 2],
        gradient: &mut [f32],
    ) {
        let (poses, lane) = (&self.scratch.batch.poses[end], lane % MAX_LANES);
        let read = |[x, y, z]: &[Row; 3]| widen([x.0[lane], y.0[lane], z.0[lane]]);
        for (mut index, sign) in [(moving, 1.0), (still, -1.0)] {
            while index != 0 {
                let (frame, [_, _, axis, origin]) = (&self.pass.compiled.frames[index], &poses[index]);
                let velocity = if frame.travel.is_some() { read(axis) } else { read(axis).cross(point - read(origin)) };
                gradient[frame.column] += sign * frame.multiplier * velocity.dot(normal) as f32;
                index = frame.parent;
            }
        }
    }
}

/// The direction in which a point leaves a body soonest.
fn away(body: &Body, point: Vector) -> Vector {
    match (&body.geometry, &body.spheres) {
        (&ConvexPieces::Box { half }, _) => out_of_box(point, widen(half)),
        (ConvexPieces::Ball { .. }, _) => point,
        (ConvexPieces::Cloud(voxels), _) => voxels.away(point),
        (&(ConvexPieces::Cylinder { half, radius } | ConvexPieces::Cone { half, radius }), _) => {
            let (outward, distance) = point.truncate().normalize_and_length();
            let flat = out_of_box(Vector::new(distance, 0.0, point.z), widen([radius, f32::MAX, half]));
            (outward * flat.x).extend(flat.z)
        }
        (ConvexPieces::Mesh(_), Some(spheres)) => {
            let ([x, y, z], mut least, mut nearest) = (narrow(point), f32::MAX, 0);
            for (index, &Sphere { centre: [a, b, c], outer, span, .. }) in spheres.iter().enumerate() {
                let gap = ((x - a) * (x - a) + (y - b) * (y - b) + (z - c) * (z - c)).sqrt() - outer;
                let gap = if span == 1 { gap } else { f32::MAX };
                (least, nearest) = if gap < least { (gap, index) } else { (least, nearest) };
            }
            point - widen(spheres[nearest].centre)
        }
        (ConvexPieces::Mesh(hulls), None) => {
            let mut offset = Vector::splat(1e9);
            approach(hulls, 0, point, &mut offset);
            offset
        }
    }
}

fn out_of_box(point: Vector, half: Vector) -> Vector {
    let beyond = point.abs() - half;
    let outward =
        if beyond.max_element() > 0.0 { beyond.max(Vector::ZERO) } else { Vector::AXES[beyond.max_position()] };
    outward.copysign(point)
}

/// Shortens `offset` to the point's offset from a piece, to within a tenth, if that is nearer.
pub(crate) fn approach(hulls: &Hulls, piece: usize, point: Vector, offset: &mut Vector) {
    let distance = |piece: usize| hulls.pieces[piece].bounds.nearest(point).distance(point);
    if 1.1 * distance(piece) >= offset.length() {
        return;
    }
    if hulls.pieces[piece].count == 1 {
        let [a, b, c] = hulls.corners(hulls.pieces[piece].first as usize).map(widen);
        let found = point - Triangle::new(a, b, c).project_local_point(point, true).point;
        if found.length_squared() < offset.length_squared() {
            *offset = found;
        }
        return;
    }
    let [a, b] = [piece + 1, hulls.pieces[piece + 1].end(piece + 1)];
    for half in if distance(a) <= distance(b) { [a, b] } else { [b, a] } {
        approach(hulls, half, point, offset);
    }
}
