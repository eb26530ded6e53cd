//! One solid of a link or an obstacle, placed for checking.

use std::sync::Arc;

use crate::collision::rigid::{Bounds, Rigid};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::spheres::Sphere;
use crate::geometry::Iso;

/// Single precision's error, with room to spare, for each metre from the origin.
const ROUNDING: f64 = 5e-7;
/// In metres.
const SLENDER: f32 = 0.06;

#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub geometry: ConvexPieces,
    /// The shape's box, in its own frame.
    pub bounds: Bounds,
    /// Whether it comes so near to filling that box that only the smallest spheres need its true shape.
    pub fills_its_box: bool,
    /// The shape's sphere tree, in its own frame; `None` for an obstacle.
    pub spheres: Option<Arc<[Sphere]>>,
    /// The index of the link or the object that it belongs to.
    pub owner: usize,
    /// The compiled group's frame that carries it; 0 stands still.
    pub frame: usize,
    /// Its pose in that frame.
    pub exact_pose: Iso,
    pub pose: Rigid,
    pub inverse: Rigid,
    /// What rounding may have moved it by.
    pub rounding: f32,
}

impl Body {
    pub fn new(geometry: ConvexPieces, spheres: Option<Arc<[Sphere]>>, owner: usize, frame: usize, pose: Iso) -> Self {
        let bounds = geometry.bounds(0);
        let rounding = (ROUNDING * (bounds.radius() + pose.translation.length())) as f32;
        let fills_its_box = match geometry {
            ConvexPieces::Box { .. } => true,
            ConvexPieces::Ball { radius } | ConvexPieces::Cylinder { radius, .. } => radius < SLENDER,
            _ => false,
        };
        Self {
            geometry,
            bounds,
            fills_its_box,
            spheres,
            owner,
            frame,
            exact_pose: pose,
            pose: pose.into(),
            inverse: pose.inverse().into(),
            rounding,
        }
    }

    /// Its box in its frame.
    pub fn placed_bounds(&self) -> Bounds {
        self.bounds.placed(&self.pose, self.rounding)
    }
}
