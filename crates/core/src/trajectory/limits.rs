//! What a motion may not exceed.

use super::brake::settled_velocity;
use super::drawn::Drawn;
use super::s_curve::SCurve;
use super::tool_speed::ToolSpeedLimit;
use super::{JointState, Trajectory};

/// Each joint's top speed, acceleration and jerk, and the top speeds of some links.
#[derive(Clone)]
pub(crate) struct Limits {
    /// For each joint, the limits on its first three derivatives.
    pub joints: Vec<[f64; 3]>,
    pub tools: Vec<ToolSpeedLimit>,
}

impl Limits {
    /// The limits of a parameter that runs from 0 to 1 along a straight line.
    pub(super) fn along(&self, from: &[f64], to: &[f64]) -> [f64; 3] {
        let distances = || from.iter().zip(to).map(|(from, to)| (to - from).abs().max(1e-12));
        [0, 1, 2].map(|order| distances().zip(&self.joints).map(|(d, limit)| limit[order] / d).fold(f64::MAX, f64::min))
    }

    /// The motion of the joint that takes longest to cover its distance.
    pub(super) fn slowest(&self, distances: impl Iterator<Item = f64>) -> SCurve {
        let motions = distances.zip(&self.joints).map(|(distance, &limits)| SCurve::fastest(distance.abs(), limits));
        motions.max_by(|a, b| a.duration().total_cmp(&b.duration())).unwrap_or_default()
    }

    /// The largest shares of the velocity, acceleration and jerk limits that the joints use on the drawn curve.
    pub(super) fn loads(&self, trajectory: &Trajectory) -> [f64; 3] {
        let mut loads = [0.0_f64; 3];
        for at in 0..trajectory.time.len() - 1 {
            for (joint, limits) in self.joints.iter().enumerate() {
                let bounds = Drawn(trajectory).derivatives(at, joint);
                loads = [0, 1, 2].map(|order| loads[order].max(bounds[order] / limits[order]));
            }
        }
        loads
    }

    /// An upper bound on the largest share of its speed limit that a link uses on the drawn curve.
    pub fn tool_load(&self, trajectory: &Trajectory) -> f64 {
        self.tools.iter().map(|tool| tool.load(trajectory)).fold(0.0, f64::max)
    }

    /// Each joint's speed and acceleration that no motion from a state can stay under.
    pub fn unavoidable_peaks(&self, state: &JointState) -> Vec<[f64; 2]> {
        let peaks = |([_, v, a], [.., jerk]): ([f64; 3], &[f64; 3])| {
            [v.abs().max(settled_velocity(v, a, *jerk).abs()), a.abs()]
        };
        state.joints().zip(&self.joints).map(peaks).collect()
    }

    pub(super) fn with_acceleration_scaled(&self, share: f64) -> Self {
        Self { joints: self.joints.iter().map(|&[v, a, j]| [v, a * share, j]).collect(), tools: self.tools.clone() }
    }

    /// Keeps the lower of each two limits.
    pub fn restrict(&mut self, other: &Self) {
        self.joints
            .iter_mut()
            .flatten()
            .zip(other.joints.iter().flatten())
            .for_each(|(own, other)| *own = own.min(*other));
        self.tools.extend(other.tools.iter().cloned());
    }

    /// The seconds from rest to rest with nothing in the way, which no motion between the two states can beat.
    pub fn least_duration(&self, from: &[f64], to: &[f64]) -> f64 {
        self.slowest(from.iter().zip(to).map(|(from, to)| to - from)).duration()
    }
}

/// The factor by which time must be stretched, given the largest shares of the three limits that a motion uses.
pub(super) fn slowdown([velocity, acceleration, jerk]: [f64; 3]) -> f64 {
    velocity.max(acceleration.sqrt()).max(jerk.cbrt())
}
