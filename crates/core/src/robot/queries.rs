//! Frames, disabled pairs and default scaling, for programs such as the ROS node.

use super::Robot;

impl Robot {
    /// Whether a scene or a request may name this frame: a link, the virtual joint's parent, or empty for the world.
    pub fn has_frame(&self, name: &str) -> bool {
        self.frame(name, "").is_ok()
    }

    /// The joint limits file's `default_velocity_scaling_factor`, above 0 and at most 1. It is for the caller to put in
    /// requests that set no scaling, as MoveIt's clients do; the engine does not apply it.
    pub fn default_velocity_scaling(&self) -> Option<f64> {
        self.default_scaling[0]
    }

    /// The joint limits file's `default_acceleration_scaling_factor`; see [`Self::default_velocity_scaling`].
    pub fn default_acceleration_scaling(&self) -> Option<f64> {
        self.default_scaling[1]
    }

    /// The pairs of links that the SRDF says need no check.
    pub fn disabled_pairs(&self) -> impl Iterator<Item = [&str; 2]> {
        self.disabled_pairs.iter().flatten().map(|&(a, b)| [a, b].map(|link| self.links[link].name.as_str()))
    }
}
