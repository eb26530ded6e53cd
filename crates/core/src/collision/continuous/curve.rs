//! The motions that the checker certifies.

/// A motion in joint space over a parameter `t`, with a continuous first derivative.
pub(crate) trait Curve {
    /// Writes each joint's position at `t`.
    fn at(&self, t: f64, positions: &mut [f64]);

    /// Writes an upper bound, over `from..=to`, on the size of each joint's first and second derivative by `t`.
    fn bounds(&self, from: f64, to: f64, speeds: &mut [f64], accelerations: &mut [f64]);

    /// Whether the curve is one quintic over exactly `from..=to`. If so, it writes each joint's Bezier control points.
    fn control_points(&self, _from: f64, _to: f64, _controls: &mut [[f64; 6]]) -> bool {
        false
    }
}
