//! One sphere of a link against one body, in every lane.

use crate::collision::model::body::Body;
use crate::collision::rigid::{Bounds, narrow, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::hulls::Hulls;
use crate::collision::shapes::spheres::Sphere;
use crate::collision::shapes::voxels::Voxels;
use crate::collision::simd::{Lanes, Points};

/// A mesh is not searched below pieces whose sides add up to this many metres: the spheres are no more exact.
pub(crate) const FINEST_PIECE: f32 = 0.015;

/// A sphere in the body's frame. If `SWEPT`, its centre runs over `centre ± stride`.
#[derive(Clone, Copy)]
pub(crate) struct Probe<V, const SWEPT: bool> {
    pub centre: Points<V>,
    pub stride: Points<V>,
    pub outer: V,
    /// May be negative, and then hits nothing.
    pub inner: V,
    /// How much of the way from their inner radius to their outer one the body's spheres count as hit.
    pub likely: f32,
}

/// Lanes in which the outer sphere may touch, and those in which the inner one does.
#[derive(Clone, Copy, Default)]
pub(crate) struct Touch {
    pub near: u32,
    pub hit: u32,
}

impl<V: Lanes, const SWEPT: bool> Probe<V, SWEPT> {
    /// The lanes that may come within `radius` of a convex set, given the centre's offset from its nearest point.
    /// The set lies behind the plane through that point, so a sweep along the plane costs no clearance.
    #[inline(always)]
    fn within(&self, offset: Points<V>, radius: V) -> u32 {
        let square = offset.dot(offset);
        if !SWEPT {
            return square.at_most(radius * radius);
        }
        let ahead = square - offset.dot(self.stride).abs();
        (ahead * ahead.abs()).at_most(radius * radius * square)
    }

    #[inline(always)]
    fn hits(offset: Points<V>, radius: V) -> u32 {
        offset.dot(offset).at_most(radius * radius.abs())
    }

    #[inline(always)]
    fn against(&self, offset: Points<V>, skin: f32) -> Touch {
        Touch { near: self.within(offset, self.outer + skin), hit: Self::hits(offset, self.inner + skin) }
    }

    #[inline(always)]
    fn from(&self, point: [f32; 3]) -> Points<V> {
        self.centre.minus(Points::splat(self.outer.token(), point))
    }

    #[inline(always)]
    pub fn near_box(&self, bounds: &Bounds) -> u32 {
        self.within(self.centre.beyond(bounds.low, bounds.high), self.outer)
    }

    /// Tests the lanes in `live`, if the body is a box.
    #[inline(always)]
    pub fn touch_box(&self, body: &Body, live: u32) -> Option<Touch> {
        if !matches!(body.geometry, ConvexPieces::Box { .. }) {
            return None;
        }
        let touch = self.against(self.centre.beyond(body.bounds.low, body.bounds.high), 0.0);
        Some(Touch { near: touch.near & live, hit: touch.hit & live })
    }

    /// Tests the lanes in `live`. Unless `thorough`, a mesh is tested roughly and nothing is reported as hit.
    #[inline(always)]
    pub fn touch(&self, body: &Body, live: u32, thorough: bool) -> Touch {
        let boxed = self.centre.beyond(body.bounds.low, body.bounds.high);
        let touch = match body.geometry {
            ConvexPieces::Box { .. } => self.against(boxed, 0.0),
            ConvexPieces::Ball { radius } => self.against(self.centre, radius),
            ConvexPieces::Cylinder { radius, .. } | ConvexPieces::Cone { radius, .. } => {
                let Points { x, y, .. } = self.centre;
                let off_axis = x.mul_add(x, y * y).sqrt().max(x.all(radius.max(1e-12)));
                let outside = (off_axis - radius) / off_axis;
                let touch = self.against(Points { x: x * outside, y: y * outside, z: boxed.z }, 0.0);
                // A cone is only known to be within its cylinder.
                if matches!(body.geometry, ConvexPieces::Cone { .. }) { Touch { hit: 0, ..touch } } else { touch }
            }
            ConvexPieces::Mesh(ref hulls) => match (self.within(boxed, self.outer) & live, &body.spheres) {
                (0, _) => Touch::default(),
                (live, Some(spheres)) => self.touch_spheres(spheres, live, thorough),
                (live, None) => self.touch_triangles(hulls, live, thorough),
            },
            ConvexPieces::Cloud(ref voxels) => self.touch_voxels(voxels, live, thorough),
        };
        Touch { near: touch.near & live, hit: if thorough { touch.hit & live } else { 0 } }
    }

    #[inline(always)]
    fn touch_spheres(&self, spheres: &[Sphere], live: u32, thorough: bool) -> Touch {
        let mut touch = Touch::default();
        let mut index = usize::from(spheres.len() > 1);
        while let Some(sphere) = spheres.get(index) {
            let offset = self.from(sphere.centre);
            let near = self.within(offset, self.outer + sphere.outer) & live;
            if !thorough || sphere.span == 1 {
                touch.near |= near;
                touch.hit |=
                    Self::hits(offset, self.inner + (sphere.inner + self.likely * (sphere.outer - sphere.inner)));
                index += sphere.span as usize;
            } else {
                index += if near == 0 { sphere.span as usize } else { 1 };
            }
        }
        touch
    }

    #[inline(always)]
    fn touch_triangles(&self, hulls: &Hulls, live: u32, thorough: bool) -> Touch {
        let finest = if thorough { FINEST_PIECE } else { 2.0 * self.outer[0] };
        let (mut touch, mut index) = (Touch::default(), 0);
        while let Some(piece) = hulls.pieces.get(index) {
            let Bounds { low, high } = piece.bounds;
            let boxed = self.against(self.centre.beyond(low, high), 0.0);
            // A lane that is already in doubt is searched further only for a definite hit.
            let open = (boxed.near & !touch.near | if thorough { boxed.hit & !touch.hit } else { 0 }) & live;
            let is_fine = high[0] - low[0] + high[1] - low[1] + high[2] - low[2] < finest;
            if open != 0 && !is_fine && piece.count > 1 {
                index += 1;
                continue;
            }
            if open != 0 {
                let corners = hulls.corners(piece.first as usize);
                let found = match is_fine {
                    true => Touch { near: open, hit: Self::hits(self.from(corners[0]), self.inner) },
                    false => self.against(beyond_triangle(self.centre, corners), 0.0),
                };
                touch = Touch { near: touch.near | found.near, hit: touch.hit | found.hit };
            }
            index = piece.end(index);
        }
        touch
    }

    #[inline(always)]
    fn touch_voxels(&self, voxels: &Voxels, live: u32, thorough: bool) -> Touch {
        let finest = if thorough { 0.0 } else { 2.0 * self.outer[0] };
        let (mut touch, mut index) = (Touch::default(), 0);
        while let Some(piece) = voxels.pieces.get(index) {
            let Bounds { low, high } = piece.bounds;
            let boxed = self.against(self.centre.beyond(low, high), 0.0);
            let open = (boxed.near & !touch.near | if thorough { boxed.hit & !touch.hit } else { 0 }) & live;
            if piece.end == index + 1 || high[0] - low[0] + high[1] - low[1] + high[2] - low[2] < finest {
                touch = Touch { near: touch.near | boxed.near, hit: touch.hit | boxed.hit };
                index = piece.end;
            } else {
                index = if open == 0 { piece.end } else { index + 1 };
            }
        }
        touch
    }
}

/// A point's offset from the nearest point of a triangle.
#[inline(always)]
pub(crate) fn beyond_triangle<V: Lanes>(point: Points<V>, corners: [[f32; 3]; 3]) -> Points<V> {
    let (simd, zero) = (point.x.token(), point.x.all(0.0));
    let [a, b, c] = corners.map(widen);
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let mut best = point.minus(Points::splat(simd, corners[0]));
    let up = Points::splat(simd, narrow(normal));
    let (above, mut inward) = (up.times(best.dot(up)), zero.all(f32::MAX));
    for (corner, edge) in [(corners[0], b - a), (corners[1], c - b), (corners[2], a - c)] {
        let (offset, along) = (point.minus(Points::splat(simd, corner)), Points::splat(simd, narrow(edge)));
        let share = offset.dot(along) * (1.0 / edge.length_squared().max(1e-30)) as f32;
        let beyond = along.times_plus(-share.max(zero).min(zero.all(1.0)), offset);
        best = beyond.select(beyond.dot(beyond).simd_lt(best.dot(best)), best);
        inward = inward.min(offset.dot(Points::splat(simd, narrow(normal.cross(edge)))));
    }
    above.select(inward.simd_gt(zero), best)
}
