//! A pose for a point of a link, with its tolerances.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::geometry::{Iso, Matrix, Rotation, Vector};
use crate::kinematics::{Chain, IkTask, Residual};

/// What a radian counts for beside a metre.
const METRES_A_RADIAN: f64 = 0.4;
/// A tolerance of 0 means this many metres or radians, since no solver is exact.
const FINEST: f64 = 1e-6;

/// Where a point may be, around a pose.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Region {
    /// Anywhere.
    Anywhere,
    /// Within these many metres along each of the pose's axes.
    Box([f64; 3]),
    /// Within this many metres.
    Ball(f64),
    /// In a cylinder around the pose's z axis.
    Cylinder {
        /// Metres along the axis, either way.
        half_height: f64,
        /// Metres from the axis.
        radius: f64,
    },
}

/// How the turn from a wanted orientation to the real one is split into three angles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Angles {
    /// Its axis times its angle.
    RotationVector,
    /// Turns about x, then the new y, then the new z.
    EulerXyz,
}

#[derive(Clone)]
pub(crate) struct TaskSpaceRegion {
    pub chain: Chain,
    pub pose: Iso,
    pub region: Region,
    /// π or more frees an angle.
    pub tolerance: [f64; 3],
    pub angles: Angles,
    /// The least share of its tolerances that a solver leaves unused.
    pub least_slack: f64,
}

impl TaskSpaceRegion {
    pub fn new(chain: Chain, pose: Iso, region: Region, tolerance: [f64; 3], angles: Angles) -> Self {
        Self { chain, pose, region, tolerance, angles, least_slack: 0.0 }
    }

    /// The pose itself.
    pub fn exact(chain: Chain, pose: Iso) -> Self {
        Self::new(chain, pose, Region::Ball(0.0), [0.0; 3], Angles::RotationVector)
    }

    /// How many metres and radians a state is beyond the tolerances.
    pub fn miss(&self, state: &[f64]) -> [f64; 2] {
        let seen = self.pose.inv_mul(&self.chain.pose(state));
        let turned = self.split(seen.rotation).abs() - Vector::from_array(self.tolerance);
        [self.beyond(seen.translation, 1.0).length(), turned.max_element().max(0.0)]
    }

    /// How many radians the link can turn from a state, about any axis, and keep within the tolerances.
    pub fn room_to_turn(&self, state: &[f64]) -> f64 {
        if self.tolerance.iter().all(|&tolerance| tolerance >= PI) {
            return f64::INFINITY;
        }
        let angles = self.split(self.pose.rotation.inverse() * self.chain.pose(state).rotation).abs();
        let [x, y, z] = [0, 1, 2].map(|i| if self.tolerance[i] < PI { self.tolerance[i] - angles[i] } else { PI });
        match self.angles {
            // A rotation vector changes at most this much faster than the orientation does.
            Angles::RotationVector => x.min(y).min(z) / FRAC_PI_2,
            // The first and the last angle change faster by the secant of the middle one.
            Angles::EulerXyz => {
                let sideways = x.min(z).min((FRAC_PI_2 - angles.y) / 2.0);
                y.min(sideways * (angles.y + sideways.max(0.0)).cos())
            }
        }
    }

    /// The axes whose angles are not free, each with its tolerance.
    pub fn bounded_angles(&self) -> impl Iterator<Item = (usize, f64)> {
        self.tolerance.into_iter().enumerate().filter(|&(_, tolerance)| tolerance < PI)
    }

    /// Appends each angle of `pose` that is not free, in radians.
    pub fn add_angles(&self, pose: &Iso, residuals: &mut Vec<Residual>) {
        let angles = self.split(self.pose.rotation.inverse() * pose.rotation);
        let rates = self.rates(angles);
        residuals.extend(self.bounded_angles().map(|(axis, _)| Residual {
            linear: Vector::ZERO,
            angular: self.pose.rotation * rates.row(axis),
            excess: angles[axis],
        }));
    }

    /// Each direction in which the region bounds the point of `pose`, with the point's offset along it and the bound.
    pub fn bounded_offsets(&self, pose: &Iso) -> Vec<(Vector, f64, f64)> {
        let point = self.pose.inv_mul(pose).translation;
        let along = |direction: Vector, bound| (self.pose.rotation * direction, point.dot(direction), bound);
        match self.region {
            Region::Anywhere => Vec::new(),
            Region::Box(half) => Vector::AXES.into_iter().zip(half).map(|(axis, half)| along(axis, half)).collect(),
            Region::Ball(radius) => vec![along(point.normalize_or(Vector::X), radius)],
            Region::Cylinder { half_height, radius } => {
                vec![along(Vector::Z, half_height), along(point.with_z(0.0).normalize_or(Vector::X), radius)]
            }
        }
    }

    /// How many metres the point can move from a state, in any direction, and stay in the region.
    pub fn room_to_move(&self, state: &[f64]) -> f64 {
        if self.region == Region::Anywhere {
            return f64::INFINITY;
        }
        let offsets = self.bounded_offsets(&self.chain.pose(state)).into_iter();
        offsets.map(|(_, offset, bound)| bound - offset.abs()).fold(f64::INFINITY, f64::min)
    }

    /// A point's offset from the region, scaled by `share`.
    fn beyond(&self, point: Vector, share: f64) -> Vector {
        point
            - match self.region {
                Region::Anywhere => point,
                Region::Box(half) => point.clamp(Vector::from_array(half) * -share, Vector::from_array(half) * share),
                Region::Ball(radius) => point.clamp_length_max(radius * share),
                Region::Cylinder { half_height, radius } => {
                    let height = point.z.clamp(-half_height * share, half_height * share);
                    point.truncate().clamp_length_max(radius * share).extend(height)
                }
            }
    }

    fn split(&self, turn: Rotation) -> Vector {
        match self.angles {
            Angles::RotationVector => {
                let (axis, sine) = (turn.xyz() * turn.w.signum()).normalize_and_length();
                axis * 2.0 * sine.atan2(turn.w.abs())
            }
            Angles::EulerXyz => {
                let Matrix { x_axis: x, y_axis: y, z_axis: z } = Matrix::from_quat(turn);
                Vector::new((-z.y).atan2(z.z), z.x.clamp(-1.0, 1.0).asin(), (-y.x).atan2(x.x))
            }
        }
    }

    /// How the angles change with an angular velocity in the pose's frame.
    fn rates(&self, angles: Vector) -> Matrix {
        match self.angles {
            Angles::RotationVector => {
                let (size, [x, y, z]) = (angles.length().max(1e-4), Vector::AXES.map(|axis| angles.cross(axis)));
                let cross = Matrix::from_cols(x, y, z);
                Matrix::IDENTITY - cross * 0.5
                    + cross * cross * ((1.0 - 0.5 * size / (0.5 * size).tan()) / (size * size))
            }
            Angles::EulerXyz => {
                let ((sin_x, cos_x), (sin_y, cos_y)) = (angles.x.sin_cos(), angles.y.sin_cos());
                let cos_y = cos_y.max(1e-3);
                let last = Vector::new(sin_y, -sin_x * cos_y, cos_x * cos_y);
                Matrix::from_cols(Vector::X, Vector::new(0.0, cos_x, sin_x), last).inverse()
            }
        }
    }
}

impl IkTask for TaskSpaceRegion {
    fn chain(&self) -> &Chain {
        &self.chain
    }

    fn add_residuals(&self, pose: &Iso, slack: f64, residuals: &mut Vec<Residual>) {
        let (seen, slack) = (self.pose.inv_mul(pose), slack.max(self.least_slack));
        let beyond = self.beyond(seen.translation, slack);
        for axis in (0..3).filter(|&axis| beyond[axis] != 0.0 || slack == 0.0 && self.region != Region::Anywhere) {
            let linear = self.pose.rotation * Vector::AXES[axis];
            residuals.push(Residual { linear, angular: Vector::ZERO, excess: beyond[axis] });
        }
        let angles = self.split(seen.rotation);
        let rates = self.rates(angles);
        for (axis, tolerance) in self.bounded_angles() {
            let excess = angles[axis] - angles[axis].clamp(-slack * tolerance, slack * tolerance);
            if excess != 0.0 || slack == 0.0 {
                let angular = self.pose.rotation * rates.row(axis) * METRES_A_RADIAN;
                residuals.push(Residual { linear: Vector::ZERO, angular, excess: excess * METRES_A_RADIAN });
            }
        }
    }

    fn is_met(&self, state: &[f64]) -> bool {
        self.miss(state).iter().all(|&miss| miss <= FINEST)
    }
}
