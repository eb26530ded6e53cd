//! What a motion costs.

use super::{Car, State};
use crate::robot::Robot;

/// A cost other than the Euclidean distance between joint positions.
#[derive(Clone, Copy)]
pub(crate) struct Metric {
    pub weights: State,
    /// Whether only the joint that moves most counts.
    pub is_max: bool,
    /// Its three joints count as one, by the distance driven.
    pub car: Option<Car>,
}

impl Metric {
    /// `None` for the Euclidean distance.
    pub fn new(robot: &Robot, joints: &[usize], is_max: bool, car: Option<Car>) -> Option<Self> {
        let weights = || joints.iter().map(|&joint| robot.joints[joint].weight);
        let differs = is_max || car.is_some() || weights().any(|weight| weight != 1.0);
        differs.then(|| Self { weights: State::new(weights()), is_max, car })
    }

    /// The cost of moving each joint so far.
    pub fn norm(&self, sweep: &State) -> f32 {
        let weighted = sweep.zip(&self.weights, |x, weight| x * weight);
        if self.is_max { weighted.iter().fold(0.0, |most, x| x.abs().max(most)) } else { weighted.norm() }
    }

    pub fn distance(&self, from: &State, to: &State, mut delta: State) -> f32 {
        if let Some(car) = &self.car {
            delta[car.column..car.column + 3].copy_from_slice(&[car.distance(from, to), 0.0, 0.0]);
        }
        self.norm(&delta)
    }

    /// A bound below [`Self::distance`] that takes no steering.
    pub fn least_distance(&self, mut delta: State) -> f32 {
        if let Some(Car { column, radius }) = self.car {
            let [x, y, turn] = std::array::from_fn(|axis| delta[column + axis]);
            let driven = (x * x + y * y).sqrt().max(turn.abs() * radius as f32);
            delta[column..column + 3].copy_from_slice(&[driven, 0.0, 0.0]);
        }
        self.norm(&delta)
    }

    /// What a unit of each joint costs at least.
    pub fn scales(&self) -> State {
        let mut scales = self.weights;
        if let Some(Car { column, radius }) = self.car {
            scales[column + 2] = scales[column] * radius as f32;
        }
        scales
    }
}
