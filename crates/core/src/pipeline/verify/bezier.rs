//! What a quintic's Bezier control points prove about it: a curve stays within their convex hull.

use std::array::from_fn;

use xxhash_rust::xxh3::xxh3_128;

use crate::collision::Curve;

/// Positions this near are the same. It is far less than the margin of any proof.
pub(super) const SAME: f64 = 1e-8;
/// A curve whose control points exceed a limit is halved this often at most. Each time, they get four times nearer.
const HALVINGS: usize = 12;

/// The motion between two points of a trajectory.
#[derive(Default)]
pub(super) struct Piece {
    /// Each joint's control points.
    controls: Vec<[f64; 6]>,
    bytes: Vec<u8>,
}

impl Piece {
    /// Whether the curve is one quintic between two knots. If so, this now holds it.
    pub fn load(&mut self, curve: &dyn Curve, [from, to]: [f64; 2], joints: usize) -> bool {
        self.controls.resize(joints, [0.0; 6]);
        curve.control_points(from, to, &mut self.controls)
    }

    /// Whether it lies on the segment between its own ends.
    pub fn is_straight(&self) -> bool {
        (1..5).all(|point| self.is_on(point, |joint| [self.controls[joint][0], self.controls[joint][5]]))
    }

    /// Whether both its ends lie on a segment.
    pub fn ends_on(&self, from: &[f64], to: &[f64]) -> bool {
        [0, 5].into_iter().all(|point| self.is_on(point, |joint| [from[joint], to[joint]]))
    }

    fn is_on(&self, point: usize, segment: impl Fn(usize) -> [f64; 2]) -> bool {
        let offsets = || {
            let ends = self.controls.iter().enumerate().map(|(joint, controls)| (controls[point], segment(joint)));
            ends.map(|(position, [from, to])| (position - from, to - from))
        };
        let (along, square) =
            offsets().fold((0.0, 0.0), |sums, (offset, step)| (sums.0 + offset * step, sums.1 + step * step));
        let share = if square > 0.0 { (along / square).clamp(0.0, 1.0) } else { 0.0 };
        offsets().all(|(offset, step)| (offset - share * step).abs() <= SAME)
    }

    /// Equal for two pieces only if they are the same curve, however fast each is run through.
    pub fn fingerprint(&mut self) -> u128 {
        self.bytes.clear();
        for control in self.controls.as_flattened() {
            self.bytes.extend(((control / SAME + 0.5f64.copysign(*control)) as i64).to_le_bytes());
        }
        xxh3_128(&self.bytes)
    }
}

/// The lowest derivative of a quintic that is not proved to keep its limit over some time: 0 for its position.
pub(super) fn first_excess(
    positions: [f64; 6],
    [from, to]: [f64; 2],
    range: [f64; 2],
    limits: [f64; 3],
) -> Option<usize> {
    let rate = (to - from).recip();
    let velocities: [f64; 5] = from_fn(|i| 5.0 * rate * (positions[i + 1] - positions[i]));
    let accelerations: [f64; 4] = from_fn(|i| 4.0 * rate * (velocities[i + 1] - velocities[i]));
    let jerks: [f64; 3] = from_fn(|i| 3.0 * rate * (accelerations[i + 1] - accelerations[i]));
    // Differences magnify the rounding errors in the positions and the times.
    let error = 2.0 * f64::EPSILON * (positions[0].abs().max(positions[5].abs()) + (velocities[2] * to).abs());
    let errors = [10.0 * rate, 80.0 * rate * rate, 480.0 * rate * rate * rate].map(|gain| gain * error);
    let [velocity, acceleration, jerk] =
        from_fn(|order| [-1.0, 1.0].map(|sign| sign * (limits[order] + errors[order])));
    [
        stays_within(positions, range, HALVINGS),
        stays_within(velocities, velocity, HALVINGS),
        stays_within(accelerations, acceleration, HALVINGS),
        stays_within(jerks, jerk, HALVINGS),
    ]
    .iter()
    .position(|stays| !stays)
}

fn stays_within<const N: usize>(mut controls: [f64; N], range @ [low, high]: [f64; 2], halvings: usize) -> bool {
    let is_within = |control: &f64| (low..=high).contains(control);
    if controls.iter().all(is_within) {
        return true;
    }
    // The first and the last control point are on the curve.
    if halvings == 0 || !is_within(&controls[0]) || !is_within(&controls[N - 1]) {
        return false;
    }
    // De Casteljau's algorithm, which leaves the second half in `controls`.
    let mut first_half = controls;
    for (level, control) in first_half.iter_mut().enumerate().skip(1) {
        (0..N - level).for_each(|i| controls[i] = controls[i].midpoint(controls[i + 1]));
        *control = controls[0];
    }
    stays_within(first_half, range, halvings - 1) && stays_within(controls, range, halvings - 1)
}
