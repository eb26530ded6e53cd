//! The distance between two shapes on their exact geometry, by GJK on their convex pieces.

use parry3d_f64::query::gjk::{CsoPoint, VoronoiSimplex};

use crate::collision::shapes::gap::Gap;
use crate::geometry::Vector;

const MOST_ITERATIONS: usize = 24;
/// A distance is at most this many metres under the truth.
const PRECISION: f64 = 2e-4;

/// Where a moving shape is nearest to a still one.
#[derive(Clone, Copy)]
pub(super) struct Separation {
    pub distance: f64,
    /// From the still shape to the moving one, in the still one's frame.
    pub normal: Vector,
    /// In the moving shape's frame.
    pub point: Vector,
    /// How far from its first pose to its second the moving shape then is.
    pub share: f64,
}

impl Gap<'_> {
    /// `None` if the shapes touch. Beyond `range`, a lower bound that is at least `range`. A piece of the moving shape
    /// that is farther than `detail` is taken to be its hull.
    pub(super) fn separation(&self, guess: Vector, range: f64, detail: f64) -> Option<Separation> {
        let mut best = Separation { distance: range, normal: guess, point: self.moving.bounds(0).centre(), share: 0.5 };
        let hulls = self.between_pieces([0, 0], guess, range);
        match hulls {
            Some(hulls) if hulls.distance >= range => Some(hulls),
            _ => self.approach([0, 0], hulls, detail, &mut best).map(|()| best),
        }
    }

    /// Lowers `best` to the distance within two pieces, given that of their hulls.
    fn approach(
        &self,
        pieces: [usize; 2],
        hulls: Option<Separation>,
        detail: f64,
        best: &mut Separation,
    ) -> Option<()> {
        let [moving, still] = pieces;
        let is_near = hulls.is_none_or(|hulls| hulls.distance < detail);
        let is_larger =
            || self.moving.bounds(moving).size().length_squared() > self.still.bounds(still).size().length_squared();
        let halves = match (self.moving.halves(moving).filter(|_| is_near), self.still.halves(still)) {
            (Some(halves), other) if other.is_none() || is_larger() => halves.map(|half| [half, still]),
            (_, Some(halves)) => halves.map(|half| [moving, half]),
            _ => {
                *best = hulls?;
                return Some(());
            }
        };
        let guess = hulls.map_or(best.normal, |hulls| hulls.normal);
        // A large piece is enclosed by its box, which may reach beyond its parent's hull.
        let at_least_parent = |half: Option<Separation>| match (half, hulls) {
            (Some(half), Some(parent)) if half.distance > parent.distance => Some(half),
            (_, Some(parent)) => Some(parent),
            (half, None) => half,
        };
        let mut found = halves.map(|half| (half, at_least_parent(self.between_pieces(half, guess, best.distance))));
        let distance = |hulls: Option<Separation>| hulls.map_or(0.0, |hulls| hulls.distance);
        if distance(found[1].1) < distance(found[0].1) {
            found.swap(0, 1);
        }
        for (half, hulls) in found {
            if hulls.is_none_or(|hulls| hulls.distance < best.distance - PRECISION) {
                self.approach(half, hulls, detail, best)?;
            }
        }
        Some(())
    }

    fn between_pieces(&self, [moving, still]: [usize; 2], mut normal: Vector, range: f64) -> Option<Separation> {
        let skin = self.moving.skin() + self.still.skin();
        let (mut simplex, mut lower) = (VoronoiSimplex::new(), f64::MIN);
        for iteration in 0..MOST_ITERATIONS {
            let lowest = |end: usize| {
                let own = self.moving.support(moving, -self.poses[end].unrotate(normal), self.width);
                (self.poses[end].apply(own), own, end as f64)
            };
            let (first, second) = (lowest(0), lowest(1));
            let (placed, own, share) = if first.0.dot(normal) <= second.0.dot(normal) { first } else { second };
            let difference = placed - self.still.support(still, normal, self.width);
            lower = lower.max(difference.dot(normal));
            if lower - skin >= range {
                return Some(Separation { distance: lower - skin, normal, point: own, share });
            }
            // The simplex carries the point in its own frame, and which pose it had.
            let corner = CsoPoint::new_with_point(difference, own, Vector::splat(share));
            if iteration == 0 {
                simplex.reset(corner);
            } else if !simplex.add_point(corner) {
                break;
            }
            let (direction, upper) = simplex.project_origin_and_reduce().normalize_and_length();
            if upper <= skin + 1e-9 || simplex.dimension() == 3 {
                return None;
            }
            if upper - lower < PRECISION {
                break;
            }
            normal = direction;
        }
        let mean = |part: fn(&CsoPoint) -> Vector| {
            (0..=simplex.dimension()).map(|i| part(simplex.point(i)) * simplex.proj_coord(i)).sum::<Vector>()
        };
        let (point, share) = (mean(|corner| corner.orig1), mean(|corner| corner.orig2).x);
        Some(Separation { distance: (lower - skin).max(0.0), normal, point, share })
    }
}
