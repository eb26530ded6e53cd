//! Turns a certified path into a smooth, timed, certified motion.

mod drawn;
mod driven;
mod rounded;
mod speed;
mod spline;
#[cfg(test)]
mod tests;
mod timing;

pub(crate) use drawn::drawn;
pub(crate) use driven::time_drive;
pub(crate) use timing::time_path;

/// Timed points, each with one value a joint. Between two points the motion is the quintic polynomial that matches
/// their positions, velocities and accelerations, as `joint_trajectory_controller` draws it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// Seconds from the start, strictly increasing.
    pub time: Vec<f64>,
    /// The position at each time.
    pub positions: Vec<Vec<f64>>,
    /// The velocity at each time.
    pub velocities: Vec<Vec<f64>>,
    /// The acceleration at each time.
    pub accelerations: Vec<Vec<f64>>,
}

impl Trajectory {
    /// Timed points to check. With no accelerations the motion between them is cubic, and with no velocities either
    /// it is straight.
    pub fn new(
        time: Vec<f64>,
        positions: Vec<Vec<f64>>,
        velocities: Vec<Vec<f64>>,
        accelerations: Vec<Vec<f64>>,
    ) -> Self {
        Self { time, positions, velocities, accelerations }
    }
}

/// Each joint's top speed and acceleration.
#[derive(Clone, Copy)]
struct Limits<'a> {
    velocity: &'a [f64],
    acceleration: &'a [f64],
}
