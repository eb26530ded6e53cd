//! The signed distance of a point in each lane from one body.

use fearless_simd::prelude::*;

use crate::collision::discrete::probe::{FINEST_PIECE, beyond_triangle};
use crate::collision::model::body::Body;
use crate::collision::rigid::Bounds;
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::hulls::Hulls;
use crate::collision::shapes::spheres::Sphere;
use crate::collision::shapes::voxels::Voxels;
use crate::collision::simd::{Lanes, Points};

#[derive(Clone, Copy)]
pub(super) struct Nearest<V> {
    /// Negative inside a primitive.
    pub distance: V,
    /// The direction in which the distance grows fastest.
    pub normal: Points<V>,
    /// How much of a link's distance may be due to its spheres being larger than it is.
    pub slack: V,
}

/// A body with many pieces is searched for points within `range`, and in full only within `detail`.
#[derive(Clone, Copy)]
pub(super) struct Search<V> {
    pub point: Points<V>,
    pub range: V,
    pub detail: f32,
    /// Whether the pieces may be as large as `detail`.
    pub is_rough: bool,
}

impl<V: Lanes> Nearest<V> {
    #[inline(always)]
    fn from_offset(offset: Points<V>, radius: f32) -> Self {
        let length = offset.dot(offset).max(offset.x.all(1e-20)).sqrt();
        Self { distance: length - radius, normal: offset.times(length.recip()), slack: length.all(0.0) }
    }

    #[inline(always)]
    fn from_box(point: Points<V>, bounds: &Bounds) -> Self {
        let (simd, outside) = (point.x.token(), Self::from_offset(point.beyond(bounds.low, bounds.high), 0.0));
        let is_inside = outside.distance.simd_lt(1e-7);
        if !is_inside.any_true() {
            return outside;
        }
        let (low, high, zero) = (Points::splat(simd, bounds.low), Points::splat(simd, bounds.high), point.x.all(0.0));
        let (above, below) = (point.minus(high), low.minus(point));
        let (x, y, z) = (above.x.max(below.x), above.y.max(below.y), above.z.max(below.z));
        let (side, one, distance) = (above.minus(below), zero.all(1.0), x.max(y).max(z));
        let (on_x, on_y) = (x.simd_ge(distance), y.simd_ge(distance));
        let normal = Points {
            x: on_x.select(one.copysign(side.x), zero),
            y: (on_y & !on_x).select(one.copysign(side.y), zero),
            z: (on_x | on_y).select(zero, one.copysign(side.z)),
        };
        Self { distance, normal, slack: zero }.select(is_inside, outside)
    }

    #[inline(always)]
    fn select(self, mask: V::Mask, other: Self) -> Self {
        Self {
            distance: mask.select(self.distance, other.distance),
            normal: self.normal.select(mask, other.normal),
            slack: mask.select(self.slack, other.slack),
        }
    }
}

impl<V: Lanes> Search<V> {
    #[inline(always)]
    pub fn nearest(&self, body: &Body) -> Nearest<V> {
        match body.geometry {
            ConvexPieces::Box { .. } => Nearest::from_box(self.point, &body.bounds),
            ConvexPieces::Ball { radius } => Nearest::from_offset(self.point, radius),
            // A cone is taken to be its cylinder.
            ConvexPieces::Cylinder { half, radius } | ConvexPieces::Cone { half, radius } => {
                self.in_cylinder(half, radius)
            }
            ConvexPieces::Mesh(ref hulls) => match &body.spheres {
                Some(spheres) => self.in_spheres(spheres),
                None => self.in_triangles(hulls),
            },
            ConvexPieces::Cloud(ref voxels) => self.in_voxels(voxels),
        }
    }

    #[inline(always)]
    fn nothing(&self) -> Nearest<V> {
        Nearest {
            distance: self.range,
            normal: Points::splat(self.range.token(), [0.0; 3]),
            slack: self.range.all(0.0),
        }
    }

    /// Keeps a node of a tree in the lanes for which it is detailed enough, and returns the lanes that need its
    /// children.
    #[inline(always)]
    fn visit(&self, best: &mut Nearest<V>, node: Nearest<V>, is_leaf: bool) -> bool {
        let is_nearer = node.distance.simd_lt(best.distance);
        let descends = !is_leaf && (is_nearer & node.distance.simd_lt(self.detail)).any_true();
        if !descends {
            *best = node.select(is_nearer, *best);
        }
        descends
    }

    #[inline(always)]
    fn is_fine(&self, Bounds { low, high }: &Bounds) -> bool {
        high[0] - low[0] + high[1] - low[1] + high[2] - low[2] < if self.is_rough { self.detail } else { FINEST_PIECE }
    }

    #[inline(always)]
    fn in_cylinder(&self, half: f32, radius: f32) -> Nearest<V> {
        let Points { x, y, z } = self.point;
        let off_axis = x.mul_add(x, y * y).max(x.all(1e-20)).sqrt();
        let section = Bounds { low: [-radius, -1e9, -half], high: [radius, 1e9, half] };
        let flat = Nearest::from_box(Points { x: off_axis, y: x.all(0.0), z }, &section);
        let outward = flat.normal.x / off_axis;
        Nearest { normal: Points { x: x * outward, y: y * outward, z: flat.normal.z }, ..flat }
    }

    #[inline(always)]
    fn in_spheres(&self, spheres: &[Sphere]) -> Nearest<V> {
        let (simd, mut best, mut index) = (self.range.token(), self.nothing(), usize::from(spheres.len() > 1));
        while let Some(sphere) = spheres.get(index) {
            let mut node = Nearest::from_offset(self.point.minus(Points::splat(simd, sphere.centre)), sphere.outer);
            node.slack = V::splat(simd, if sphere.span == 1 { sphere.outer - sphere.inner } else { 0.0 });
            index +=
                if self.visit(&mut best, node, self.is_rough || sphere.span == 1) { 1 } else { sphere.span as usize };
        }
        best
    }

    #[inline(always)]
    fn in_triangles(&self, hulls: &Hulls) -> Nearest<V> {
        let (mut best, mut index) = (self.nothing(), 0);
        while let Some(piece) = hulls.pieces.get(index) {
            let node = Nearest::from_box(self.point, &piece.bounds);
            let descends = self.visit(&mut best, node, self.is_fine(&piece.bounds));
            if descends && piece.count == 1 {
                let offset = beyond_triangle(self.point, hulls.corners(piece.first as usize));
                self.visit(&mut best, Nearest::from_offset(offset, 0.0), true);
            }
            index = if descends { index + 1 } else { piece.end(index) };
        }
        best
    }

    #[inline(always)]
    fn in_voxels(&self, voxels: &Voxels) -> Nearest<V> {
        let (mut best, mut index) = (self.nothing(), 0);
        while let Some(piece) = voxels.pieces.get(index) {
            let is_leaf = piece.end == index + 1 || self.is_fine(&piece.bounds);
            index = if self.visit(&mut best, Nearest::from_box(self.point, &piece.bounds), is_leaf) {
                index + 1
            } else {
                piece.end
            };
        }
        best
    }
}
