//! The distribution over the voxels, in which each one's weight is `exp(weights · features)`.

use parry3d_f64::glamx::{DMat4, DVec4};
use rand::RngExt;

use super::features::FEATURES;
use crate::space::Random;

/// A number for each feature.
pub(super) type Weights = DVec4;
pub(super) type Covariance = DMat4;

pub(super) struct Gibbs {
    features: Vec<[f32; FEATURES]>,
    /// Each voxel's weight as a share of the greatest.
    pub shares: Vec<f32>,
    cumulative: Vec<f64>,
}

impl Gibbs {
    /// There must be a voxel.
    pub fn new(features: Vec<[f32; FEATURES]>, weights: &Weights) -> Self {
        let weights = weights.to_array().map(|weight| weight as f32);
        let energy = |features: &[f32; FEATURES]| features.iter().zip(weights).map(|(f, w)| f * w).sum();
        let mut shares: Vec<f32> = features.iter().map(energy).collect();
        let most = shares.iter().fold(f32::MIN, |most, energy| energy.max(most));
        // The floor keeps the arithmetic out of the subnormal numbers, which are slow.
        shares.iter_mut().for_each(|share| *share = (*share - most).max(-60.0).exp());
        let mut sum = 0.0;
        let add = |&share: &f32| {
            sum += f64::from(share);
            sum
        };
        Self { features, cumulative: shares.iter().map(add).collect(), shares }
    }

    fn total(&self) -> f64 {
        self.cumulative[self.cumulative.len() - 1]
    }

    pub fn draw(&self, random: &mut Random) -> usize {
        let drawn = random.random::<f64>() * self.total();
        self.cumulative.partition_point(|&sum| sum < drawn)
    }

    pub fn features(&self, voxel: usize) -> Weights {
        self.features[voxel].map(f64::from).into()
    }

    /// The features' mean, from which a voxel's differ by the gradient of its log probability, and their covariance.
    pub fn moments(&self) -> (Weights, Covariance) {
        let square = |v: Weights| Covariance::from_cols(v * v.x, v * v.y, v * v.z, v * v.w);
        let (mut mean, mut squares) = (Weights::ZERO, Covariance::ZERO);
        for (voxel, &share) in self.shares.iter().enumerate() {
            let (features, probability) = (self.features(voxel), f64::from(share) / self.total());
            mean += features * probability;
            squares += square(features) * probability;
        }
        (mean, squares - square(mean))
    }
}
