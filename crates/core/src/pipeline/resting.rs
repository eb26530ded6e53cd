//! A payload that rests on an object at an end of a motion, as when it is picked up or put down.
//!
//! The object yields to the payload by just the depth of that contact, and only for a short straight lift. So the
//! payload never goes deeper than it already is.

use super::context::PlanningContext;
use super::ik_seeds::ik_solver;
use crate::collision::Obstacles;
use crate::constraints::TaskSpaceRegion;
use crate::geometry::{Iso, Vector};
use crate::kinematics::Chain;

/// How deep a payload may rest, in metres beyond its padding.
const DEEPEST: f64 = 0.005;
/// The depth is found to within this many metres, and gets as many more.
const FINEST: f64 = 1e-4;
const MOST_SUPPORTS: usize = 4;
/// The heights of the lifts that are tried.
const LIFTS: [f64; 3] = [0.003, 0.01, 0.03];

pub(super) struct Rest {
    /// The world, with the supports yielding.
    pub obstacles: Obstacles,
    /// The link that carries the payload, and the way that takes the payload off its supports.
    link: usize,
    off: Vector,
    /// Each payload, what it rests on, and how many metres it is sunk into that; below 0 if only into its padding.
    supports: Vec<(String, String, f64)>,
}

impl Rest {
    /// How a payload rests at a state, if that is all that touches among `obstacles`.
    pub fn find(context: &PlanningContext<'_>, obstacles: &Obstacles, positions: &[f64]) -> Option<Rest> {
        let (robot, rules) = (context.robot(), &context.compiled.rules);
        let (state, mut rest) = (context.state(positions), None::<Rest>);
        for _ in 0..=MOST_SUPPORTS * rules.payloads.len().min(1) {
            let now = rest.as_ref().map_or(obstacles, |rest| &rest.obstacles);
            let Some(touch) = context.checker_among(now).payload_contact(&state) else { return rest };
            let owners @ [payload, _] = touch.filter(|[_, object]| *object < context.obstacles.ids.len())?;
            let frees = |shift: Vector| {
                context.checker_among(&now.yielding(owners, shift).only_last()).payload_contact(&state)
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
            let (carried, padding) = (&rules.payloads[payload - robot.links.len()], f64::from(rules.padding[payload]));
            let (obstacles, sunk) = (now.yielding(owners, shift), shift.length() - FINEST - padding);
            let (off, mut supports) = rest.map_or((Vector::ZERO, Vec::new()), |rest| (rest.off, rest.supports));
            supports.push((carried.attached.object.id.clone(), context.obstacles.ids[owners[1]].clone(), sunk));
            rest = Some(Rest { obstacles, link: carried.link, off: off - shift, supports });
        }
        None
    }

    /// For the message of a plan that ends like this.
    pub fn note(&self) -> String {
        let describe = |(payload, object, sunk): &(String, String, f64)| match *sunk > FINEST {
            true => format!("payload '{payload}' ends sunk {:.1} mm into '{object}'", 1000.0 * sunk),
            false => format!("payload '{payload}' ends resting on '{object}'"),
        };
        self.supports.iter().map(describe).collect::<Vec<_>>().join("; ")
    }

    /// A free state that a resting one is proved to reach by a straight lift.
    pub fn lift(&self, context: &PlanningContext<'_>, positions: &[f64]) -> Option<Vec<f64>> {
        let (robot, joints) = (context.robot(), &context.compiled.joints);
        let chain = Chain::new(robot, joints, &context.compiled.positions, self.link, Iso::IDENTITY);
        let (pose, mut solver) = (chain.pose(positions), ik_solver(context, false, positions));
        let mut yielding = context.validity_among(&self.obstacles);
        let constraints = &context.constraints;
        LIFTS.into_iter().find_map(|height| {
            let raised = Iso::from_translation(self.off + self.off.normalize_or_zero() * height) * pose;
            let mut lifted = positions.to_vec();
            // An arm with few joints gets as near as it can, and the checks decide whether that will do.
            solver.solve(&[TaskSpaceRegion::exact(chain.clone(), raised)], 0.0, &mut lifted);
            let edge = [positions, &lifted].map(|end| context.state(end));
            let is_clear = context.contact(&lifted).is_none() && yielding.certify_motion(&edge).is_ok();
            (is_clear && constraints.broken(&lifted).is_none() && constraints.between(positions, &lifted))
                .then_some(lifted)
        })
    }
}
