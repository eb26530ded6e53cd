//! A polyline whose corners are cut by parabolic blends. Its parameter is the distance along the polyline.

use crate::collision::Curve;

/// Points closer than this are one point.
const SAME_POINT: f64 = 1e-12;
/// A blend that has had to shrink below this is no faster than stopping.
const SMALLEST_SHRUNK: f64 = 1e-3;
/// A smaller blend is lost in the rounding of the distance along the path.
const SMALLEST_BLEND: f64 = 1e-7;
/// What is left of a blend after it fails.
const SHRINK: f64 = 0.55;
/// The share of a segment that its blends may take.
const BLENDED_SHARE: f64 = 0.98;

pub(super) struct Corner<'a> {
    pub point: &'a [f64],
    /// How far along the polyline it is.
    pub distance: f64,
    /// How far before and after it its blend extends; 0 for a full stop.
    pub reach: f64,
    /// The unit directions before and after it; zeros beyond the polyline's ends.
    incoming: Vec<f64>,
    outgoing: Vec<f64>,
}

/// A stretch with a constant second derivative.
pub(super) struct Piece<'a> {
    pub from: f64,
    pub to: f64,
    pub corner: &'a Corner<'a>,
    /// Whether it is the corner's blend, or the straight line after that.
    pub blended: bool,
}

/// The distinct corners, with blends as large as their segments allow.
pub(super) fn corners(path: &[Vec<f64>]) -> Vec<Corner<'_>> {
    let still = || vec![0.0; path[0].len()];
    let mut corners = vec![Corner { point: &path[0], distance: 0.0, reach: 0.0, incoming: still(), outgoing: still() }];
    for point in path {
        let last = corners.len() - 1;
        let previous = &mut corners[last];
        let step = point.iter().zip(previous.point).map(|(to, from)| to - from);
        let length = step.clone().map(|x| x * x).sum::<f64>().sqrt();
        if length > SAME_POINT {
            previous.outgoing = step.map(|x| x / length).collect();
            let (distance, incoming) = (previous.distance + length, previous.outgoing.clone());
            corners.push(Corner { point, distance, reach: 0.0, incoming, outgoing: still() });
        }
    }
    let last = corners.len() - 1;
    for at in 1..last {
        let room = |other: usize| {
            let blends = if other == 0 || other == last { 1.0 } else { 2.0 };
            (corners[other].distance - corners[at].distance).abs() * BLENDED_SHARE / blends
        };
        let reach = room(at - 1).min(room(at + 1));
        corners[at].reach = if reach < SMALLEST_BLEND { 0.0 } else { reach };
    }
    corners
}

/// The lines and blends from one full stop to the next.
pub(super) fn pieces<'a>(corners: &'a [Corner<'a>]) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    for (corner, next) in corners.iter().zip(&corners[1..]) {
        let blend = corner.blend();
        let line = Piece { from: blend.to, to: next.blend().from, corner, blended: false };
        pieces.extend((corner.reach > 0.0).then_some(blend));
        pieces.push(line);
    }
    pieces
}

impl Corner<'_> {
    pub fn shrink(&mut self) {
        self.reach = if self.reach * SHRINK < SMALLEST_SHRUNK { 0.0 } else { self.reach * SHRINK };
    }

    /// How much the direction changes: the angle in radians if that is small, and 2 for a reversal.
    pub fn turn(&self) -> f64 {
        self.incoming.iter().zip(&self.outgoing).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    }

    pub fn blend(&self) -> Piece<'_> {
        Piece { from: self.distance - self.reach, to: self.distance + self.reach, corner: self, blended: true }
    }
}

impl Piece<'_> {
    /// A joint's second derivative.
    pub fn bend(&self, joint: usize) -> f64 {
        let Corner { incoming, outgoing, reach, .. } = self.corner;
        if self.blended { (outgoing[joint] - incoming[joint]) / (2.0 * reach) } else { 0.0 }
    }

    /// A joint's first derivative.
    pub fn slope(&self, joint: usize, distance: f64) -> f64 {
        self.corner.outgoing[joint] - self.bend(joint) * (self.to - distance)
    }
}

impl Curve for Piece<'_> {
    fn at(&self, distance: f64, positions: &mut [f64]) {
        for (joint, position) in positions.iter_mut().enumerate() {
            let on_line = self.corner.point[joint] + self.corner.outgoing[joint] * (distance - self.corner.distance);
            *position = on_line + 0.5 * self.bend(joint) * (self.to - distance).powi(2);
        }
    }

    fn bounds(&self, from: f64, to: f64, speeds: &mut [f64], accelerations: &mut [f64]) {
        for (joint, (speed, acceleration)) in speeds.iter_mut().zip(accelerations).enumerate() {
            *speed = self.slope(joint, from).abs().max(self.slope(joint, to).abs());
            *acceleration = self.bend(joint).abs();
        }
    }
}
