//! The paths and names of version 0.1, for programs that were written against it.
#![doc(hidden)]

pub use crate::convert::{goal, multi_dof, refusal};
pub use crate::interfaces::{action_client as sending, services};
pub use crate::monitor::snapshot;

pub mod cell {
    pub use crate::monitor::scene_monitor::SceneMonitor as Cell;
}

pub mod edit {
    pub use crate::monitor::edit::{SETTINGS, SceneEdit as Edit, is_sensed};
}

pub mod frames {
    pub use crate::monitor::transforms::TransformBuffer as Frames;
}

pub mod parameters {
    pub use crate::interfaces::parameters::ParameterReader as Declarer;
}

pub mod surroundings {
    pub use crate::monitor::surroundings::{Given, Posed, SceneView as Setting, Surroundings};
}
