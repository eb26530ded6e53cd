//! A mesh as a binary tree of convex pieces, from its hull down to single triangles.

use super::solidity::Solidity;
use super::support::{SupportMap, VertexLists};
use crate::collision::hash::hash_words;
use crate::collision::rigid::{Bounds, narrow, split_widest, widen};
use crate::collision::simd::Width;
use crate::geometry::{Mesh, Vector};

/// A piece with more triangles than this is enclosed by its box, which is quicker to ask than its vertices.
const MOST_LISTED: usize = 400;
/// A mesh with more triangles than this has boxes alone above its triangles, to save memory and time.
const MOST_HULLED: usize = 60_000;
/// A mesh whose concavities are shallower than this many metres is its own hull. The checker's tolerance covers it.
const FLAT: f64 = 2e-6;

#[derive(Debug)]
pub(crate) struct Hulls {
    /// In depth-first order, the root first.
    pub pieces: Vec<Piece>,
    /// In the order of the leaves.
    pub triangles: Vec<[u32; 3]>,
    pub vertices: Vec<[f32; 3]>,
    pub solidity: Solidity,
    /// Whether the root piece is the mesh itself.
    pub convex: bool,
    /// Of the vertices and the triangles.
    pub hash: u64,
    /// The same triangles for the `mesh` checker, built when it first needs them.
    pub parry: std::sync::OnceLock<parry3d_f64::shape::SharedShape>,
    lists: VertexLists,
    /// For the root piece, if it has many vertices.
    support_map: Option<SupportMap>,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub bounds: Bounds,
    /// Its triangles are `first..first + count`.
    pub first: u32,
    pub count: u32,
    /// Where its vertices are listed, if they are.
    blocks: std::ops::Range<u32>,
}

impl Piece {
    /// The index after this piece's subtree.
    pub fn end(&self, index: usize) -> usize {
        index + 2 * self.count as usize - 1
    }
}

impl Hulls {
    pub fn new(mesh: &Mesh) -> Self {
        let vertices: Vec<_> = mesh.vertices().iter().map(|v| v.map(|x| x as f32)).collect();
        let centre = |t: &[u32; 3]| narrow(t.iter().map(|&i| widen(vertices[i as usize])).sum());
        let mut items: Vec<_> = mesh.triangles().iter().map(|t| (centre(t), *t)).collect();
        let mut hulls = Self {
            pieces: Vec::with_capacity(2 * items.len()),
            triangles: Vec::with_capacity(items.len()),
            hash: hash_words(
                0,
                vertices
                    .as_flattened()
                    .iter()
                    .map(|x| x.to_bits())
                    .chain(mesh.triangles().as_flattened().iter().copied()),
            ),
            vertices,
            solidity: Solidity::new(mesh),
            convex: false,
            parry: std::sync::OnceLock::new(),
            lists: VertexLists::default(),
            support_map: None,
        };
        let hulled = items.len() <= MOST_HULLED;
        hulls.grow(&mut items, if hulled { MOST_LISTED } else { 0 });
        if hulled {
            let corners = hull_corners(&hulls.vertices);
            hulls.convex = hulls.solidity.is_one_solid() && hulls.lies_on_hull(&corners);
            hulls.pieces[0].blocks = hulls.lists.add(&corners);
            hulls.support_map = SupportMap::new(&corners, &mut hulls.lists);
        }
        hulls
    }

    fn grow(&mut self, items: &mut [([f32; 3], [u32; 3])], most_listed: usize) -> Bounds {
        let (index, first, count) = (self.pieces.len(), self.triangles.len(), items.len());
        self.pieces.push(Piece { bounds: Bounds::EMPTY, first: first as u32, count: count as u32, blocks: 0..0 });
        let bounds = if let [(_, triangle)] = items {
            self.triangles.push(*triangle);
            Bounds::around(self.corners(first))
        } else {
            split_widest(items, count / 2, |item| item.0);
            let (low, high) = items.split_at_mut(count / 2);
            self.grow(low, most_listed).join(&self.grow(high, most_listed))
        };
        if (2..=most_listed).contains(&count) {
            let mut indices = self.triangles[first..].as_flattened().to_vec();
            indices.sort_unstable();
            indices.dedup();
            let points: Vec<_> = indices.iter().map(|&i| self.vertices[i as usize]).collect();
            self.pieces[index].blocks = self.lists.add(&points);
        }
        self.pieces[index].bounds = bounds;
        bounds
    }

    fn lies_on_hull(&self, hull: &[[f32; 3]]) -> bool {
        (0..self.triangles.len()).all(|index| {
            let [a, b, c] = self.corners(index).map(widen);
            let normal = (b - a).cross(c - a).normalize_or_zero();
            let heights = || hull.iter().map(|&p| normal.dot(widen(p) - a));
            heights().all(|h| h <= FLAT) || heights().all(|h| h >= -FLAT)
        })
    }

    pub fn corners(&self, triangle: usize) -> [[f32; 3]; 3] {
        self.triangles[triangle].map(|i| self.vertices[i as usize])
    }

    /// The two halves of a piece, unless it is exact as it is.
    pub fn halves(&self, index: usize) -> Option<[usize; 2]> {
        (!self.convex && self.pieces[index].count > 1).then(|| [index + 1, self.pieces[index + 1].end(index + 1)])
    }

    /// The point of a piece that lies farthest along `direction`.
    #[inline]
    pub fn support(&self, index: usize, direction: Vector, width: Width) -> Vector {
        if let (0, Some(map)) = (index, &self.support_map) {
            return self.lists.farthest(map.list(direction), direction, width);
        }
        let piece = &self.pieces[index];
        if !piece.blocks.is_empty() {
            self.lists.farthest(&piece.blocks, direction, width)
        } else if piece.count == 1 {
            let further = |a: Vector, b: Vector| if a.dot(direction) > b.dot(direction) { a } else { b };
            let [a, b, c] = self.corners(piece.first as usize).map(widen);
            further(further(a, b), c)
        } else {
            piece.bounds.support(direction)
        }
    }
}

/// The vertices that can be extreme. Any that parry's hull leaves outside are kept, so its rounding costs no safety.
fn hull_corners(vertices: &[[f32; 3]]) -> Vec<[f32; 3]> {
    let points: Vec<_> = vertices.iter().copied().map(widen).collect();
    let hull = (points.len() > 32).then(|| parry3d_f64::transformation::try_convex_hull(&points).ok()).flatten();
    let Some((corners, faces)) = hull else { return vertices.to_vec() };
    let inside = corners.iter().sum::<Vector>() / corners.len() as f64;
    let plane = |face: &[u32; 3]| {
        let [a, b, c] = face.map(|i| corners[i as usize]);
        let normal = (b - a).cross(c - a).try_normalize()?;
        let normal = normal * normal.dot(a - inside).signum();
        Some((normal, normal.dot(a)))
    };
    let planes: Vec<_> = faces.iter().filter_map(plane).collect();
    let depth = planes.iter().map(|(normal, offset)| offset - normal.dot(inside)).fold(f64::MAX, f64::min);
    if planes.len() < 4 || depth < 1e-5 {
        return vertices.to_vec();
    }
    let outside =
        |p: &&Vector| p.distance(inside) > depth && planes.iter().any(|(n, offset)| n.dot(**p) > offset + 1e-9);
    corners.iter().chain(points.iter().filter(outside)).copied().map(narrow).collect()
}
