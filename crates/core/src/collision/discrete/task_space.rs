//! What a planner may know of the workspace: where the group's tip is, and where the objects are.

use super::checker::Checker;
use super::gradient::approach;
use crate::collision::model::body::Body;
use crate::collision::model::compiled_group::compile;
use crate::collision::rigid::{Placement, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::geometry::{Iso, Vector};
use crate::kinematics::Chain;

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
    /// The point that stands for the group in the workspace: the origin of the farthest link after the last joint of
    /// its longest chain.
    pub fn tip(&self) -> Chain {
        let compiled = self.pass.compiled;
        let depth = |&frame: &usize| {
            let ancestry = std::iter::successors(Some(frame), |&frame| Some(compiled.frames[frame].parent));
            ancestry.take_while(|&frame| frame != 0).count()
        };
        let last = (0..compiled.frames.len()).max_by_key(depth).unwrap_or(0);
        let links = compile(self.model, &compiled.joints, &compiled.positions).1;
        let distance = |&link: &usize| links[link].1.translation.length();
        let carried = (0..self.model.robot.links.len()).filter(|&link| links[link].0 == last);
        let link = carried.max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        Chain::new(&self.model.robot, &compiled.joints, &compiled.positions, link, Iso::IDENTITY)
    }

    pub fn occupants(&self) -> impl Iterator<Item = Occupant<'a>> + use<'a> {
        self.pass.obstacles.bodies.iter().map(|body| Occupant(body, Placement::new(&body.pose)))
    }
}
