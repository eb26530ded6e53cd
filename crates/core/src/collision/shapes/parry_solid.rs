//! A shape as parry holds it, for checks that share no geometry code with the fast checker.

use std::f64::consts::FRAC_PI_2;

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::query;
use parry3d_f64::shape::SharedShape;

use super::convex_pieces::ConvexPieces;
use crate::collision::rigid::{Bounds, widen};
use crate::geometry::{Iso, Rotation, Vector};

pub(crate) struct ParrySolid {
    geometry: ConvexPieces,
    shape: SharedShape,
    /// parry's cylinders and cones run along y.
    upright: Iso,
}

impl ParrySolid {
    pub fn new(geometry: &ConvexPieces) -> Self {
        let onto_z = Iso::from_rotation(Rotation::from_rotation_x(FRAC_PI_2));
        let (shape, upright) = match *geometry {
            ConvexPieces::Box { half: [x, y, z] } => (SharedShape::cuboid(x.into(), y.into(), z.into()), Iso::IDENTITY),
            ConvexPieces::Ball { radius } => (SharedShape::ball(radius.into()), Iso::IDENTITY),
            ConvexPieces::Cylinder { half, radius } => (SharedShape::cylinder(half.into(), radius.into()), onto_z),
            ConvexPieces::Cone { half, radius } => (SharedShape::cone(half.into(), radius.into()), onto_z),
            ConvexPieces::Mesh(ref hulls) => {
                let vertices = || hulls.vertices.iter().copied().map(widen).collect();
                let build = || SharedShape::trimesh(vertices(), hulls.triangles.clone()).expect("a mesh has triangles");
                (hulls.parry.get_or_init(build).clone(), Iso::IDENTITY)
            }
            ConvexPieces::Cloud(ref voxels) => {
                let cuboid = |leaf: &Bounds| {
                    let half = leaf.size() / 2.0;
                    (Iso::from_translation(leaf.centre()), SharedShape::cuboid(half.x, half.y, half.z))
                };
                let build = || SharedShape::compound(voxels.leaves(|_| true).map(cuboid).collect());
                (voxels.parry.get_or_init(build).clone(), Iso::IDENTITY)
            }
        };
        Self { geometry: geometry.clone(), shape, upright }
    }

    pub fn bounds(&self, pose: &Iso) -> Aabb {
        self.shape.compute_aabb(&(*pose * self.upright))
    }

    /// If two solids are within `margin` of each other or one is inside the other, a point near there.
    pub fn touch(&self, pose: &Iso, other: &Self, other_pose: &Iso, margin: f64) -> Option<Vector> {
        let overlap = self.bounds(pose).loosened(margin).intersection(&other.bounds(other_pose))?;
        let (a, b) = (*pose * self.upright, *other_pose * other.upright);
        // A pair that parry has no test for counts as touching.
        let touches = match margin > 0.0 {
            true => query::distance(&a, &*self.shape, &b, &*other.shape).map_or(true, |found| found.distance <= margin),
            false => {
                query::intersection_test(&a, &*self.shape, &b, &*other.shape).map_or(true, |found| found.intersecting)
            }
        };
        let inside = |inner: &ConvexPieces, inner_pose: &Iso, outer: &ConvexPieces, outer_pose: &Iso| {
            let relative = outer_pose.inv_mul(inner_pose);
            inner
                .find_seed(&outer.bounds(0).placed(&relative.inverse().into(), 0.0), |seed| {
                    outer.contains(relative.transform_point(seed))
                })
                .is_some()
        };
        (touches
            || inside(&self.geometry, pose, &other.geometry, other_pose)
            || inside(&other.geometry, other_pose, &self.geometry, pose))
        .then(|| overlap.center())
    }
}
