//! An end of a motion that touches an object: a payload that rests on it, as when it is picked up or put down, or a link
//! that the request lets escape from it.
//!
//! The object yields to that payload or link by just the depth of the contact, and only for a short straight lift. So it
//! never goes deeper than it already is.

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
const MOST_SUPPORTS: usize = 16;
/// The heights of the lifts that are tried.
const LIFTS: [f64; 3] = [0.003, 0.01, 0.03];

pub(super) struct Rest {
    /// The world, with the supports yielding.
    pub obstacles: Obstacles,
    /// The link that touches or carries the payload, and the way that takes that off its supports.
    link: usize,
    off: Vector,
    /// Each payload, what it rests on, and how many metres it is sunk into that; below 0 if only into its padding.
    supports: Vec<(String, String, f64)>,
    /// The same for the links that escape, and where the last of them touches.
    escapes: Vec<(String, String, f64)>,
    point: Vector,
}

/// Along the world's axes. A link may touch a face that is turned any way, so it also gets the diagonals.
fn directions(has_diagonals: bool) -> impl Iterator<Item = Vector> + Clone {
    let axes = [Vector::Z, Vector::X, Vector::Y].into_iter().flat_map(|up| [-up, up]);
    let all = (0..27).map(|at| Vector::new(f64::from(at % 3), f64::from(at / 3 % 3), f64::from(at / 9)) - 1.0);
    axes.chain(all.filter(move |way| has_diagonals && way.length_squared() > 1.0).map(Vector::normalize))
}

impl Rest {
    /// How a payload rests at a state, if that is all that touches among `obstacles`. With an `escape` depth, links may
    /// touch too.
    pub fn find(
        context: &PlanningContext<'_>,
        obstacles: &Obstacles,
        positions: &[f64],
        escape: Option<f64>,
    ) -> Option<Rest> {
        let (robot, rules) = (context.robot(), &context.compiled.rules);
        let (state, mut rest) = (context.state(positions), None::<Rest>);
        for _ in 0..=MOST_SUPPORTS {
            let now = rest.as_ref().map_or(obstacles, |rest| &rest.obstacles);
            let Some(touch) = context.checker_among(now).object_contact(&state) else { return rest };
            let (owners @ [payload, _], point) =
                touch.filter(|([_, object], _)| *object < context.obstacles.ids.len())?;
            let carried = payload.checked_sub(robot.links.len()).map(|index| &rules.payloads[index]);
            let frees = |shift: Vector| {
                let touch = context.checker_among(&now.yielding(owners, shift).only_last()).object_contact(&state);
                touch.flatten().is_none_or(|(owners, _)| owners != [payload, now.ids.len()])
            };
            let allowed = carried.map(|_| DEEPEST).into_iter().chain(escape).reduce(f64::max)?;
            let deepest = allowed + f64::from(rules.padding[payload]);
            let least = |down: Vector| {
                let (mut low, mut high) = (0.0, deepest);
                while high - low > FINEST {
                    let middle = low.midpoint(high);
                    *(if frees(down * middle) { &mut high } else { &mut low }) = middle;
                }
                down * (high + FINEST)
            };
            // A longer shift than the contact is deep would let the payload plough on through its support.
            let shift = directions(escape.is_some())
                .filter(|&down| frees(down * deepest))
                .map(least)
                .min_by(|a, b| a.length().total_cmp(&b.length()))?;
            let (obstacles, sunk) =
                (now.yielding(owners, shift), shift.length() - FINEST - f64::from(rules.padding[payload]));
            let (off, mut supports, mut escapes) =
                rest.map_or_else(Default::default, |rest| (rest.off, rest.supports, rest.escapes));
            let object = context.obstacles.ids[owners[1]].clone();
            match carried {
                Some(carried) if shift.length() <= DEEPEST + FINEST + f64::from(rules.padding[payload]) => {
                    supports.push((carried.attached.object.id.clone(), object, sunk))
                }
                Some(carried) => escapes.push((carried.attached.object.id.clone(), object, sunk)),
                None => escapes.push((robot.links[payload].name.clone(), object, sunk)),
            }
            let link = carried.map_or(payload, |carried| carried.link);
            rest = Some(Rest { obstacles, link, off: off - shift, supports, escapes, point });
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

    /// For the message of a plan that starts like this, if that needs an escape.
    pub fn escape_note(&self) -> Option<String> {
        let describe = |(link, object, sunk): &(String, String, f64)| match *sunk > FINEST {
            true => format!("the start escapes from '{object}', which '{link}' is {:.1} mm inside", 1000.0 * sunk),
            false => format!("the start escapes from '{object}', which '{link}' touches or is within the padding of"),
        };
        (!self.escapes.is_empty()).then(|| self.escapes.iter().map(describe).collect::<Vec<_>>().join("; "))
    }

    /// A free state that a resting one is proved to reach by a straight lift.
    pub fn lift(&self, context: &PlanningContext<'_>, positions: &[f64]) -> Option<Vec<f64>> {
        let (robot, joints) = (context.robot(), &context.compiled.joints);
        let chain = Chain::new(robot, joints, &context.compiled.positions, self.link, Iso::IDENTITY);
        let (pose, mut solver) = (chain.pose(positions), ik_solver(context, false, positions));
        let mut yielding = context.validity_among(&self.obstacles);
        let constraints = &context.constraints;
        // A link that escapes need only move the point at which it touches, which few joints can do. Where contacts
        // oppose each other, it slides out between them.
        let at_the_point = Iso::from_translation(pose.inverse() * self.point);
        let at_the_point = Chain::new(robot, joints, &context.compiled.positions, self.link, at_the_point);
        let ways =
            std::iter::once(self.off.normalize_or_zero()).chain(directions(false).filter(|_| !self.escapes.is_empty()));
        let mut lifts = LIFTS.into_iter().flat_map(|height| ways.clone().map(move |way| self.off + way * height));
        lifts.find_map(|lift| {
            let region = match self.escapes.is_empty() {
                true => TaskSpaceRegion::exact(chain.clone(), Iso::from_translation(lift) * pose),
                false => TaskSpaceRegion {
                    tolerance: [std::f64::consts::PI; 3],
                    ..TaskSpaceRegion::exact(at_the_point.clone(), Iso::from_translation(self.point + lift))
                },
            };
            let mut lifted = positions.to_vec();
            // An arm with few joints gets as near as it can, and the checks decide whether that will do.
            solver.solve(&[region], 0.0, &mut lifted);
            let edge = [positions, &lifted].map(|end| context.state(end));
            let is_clear = context.contact(&lifted).is_none() && yielding.certify_motion(&edge).is_ok();
            (is_clear && constraints.broken(&lifted).is_none() && constraints.between(positions, &lifted))
                .then_some(lifted)
        })
    }
}

/// For the refusal of a start that touches something, if that is an object.
pub(super) fn escape_hint(context: &PlanningContext<'_>, positions: &[f64]) -> &'static str {
    match (context.checker_among(&context.obstacles).object_contact(&context.state(positions)), context.escape_depth) {
        (Some(Some(_)), None) => "; to leave a light contact, set escape_depth (--escape)",
        (Some(Some(_)), Some(_)) => "; no way out was found within escape_depth",
        _ => "",
    }
}
