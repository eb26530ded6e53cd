//! Steps along straight lines.
//!
//! A blocked step keeps its free part, and goes on with the clearance gradient taken out of it. That leads a tree out
//! of a shelf or a cage in a few steps, where random ones would need hundreds.

use std::sync::Mutex;

use super::{Extend, Node};
use crate::memory::lock;
use crate::planners::Search;
use crate::planners::collision_predictor::CollisionPredictor;
use crate::planners::contact_normals::ContactNormals;
use crate::planners::tree::Tree;
use crate::space::State;

/// How often a step towards a sample, and one towards the other tree, may slide.
const SLIDES_TO_SAMPLE: usize = 6;
const SLIDES_TO_TREE: usize = 9;
/// The length of a slide, and the slope at which it rises from the contacts.
const SLIDE: f32 = 0.9;
const LIFT: f32 = 0.25;
/// A slide that would gain less than this share of its length towards its target is not tried.
const LEAST_HEADWAY: f32 = 0.3;
/// A blocked step keeps this share of its free part, if that part is at least `LEAST_STEP` long.
const KEPT: f32 = 0.85;
const LEAST_STEP: f32 = 0.13;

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
        let near @ (mut node, mut from) = lock(tree).nearest(target);
        let (space, mut normals) = (search.space, ContactNormals::default());
        for _ in 0..=if range.is_some() { SLIDES_TO_SAMPLE } else { SLIDES_TO_TREE } {
            let wanted = space.delta(&from, target);
            let distance = wanted.norm();
            let length = if normals.is_empty() { range.unwrap_or(distance) } else { SLIDE }.min(distance);
            let arrives = normals.is_empty() && length == distance;
            let mut delta = if arrives { wanted } else { wanted * (length / distance) };
            if !normals.is_empty() {
                delta = normals.deflect(space, &from, delta, LIFT);
                if delta.dot(&wanted) < LEAST_HEADWAY * length * distance {
                    break;
                }
            }
            let share = self.0.free_fraction(search, &from, &delta);
            if share == 1.0 {
                from = if arrives { *target } else { from + delta };
                node = lock(tree).add(from, node);
                if arrives || range.is_some() {
                    break;
                }
                normals.clear();
                continue;
            }
            if share * delta.norm() > LEAST_STEP {
                from = from + delta * (share * KEPT);
                node = lock(tree).add(from, node);
            }
            let Some(normal) = search.validity.clearance_direction() else { break };
            normals.add(normal);
        }
        [near, (node, from)]
    }
}
