//! A payload that rests on an object at an end of a motion, as when it is picked up or put down.
//!
//! The object yields to the payload by just the depth of that contact, and only for a short straight lift. So the
//! payload never goes deeper than it already is.

use super::context::PlanningContext;
use super::validate::to_state;
use crate::collision::Obstacles;
use crate::constraints::{PathConstraints, TaskSpaceRegion};
use crate::geometry::{Iso, Vector};
use crate::kinematics::Chain;
use crate::space::{TerminationCondition, Validity};

/// How deep a payload may rest, in metres beyond its padding.
const DEEPEST: f64 = 0.005;
/// The depth is found to within this many metres, and gets as many more.
const FINEST: f64 = 1e-4;
const MOST_SUPPORTS: usize = 4;
/// The heights of the lifts that are tried.
const LIFTS: [f64; 3] = [0.003, 0.01, 0.03];

pub(crate) struct Rest {
    /// The world, with the supports yielding.
    pub obstacles: Obstacles,
    /// The link that carries the payload, and the way that takes the payload off its supports.
    link: usize,
    off: Vector,
}

impl PlanningContext<'_> {
    /// How a payload rests at a state, if that is all that touches among `obstacles`.
    pub(crate) fn rest(&self, obstacles: &Obstacles, positions: &[f64]) -> Option<Rest> {
        let (robot, rules) = (self.engine.robot(), &self.compiled.rules);
        let (state, mut rest) = (to_state(robot, &self.compiled.joints, positions), None::<Rest>);
        for _ in 0..=MOST_SUPPORTS * rules.payloads.len().min(1) {
            let now = rest.as_ref().map_or(obstacles, |rest| &rest.obstacles);
            let Some(touch) = self.checker_in(now).payload_contact(&state) else { return rest };
            let owners @ [payload, _] = touch.filter(|[_, object]| *object < self.obstacles.ids.len())?;
            let frees = |shift: Vector| {
                self.checker_in(&now.yielding(owners, shift).only_last()).payload_contact(&state)
                    != Some(Some([payload, now.ids.len()]))
            };
            let deepest = DEEPEST + f64::from(rules.padding[payload]);
            let least = |down: Vector| {
                let (mut low, mut high) = (0.0, deepest);
                while high - low > FINEST {
                    let middle = low.midpoint(high);
                    *(if frees(down * middle) { &mut high } else { &mut low }) = middle;
                }
                down * (high + FINEST)
            };
            // A longer shift than the contact is deep would let the payload plough on through its support.
            let downs = [Vector::Z, Vector::X, Vector::Y].into_iter().flat_map(|up| [-up, up]);
            let shift = downs
                .filter(|&down| frees(down * deepest))
                .map(least)
                .min_by(|a, b| a.length().total_cmp(&b.length()))?;
            let (link, off) =
                (rules.payloads[payload - robot.links.len()].link, rest.as_ref().map_or(Vector::ZERO, |rest| rest.off));
            rest = Some(Rest { obstacles: now.yielding(owners, shift), link, off: off - shift });
        }
        None
    }

    /// A free state that a resting one is proved to reach by a straight lift.
    pub(crate) fn lift(
        &self,
        rest: &Rest,
        constraints: &PathConstraints,
        positions: &[f64],
        termination: TerminationCondition<'_>,
    ) -> Option<Vec<f64>> {
        let (robot, joints) = (self.engine.robot(), &self.compiled.joints);
        let chain = Chain::new(robot, joints, &self.compiled.positions, rest.link, Iso::IDENTITY);
        let (pose, mut solver) = (chain.pose(positions), self.solver(false, positions));
        let mut yielding = Validity::new(&self.space, self.checker_in(&rest.obstacles), termination, &|_| ());
        LIFTS.into_iter().find_map(|height| {
            let raised = Iso::from_translation(rest.off + rest.off.normalize_or_zero() * height) * pose;
            let mut lifted = positions.to_vec();
            // An arm with few joints gets as near as it can, and the checks decide whether that will do.
            solver.solve(&[TaskSpaceRegion::exact(chain.clone(), raised)], 0.0, &mut lifted);
            let edge = [positions, &lifted].map(|end| to_state(robot, joints, end));
            let is_clear = self.contact(&lifted).is_none() && yielding.certify_motion(&edge).is_ok();
            (is_clear && constraints.broken(&lifted).is_none() && constraints.between(positions, &lifted))
                .then_some(lifted)
        })
    }
}
