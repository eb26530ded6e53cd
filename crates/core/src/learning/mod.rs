//! Instance-based learning, after Pan, Chitta and Manocha, "Faster Sample-based Motion Planning using Instance-based
//! Learning": a state or an edge is predicted from its nearest remembered neighbours, or from tables that condense
//! them.

mod classifier;
mod exact_index;
mod fitted;
pub(crate) mod index;
mod index_kind;
mod labelling;
mod link_tables;
mod lsh;
mod recollection;
#[cfg(test)]
mod tests;

pub(crate) use classifier::{InstanceClassifier, Lookup};
pub(crate) use fitted::Fitting;
pub(crate) use index_kind::{Estimator, IndexKind};
#[cfg(feature = "measure")]
pub(crate) use labelling::EdgeGuess;
pub(crate) use labelling::PredictedEdge;
pub(crate) use link_tables::{LinkTables, TableClassifier};
pub(crate) use recollection::{Example, recollect};
