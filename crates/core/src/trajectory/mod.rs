//! Turns a certified path into a smooth, timed, certified motion.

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
