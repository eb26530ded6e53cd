//! Straight lines for a link, and how far it may stray from them.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::geometry::{Iso, Vector};
use crate::kinematics::Chain;

/// What a radian counts for beside a metre, in the length of the way.
const WAY_A_RADIAN: f64 = 0.1;

pub(crate) struct CartesianLine {
    pub chain: Chain,
    legs: Vec<Leg>,
    /// Metres and radians.
    pub(super) tolerances: [f64; 2],
    leverage: [f64; 2],
    /// The leg that was nearest last time.
    latest: AtomicUsize,
}

pub(super) struct Leg {
    from: Iso,
    shift: Vector,
    /// A rotation vector in the world.
    turn: Vector,
}

fn turn_between(from: &Iso, to: &Iso) -> Vector {
    let turn = to.rotation * from.rotation.inverse();
    (turn * turn.w.signum()).to_scaled_axis()
}

impl Leg {
    fn new(from: Iso, to: &Iso) -> Self {
        Self { from, shift: to.translation - from.translation, turn: turn_between(&from, to) }
    }

    pub fn at(&self, share: f64) -> Iso {
        let turn = crate::geometry::Rotation::from_scaled_axis(self.turn * share);
        Iso::from_parts(self.from.translation + self.shift * share, turn * self.from.rotation)
    }

    pub fn length(&self) -> f64 {
        self.shift.length().hypot(WAY_A_RADIAN * self.turn.length())
    }
}

impl CartesianLine {
    /// The lines from where the chain is at `start` through each waypoint.
    pub fn new(chain: Chain, start: &[f64], waypoints: &[Iso], tolerances: [f64; 2]) -> Self {
        let froms = std::iter::once(chain.pose(start)).chain(waypoints.iter().copied());
        Self {
            legs: froms.zip(waypoints).map(|(from, to)| Leg::new(from, to)).collect(),
            leverage: chain.leverage(),
            chain,
            tolerances,
            latest: AtomicUsize::new(0),
        }
    }

    /// Whether the link cannot in general be given both a position and an orientation.
    pub fn has_few_joints(&self) -> bool {
        self.chain.joint_count() < 6
    }

    pub fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        self.legs.iter().map(|leg| leg.at(1.0).translation.to_array())
    }

    /// Lets the first line begin at another state.
    pub fn start_at(&mut self, state: &[f64]) {
        self.legs[0] = Leg::new(self.chain.pose(state), &self.legs[0].at(1.0));
    }

    /// Whether the link's poses at two states are within the tolerances of each other.
    pub fn are_within_tolerance(&self, a: &[f64], b: &[f64]) -> bool {
        let ([a, b], [metres, radians]) = ([a, b].map(|state| self.chain.pose(state)), self.tolerances);
        a.translation.distance(b.translation) <= metres && turn_between(&a, &b).length() <= radians
    }

    pub(super) fn legs(&self) -> &[Leg] {
        &self.legs
    }

    /// How much the joints' changes from a state may add up to, with the link still within the tolerances of a leg.
    pub fn room(&self, state: &[f64]) -> f64 {
        let (pose, latest) = (self.chain.pose(state), self.latest.load(Ordering::Relaxed));
        let best = |legs: std::ops::Range<usize>| {
            legs.map(|leg| (self.room_beside(&self.legs[leg], &pose), leg)).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let near = best(latest.saturating_sub(1)..self.legs.len().min(latest + 2)).filter(|near| near.0 > 0.0);
        let (room, leg) = near.or_else(|| best(0..self.legs.len())).unwrap_or_default();
        self.latest.store(leg, Ordering::Relaxed);
        room
    }

    fn room_beside(&self, leg: &Leg, pose: &Iso) -> f64 {
        let [metres, radians] = self.tolerances;
        let (shift, turn) = (leg.shift / metres, leg.turn / radians);
        // Measured from the middle, where no turn along the leg is near the half turn at which a rotation vector flips.
        let middle = leg.at(0.5);
        let along =
            shift.dot(pose.translation - middle.translation) / metres + turn.dot(turn_between(&middle, pose)) / radians;
        let nearest =
            leg.at((0.5 + along / (shift.length_squared() + turn.length_squared()).max(1e-30)).clamp(0.0, 1.0));
        let left =
            [metres - nearest.translation.distance(pose.translation), radians - turn_between(&nearest, pose).length()];
        (left[0] / self.leverage[0]).min(left[1] / self.leverage[1])
    }
}
