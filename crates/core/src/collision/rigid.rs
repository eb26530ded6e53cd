//! Poses and boxes in single precision, as the lanes use them.

use crate::geometry::{Iso, Matrix, Vector};

#[inline]
pub(crate) fn narrow(v: Vector) -> [f32; 3] {
    [v.x as f32, v.y as f32, v.z as f32]
}

#[inline]
pub(crate) fn widen(p: [f32; 3]) -> Vector {
    Vector::new(p[0].into(), p[1].into(), p[2].into())
}

/// A rigid transform as the images of the three axes and of the origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rigid {
    pub axes: [[f32; 3]; 3],
    pub origin: [f32; 3],
}

impl From<Iso> for Rigid {
    fn from(iso: Iso) -> Self {
        let m = Matrix::from_quat(iso.rotation);
        Self { axes: [m.x_axis, m.y_axis, m.z_axis].map(narrow), origin: narrow(iso.translation) }
    }
}

/// A rigid transform in double precision, as a matrix because it is applied many times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub rotation: Matrix,
    pub origin: Vector,
}

impl Placement {
    #[inline]
    pub fn new(rigid: &Rigid) -> Self {
        let [x, y, z] = rigid.axes;
        Self { rotation: Matrix::from_cols(widen(x), widen(y), widen(z)), origin: widen(rigid.origin) }
    }

    #[inline]
    pub fn apply(&self, point: Vector) -> Vector {
        self.rotation * point + self.origin
    }

    #[inline]
    pub fn unrotate(&self, direction: Vector) -> Vector {
        self.rotation.mul_transpose_vec3(direction)
    }

    #[inline]
    pub fn unapply(&self, point: Vector) -> Vector {
        self.unrotate(point - self.origin)
    }

    #[inline]
    pub fn compose(&self, inner: &Self) -> Self {
        Self { rotation: self.rotation * inner.rotation, origin: self.apply(inner.origin) }
    }

    /// `other` as seen from `self`.
    #[inline]
    pub fn view(&self, other: &Self) -> Self {
        Self { rotation: self.rotation.transpose() * other.rotation, origin: self.unapply(other.origin) }
    }
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: [f32; 3],
    pub high: [f32; 3],
}

impl Bounds {
    pub const EMPTY: Self = Self { low: [f32::MAX; 3], high: [f32::MIN; 3] };

    pub fn centred(half: [f32; 3]) -> Self {
        Self { low: half.map(|x| -x), high: half }
    }

    pub fn around(points: impl IntoIterator<Item = [f32; 3]>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, p| bounds.join(&Self { low: p, high: p }))
    }

    pub fn join(&self, other: &Self) -> Self {
        Self {
            low: std::array::from_fn(|i| self.low[i].min(other.low[i])),
            high: std::array::from_fn(|i| self.high[i].max(other.high[i])),
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).all(|i| self.low[i] <= other.high[i] && other.low[i] <= self.high[i])
    }

    /// Its corner that lies farthest along `direction`.
    pub fn support(&self, direction: Vector) -> Vector {
        Vector::select(direction.cmpge(Vector::ZERO), widen(self.high), widen(self.low))
    }

    pub fn centre(&self) -> Vector {
        (widen(self.low) + widen(self.high)) / 2.0
    }

    pub fn size(&self) -> Vector {
        widen(self.high) - widen(self.low)
    }

    /// How far from the origin it reaches.
    pub fn radius(&self) -> f64 {
        widen(self.low).abs().max(widen(self.high).abs()).length()
    }

    pub fn nearest(&self, point: Vector) -> Vector {
        point.max(widen(self.low)).min(widen(self.high))
    }

    /// The box around this one when it is placed at `pose` and grown by `margin`.
    pub fn placed(&self, pose: &Rigid, margin: f32) -> Self {
        self.seen(&Placement::new(pose), margin)
    }

    pub fn seen(&self, pose: &Placement, margin: f32) -> Self {
        let (centre, half) = (pose.apply(self.centre()), pose.rotation.abs() * self.size() / 2.0 + f64::from(margin));
        Self { low: narrow(centre - half), high: narrow(centre + half) }
    }
}

/// Reorders `items` so that the first `count` lie lowest along the axis on which their positions spread most.
pub(crate) fn split_widest<T>(items: &mut [T], count: usize, position: impl Fn(&T) -> [f32; 3]) {
    let axis = Bounds::around(items.iter().map(&position)).size().max_position();
    items.select_nth_unstable_by(count, |a, b| position(a)[axis].total_cmp(&position(b)[axis]));
}
