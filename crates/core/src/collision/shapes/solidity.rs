//! Which parts of a mesh are closed, and what lies inside them.

use super::hulls::Hulls;
use crate::collision::rigid::widen;
use crate::geometry::{Mesh, Vector};

/// Slanted so that rays do not run through the edges of meshes that line up with the axes.
const RAYS: [Vector; 3] = [
    Vector::new(0.987_131, 0.131_573, 0.090_917),
    Vector::new(-0.117_419, 0.981_253, 0.152_831),
    Vector::new(-0.071_693, -0.161_147, 0.984_323),
];

#[derive(Debug)]
pub(crate) struct Solidity {
    /// One vertex of each connected component.
    pub seeds: Vec<u32>,
    /// For each vertex, whether its component is closed.
    closed: Vec<bool>,
    any_closed: bool,
    /// Whether the closed components are wound consistently, which tells an overlap from a cavity.
    wound: bool,
}

impl Solidity {
    pub fn new(mesh: &Mesh) -> Self {
        let mut parent: Vec<u32> = (0..mesh.vertices().len() as u32).collect();
        let mut edges = Vec::with_capacity(3 * mesh.triangles().len());
        for &[a, b, c] in mesh.triangles() {
            for (from, to) in [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to) {
                let (low, high) = (root(&mut parent, from), root(&mut parent, to));
                parent[low.max(high) as usize] = low.min(high);
                edges.push(u64::from(from.min(to)) << 33 | u64::from(from.max(to)) << 1 | u64::from(from < to));
            }
        }
        edges.sort_unstable();
        let uses = || edges.chunk_by(|a, b| a >> 1 == b >> 1);
        let mut closed = vec![true; parent.len()];
        for edge in uses().filter(|edge| edge.len() % 2 == 1) {
            closed[root(&mut parent, (edge[0] >> 33) as u32) as usize] = false;
        }
        let closed: Vec<bool> = (0..parent.len() as u32).map(|v| closed[root(&mut parent, v) as usize]).collect();
        let balanced = |edge: &[u64]| 2 * edge.iter().filter(|&e| e & 1 == 1).count() == edge.len();
        Self {
            seeds: (0..parent.len() as u32).filter(|&v| parent[v as usize] == v).collect(),
            wound: uses().all(|edge| !closed[(edge[0] >> 33) as usize] || balanced(edge)),
            any_closed: closed.contains(&true),
            closed,
        }
    }

    pub fn is_one_solid(&self) -> bool {
        self.any_closed && self.seeds.len() == 1
    }
}

fn root(parent: &mut [u32], mut vertex: u32) -> u32 {
    while parent[vertex as usize] != vertex {
        parent[vertex as usize] = parent[parent[vertex as usize] as usize];
        vertex = parent[vertex as usize];
    }
    vertex
}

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
