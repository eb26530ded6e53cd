//! A limit on how fast a point of a link moves.

use super::Trajectory;
use super::drawn::Drawn;
use crate::collision::MAX_JOINTS;
use crate::geometry::Vector;
use crate::kinematics::Chain;

/// The bound on the speed is at most this share of the limit above the truth.
const BOUND_SLACK: f64 = 1e-3;

#[derive(Clone)]
pub(crate) struct ToolSpeedLimit {
    pub chain: Chain,
    /// Metres a second.
    pub max_speed: f64,
}

impl ToolSpeedLimit {
    /// The tool's velocity as a share of the limit, and what each joint's velocity adds to it.
    pub(super) fn velocity(&self, positions: &[f64], velocities: &[f64]) -> (Vector, [Vector; MAX_JOINTS]) {
        let mut columns = [[Vector::ZERO; 2]; MAX_JOINTS];
        self.chain.jacobian(positions, &mut columns[..positions.len()]);
        let columns = columns.map(|[linear, _]| linear / self.max_speed);
        (columns.iter().zip(velocities).map(|(column, velocity)| *column * *velocity).sum(), columns)
    }

    /// The seconds that the tool needs to pass some states.
    pub(super) fn least_duration<'a>(&self, states: impl Iterator<Item = &'a [f64]>) -> f64 {
        let points: Vec<_> = states.map(|state| self.chain.pose(state).translation).collect();
        points.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>() / self.max_speed
    }

    /// An upper bound on the tool's speed along the drawn curve, as a share of the limit.
    ///
    /// Between samples `step` apart, the velocity is within `jerk * step² / 8` of the line between theirs.
    pub(super) fn load(&self, trajectory: &Trajectory) -> f64 {
        let (curve, joints, [metres, radians]) =
            (Drawn(trajectory), trajectory.positions[0].len(), self.chain.leverage());
        let (mut positions, mut velocities, mut load) = (vec![0.0; joints], vec![0.0; joints], 0.0_f64);
        for (at, ends) in trajectory.time.windows(2).enumerate() {
            let bounds = (0..joints).map(|joint| curve.derivatives(at, joint));
            let [v, a, j] = bounds.fold([0.0; 3], |sum, bound| [0, 1, 2].map(|order| sum[order] + bound[order]));
            let jerk = metres * (j + 3.0 * radians * v * a + radians * radians * v * v * v) / self.max_speed;
            let span = ends[1] - ends[0];
            let steps = (span * (jerk / (8.0 * BOUND_SLACK)).sqrt()).ceil().clamp(1.0, 1e4);
            for step in 0..=steps as usize {
                for joint in 0..joints {
                    [positions[joint], velocities[joint], _] = curve.state(at, joint, step as f64 / steps);
                }
                load =
                    load.max(self.velocity(&positions, &velocities).0.length() + jerk * (span / steps).powi(2) / 8.0);
            }
        }
        load
    }
}
