//! Keeps a motion on the path of another, at whatever speed.

use crate::collision::MAX_JOINTS;
use crate::constraints::{StateConstraint, add_both_sides};
use crate::trajectory::Trajectory;

/// The points of the polyline that stands for the path.
const POINTS: usize = 96;
/// How many metres a joint may move the robot off the path at no cost.
const RADIUS: f64 = 0.001;

pub(crate) struct Tube<'a> {
    /// Each joint's position times its leverage.
    points: Vec<Vec<f64>>,
    leverage: &'a [f64],
}

impl<'a> Tube<'a> {
    /// Around the first `seconds` of a motion.
    pub fn around(motion: &Trajectory, seconds: f64, leverage: &'a [f64]) -> Self {
        let state = |at: usize| motion.sample(seconds * at as f64 / (POINTS - 1) as f64).positions;
        let scaled = |at| state(at).iter().zip(leverage).map(|(position, lever)| position * lever).collect();
        Self { points: (0..POINTS).map(scaled).collect(), leverage }
    }
}

impl StateConstraint for Tube<'_> {
    fn linearize(&self, state: &[f64], add: &mut dyn FnMut(f64, &[f64])) {
        let joints = 0..state.len();
        // The state's offset from a segment, the segment's direction, and how much a move along that shortens it.
        let beside = |edge: &[Vec<f64>]| {
            let (mut offset, mut along) = ([0.0; MAX_JOINTS], [0.0; MAX_JOINTS]);
            for joint in joints.clone() {
                (offset[joint], along[joint]) =
                    (state[joint] * self.leverage[joint] - edge[0][joint], edge[1][joint] - edge[0][joint]);
            }
            let dot = |a: &[f64], b: &[f64]| joints.clone().map(|joint| a[joint] * b[joint]).sum::<f64>();
            let square = dot(&along, &along).max(1e-18);
            let share = (dot(&offset, &along) / square).clamp(0.0, 1.0);
            joints.clone().for_each(|joint| offset[joint] -= share * along[joint]);
            (dot(&offset, &offset), offset, along, square)
        };
        let Some((_, offset, along, square)) = self.points.windows(2).map(beside).min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return;
        };
        for joint in joints.clone() {
            let across = |other: usize| {
                (f64::from(other == joint) - along[joint] * along[other] / square) * self.leverage[other]
            };
            add_both_sides(offset[joint], RADIUS, &mut joints.clone().map(across).collect::<Vec<_>>(), add);
        }
    }
}
