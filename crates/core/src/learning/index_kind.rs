//! The choice of an estimator and its index.

use super::exact_index;
use super::index::{Index, Points};
use super::lsh::{Hash, Lsh};

/// What a prediction is made from.
#[derive(Clone, Copy)]
pub(crate) enum Estimator {
    LinkTables,
    /// The nearest instances, as an index finds them.
    Neighbours(IndexKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IndexKind {
    /// A k-d tree.
    Exact,
    /// Locality-sensitive hashing by the signs of random projections.
    SignHash,
    /// Locality-sensitive hashing by p-stable projections.
    StableHash,
}

impl IndexKind {
    pub fn build(self, points: Points) -> Box<dyn Index> {
        match self {
            Self::Exact => exact_index::build(points),
            Self::SignHash => Box::new(Lsh::new(points, Hash::Sign)),
            Self::StableHash => Box::new(Lsh::new(points, Hash::Stable)),
        }
    }
}
