//! Locally weighted linear regression, with the variance of its prediction (Cohn, Ghahramani and Jordan).
//!
//! Points are offsets from where the prediction is made. With `z = (1, x)` the fit solves `M θ = Σ w y z`, where
//! `M = Σ w z zᵀ` plus a ridge, so the prediction is `θ₀`.

use nalgebra::{Cholesky, DMatrix, DVectorViewMut, Dyn};

use crate::collision::MAX_JOINTS;
use crate::space::State;

type Vector = [f32; MAX_JOINTS + 1];

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub offset: State,
    /// +1 if it is free and -1 if it collides.
    pub label: f32,
    pub weight: f32,
}

/// What a point's label is expected to be.
#[derive(Clone, Copy)]
pub(super) struct Belief {
    pub mean: f32,
    /// The variance of the labels around the fitted plane.
    pub noise: f32,
}

pub(super) struct Fit {
    points: Vec<Point>,
    size: usize,
    /// Of `M`.
    factor: Cholesky<f32, Dyn>,
    plane: Vector,
    /// `M⁻¹ (1, 0, …)`. A label's share in the prediction is `w zᵀ` times this.
    influence: Vector,
    total_weight: f32,
    /// The weighted squared error, with the ridge's.
    residual: f32,
}

impl Fit {
    /// The points' weights must not all be 0. Without a ridge, a few points in many dimensions would fit exactly.
    pub fn new(dimensions: usize, ridge: f32, points: Vec<Point>) -> Self {
        let size = dimensions + 1;
        let (mut matrix, mut moments, mut squares) = (vec![0.0; size * size], [0.0; _], 0.0);
        for point in &points {
            let z = lifted(&point.offset);
            for ((row, moment), x) in matrix.chunks_exact_mut(size).zip(&mut moments).zip(z) {
                row.iter_mut().zip(&z).for_each(|(sum, other)| *sum += point.weight * x * other);
                *moment += point.weight * x * point.label;
            }
            squares += point.weight * point.label * point.label;
        }
        let total_weight = matrix[0];
        (1..size).for_each(|at| matrix[at * size + at] += ridge);
        let factor = Cholesky::new_with_substitute(DMatrix::from_vec(size, size, matrix), 1e-9)
            .expect("a pivot that is not positive is replaced");
        let mut fit = Self { points, size, factor, plane: moments, influence: moments, total_weight, residual: 0.0 };
        (fit.plane, fit.influence) = (fit.solve(moments), fit.solve(lifted(&State::default())));
        fit.residual = (squares - dot(&fit.plane[..size], &moments)).max(0.0);
        fit
    }

    fn solve(&self, mut vector: Vector) -> Vector {
        self.factor.solve_mut(&mut DVectorViewMut::from_slice(&mut vector[..self.size], self.size));
        vector
    }

    /// `zᵀ vector`.
    fn along(&self, vector: &Vector, offset: &State) -> f32 {
        vector[0] + dot(&vector[1..self.size], offset)
    }

    pub fn predict(&self, offset: &State) -> f32 {
        self.along(&self.plane, offset)
    }

    pub fn belief(&self) -> Belief {
        Belief { mean: self.plane[0], noise: self.residual / self.total_weight }
    }

    fn squared_shares(&self, influence: &Vector) -> f32 {
        self.points.iter().map(|point| (point.weight * self.along(influence, &point.offset)).powi(2)).sum()
    }

    /// The variance of the prediction.
    pub fn variance(&self) -> f32 {
        self.belief().noise * self.squared_shares(&self.influence)
    }

    /// What that is expected to be once one more point is labelled, by Sherman and Morrison's update of `M⁻¹`.
    pub fn expected_variance(&self, offset: &State, weight: f32, label: Belief) -> f32 {
        let solved = self.solve(lifted(offset));
        let gain = weight / (1.0 + weight * self.along(&solved, offset));
        let residual = self.residual + gain * (label.noise + (label.mean - self.predict(offset)).powi(2));
        let influence: Vector = std::array::from_fn(|at| self.influence[at] - gain * solved[0] * solved[at]);
        let own_share = weight * self.along(&influence, offset);
        residual / (self.total_weight + weight) * (self.squared_shares(&influence) + own_share * own_share)
    }
}

fn lifted(offset: &State) -> Vector {
    let mut z = [1.0; _];
    z[1..].copy_from_slice(offset);
    z
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Random;

    const RIDGE: f32 = 0.05;

    /// The prediction and its variance, from the definitions, in double precision.
    fn refit(dimensions: usize, points: &[Point]) -> [f64; 2] {
        let column =
            |of: fn(&Point) -> f32| DVector::from_iterator(points.len(), points.iter().map(|p| f64::from(of(p))));
        let (weights, labels) = (column(|point| point.weight), column(|point| point.label));
        let z = DMatrix::from_fn(points.len(), dimensions + 1, |row, at| f64::from(lifted(&points[row].offset)[at]));
        let mut ridge = DMatrix::identity(dimensions + 1, dimensions + 1) * f64::from(RIDGE);
        ridge[(0, 0)] = 0.0;
        let weighed = z.transpose() * DMatrix::from_diagonal(&weights);
        let shares = (&weighed * &z + &ridge).try_inverse().unwrap() * weighed;
        let plane = &shares * &labels;
        let residual = (&z * &plane - labels).map(|error| error * error).dot(&weights) + plane.dot(&(ridge * &plane));
        [plane[0], residual / weights.sum() * shares.row(0).norm_squared()]
    }

    #[test]
    fn the_prediction_and_the_expected_variance_agree_with_refitting() {
        let mut random = Random::seed_from_u64(0);
        // The last case has fewer points than dimensions.
        for (dimensions, count) in [(1, 5), (3, 12), (12, 30), (9, 4)] {
            let mut draw = |_| Point {
                offset: State::new((0..dimensions).map(|_| random.random_range(-1.0..1.0))),
                label: if random.random() { 1.0 } else { -1.0 },
                weight: random.random_range(0.05..1.0),
            };
            let (points, new): (Vec<_>, _) = ((0..count).map(&mut draw).collect(), draw(0));
            let fit = Fit::new(dimensions, RIDGE, points.clone());
            let is_close = |ours: f32, truth: f64| (f64::from(ours) - truth).abs() < 1e-5 + 2e-3 * truth.abs();
            let [mean, variance] = refit(dimensions, &points);
            assert!(is_close(fit.belief().mean, mean) && is_close(fit.variance(), variance));
            // The variance is quadratic in the new label, so any two labels with its mean and variance give its mean.
            let after = [0.3 - 0.8, 0.3 + 0.8]
                .map(|label| refit(dimensions, &[&points[..], &[Point { label, ..new }]].concat())[1]);
            let expected = fit.expected_variance(&new.offset, new.weight, Belief { mean: 0.3, noise: 0.64 });
            assert!(is_close(expected, (after[0] + after[1]) / 2.0), "{dimensions}: {expected} {after:?}");
        }
    }
}
