use std::ops::{Add, Deref, DerefMut, Mul, Sub};

use crate::collision::MAX_JOINTS;

/// A position for each joint of a group, or a difference of two; the spare entries are 0. It lives on the stack.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct State([f32; MAX_JOINTS]);

impl State {
    #[inline]
    pub fn new(positions: impl IntoIterator<Item = f32>) -> Self {
        let mut state = Self::default();
        state.0.iter_mut().zip(positions).for_each(|(slot, position)| *slot = position);
        state
    }

    /// Combines two states joint by joint.
    #[inline]
    pub fn zip(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        let mut combined = *self;
        combined.0.iter_mut().zip(&other.0).for_each(|(own, &other)| *own = combine(*own, other));
        combined
    }

    #[inline]
    pub fn dot(&self, other: &Self) -> f32 {
        self.dot_within(other, MAX_JOINTS)
    }

    /// The same for states of so many joints, without the work on their spare entries.
    #[inline]
    pub fn dot_within(&self, other: &Self, joints: usize) -> f32 {
        // Four running sums, so that the compiler may use vectors.
        let mut sums = [0.0; 4];
        for (a, b) in self.0.as_chunks::<4>().0.iter().zip(other.0.as_chunks::<4>().0).take(joints.div_ceil(4)) {
            sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
        }
        sums.iter().sum()
    }

    #[inline]
    pub fn norm(&self) -> f32 {
        self.dot(self).sqrt()
    }
}

impl Deref for State {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.0
    }
}

impl DerefMut for State {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.0
    }
}

impl Add for State {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.zip(&other, f32::add)
    }
}

impl Sub for State {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.zip(&other, f32::sub)
    }
}

impl Mul<f32> for State {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f32) -> Self {
        self.zip(&self, |x, _| x * factor)
    }
}
