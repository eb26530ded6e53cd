//! The spheres of the bodies that move as one, in their common frame.

use super::body::Body;
use crate::collision::rigid::{Bounds, Placement, narrow, split_widest, widen};
use crate::collision::shapes::spheres::Sphere;
use crate::collision::simd::{MAX_LANES, Row};
use crate::geometry::Vector;

/// A cluster's blocks are the bits of one word.
pub(crate) const MOST_BLOCKS: usize = 64;
/// This many leaves fit in those blocks even with four lanes, the fewest that any processor has.
pub(super) const MOST_CLUSTER_LEAVES: usize = 4 * MOST_BLOCKS;
/// A likely sphere reaches this share of the way from the inner sphere to the outer one.
pub(crate) const LIKELY: f32 = 0.6;

/// A sphere of a cluster's tree.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub sphere: Sphere,
    /// The members that it covers some of.
    pub members: u32,
    /// Whether it covers one member whole.
    pub is_body: bool,
}

/// Leaves that lie together, one in each lane, and a sphere around them.
#[derive(Clone, Copy, Default)]
pub(crate) struct LeafBlock {
    pub centres: [Row; 3],
    pub outer: Row,
    pub inner: Row,
    /// For each leaf, the index of its member.
    pub owners: [u8; MAX_LANES],
    pub centre: [f32; 3],
    pub radius: f32,
    /// The members that it has leaves of.
    pub members: u32,
    /// The lanes that hold a leaf.
    leaves: u32,
}

impl LeafBlock {
    /// The lanes that hold a leaf of some members.
    #[inline(always)]
    pub fn leaves_of(&self, members: u32) -> u32 {
        if self.members & !members == 0 {
            return self.leaves;
        }
        let leaf = |(lane, owner): (usize, &u8)| (members >> (owner % 32) & 1) << lane;
        self.owners.iter().enumerate().map(leaf).sum::<u32>() & self.leaves
    }
}

/// The bodies' trees under one root, in depth-first order.
pub(super) fn nodes<'a>(bodies: impl ExactSizeIterator<Item = &'a Body>) -> Vec<Node> {
    let shared_root = bodies.len() > 1;
    let mut nodes = Vec::new();
    for (bit, body) in bodies.enumerate() {
        let pose = Placement::new(&body.pose);
        nodes.extend(body.spheres.iter().flat_map(|tree| tree.iter()).enumerate().map(|(index, sphere)| Node {
            sphere: Sphere { centre: narrow(pose.apply(widen(sphere.centre))), ..*sphere },
            members: 1 << bit,
            is_body: index == 0,
        }));
    }
    if shared_root {
        let sphere = Sphere { span: nodes.len() as u32 + 1, ..enclose(nodes.iter()) };
        nodes.insert(0, Node { sphere, members: u32::MAX, is_body: false });
    }
    nodes
}

pub(super) fn count_leaves(body: &Body) -> usize {
    body.spheres.iter().flat_map(|tree| tree.iter()).filter(|sphere| sphere.span == 1).count()
}

/// A sphere around the leaves among some nodes.
fn enclose<'a>(nodes: impl Iterator<Item = &'a Node> + Clone) -> Sphere {
    let leaves = || nodes.clone().map(|node| &node.sphere).filter(|sphere| sphere.span == 1);
    let corners = |s: &Sphere| [-s.outer, s.outer].map(|r| narrow(widen(s.centre) + Vector::splat(r.into())));
    let centre = Bounds::around(leaves().flat_map(corners)).centre();
    let outer = leaves().map(|s| widen(s.centre).distance(centre) as f32 + s.outer).fold(0.0, f32::max);
    Sphere { centre: narrow(centre), outer, inner: 0.0, span: 0 }
}

/// A tree's leaves, in as few blocks as can hold them.
pub(super) fn blocks(nodes: &[Node], lanes: usize) -> Vec<LeafBlock> {
    let mut leaves: Vec<_> = nodes.iter().copied().filter(|node| node.sphere.span == 1).collect();
    let count = leaves.len().div_ceil(lanes);
    assert!(count <= MOST_BLOCKS, "a cluster's bodies are chosen by their leaves");
    let mut blocks = Vec::with_capacity(count);
    add_blocks(&mut leaves, count, &mut blocks);
    blocks
}

fn add_blocks(leaves: &mut [Node], count: usize, blocks: &mut Vec<LeafBlock>) {
    if count > 1 {
        let middle = leaves.len() * (count / 2) / count;
        split_widest(leaves, middle, |leaf| leaf.sphere.centre);
        let (low, high) = leaves.split_at_mut(middle);
        add_blocks(low, count / 2, blocks);
        return add_blocks(high, count - count / 2, blocks);
    }
    let Sphere { centre, outer: radius, .. } = enclose(leaves.iter());
    let mut block = LeafBlock { centre, radius, leaves: (1 << leaves.len()) - 1, ..LeafBlock::default() };
    // The spare lanes repeat leaves, so that they are near nothing new.
    for (lane, Node { sphere, members, .. }) in leaves.iter().cycle().take(MAX_LANES).enumerate() {
        (0..3).for_each(|axis| block.centres[axis].0[lane] = sphere.centre[axis]);
        (block.outer.0[lane], block.inner.0[lane]) = (sphere.outer, sphere.inner);
        block.owners[lane] = members.trailing_zeros() as u8;
        block.members |= members;
    }
    blocks.push(block);
}
