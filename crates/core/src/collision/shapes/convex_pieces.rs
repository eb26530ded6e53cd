//! A shape as the checker holds it: convex pieces that answer support queries.

use std::sync::Arc;

use super::hulls::Hulls;
use super::voxels::Voxels;
use crate::collision::rigid::{Bounds, widen};
use crate::collision::simd::Width;
use crate::geometry::{Cloud, Iso, Rotation, Shape, Solid, Vector};

#[derive(Clone, Debug)]
pub(crate) enum ConvexPieces {
    Box { half: [f32; 3] },
    Ball { radius: f32 },
    Cylinder { half: f32, radius: f32 },
    Cone { half: f32, radius: f32 },
    Mesh(Arc<Hulls>),
    Cloud(Arc<Voxels>),
}

/// Builds a cloud's tree ahead of the scenes that will hold it.
pub(crate) fn prepare_cloud(cloud: &Cloud) {
    if !cloud.is_empty() {
        cloud.prepared(Voxels::new);
    }
}

impl ConvexPieces {
    /// The shape of a solid whose owner is at `owner`, and its pose. A plane becomes a sheet well beyond `reach`.
    pub fn place(solid: &Solid, owner: Iso, reach: f64) -> (Self, Iso) {
        let pose = owner * solid.pose.iso();
        let geometry = match &solid.shape {
            Shape::Box { size } => Self::Box { half: size.map(|side| side as f32 / 2.0) },
            &Shape::Sphere { radius } => Self::Ball { radius: radius as f32 },
            &Shape::Cylinder { height, radius } => Self::Cylinder { half: height as f32 / 2.0, radius: radius as f32 },
            &Shape::Cone { height, radius } => Self::Cone { half: height as f32 / 2.0, radius: radius as f32 },
            Shape::Mesh(mesh) => Self::Mesh(mesh.prepared(|| Hulls::new(mesh))),
            Shape::Cloud(cloud) => Self::Cloud(cloud.prepared(Voxels::new)),
            &Shape::Plane { coefficients: [a, b, c, d] } => {
                let (normal, length) = (pose.rotation * Vector::new(a, b, c)).normalize_and_length();
                let nearest = normal * (normal.dot(pose.translation) - d / length);
                let half = 4.0 * reach as f32;
                let turn = Rotation::from_rotation_arc(Vector::Z, normal);
                return (Self::Box { half: [half, half, 0.0] }, Iso::from_parts(nearest, turn));
            }
        };
        (geometry, pose)
    }

    /// The box around a piece. Piece 0 is the whole, and the only one of a primitive.
    pub fn bounds(&self, piece: usize) -> Bounds {
        match *self {
            Self::Box { half } => Bounds::centred(half),
            Self::Ball { radius } => Bounds::centred([radius; 3]),
            Self::Cylinder { half, radius } | Self::Cone { half, radius } => Bounds::centred([radius, radius, half]),
            Self::Mesh(ref hulls) => hulls.pieces[piece].bounds,
            Self::Cloud(ref voxels) => voxels.pieces[piece].bounds,
        }
    }

    /// The two halves of a piece, unless it is exact as it is.
    pub fn halves(&self, piece: usize) -> Option<[usize; 2]> {
        match self {
            Self::Mesh(hulls) => hulls.halves(piece),
            Self::Cloud(voxels) => voxels.halves(piece),
            _ => None,
        }
    }

    /// How far the shape extends beyond what [`Self::support`] describes. A ball is a point with a skin.
    pub fn skin(&self) -> f64 {
        if let Self::Ball { radius } = *self { radius.into() } else { 0.0 }
    }

    /// The point of a piece that lies farthest along `direction`.
    #[inline]
    pub fn support(&self, piece: usize, direction: Vector, width: Width) -> Vector {
        let rim = |radius: f32, z: f64| (direction.truncate().normalize_or_zero() * f64::from(radius)).extend(z);
        match *self {
            Self::Box { half } => widen(half).copysign(direction),
            Self::Ball { .. } => Vector::ZERO,
            Self::Cylinder { half, radius } => rim(radius, f64::from(half).copysign(direction.z)),
            Self::Cone { half, radius } => {
                let (tip, rim) = (Vector::Z * f64::from(half), rim(radius, -f64::from(half)));
                if tip.dot(direction) > rim.dot(direction) { tip } else { rim }
            }
            Self::Mesh(ref hulls) => hulls.support(piece, direction, width),
            Self::Cloud(ref voxels) => voxels.pieces[piece].bounds.support(direction),
        }
    }

    /// Whether a point is in the shape's volume.
    pub fn contains(&self, point: Vector) -> bool {
        let within = |half: f32, radius: f64| point.z.abs() <= half.into() && point.truncate().length() <= radius;
        match *self {
            Self::Box { half } => point.abs().cmple(widen(half)).all(),
            Self::Ball { radius } => point.length() <= radius.into(),
            Self::Cylinder { half, radius } => within(half, radius.into()),
            Self::Cone { half, radius } => within(half, f64::from(radius) * (0.5 - 0.5 * point.z / f64::from(half))),
            Self::Mesh(ref hulls) => hulls.contains(point),
            Self::Cloud(ref voxels) => voxels.leaves(|bounds| bounds.nearest(point) == point).next().is_some(),
        }
    }

    /// A point of a connected component for which `wanted` holds. Where surfaces do not touch, one point tells
    /// whether a whole component is inside something else, which lies `within` a box.
    pub fn find_seed(&self, within: &Bounds, mut wanted: impl FnMut(Vector) -> bool) -> Option<Vector> {
        match self {
            Self::Mesh(hulls) => {
                hulls.solidity.seeds.iter().map(|&v| widen(hulls.vertices[v as usize])).find(|&p| wanted(p))
            }
            Self::Cloud(voxels) => {
                voxels.leaves(|bounds| bounds.overlaps(within)).map(Bounds::centre).find(|&p| wanted(p))
            }
            _ => wanted(Vector::ZERO).then_some(Vector::ZERO),
        }
    }
}
