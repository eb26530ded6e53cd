//! Bends a motion along the obstacles that it has met.

use crate::collision::MAX_JOINTS;
use crate::space::{Space, State};

const MOST: usize = 8;
/// How far a motion may break a constraint, in joint space.
const TOLERANCE: f32 = 0.01;
/// What softens a contact, so that two which face each other do not throw a motion far to the side.
const RIDGE: f32 = 0.05;
/// How many of a node's contacts a step from it starts with.
const MOST_RECALLED: usize = 6;
/// A tree stops keeping contacts after this many, so that a wrong one cannot close a passage for good.
const MOST_KEPT: usize = 10_000;

/// A plane in joint space with an obstacle behind it.
#[derive(Clone, Copy, Default)]
pub(super) struct Contact {
    /// The direction in which the obstacle pushes back.
    normal: State,
    /// The normal's product with a state on the plane.
    level: f32,
}

impl Contact {
    pub fn new(normal: State, at: &State) -> Self {
        Self { normal, level: normal.dot(at) }
    }
}

/// The last few contacts.
#[derive(Default)]
pub(super) struct ContactNormals {
    contacts: [Contact; MOST],
    added: usize,
}

impl ContactNormals {
    pub fn add(&mut self, contact: Contact) {
        self.contacts[self.added % MOST] = contact;
        self.added += 1;
    }

    pub fn is_empty(&self) -> bool {
        self.added == 0
    }

    pub fn clear(&mut self) {
        self.added = 0;
    }

    /// Bends a motion as little as it must to stay within the joints' limits and end `rise` above each contact.
    /// `None` if it does so as it is.
    pub fn deflect(&self, space: &Space, from: &State, delta: &State, rise: f32) -> Option<State> {
        let mut bent = match space.dimensions {
            ..=8 => self.project::<{ MOST + 8 }>(space, from, delta, rise),
            9..=16 => self.project::<{ MOST + 16 }>(space, from, delta, rise),
            _ => self.project::<{ MOST + MAX_JOINTS }>(space, from, delta, rise),
        }?;
        space.clamp_motion(from, &mut bent);
        Some(bent)
    }

    /// An active-set projection that never drops a constraint. Its vectors hold a motion's product with each normal
    /// and then the motion itself, so that contacts and limits are all bounds on their entries.
    fn project<const N: usize>(&self, space: &Space, from: &State, delta: &State, rise: f32) -> Option<State> {
        let contacts = &self.contacts[..self.added.min(MOST)];
        let lift = |motion: &State| {
            let mut lifted = [0.0; N];
            lifted[MOST..].copy_from_slice(&motion[..N - MOST]);
            for (product, contact) in lifted.iter_mut().zip(contacts) {
                *product = contact.normal.dot_within(motion, N - MOST);
            }
            lifted
        };
        let (mut low, mut high, mut point) = ([f32::MIN; N], [f32::MAX; N], lift(delta));
        for (low, contact) in low.iter_mut().zip(contacts) {
            *low = rise - (contact.normal.dot_within(from, N - MOST) - contact.level).max(0.0);
        }
        let [back, ahead] = space.room(from);
        low[MOST..].copy_from_slice(&back[..N - MOST]);
        high[MOST..].copy_from_slice(&ahead[..N - MOST]);
        // Each active constraint's direction, less its part along those before it, and the reciprocal of its square.
        let (mut active, mut count) = ([([0.0; N], 0.0); MOST], 0);
        while count < MOST {
            let excesses: [f32; N] = std::array::from_fn(|at| (low[at] - point[at]).max(point[at] - high[at]));
            // The bits of a positive float sort as it does, and its last few can carry an index.
            let key = |at: usize| excesses[at].to_bits() as i32 & !63 | at as i32;
            let worst = (0..N).map(key).fold(0, i32::max) as usize % 64 % N;
            if excesses[worst] < TOLERANCE {
                break;
            }
            let mut direction = match worst.checked_sub(MOST) {
                None => lift(&contacts[worst].normal),
                Some(joint) => std::array::from_fn(|at| match contacts.get(at) {
                    Some(contact) => contact.normal[joint],
                    None => f32::from(at == worst),
                }),
            };
            for (earlier, reciprocal) in &active[..count] {
                let share = earlier[worst] * reciprocal;
                direction = std::array::from_fn(|at| direction[at] - earlier[at] * share);
            }
            let reciprocal = 1.0 / (direction[worst] + if worst < MOST { RIDGE } else { 1e-4 });
            let step = (point[worst].max(low[worst]).min(high[worst]) - point[worst]) * reciprocal;
            point = std::array::from_fn(|at| point[at] + direction[at] * step);
            (low[worst], high[worst], active[count]) = (f32::MIN, f32::MAX, (direction, reciprocal));
            count += 1;
        }
        (count > 0).then(|| State::new(point[MOST..].iter().copied()))
    }
}

/// The contacts that were met from each of a tree's nodes, so that a later step from it need not meet them again.
#[derive(Default)]
pub(super) struct KnownContacts {
    /// Each with the index of the one that was met before it.
    contacts: Vec<(Contact, Option<u32>)>,
    latest: Vec<Option<u32>>,
}

impl KnownContacts {
    fn latest(&self, node: usize) -> Option<u32> {
        self.latest.get(node).copied().flatten().filter(|_| self.contacts.len() < MOST_KEPT)
    }

    pub fn at(&self, node: usize, normals: &mut ContactNormals) {
        let indices = std::iter::successors(self.latest(node), |&index| self.contacts[index as usize].1);
        indices.take(MOST_RECALLED).for_each(|index| normals.add(self.contacts[index as usize].0));
        // The oldest is the first to make way.
        normals.contacts[..normals.added].reverse();
    }

    /// Notes what stopped a step from `parent` at `node`, which may be the same.
    pub fn add(&mut self, [parent, node]: [usize; 2], contact: Contact) {
        if self.contacts.len() < MOST_KEPT {
            self.contacts.push((contact, self.latest(parent)));
            self.latest.resize(self.latest.len().max(node + 1), None);
            self.latest[node] = Some(self.contacts.len() as u32 - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::collision::simd::Width;
    use crate::collision::{CompiledGroup, Model, Obstacles};
    use crate::space::Random;
    use crate::{Scene, testing};

    #[test]
    fn a_bent_motion_keeps_the_limits_clears_its_contacts_and_is_near_the_least_change() {
        let mut random = Random::seed_from_u64(0);
        let model = Model::new(testing::robot(&testing::urdf(&mut random), &mut random), Width::Scalar);
        let (obstacles, joints) = (Obstacles::new(&model, &Scene::default()).unwrap(), &model.robot.groups[0].joints);
        let space =
            Space::new(&model.robot, &CompiledGroup::new(&model, joints, &obstacles.positions, &obstacles.rules, 0.0));
        let (mut shortfall, mut changes) = (0.0, [0.0; 2]);
        for _ in 0..200 {
            let (from, wanted, mut normals) =
                (space.sample(&mut random), space.jitter(&mut random) * 0.5, ContactNormals::default());
            let planes: Vec<_> = (0..random.random_range(1..4))
                .map(|_| space.jitter(&mut random))
                .map(|n| n * n.norm().recip())
                .collect();
            planes.iter().for_each(|&normal| normals.add(Contact::new(normal, &from)));
            let bent = normals.deflect(&space, &from, &wanted, 0.1).unwrap_or(wanted);
            assert!(space.apart(&space.clamp(&(from + bent)), &(from + bent)) < 2.0 * TOLERANCE);
            // Hildreth's method converges on the least change.
            let (mut least, mut pushes) = (wanted, vec![0.0_f32; planes.len()]);
            for at in (0..planes.len()).cycle().take(300) {
                pushes[at] = (pushes[at] + 0.1 - planes[at].dot(&least)).max(0.0);
                least = planes.iter().zip(&pushes).fold(wanted, |sum, (normal, push)| sum + *normal * *push);
                space.clamp_motion(&from, &mut least);
            }
            shortfall += planes.iter().map(|normal| 0.1 - normal.dot(&bent)).fold(0.0, f32::max) / 200.0;
            changes = [changes[0] + (bent - wanted).norm(), changes[1] + (least - wanted).norm()];
        }
        assert!(shortfall < 0.03 && (0.85..1.05).contains(&(changes[0] / changes[1])), "{shortfall} {changes:?}");
    }
}
