//! What a planner may know of the workspace: where the group's tip is, and where the objects are.

use super::checker::Checker;
use super::gradient::approach;
use crate::collision::model::body::Body;
use crate::collision::model::compiled_group::{Frame, MAX_JOINTS, compile};
use crate::collision::rigid::{Placement, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::geometry::{Matrix, Vector};

/// The point that stands for a group in the workspace: the origin of the farthest link after its last joint.
pub(crate) struct Tip<'a> {
    /// From the root on, each with its origin.
    chain: Vec<(&'a Frame, Placement)>,
    point: Vector,
}

impl Tip<'_> {
    /// Where it is at a state. `velocities` gets how fast each joint moves it.
    pub fn at(&self, state: &[f32], velocities: &mut [Vector; MAX_JOINTS]) -> Vector {
        let mut pose = Placement { rotation: Matrix::IDENTITY, origin: Vector::ZERO };
        // A turn moves the tip by `axis × (tip - origin)`, and the tip is known last.
        let mut turns = [Vector::ZERO; MAX_JOINTS];
        velocities.fill(Vector::ZERO);
        for (frame, origin) in &self.chain {
            pose = pose.compose(origin);
            let Matrix { x_axis: x, y_axis: y, z_axis: z } = pose.rotation;
            let (position, axis) =
                (frame.multiplier * state[frame.column] + frame.offset, z * f64::from(frame.multiplier));
            if frame.travel.is_some() {
                pose.origin += z * f64::from(position);
                velocities[frame.column] += axis;
            } else {
                let [sin, cos] = <[f32; 2]>::from(position.sin_cos()).map(f64::from);
                pose.rotation = Matrix::from_cols(x * cos + y * sin, y * cos - x * sin, z);
                turns[frame.column] += axis;
                velocities[frame.column] -= axis.cross(pose.origin);
            }
        }
        let tip = pose.apply(self.point);
        velocities.iter_mut().zip(turns).take(state.len()).for_each(|(velocity, turn)| *velocity += turn.cross(tip));
        tip
    }
}

/// One solid of an object.
pub(crate) struct Occupant<'a>(&'a Body, Placement);

impl Occupant<'_> {
    /// The low and the high corner of its box.
    pub fn corners(&self) -> [Vector; 2] {
        let bounds = self.0.placed_bounds();
        [bounds.low, bounds.high].map(widen)
    }

    /// Whether it comes within `radius` of a point. A cone counts as its cylinder.
    pub fn reaches(&self, point: Vector, radius: f64) -> bool {
        let (Self(body, pose), is_near) = (self, |offset: Vector| offset.length_squared() < radius * radius);
        let point = pose.unapply(point);
        let boxed = point - body.bounds.nearest(point);
        is_near(boxed)
            && match &body.geometry {
                ConvexPieces::Box { .. } => true,
                &ConvexPieces::Ball { radius: own } => point.length() < radius + f64::from(own),
                &(ConvexPieces::Cylinder { radius: own, .. } | ConvexPieces::Cone { radius: own, .. }) => {
                    is_near(Vector::new((point.truncate().length() - f64::from(own)).max(0.0), 0.0, boxed.z))
                }
                ConvexPieces::Cloud(voxels) => {
                    voxels.leaves(|bounds| is_near(point - bounds.nearest(point))).next().is_some()
                }
                ConvexPieces::Mesh(hulls) => {
                    let mut offset = Vector::X * 1.2 * radius;
                    approach(hulls, 0, point, &mut offset);
                    is_near(offset) || hulls.contains(point)
                }
            }
    }
}

impl<'a> Checker<'a> {
    /// Of a group that branches, it is that of the longest chain.
    pub fn tip(&self) -> Tip<'a> {
        let compiled = self.pass.compiled;
        let ancestry = |frame: usize| {
            std::iter::successors(Some(frame), |&frame| Some(compiled.frames[frame].parent))
                .take_while(|&frame| frame != 0)
        };
        let last = (0..compiled.frames.len()).max_by_key(|&frame| ancestry(frame).count()).unwrap_or(0);
        let mut chain: Vec<_> = ancestry(last)
            .map(|frame| (&compiled.frames[frame], Placement::new(&compiled.frames[frame].origin)))
            .collect();
        chain.reverse();
        let links = compile(self.model, &compiled.joints, &compiled.positions).1;
        let origins = links.iter().filter(|link| link.0 == last).map(|link| link.1.translation);
        Tip { chain, point: origins.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default() }
    }

    pub fn occupants(&self) -> impl Iterator<Item = Occupant<'a>> + use<'a> {
        self.pass.obstacles.bodies.iter().map(|body| Occupant(body, Placement::new(&body.pose)))
    }
}
