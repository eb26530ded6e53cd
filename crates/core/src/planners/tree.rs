use super::Search;
use crate::space::{Nearest, State};

/// States joined to a root, each by an edge that looks free.
pub(super) struct Tree {
    pub states: Vec<State>,
    /// The root is its own parent.
    pub parents: Vec<usize>,
    pub index: Nearest,
}

impl Tree {
    pub fn new(search: &Search<'_, '_>, root: State) -> Self {
        let mut tree =
            Self { states: Vec::with_capacity(32), parents: Vec::with_capacity(32), index: search.validity.nearest() };
        tree.add(root, 0);
        tree
    }

    pub fn add(&mut self, state: State, parent: usize) -> usize {
        self.index.push(&state);
        self.states.push(state);
        self.parents.push(parent);
        self.states.len() - 1
    }

    /// The states from a node back to the root.
    pub fn branch(&self, node: usize) -> impl Iterator<Item = State> {
        std::iter::successors(Some(node), |&node| (node != 0).then(|| self.parents[node])).map(|node| self.states[node])
    }

    pub fn edges(&self) -> impl Iterator<Item = [State; 2]> {
        self.states.iter().zip(&self.parents).skip(1).map(|(state, &parent)| [self.states[parent], *state])
    }
}
