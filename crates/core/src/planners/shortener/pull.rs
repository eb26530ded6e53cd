//! Moves for straight edges. A corner is skipped if it can be. If not, it is pulled towards the line between its
//! neighbours, along whatever is in the way, and then cut.

use std::ops::Range;

use super::Moves;
use crate::planners::contact_normals::{Contact, ContactNormals};
use crate::space::{State, Validity};

/// How often a corner is pulled, each time by this share of the last.
const PULLS: usize = 3;
const PULL_DECAY: f32 = 0.7;
/// The cuts that are tried, each as the shares of the edges behind and ahead that it takes.
const CUTS: [(f32, f32); 4] = [(1.0, 0.5), (0.5, 1.0), (0.5, 0.5), (0.25, 0.25)];

/// Whether a path from a free state may be taken.
pub(super) type Check = fn(&mut Validity<'_>, &[State]) -> bool;

pub(super) struct Pull {
    /// The least gain that is worth a proof, as a share of the path's length and as a length.
    share: f32,
    worth: f32,
    check: Check,
}

impl Pull {
    pub fn new(share: f32, check: Check) -> Self {
        Self { share, worth: 0.0, check }
    }
}

impl Moves for Pull {
    fn begin_round(&mut self, validity: &Validity<'_>, path: &[State]) {
        self.worth = validity.space.length(path) * self.share;
    }

    fn improve(
        &mut self,
        validity: &mut Validity<'_>,
        path: &[State],
        corner: usize,
    ) -> Option<(Range<usize>, Vec<State>)> {
        let states = [path[corner - 1], path[corner], path[corner + 1]];
        let mut bend = Bend { states, worth: self.worth, check: self.check, normals: ContactNormals::default() };
        if bend.is_straightened(validity) {
            return Some((corner..corner + 1, Vec::new()));
        }
        bend.pull(validity);
        Some((corner..corner + 1, bend.cut(validity)))
    }
}

/// A corner between its neighbours.
struct Bend {
    states: [State; 3],
    /// The least gain in length that is worth a proof.
    worth: f32,
    check: Check,
    normals: ContactNormals,
}

impl Bend {
    /// Whether the edges through `states` pass their check. What blocks them is added to the contacts.
    fn is_free(&mut self, validity: &mut Validity<'_>, states: &[State]) -> bool {
        let is_free = (self.check)(validity, states);
        if !is_free && let Some(normal) = validity.clearance_direction() {
            self.normals.add(Contact::new(normal, &self.states[1]));
        }
        is_free
    }

    fn gains(&self, validity: &Validity<'_>, states: &[State]) -> bool {
        validity.space.length(&self.states) - validity.space.length(states) > self.worth
    }

    fn is_straightened(&mut self, validity: &mut Validity<'_>) -> bool {
        self.is_free(validity, &[self.states[0], self.states[2]])
    }

    fn pull(&mut self, validity: &mut Validity<'_>) {
        let (space, [before, here, after]) = (validity.space, self.states);
        let (back, ahead) = (space.delta(&here, &before), space.delta(&here, &after));
        let mut wanted = back + (ahead - back) * (back.norm() / (back.norm() + ahead.norm()));
        for _ in 0..PULLS {
            let bent = self.normals.deflect(space, &here, &wanted, 0.0).unwrap_or(wanted);
            let pulled = [before, space.clamp(&(here + bent)), after];
            if !self.gains(validity, &pulled) {
                return;
            }
            if self.is_free(validity, &pulled) {
                self.states = pulled;
                return;
            }
            wanted = wanted * PULL_DECAY;
        }
    }

    /// What replaces the corner. The rest of its two edges stays, and so does their proof.
    fn cut(&mut self, validity: &mut Validity<'_>) -> Vec<State> {
        let (space, [before, here, after]) = (validity.space, self.states);
        for (back, ahead) in CUTS {
            let cut = [space.interpolate(&here, &before, back), space.interpolate(&here, &after, ahead)];
            if self.gains(validity, &[before, cut[0], cut[1], after]) && self.is_free(validity, &cut) {
                return cut[usize::from(back == 1.0)..1 + usize::from(ahead < 1.0)].to_vec();
            }
        }
        vec![here]
    }
}
