//! A cloud as a binary tree of boxes. A box that its cubes fill is a leaf, so a table top is a few slabs.

use std::sync::OnceLock;

use crate::collision::hash::{halves, hash_words};
use crate::collision::rigid::{Bounds, narrow};
use crate::geometry::{Cube, Cubes, Vector};

#[derive(Debug)]
pub(crate) struct Voxels {
    /// In depth-first order, the root first.
    pub pieces: Vec<Piece>,
    pub hash: u64,
    /// The same leaves for the `mesh` checker, built when it first needs them.
    pub parry: OnceLock<parry3d_f64::shape::SharedShape>,
}

#[derive(Debug)]
pub(crate) struct Piece {
    pub bounds: Bounds,
    /// The index after its subtree.
    pub end: usize,
}

impl Voxels {
    /// There must be a cube.
    pub fn new(Cubes { whole, parts, .. }: &Cubes, resolution: f64) -> Self {
        let part_words = parts.iter().flat_map(|(centre, _)| centre.to_array().map(f64::to_bits));
        let hash = hash_words(resolution.to_bits(), whole.iter().map(|cube| cube.0).chain(part_words).flat_map(halves));
        let mut voxels = Self { pieces: Vec::with_capacity(whole.len()), hash, parry: OnceLock::new() };
        match (&whole[..], &parts[..]) {
            (_, []) => _ = voxels.grow(whole, resolution),
            ([], _) => voxels.grow_parts(parts),
            _ => voxels.branch(|voxels| _ = voxels.grow(whole, resolution), |voxels| voxels.grow_parts(parts)),
        }
        voxels
    }

    /// Adds a piece around two subtrees.
    fn branch(&mut self, first: impl FnOnce(&mut Self), second: impl FnOnce(&mut Self)) {
        let index = self.pieces.len();
        self.pieces.push(Piece { bounds: Bounds::EMPTY, end: 0 });
        first(self);
        second(self);
        let first = &self.pieces[index + 1];
        self.pieces[index] =
            Piece { bounds: first.bounds.join(&self.pieces[first.end].bounds), end: self.pieces.len() };
    }

    /// The parts are in the order of the Z-curve too, so each half of the list is compact.
    fn grow_parts(&mut self, parts: &[(Vector, f64)]) {
        if let [(centre, half)] = *parts {
            let bounds = Bounds { low: narrow(centre - half), high: narrow(centre + half) };
            return self.pieces.push(Piece { bounds, end: self.pieces.len() + 1 });
        }
        let (first, second) = parts.split_at(parts.len() / 2);
        self.branch(|voxels| voxels.grow_parts(first), |voxels| voxels.grow_parts(second));
    }

    /// Returns the lowest indices of the cubes, and those after the highest.
    fn grow(&mut self, cubes: &[Cube], resolution: f64) -> [[u32; 3]; 2] {
        let index = self.pieces.len();
        self.pieces.push(Piece { bounds: Bounds::EMPTY, end: 0 });
        let [low, high] = match (cubes[0].0 ^ cubes[cubes.len() - 1].0).checked_ilog2() {
            None => [cubes[0].indices(), cubes[0].indices().map(|index| index + 1)],
            Some(bit) => {
                let (below, above) = cubes.split_at(cubes.partition_point(|cube| cube.0 >> bit & 1 == 0));
                let (a, b) = (self.grow(below, resolution), self.grow(above, resolution));
                [[0, 1, 2].map(|axis| a[0][axis].min(b[0][axis])), [0, 1, 2].map(|axis| a[1][axis].max(b[1][axis]))]
            }
        };
        if (0..3).map(|axis| u64::from(high[axis] - low[axis])).product::<u64>() == cubes.len() as u64 {
            self.pieces.truncate(index + 1);
        }
        let [from, to] = [low, high].map(|indices| narrow(Cube::corner(indices, resolution)));
        self.pieces[index] = Piece { bounds: Bounds { low: from, high: to }, end: self.pieces.len() };
        [low, high]
    }

    pub fn halves(&self, index: usize) -> Option<[usize; 2]> {
        (self.pieces[index].end > index + 1).then(|| [index + 1, self.pieces[index + 1].end])
    }

    /// The leaves for which `reaches` holds, as it must for every box around them.
    pub fn leaves(&self, reaches: impl Fn(&Bounds) -> bool) -> impl Iterator<Item = &Bounds> {
        let mut index = 0;
        std::iter::from_fn(move || {
            loop {
                let piece = self.pieces.get(index)?;
                let is_reached = reaches(&piece.bounds);
                index = if is_reached { index + 1 } else { piece.end };
                if is_reached && index == piece.end {
                    return Some(&piece.bounds);
                }
            }
        })
    }

    /// The direction in which a point gets away from the cubes, by those near it.
    pub fn away(&self, point: Vector) -> Vector {
        let nearest = std::cell::Cell::new(f64::MAX);
        let distance = |bounds: &Bounds| bounds.nearest(point).distance(point);
        let leaves = self.leaves(|bounds| distance(bounds) < nearest.get().min(0.25));
        let last = leaves.inspect(|leaf| nearest.set(distance(leaf))).last();
        last.map_or(Vector::ZERO, |leaf| (point - leaf.nearest(point)).try_normalize().unwrap_or(point - leaf.centre()))
    }
}
