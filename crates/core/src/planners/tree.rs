//! The trees that planners grow.

use std::sync::{Mutex, OnceLock};

use super::Search;
use super::contact_normals::KnownContacts;
use crate::memory::lock;
use crate::space::{Nearest, State, Validity};

/// States joined to a root, each by an edge that passed its sampled check.
pub(super) struct Tree {
    pub states: Vec<State>,
    /// A root is its own parent.
    pub parents: Vec<usize>,
    pub index: Nearest,
    pub contacts: KnownContacts,
}

impl Tree {
    pub fn new(validity: &Validity<'_>, root: State) -> Self {
        let mut tree = Self {
            states: Vec::with_capacity(32),
            parents: Vec::with_capacity(32),
            index: validity.nearest(),
            contacts: KnownContacts::default(),
        };
        tree.add(root, 0);
        tree
    }

    pub fn add_root(&mut self, state: State) {
        self.add(state, self.states.len());
    }

    pub fn add(&mut self, state: State, parent: usize) -> usize {
        self.index.push(&state);
        self.states.push(state);
        self.parents.push(parent);
        self.states.len() - 1
    }

    /// The node nearest to a state, and its own state.
    pub fn nearest(&self, state: &State) -> (usize, State) {
        let node = self.index.nearest(state).0;
        (node, self.states[node])
    }

    /// The nodes from one back to the root.
    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.parents[node]).filter(|&parent| parent != node))
    }

    pub fn branch(&self, node: usize) -> impl Iterator<Item = State> {
        self.ancestry(node).map(|node| self.states[node])
    }

    /// The path from the first tree's root to the second's, through a node of each at one state.
    pub fn joined([first, second]: [&Self; 2], nodes: [usize; 2]) -> Vec<State> {
        let mut path: Vec<_> = first.branch(nodes[0]).collect();
        path.reverse();
        path.extend(second.branch(nodes[1]).skip(1));
        path
    }

    /// Stops growing from a node and all below it, and says for each node whether it is one of those.
    pub fn cut(&mut self, top: usize) -> Vec<bool> {
        let below: Vec<_> = (0..self.states.len()).map(|node| self.ancestry(node).any(|above| above == top)).collect();
        (0..below.len())
            .filter(|&node| below[node])
            .for_each(|node| self.index.set(node, &(self.states[node] * f32::NAN)));
        below
    }

    pub fn edges(&self) -> impl Iterator<Item = [State; 2]> {
        let children = self.parents.iter().enumerate().filter(|(node, parent)| node != *parent);
        children.map(|(node, &parent)| [self.states[parent], self.states[node]])
    }
}

/// RRT-Connect's two trees. A request's threads all grow the same ones, which halves a hard search where a race would
/// not.
pub(super) struct Trees {
    pub sides: [Mutex<Tree>; 2],
    /// Each tree's node at which they have met.
    pub meeting: OnceLock<[usize; 2]>,
}

impl Trees {
    pub fn new(validity: &Validity<'_>, ends: [State; 2]) -> Self {
        Self { sides: ends.map(|end| Mutex::new(Tree::new(validity, end))), meeting: OnceLock::new() }
    }

    pub fn show(&self, search: &mut Search<'_, '_>) {
        self.sides.iter().for_each(|tree| search.show(lock(tree).edges()));
    }

    pub fn sizes(&self) -> [usize; 2] {
        self.sides.each_ref().map(|tree| lock(tree).states.len())
    }

    pub fn ancestry(&self, side: usize, node: usize) -> Vec<usize> {
        lock(&self.sides[side]).ancestry(node).collect()
    }

    /// From root to root, given each tree's node at which they meet.
    pub fn path(&self, nodes: [usize; 2]) -> Vec<State> {
        Tree::joined([&lock(&self.sides[0]), &lock(&self.sides[1])], nodes)
    }
}
