//! Proves two shapes apart on their exact geometry.
//!
//! The proof is a plane between two convex pieces, found by GJK on parry's simplex. parry's own GJK loop is not used
//! because it reports "apart" when it runs out of iterations, and cannot start from the last plane found.

use parry3d_f64::query::gjk::{CsoPoint, VoronoiSimplex};

use super::convex_pieces::ConvexPieces;
use crate::collision::rigid::Placement;
use crate::collision::simd::Width;
use crate::geometry::Vector;

const MOST_ITERATIONS: usize = 64;

/// A question about a moving shape and a still one, in the still one's frame.
pub(crate) struct Gap<'a> {
    pub moving: &'a ConvexPieces,
    /// With more than one, the hull of each piece at all of them is tested.
    pub poses: &'a [Placement],
    pub still: &'a ConvexPieces,
    /// How far apart they must be.
    pub margin: f64,
    pub width: Width,
}

impl Gap<'_> {
    /// A direction to start from, when there is no earlier plane.
    pub fn guess(&self) -> Vector {
        let centre = self.poses[0].apply(self.moving.bounds(0).centre());
        let bounds = self.still.bounds(0);
        (centre - bounds.nearest(centre))
            .try_normalize()
            .unwrap_or_else(|| (centre - bounds.centre()).normalize_or(Vector::X))
    }

    /// Tests the two hulls alone. `normal` points from the still shape to the moving one, and is updated.
    pub fn hulls_apart(&self, normal: &mut Vector) -> bool {
        self.pieces_touch(0, 0, normal).is_none()
    }

    /// Whether the shapes may be apart though their hulls are not.
    pub fn has_concavities(&self) -> bool {
        self.moving.halves(0).is_some() || self.still.halves(0).is_some()
    }

    /// A point where the shapes are not proved to be apart.
    pub fn touch(&self, normal: &mut Vector) -> Option<Vector> {
        self.descend(0, 0, normal, &|| true)
    }

    /// As [`Self::touch`], but gives up proving once `may_split` says no. It is asked before each piece is split.
    pub fn touch_while(&self, normal: &mut Vector, may_split: &impl Fn() -> bool) -> Option<Vector> {
        self.descend(0, 0, normal, may_split)
    }

    fn descend(
        &self,
        moving: usize,
        still: usize,
        normal: &mut Vector,
        may_split: &impl Fn() -> bool,
    ) -> Option<Vector> {
        let point = self.pieces_touch(moving, still, normal)?;
        let size = |geometry: &ConvexPieces, piece| geometry.bounds(piece).size().length_squared();
        let nearer_first = |geometry: &ConvexPieces, [a, b]: [usize; 2], point: Vector| {
            let distance = |piece| geometry.bounds(piece).centre().distance_squared(point);
            if distance(a) <= distance(b) { [a, b] } else { [b, a] }
        };
        match (self.moving.halves(moving), self.still.halves(still)) {
            _ if !may_split() => Some(point),
            (Some(halves), other) if other.is_none() || size(self.moving, moving) > size(self.still, still) => {
                let halves = nearer_first(self.moving, halves, self.poses[0].unapply(point));
                halves.into_iter().find_map(|half| self.descend(half, still, normal, may_split))
            }
            (_, Some(halves)) => nearer_first(self.still, halves, point)
                .into_iter()
                .find_map(|half| self.descend(moving, half, normal, may_split)),
            _ => Some(point),
        }
    }

    fn pieces_touch(&self, moving: usize, still: usize, normal: &mut Vector) -> Option<Vector> {
        let margin = self.margin + self.moving.skin() + self.still.skin();
        let mut simplex = VoronoiSimplex::new();
        for iteration in 0..MOST_ITERATIONS {
            let lowest =
                |pose: &Placement| pose.apply(self.moving.support(moving, -pose.unrotate(*normal), self.width));
            let lower = |a: Vector, b: Vector| if a.dot(*normal) < b.dot(*normal) { a } else { b };
            let low = self.poses[1..].iter().map(lowest).fold(lowest(&self.poses[0]), lower);
            let point = CsoPoint::new(low, self.still.support(still, *normal, self.width));
            if point.point.dot(*normal) > margin {
                return None;
            }
            if iteration == 0 {
                simplex.reset(point);
            } else if !simplex.add_point(point) {
                break;
            }
            let (direction, distance) = simplex.project_origin_and_reduce().normalize_and_length();
            if distance <= margin || simplex.dimension() == 3 {
                break;
            }
            *normal = direction;
        }
        let corners = 0..=simplex.dimension();
        let witness: Vector = match simplex.dimension() {
            // A full simplex has no barycentric coordinates.
            3 => corners.map(|i| simplex.point(i).orig1 / 4.0).sum(),
            _ => corners.map(|i| simplex.point(i).orig1 * simplex.proj_coord(i)).sum(),
        };
        Some(witness - *normal * self.moving.skin())
    }
}
