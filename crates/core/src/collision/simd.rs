//! The SIMD layer: which instructions to use, and the vector algebra that the kernels are written in.
//!
//! Everything here is `#[inline(always)]` and free of closures, so that it takes on the instruction set of the
//! [`with_lanes`] call that it is reached from.

use fearless_simd::{Level, Simd, f32x4, f32x8, f32x16, prelude::*};

use super::rigid::Rigid;

/// The most lanes that any [`Width`] has.
pub(crate) const MAX_LANES: usize = 16;

/// One number for each lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Row(pub [f32; MAX_LANES]);

/// The lanes whose bits are set.
pub(crate) fn lanes_of(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = mask.trailing_zeros() as usize;
        mask &= mask.checked_sub(1)?;
        Some(lane)
    })
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Width {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    Scalar,
    /// AVX-512's lane count on AVX2, which tests the 16-lane logic where there is no AVX-512.
    #[cfg(all(test, target_arch = "x86_64"))]
    WideAvx2(fearless_simd::Avx2),
}

impl Width {
    /// Those that this processor has, the widest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let found = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Self::Neon),
            Some(Self::Scalar),
            #[cfg(all(test, target_arch = "x86_64"))]
            level.as_avx2().map(Self::WideAvx2),
        ];
        found.into_iter().flatten().collect()
    }

    /// The widest, or the one that the environment variable `HINDSIGHT_SIMD` names.
    pub fn chosen() -> Result<Self, String> {
        let available = Self::available();
        let Ok(name) = std::env::var("HINDSIGHT_SIMD") else { return Ok(available[0]) };
        available.iter().copied().find(|width| width.name() == name).ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|width| width.name()).collect();
            format!("HINDSIGHT_SIMD is '{name}', but this processor has only {}", names.join(", "))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            Self::Scalar => "scalar",
            #[cfg(all(test, target_arch = "x86_64"))]
            Self::WideAvx2(_) => "wide_avx2",
        }
    }

    pub fn lanes(self) -> usize {
        with_lanes!(self, |_simd, V| V::LEN)
    }
}

/// Runs `body` with `simd` bound to the width's token and `V` to its vector of `f32`.
macro_rules! with_lanes {
    ($width:expr, |$simd:ident, $V:ident| $body:expr) => {{
        use fearless_simd::{Fallback, f32x8};
        use $crate::collision::simd::Width;
        match $width {
            #[cfg(target_arch = "x86_64")]
            Width::Avx512(token) => with_lanes!(@ token, fearless_simd::f32x16<fearless_simd::Avx512>, $simd, $V, $body),
            #[cfg(target_arch = "x86_64")]
            Width::Avx2(token) => with_lanes!(@ token, f32x8<fearless_simd::Avx2>, $simd, $V, $body),
            #[cfg(target_arch = "aarch64")]
            Width::Neon(token) => with_lanes!(@ token, f32x8<fearless_simd::Neon>, $simd, $V, $body),
            Width::Scalar => with_lanes!(@ Fallback::new(), fearless_simd::f32x4<Fallback>, $simd, $V, $body),
            #[cfg(all(test, target_arch = "x86_64"))]
            Width::WideAvx2(token) => with_lanes!(@ token, fearless_simd::f32x16<fearless_simd::Avx2>, $simd, $V, $body),
        }
    }};
    (@ $token:expr, $vector:ty, $simd:ident, $V:ident, $body:expr) => {{
        #[allow(dead_code)]
        type $V = $vector;
        let $simd = $token;
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    }};
}
pub(crate) use with_lanes;

/// Runs `body` with the same instruction set, in a function of its own.
#[inline(never)]
pub(crate) fn out_of_line<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    simd.vectorize(body)
}

/// A vector of `f32`, one for each lane.
pub(crate) trait Lanes: SimdFloat<<Self as Lanes>::Token, Element = f32> {
    type Token: Simd;

    #[inline(always)]
    fn load(simd: Self::Token, row: &Row) -> Self {
        Self::from_slice(simd, &row.0[..Self::LEN])
    }

    #[inline(always)]
    fn store(self, row: &mut Row) {
        self.store_slice(&mut row.0[..Self::LEN]);
    }

    /// `value` in every lane.
    #[inline(always)]
    fn all(self, value: f32) -> Self {
        Self::splat(self.token(), value)
    }

    /// A bit for each lane that is at most `other`.
    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        self.simd_le(other).to_bitmask() as u32
    }

    /// Sine and cosine, to about 2e-7 for angles of a few turns.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        // 2π in two parts, the first of which multiplies exactly.
        let turns = (self * (1.0 / std::f32::consts::TAU)).round_ties_even();
        let half = turns.mul_add(self.all(-0.001_935_307_2), turns.mul_add(self.all(-6.281_25), self)) * 0.5;
        let square = half * half;
        // Taylor series of the half angle, which is within ±π/2.
        let mut sin = self.all(-1.0 / 39_916_800.0);
        for term in [1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0] {
            sin = sin.mul_add(square, self.all(term));
        }
        let mut cos = self.all(1.0 / 479_001_600.0);
        for term in [-1.0 / 3_628_800.0, 1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0] {
            cos = cos.mul_add(square, self.all(term));
        }
        let sin = sin * half;
        ((sin + sin) * cos, cos.mul_sub(cos, sin * sin))
    }
}

impl<S: Simd> Lanes for f32x4<S> {
    type Token = S;
}

impl<S: Simd> Lanes for f32x8<S> {
    type Token = S;
}

impl<S: Simd> Lanes for f32x16<S> {
    type Token = S;
}

/// A point or a direction in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Points<V> {
    pub x: V,
    pub y: V,
    pub z: V,
}

impl<V: Lanes> Points<V> {
    #[inline(always)]
    pub fn splat(simd: V::Token, [x, y, z]: [f32; 3]) -> Self {
        Self { x: V::splat(simd, x), y: V::splat(simd, y), z: V::splat(simd, z) }
    }

    #[inline(always)]
    pub fn load(simd: V::Token, rows: &[Row; 3]) -> Self {
        Self { x: V::load(simd, &rows[0]), y: V::load(simd, &rows[1]), z: V::load(simd, &rows[2]) }
    }

    #[inline(always)]
    pub fn store(self, rows: &mut [Row; 3]) {
        self.x.store(&mut rows[0]);
        self.y.store(&mut rows[1]);
        self.z.store(&mut rows[2]);
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }

    #[inline(always)]
    pub fn times(self, factor: V) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }

    /// `self * factor + other`.
    #[inline(always)]
    pub fn times_plus(self, factor: V, other: Self) -> Self {
        Self {
            x: self.x.mul_add(factor, other.x),
            y: self.y.mul_add(factor, other.y),
            z: self.z.mul_add(factor, other.z),
        }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> V {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    /// `self` in the lanes of `mask`, and `other` in the rest.
    #[inline(always)]
    pub fn select(self, mask: V::Mask, other: Self) -> Self {
        Self { x: mask.select(self.x, other.x), y: mask.select(self.y, other.y), z: mask.select(self.z, other.z) }
    }

    /// The offset from the nearest point of a box.
    #[inline(always)]
    pub fn beyond(self, low: [f32; 3], high: [f32; 3]) -> Self {
        let (low, high) = (Self::splat(self.x.token(), low), Self::splat(self.x.token(), high));
        Self {
            x: self.x - self.x.max(low.x).min(high.x),
            y: self.y - self.y.max(low.y).min(high.y),
            z: self.z - self.z.max(low.z).min(high.z),
        }
    }
}

/// A stored [`Transforms`]: three axes and the origin.
pub(crate) type TransformRows = [[Row; 3]; 4];

/// The map in one lane.
#[inline(always)]
pub(crate) fn rigid_in(rows: &TransformRows, lane: usize) -> Rigid {
    let lane = lane % MAX_LANES;
    let column = |i: usize| [rows[i][0].0[lane], rows[i][1].0[lane], rows[i][2].0[lane]];
    Rigid { axes: [column(0), column(1), column(2)], origin: column(3) }
}

/// An affine map in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Transforms<V> {
    pub x: Points<V>,
    pub y: Points<V>,
    pub z: Points<V>,
    pub origin: Points<V>,
}

impl<V: Lanes> Transforms<V> {
    #[inline(always)]
    pub fn splat(simd: V::Token, rigid: &Rigid) -> Self {
        let [x, y, z] = rigid.axes;
        let origin = Points::splat(simd, rigid.origin);
        Self { x: Points::splat(simd, x), y: Points::splat(simd, y), z: Points::splat(simd, z), origin }
    }

    #[inline(always)]
    pub fn load(simd: V::Token, [x, y, z, origin]: &TransformRows) -> Self {
        let origin = Points::load(simd, origin);
        Self { x: Points::load(simd, x), y: Points::load(simd, y), z: Points::load(simd, z), origin }
    }

    #[inline(always)]
    pub fn store(&self, [x, y, z, origin]: &mut TransformRows) {
        self.x.store(x);
        self.y.store(y);
        self.z.store(z);
        self.origin.store(origin);
    }

    #[inline(always)]
    pub fn rotate(&self, p: Points<V>) -> Points<V> {
        self.x.times_plus(p.x, self.y.times_plus(p.y, self.z.times(p.z)))
    }

    #[inline(always)]
    pub fn apply(&self, p: Points<V>) -> Points<V> {
        self.x.times_plus(p.x, self.y.times_plus(p.y, self.z.times_plus(p.z, self.origin)))
    }

    /// `self` after `inner`.
    #[inline(always)]
    pub fn compose(&self, inner: &Self) -> Self {
        Self {
            x: self.rotate(inner.x),
            y: self.rotate(inner.y),
            z: self.rotate(inner.z),
            origin: self.apply(inner.origin),
        }
    }

    #[inline(always)]
    fn unrotate(&self, p: Points<V>) -> Points<V> {
        Points { x: self.x.dot(p), y: self.y.dot(p), z: self.z.dot(p) }
    }

    /// The inverse of [`Self::apply`], for a rigid map.
    #[inline(always)]
    pub fn unapply(&self, p: Points<V>) -> Points<V> {
        self.unrotate(p.minus(self.origin))
    }

    /// `other` as seen from `self`, which must be rigid.
    #[inline(always)]
    pub fn view(&self, other: &Self) -> Self {
        let origin = self.unapply(other.origin);
        Self { x: self.unrotate(other.x), y: self.unrotate(other.y), z: self.unrotate(other.z), origin }
    }

    /// Half of what `other` adds to `self`.
    #[inline(always)]
    pub fn halfway(&self, other: &Self) -> Self {
        let half = self.x.x.all(0.5);
        Self {
            x: other.x.minus(self.x).times(half),
            y: other.y.minus(self.y).times(half),
            z: other.z.minus(self.z).times(half),
            origin: other.origin.minus(self.origin).times(half),
        }
    }
}
