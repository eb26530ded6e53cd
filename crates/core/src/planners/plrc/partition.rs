//! A function that is linear on each part of a binary partition of its domain.

use super::MOST_JOINTS;

/// An input is the places of two points on their faces.
const INPUTS: usize = 2 * (MOST_JOINTS - 1);
/// The terms of a fit: 1, the inputs, and the value.
const TERMS: usize = INPUTS + 2;
const DEEPEST: usize = 32;
/// What begins a leaf. A split begins with its axis.
const CONSTANT: f32 = -1.0;
const LINEAR: f32 = -2.0;

pub(super) type Input = [u8; INPUTS];
pub(super) type Sample = (Input, f32);

/// The tree, each node before its children. A split is its axis, its threshold and the length of its lower child. A
/// leaf is its kind, its value at 0, and if it is linear a slope for each input that varies.
pub(super) struct Partition(pub Vec<f32>);

impl Partition {
    /// Whatever the numbers are, this ends.
    pub fn at(&self, input: &[u8]) -> f32 {
        let mut rest = &self.0[..];
        loop {
            rest = match *rest {
                [CONSTANT, value, ..] => return value,
                [LINEAR, value, ref slopes @ ..] => {
                    return value + slopes.iter().zip(input).map(|(slope, &x)| slope * f32::from(x)).sum::<f32>();
                }
                [axis, threshold, lower, ref children @ ..] => match input.get(axis as usize) {
                    Some(&x) if f32::from(x) < threshold => children,
                    _ => children.get(lower as usize..).unwrap_or_default(),
                },
                _ => return 0.0,
            }
        }
    }
}

/// Looks for the partition with the least sum of its samples' losses and its numbers' prices.
pub(super) struct Fit<'a> {
    /// How many of a sample's inputs are used.
    pub inputs: usize,
    /// From the prediction and the truth.
    pub loss: fn(f32, f32) -> f32,
    pub price: f32,
    pub must_stop: &'a mut dyn FnMut() -> bool,
}

impl Fit<'_> {
    /// `None` when told to stop.
    pub fn of(&mut self, samples: &mut [Sample]) -> Option<Partition> {
        self.grow(samples, 0).map(|grown| grown.0)
    }

    fn grow(&mut self, samples: &mut [Sample], depth: usize) -> Option<(Partition, f32)> {
        if samples.len() > 100 && (self.must_stop)() {
            return None;
        }
        let mut all = Moments::default();
        samples.iter().for_each(|sample| all.add(&Moments::of(sample), 1.0));
        let leaf = self.leaf(samples, all);
        // The least that a split takes is its own three numbers and two constants.
        let may_gain = leaf.1 > 7.0 * self.price && depth < DEEPEST;
        let Some((axis, threshold)) = may_gain.then(|| self.best_split(samples, all)).flatten() else {
            return Some(leaf);
        };
        samples.sort_by_key(|sample| sample.0[axis] >= threshold);
        let (below, above) = samples.split_at_mut(samples.partition_point(|sample| sample.0[axis] < threshold));
        let (lower, upper) = (self.grow(below, depth + 1)?, self.grow(above, depth + 1)?);
        let cost = lower.1 + upper.1 + 3.0 * self.price;
        let split = [axis as f32, threshold.into(), lower.0.0.len() as f32];
        Some(if cost < leaf.1 { (Partition([&split, &lower.0.0[..], &upper.0.0].concat()), cost) } else { leaf })
    }

    fn leaf(&self, samples: &[Sample], all: Moments) -> (Partition, f32) {
        let costed = |numbers: Vec<f32>| {
            let leaf = Partition(numbers);
            let loss = |(input, value): &Sample| (self.loss)(leaf.at(&input[..self.inputs]), *value);
            let cost = samples.iter().map(loss).sum::<f32>() + self.price * leaf.0.len() as f32;
            (leaf, cost)
        };
        let highest = samples.iter().fold(0.0, |most, sample| sample.1.max(most));
        let mean = (all.0[0][TERMS - 1] / all.0[0][0].max(1.0)) as f32;
        let linear = [&[LINEAR], &all.coefficients()[..=self.inputs]].concat();
        let others = [vec![CONSTANT, highest], linear].map(costed).into_iter();
        others.fold(costed(vec![CONSTANT, mean]), |best, other| if other.1 < best.1 { other } else { best })
    }

    /// The axis and the threshold whose two sides a linear function each fits best.
    fn best_split(&self, samples: &[Sample], all: Moments) -> Option<(usize, u8)> {
        let (mut best, mut least) = (None, f64::INFINITY);
        for axis in 0..self.inputs {
            let values = || samples.iter().map(|sample| sample.0[axis]);
            let (low, high) = (values().min()?, values().max()?);
            let mut slices = vec![Moments::default(); usize::from(high - low) + 1];
            samples.iter().for_each(|sample| slices[usize::from(sample.0[axis] - low)].add(&Moments::of(sample), 1.0));
            let (mut below, mut above) = (Moments::default(), all);
            for (slice, last) in slices.iter().zip(low..high).filter(|(slice, _)| slice.0[0][0] > 0.0) {
                below.add(slice, 1.0);
                above.add(slice, -1.0);
                let error = below.squared_error() + above.squared_error();
                if error < least {
                    (best, least) = (Some((axis, last + 1)), error);
                }
            }
        }
        best
    }
}

/// The sums of the products of some samples' terms: the normal equations of a least-squares fit.
#[derive(Clone, Copy, Default)]
struct Moments([[f64; TERMS]; TERMS]);

impl Moments {
    /// A term with less than this left of its variance adds nothing to those before it.
    const SINGULAR: f64 = 1e-4;

    fn of((input, value): &Sample) -> Self {
        let mut terms = [1.0; TERMS];
        terms[1..=INPUTS].copy_from_slice(&input.map(f64::from));
        terms[TERMS - 1] = f64::from(*value);
        Self(terms.map(|a| terms.map(|b| a * b)))
    }

    fn add(&mut self, other: &Self, sign: f64) {
        self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()).for_each(|(sum, x)| *sum += sign * x);
    }

    fn eliminated(self) -> [[f64; TERMS]; TERMS] {
        let mut rows = self.0;
        for pivot in 0..TERMS - 1 {
            let above = rows[pivot];
            for row in rows[pivot + 1..].iter_mut().filter(|_| above[pivot] > Self::SINGULAR) {
                let factor = row[pivot] / above[pivot];
                row.iter_mut().zip(above).for_each(|(x, above)| *x -= factor * above);
            }
        }
        rows
    }

    fn squared_error(self) -> f64 {
        self.eliminated()[TERMS - 1][TERMS - 1]
    }

    fn coefficients(self) -> [f32; TERMS - 1] {
        let (rows, mut found) = (self.eliminated(), [0.0; TERMS - 1]);
        for term in (0..TERMS - 1).rev().filter(|&term| rows[term][term] > Self::SINGULAR) {
            let known: f64 = rows[term].iter().zip(found).map(|(a, b)| a * b).sum();
            found[term] = (rows[term][TERMS - 1] - known) / rows[term][term];
        }
        found.map(|x| x as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(price: f32, truth: impl Fn(f32, f32) -> f32) -> (usize, f32) {
        let sample = |at: u16| {
            let [x, y] = [at % 40, at / 40].map(|x| x as u8);
            (std::array::from_fn(|axis| *[x, y].get(axis).unwrap_or(&0)), truth(x.into(), y.into()))
        };
        let mut samples: Vec<_> = (0..1600).map(sample).collect();
        let mut fit = Fit { inputs: 2, loss: |a, b| (a - b).powi(2), price, must_stop: &mut || false };
        let found = fit.of(&mut samples).unwrap();
        (found.0.len(), samples.iter().map(|(input, value)| (found.at(&input[..2]) - value).abs()).fold(0.0, f32::max))
    }

    #[test]
    fn it_finds_the_pieces_of_a_piecewise_linear_function() {
        assert_eq!(fit(1e-3, |_, _| 0.0), (2, 0.0));
        let (numbers, error) = fit(1e-3, |x, y| if y < 13.0 { 1.0 } else { 2.0 + 0.1 * x - 0.3 * y });
        assert!(numbers == 3 + 2 + 4 && error < 1e-5);
    }

    #[test]
    fn a_lower_price_buys_a_closer_fit() {
        let fits = [10.0, 0.1, 1e-3].map(|price| fit(price, f32::hypot));
        assert!(fits.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1) && fits[2].1 < 0.2, "{fits:?}");
    }
}
