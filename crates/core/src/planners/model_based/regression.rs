//! Locally weighted linear regression, with the variance of its prediction (Cohn, Ghahramani and Jordan).
//!
//! Points are offsets from where the prediction is made. With `z = (1, x)` the fit solves `M θ = Σ w y z`, where
//! `M = Σ w z zᵀ` plus a ridge, so the prediction is `θ₀`.

use nalgebra::{Cholesky, Const, SMatrix, SVector};

use crate::space::State;

/// A 1 and then an offset, with 0 for the spare entries. A size that is known when compiling makes a fit several times
/// faster.
pub(super) type Vector<const N: usize> = SVector<f32, N>;

/// The offset must have fewer than `N` joints.
pub(super) fn lifted<const N: usize>(offset: &State) -> Vector<N> {
    Vector::from(std::array::from_fn::<_, N, _>(|at| if at == 0 { 1.0 } else { offset[at - 1] }))
}

#[derive(Clone, Copy)]
pub(super) struct Point<const N: usize> {
    pub z: Vector<N>,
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

pub(super) struct Fit<const N: usize> {
    points: Vec<Point<N>>,
    /// Of `M`.
    factor: Cholesky<f32, Const<N>>,
    plane: Vector<N>,
    total_weight: f32,
    /// The weighted squared error, with the ridge's.
    residual: f32,
}

impl<const N: usize> Fit<N> {
    /// The points' weights must not all be 0. Without a ridge, a few points in many dimensions would fit exactly.
    pub fn new(ridge: f32, points: Vec<Point<N>>) -> Self {
        let (mut columns, mut moments, mut squares) = ([[0.0; N]; N], Vector::zeros(), 0.0);
        for Point { z, label, weight } in &points {
            let weighed = z * *weight;
            for (column, x) in columns.iter_mut().zip(weighed.data.0[0]) {
                *column = std::array::from_fn(|at| column[at] + x * z.data.0[0][at]);
            }
            moments += weighed * *label;
            squares += weight * label * label;
        }
        let total_weight = columns[0][0];
        (1..N).for_each(|at| columns[at][at] += ridge);
        let factor = Cholesky::new_with_substitute(SMatrix::from(columns), 1e-9)
            .expect("a pivot that is not positive is replaced");
        let plane = factor.solve(&moments);
        Self { points, factor, plane, total_weight, residual: (squares - plane.dot(&moments)).max(0.0) }
    }

    pub fn predict(&self, z: &Vector<N>) -> f32 {
        self.plane.dot(z)
    }

    pub fn belief(&self) -> Belief {
        Belief { mean: self.plane[0], noise: self.residual / self.total_weight }
    }

    /// `M⁻¹ (1, 0, …)`. A label's share in the prediction is `w zᵀ` times this.
    pub fn influence(&self) -> Vector<N> {
        self.factor.solve(&lifted(&State::default()))
    }

    fn squared_shares(&self, influence: &Vector<N>) -> f32 {
        self.points.iter().map(|point| (point.weight * influence.dot(&point.z)).powi(2)).sum()
    }

    /// The variance of the prediction.
    pub fn variance(&self, influence: &Vector<N>) -> f32 {
        self.belief().noise * self.squared_shares(influence)
    }

    /// What that is expected to be once one more point is labelled, by Sherman and Morrison's update of `M⁻¹`.
    pub fn expected_variance(&self, influence: &Vector<N>, z: &Vector<N>, weight: f32, label: Belief) -> f32 {
        let solved = self.factor.solve(z);
        let gain = weight / (1.0 + weight * solved.dot(z));
        let residual = self.residual + gain * (label.noise + (label.mean - self.predict(z)).powi(2));
        let influence = influence - solved * (gain * solved[0]);
        let own_share = weight * influence.dot(z);
        residual / (self.total_weight + weight) * (self.squared_shares(&influence) + own_share * own_share)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Random;

    const RIDGE: f32 = 0.05;

    /// The prediction and its variance, from the definitions, in double precision.
    fn refit(dimensions: usize, points: &[Point<16>]) -> [f64; 2] {
        let column =
            |of: fn(&Point<16>) -> f32| DVector::from_iterator(points.len(), points.iter().map(|p| f64::from(of(p))));
        let (weights, labels) = (column(|point| point.weight), column(|point| point.label));
        let z = DMatrix::from_fn(points.len(), dimensions + 1, |row, at| f64::from(points[row].z[at]));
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
                z: lifted(&State::new((0..dimensions).map(|_| random.random_range(-1.0..1.0)))),
                label: if random.random() { 1.0 } else { -1.0 },
                weight: random.random_range(0.05..1.0),
            };
            let (points, new): (Vec<_>, _) = ((0..count).map(&mut draw).collect(), draw(0));
            let fit = Fit::new(RIDGE, points.clone());
            let is_close = |ours: f32, truth: f64| (f64::from(ours) - truth).abs() < 1e-5 + 2e-3 * truth.abs();
            let [mean, variance] = refit(dimensions, &points);
            assert!(is_close(fit.belief().mean, mean) && is_close(fit.variance(&fit.influence()), variance));
            // The variance is quadratic in the new label, so any two labels with its mean and variance give its mean.
            let after = [0.3 - 0.8, 0.3 + 0.8]
                .map(|label| refit(dimensions, &[&points[..], &[Point { label, ..new }]].concat())[1]);
            let expected =
                fit.expected_variance(&fit.influence(), &new.z, new.weight, Belief { mean: 0.3, noise: 0.64 });
            assert!(is_close(expected, (after[0] + after[1]) / 2.0), "{dimensions}: {expected} {after:?}");
        }
    }
}
