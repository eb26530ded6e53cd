//! Bends a motion along the obstacles that it has met.

use crate::space::{Space, State};

const MOST: usize = 6;
/// Rounds of projecting onto each constraint in turn, which settle between contacts that disagree.
const SWEEPS: usize = 3;

/// The directions in which the last few obstacles that were met push back.
#[derive(Default)]
pub(super) struct ContactNormals {
    normals: [State; MOST],
    added: usize,
}

impl ContactNormals {
    pub fn add(&mut self, normal: State) {
        self.normals[self.added % MOST] = normal;
        self.added += 1;
    }

    pub fn is_empty(&self) -> bool {
        self.added == 0
    }

    pub fn clear(&mut self) {
        self.added = 0;
    }

    /// Bends a motion so that it stays within the joints' limits and rises from each contact at the slope `lift`.
    pub fn deflect(&self, space: &Space, from: &State, mut delta: State, lift: f32) -> State {
        let (normals, rise) = (&self.normals[..self.added.min(MOST)], lift * delta.norm());
        for _ in 0..SWEEPS {
            for normal in normals {
                let shortfall = rise - delta.dot_within(normal, space.dimensions);
                if shortfall > 0.0 {
                    delta.iter_mut().zip(&normal[..space.dimensions]).for_each(|(x, normal)| *x += normal * shortfall);
                }
            }
            space.clamp_motion(from, &mut delta);
        }
        delta
    }
}
