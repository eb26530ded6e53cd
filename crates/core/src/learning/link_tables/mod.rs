//! The instances, condensed into a table for each link: where a point of the link is, against how often the instances
//! that put it there collided. A prediction is then the kinematics and one probe a link, for a whole pass of states.
//!
//! Nothing here knows a shape. The tables are fitted to the instances alone, on a thread of their own.

mod classifier;
mod fit;
mod free_states;
mod grid;
mod selection;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use classifier::TableClassifier;
pub(crate) use tables::LinkTables;
