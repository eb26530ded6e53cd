//! Pushes a path that is nearly free out of what it touches, which costs a fraction of a detour or a search.

use crate::space::{State, Validity};

/// The metres that the first push clears, and the share that each later one adds.
const PUSH: f32 = 0.025;
const GROWTH: f32 = 0.2;
/// The longest push, in joint space.
const LONGEST: f32 = 0.3;
/// A corner takes part in a push if it has this share in the place that is hit.
const LEAST_SHARE: f32 = 0.25;
/// Where the corners' squared shares add up to less than this, as near an end, a new corner is made.
const LEAST_HOLD: f32 = 0.15;

pub(super) struct PathRepair {
    pub path: Vec<State>,
    pub pushes: usize,
    /// The edges that have moved since their samples were free.
    moved: Vec<usize>,
}

impl PathRepair {
    pub fn new(path: Vec<State>) -> Self {
        Self { path, pushes: 0, moved: Vec::new() }
    }

    /// Whether the path is proved free after at most `most` pushes in all.
    pub fn clear(&mut self, validity: &mut Validity<'_>, most: usize) -> bool {
        while let Some((edge, share)) = self.sample_moved(validity).or_else(|| self.prove(validity)) {
            if self.pushes >= most || self.push(validity, edge, share).is_none() {
                return false;
            }
        }
        true
    }

    /// An edge that is blocked, and where.
    fn sample_moved(&mut self, validity: &mut Validity<'_>) -> Option<(usize, f32)> {
        while let Some(&edge) = self.moved.last() {
            let delta = validity.space.delta(&self.path[edge], &self.path[edge + 1]);
            let count = validity.checker.fill(validity.samples(&delta));
            if let Some(hit) = validity.checker.any_hit(&self.path[edge], &delta, count) {
                return Some((edge, hit.at as f32));
            }
            self.moved.pop();
        }
        None
    }

    fn prove(&self, validity: &mut Validity<'_>) -> Option<(usize, f32)> {
        loop {
            validity.checker.set_fails_early(true);
            let proof = validity.certify_motion(&self.path);
            validity.checker.set_fails_early(false);
            let hit = proof.err()?;
            // Most paths are proved at once, so only now is it asked whether an end is too tight for a proof that fails
            // early.
            if self.pushes > 0
                || !validity.checker.check_exactly_where_tight(&[&self.path[0], &self.path[self.path.len() - 1]])
            {
                let edge = (hit.at as usize).min(self.path.len() - 2);
                let share = hit.at as f32 - edge as f32;
                validity.checker.focus(hit, &validity.space.interpolate(&self.path[edge], &self.path[edge + 1], share));
                return Some((edge, share));
            }
        }
    }

    fn push(&mut self, validity: &Validity<'_>, edge: usize, share: f32) -> Option<()> {
        let (space, mut gradient) = (validity.space, State::default());
        validity.checker.add_clearance_gradient(&mut gradient)?;
        let delta = space.delta(&self.path[edge], &self.path[edge + 1]);
        // Moving along the edge clears nothing.
        let across = gradient - delta * (gradient.dot(&delta) / delta.dot(&delta).max(1e-9));
        let gain = Some(across.norm()).filter(|&gain| gain > 1e-3)?;
        let shift = across * ((PUSH * (1.0 + GROWTH * self.pushes as f32) / gain).min(LONGEST) / gain);
        let shares = [if edge == 0 { 0.0 } else { 1.0 - share }, if edge + 2 == self.path.len() { 0.0 } else { share }];
        let hold = shares[0] * shares[0] + shares[1] * shares[1];
        self.pushes += 1;
        if hold < LEAST_HOLD {
            self.path.insert(edge + 1, space.clamp(&(self.path[edge] + delta * share + shift)));
            self.moved.iter_mut().filter(|moved| **moved > edge).for_each(|moved| *moved += 1);
            self.touch(edge + 1);
        }
        for (corner, own) in (edge..).zip(shares).filter(|(_, own)| hold >= LEAST_HOLD && *own > LEAST_SHARE) {
            self.path[corner] = space.clamp(&(self.path[corner] + shift * (own / hold)));
            self.touch(corner);
        }
        Some(())
    }

    fn touch(&mut self, corner: usize) {
        self.moved.retain(|&edge| edge + 1 != corner && edge != corner);
        self.moved.extend([corner - 1, corner]);
    }
}
