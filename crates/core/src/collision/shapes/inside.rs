//! What lies inside a mesh, by casting rays.

use super::hulls::Hulls;
use crate::collision::rigid::widen;
use crate::geometry::Vector;

/// Slanted so that rays do not run through the edges of meshes that line up with the axes.
const RAYS: [Vector; 3] = [
    Vector::new(0.987_131, 0.131_573, 0.090_917),
    Vector::new(-0.117_419, 0.981_253, 0.152_831),
    Vector::new(-0.071_693, -0.161_147, 0.984_323),
];

impl Hulls {
    /// Whether a point is inside a closed component.
    pub fn contains(&self, point: Vector) -> bool {
        let solid = &self.solidity;
        if !solid.any_closed || self.pieces[0].bounds.nearest(point) != point {
            return false;
        }
        let inside = |ray: &&Vector| {
            let closed = self
                .crossings(point, **ray)
                .filter(|(triangle, _)| solid.closed[self.triangles[*triangle][0] as usize]);
            let winding: i32 = closed.map(|(_, sign)| sign).sum();
            if solid.wound { winding != 0 } else { winding % 2 != 0 }
        };
        RAYS.iter().filter(inside).count() >= 2
    }

    /// Whether the mesh surrounds a point: it is inside but for a hole, or in a cavity.
    pub fn surrounds(&self, point: Vector) -> bool {
        let is_outward = |ray: &Vector| self.crossings(point, *ray).map(|(_, sign)| sign).sum::<i32>() == 0;
        self.pieces[0].bounds.nearest(point) == point
            && (RAYS.iter().flat_map(|&ray| [ray, -ray]).filter(is_outward).nth(1).is_none()
                || self.hides(point, RAYS[0]))
    }

    /// Whether a point cannot be seen from outside, along `ray` or along any of several others.
    pub fn hides(&self, point: Vector, ray: Vector) -> bool {
        let [x, y, z] = RAYS;
        let mut rays =
            [ray, x, y, z, x + y + z, x + y - z, x - y + z, y + z - x].into_iter().flat_map(|ray| [ray, -ray]);
        rays.all(|ray| self.crossings(point + ray * 1e-5, ray).next().is_some())
    }

    /// The triangles on a ray, each with 1 if the ray leaves through it and -1 if it enters.
    fn crossings(&self, from: Vector, ray: Vector) -> impl Iterator<Item = (usize, i32)> {
        let (mut index, inverse) = (0, ray.recip());
        std::iter::from_fn(move || {
            while let Some(piece) = self.pieces.get(index) {
                let (low, high) =
                    ((widen(piece.bounds.low) - from) * inverse, (widen(piece.bounds.high) - from) * inverse);
                if low.min(high).max_element().max(0.0) > low.max(high).min_element() + 1e-9 {
                    index = piece.end(index);
                    continue;
                }
                index += 1;
                if piece.count == 1 {
                    let [a, b, c] = self.corners(piece.first as usize).map(|p| widen(p) - from);
                    let facing = a.cross(b).dot(c);
                    if [a.cross(b), b.cross(c), c.cross(a)].iter().all(|side| side.dot(ray) * facing > 0.0) {
                        return Some((piece.first as usize, facing.signum() as i32));
                    }
                }
            }
            None
        })
    }
}
