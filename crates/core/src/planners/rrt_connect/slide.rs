//! Steps along straight lines.
//!
//! A blocked step keeps its free part, and goes on with the clearance gradient taken out of it. That leads a tree out
//! of a shelf or a cage in a few steps, where random ones would need hundreds. A node keeps the contacts that
//! were met from it.

use std::sync::Mutex;

use rand::RngExt;

use super::{Extend, Node};
use crate::memory::lock;
use crate::planners::Search;
use crate::planners::collision_predictor::CollisionPredictor;
use crate::planners::contact_normals::{Contact, ContactNormals};
use crate::planners::tree::Tree;
use crate::space::State;

/// How often a step may slide.
const SLIDES: usize = 6;
/// The length of a slide, and the slope at which it rises from the contacts.
const SLIDE: f32 = 0.9;
const LIFT: f32 = 0.28;
/// A slide that would gain less than this share of its length towards its target is not tried.
const LEAST_HEADWAY: f32 = 0.3;
/// A blocked step keeps this share of its free part, if that part is at least `LEAST_STEP` long.
const KEPT: f32 = 0.85;
const LEAST_STEP: f32 = 0.28;
/// About how much of a step lies between its last free sample and its hit.
const HIT_BEYOND: f32 = 0.1;
/// The share of steps that start from the contacts known at their node. The others may find those wrong.
const RECALLING: f64 = 0.9;

/// The paper's step, which is dropped whole if any of it collides.
pub(in crate::planners) struct Step;

impl<'v> Extend<'v> for Step {
    fn extend(
        &mut self,
        search: &mut Search<'_, 'v>,
        tree: &Mutex<Tree>,
        target: &State,
        range: Option<f32>,
    ) -> [Node; 2] {
        let near @ (node, from) = lock(tree).nearest(target);
        let share = range.map_or(1.0, |range| range / search.space.apart(&from, target));
        let to = if share < 1.0 { search.space.interpolate(&from, target, share) } else { *target };
        // Its end is the likeliest to collide.
        let is_free = (range.is_none() || search.validity.is_free(&to)) && search.validity.check_motion(&from, &to);
        [near, if is_free { (lock(tree).add(to, node), to) } else { near }]
    }
}

/// A step that slides along what it meets. With a range it ends at its first free stretch.
pub(in crate::planners) struct Slide<'p, 'v>(pub &'p mut CollisionPredictor<'v>);

impl<'v> Extend<'v> for Slide<'_, 'v> {
    fn extend(
        &mut self,
        search: &mut Search<'_, 'v>,
        tree: &Mutex<Tree>,
        target: &State,
        range: Option<f32>,
    ) -> [Node; 2] {
        let (space, mut normals) = (search.space, ContactNormals::default());
        let near @ (mut node, mut from) = {
            let tree = lock(tree);
            let near = tree.nearest(target);
            if search.random.random_bool(RECALLING) {
                tree.contacts.at(near.0, &mut normals);
            }
            near
        };
        for _ in 0..=SLIDES {
            let wanted = space.delta(&from, target);
            let distance = wanted.norm();
            let slide = distance.min(SLIDE);
            let bent = match normals.is_empty() {
                true => None,
                false => normals.deflect(space, &from, &(wanted * (slide / distance)), LIFT * slide),
            };
            if bent.is_some_and(|bent| bent.dot(&wanted) < LEAST_HEADWAY * slide * distance) {
                break;
            }
            let short = range.filter(|&range| range < distance).map(|range| wanted * (range / distance));
            let (delta, arrives) = (bent.or(short).unwrap_or(wanted), bent.is_none() && short.is_none());
            let useless = LEAST_STEP / delta.norm();
            let share = self.0.free_fraction(search, &from, &delta, useless);
            if share == 1.0 {
                from = if arrives { *target } else { from + delta };
                node = lock(tree).add(from, node);
                if arrives || range.is_some() {
                    break;
                }
                normals.clear();
                continue;
            }
            let (parent, stop) = (node, from + delta * (share + HIT_BEYOND));
            let contact = search.validity.clearance_direction().map(|normal| Contact::new(normal, &stop));
            let mut tree = lock(tree);
            if share > useless {
                from = from + delta * (share * KEPT);
                node = tree.add(from, node);
            }
            let Some(contact) = contact else { break };
            normals.add(contact);
            tree.contacts.add([parent, node], contact);
        }
        [near, (node, from)]
    }
}
