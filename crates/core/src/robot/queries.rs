//! What a program that serves a robot to others needs to ask of it.

use super::Robot;

impl Robot {
    /// Whether a scene or a request may name this frame: a link, the virtual joint's parent, or empty for the world.
    pub fn has_frame(&self, name: &str) -> bool {
        self.frame(name, "").is_ok()
    }

    /// The pairs of links that the SRDF says need no check.
    pub fn disabled_pairs(&self) -> impl Iterator<Item = [&str; 2]> {
        self.disabled_pairs.iter().flatten().map(|&(a, b)| [a, b].map(|link| self.links[link].name.as_str()))
    }
}
