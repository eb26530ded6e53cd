//! The spheres of the bodies that move as one, in their common frame.

use super::body::Body;
use crate::collision::rigid::{Bounds, Placement, narrow, split_widest, widen};
use crate::collision::shapes::spheres::Sphere;
use crate::geometry::Vector;

/// The most children of a [`Branch`].
pub(crate) const FAN: usize = 5;
/// A tree's branches are the bits of one word.
pub(crate) const MOST_BRANCHES: usize = 64;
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

/// A node's children side by side. Testing them all at once costs less than deciding after each which comes next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Branch {
    pub centres: [[f32; 3]; FAN],
    /// The outer radii; and the same with each leaf's likely one.
    pub radii: [[f32; FAN]; 2],
    /// 0 for a place that is not used.
    pub members: [u32; FAN],
    /// For a child that is a branch, the bit at its index; 0 for a leaf.
    pub children: [u64; FAN],
    /// For a leaf, the index of its [`Node`].
    pub nodes: [u16; FAN],
    /// A bit for each place that holds a leaf.
    pub leaves: u8,
    /// The branch above it, and its place there.
    pub parent: [u8; 2],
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

/// The most branches that a body adds to a tree: its own, and one to share with its neighbours. So at most 32 fit.
pub(super) fn branches_for(body: &Body) -> usize {
    body.spheres.iter().flat_map(|tree| tree.iter()).filter(|sphere| sphere.span > 1).count().max(1) + 1
}

/// A sphere around the leaves among some nodes.
fn enclose<'a>(nodes: impl Iterator<Item = &'a Node> + Clone) -> Sphere {
    let leaves = || nodes.clone().map(|node| &node.sphere).filter(|sphere| sphere.span == 1);
    let corners = |s: &Sphere| [-s.outer, s.outer].map(|r| narrow(widen(s.centre) + Vector::splat(r.into())));
    let centre = Bounds::around(leaves().flat_map(corners)).centre();
    let outer = leaves().map(|s| widen(s.centre).distance(centre) as f32 + s.outer).fold(0.0, f32::max);
    Sphere { centre: narrow(centre), outer, inner: 0.0, span: 0 }
}

/// The same tree as branches, the root's first.
pub(super) fn branches(nodes: &[Node]) -> Vec<Branch> {
    let mut branches = Vec::with_capacity(nodes.len() / 3);
    add_branch(nodes, &mut if nodes.len() == 1 { vec![0] } else { children(nodes, 0) }, [0; 2], &mut branches);
    assert!(branches.len() <= MOST_BRANCHES, "a cluster's bodies are chosen by `branches_for`");
    branches
}

fn subtree(nodes: &[Node], index: usize) -> &[Node] {
    &nodes[index..index + nodes[index].sphere.span as usize]
}

fn children(nodes: &[Node], parent: usize) -> Vec<usize> {
    let after = |index: usize| index + nodes[index].sphere.span as usize;
    std::iter::successors(Some(parent + 1), |&child| Some(after(child)).filter(|&next| next < after(parent))).collect()
}

/// Adds a branch over some nodes, and returns its bit. If they are too many, those that lie together get a sphere
/// around them.
fn add_branch(nodes: &[Node], mut below: &mut [usize], parent: [u8; 2], branches: &mut Vec<Branch>) -> u64 {
    let (index, mut branch) = (branches.len(), Branch { parent, ..Branch::default() });
    branches.push(branch);
    for place in 0..FAN.min(below.len()) {
        let count = below.len().div_ceil(FAN - place);
        if (2..below.len()).contains(&count) {
            split_widest(below, count, |&node| nodes[node].sphere.centre);
        }
        let group;
        (group, below) = below.split_at_mut(count);
        let sphere = match *group {
            [node] => nodes[node].sphere,
            _ => enclose(group.iter().flat_map(|&node| subtree(nodes, node))),
        };
        branch.members[place] = group.iter().fold(0, |members, &node| members | nodes[node].members);
        (branch.centres[place], branch.radii[0][place], branch.radii[1][place]) =
            (sphere.centre, sphere.outer, sphere.outer);
        let here = [index as u8, place as u8];
        branch.children[place] = match sphere.span {
            0 => add_branch(nodes, group, here, branches),
            1 => {
                branch.leaves |= 1 << place;
                branch.nodes[place] = group[0] as u16;
                branch.radii[1][place] = sphere.inner + LIKELY * (sphere.outer - sphere.inner);
                0
            }
            _ => add_branch(nodes, &mut children(nodes, group[0]), here, branches),
        };
    }
    branches[index] = branch;
    1 << index
}
