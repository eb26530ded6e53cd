//! Measures how near a finished motion comes to the obstacles.

use super::context::PlanningContext;
use super::joint_values::turns;
use crate::collision::Curve;
use crate::trajectory::{Trajectory, drawn};

/// The seconds between the states that are measured. Between them a link is taken to move in a straight line.
const STEP: f64 = 0.025;
const MOST_STEPS: usize = 1024;

pub(super) fn least_clearance(context: &PlanningContext<'_>, trajectory: &Trajectory) -> Option<f64> {
    let (curve, mut state) = (drawn(trajectory).ok()?, trajectory.positions[0].clone());
    let origin = turns(context.robot(), &context.compiled.joints, &state);
    let steps = ((trajectory.duration() / STEP) as usize).clamp(1, MOST_STEPS).next_multiple_of(16);
    let mut states = Vec::with_capacity((steps + 1) * state.len());
    for step in 0..=steps {
        curve.at(trajectory.duration() * step as f64 / steps as f64, &mut state);
        states.extend(state.iter().zip(&origin).map(|(position, origin)| (position - origin) as f32));
    }
    context.checker_among(&context.obstacles).least_distance(&states)
}
