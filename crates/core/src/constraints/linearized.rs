//! Constraints as the trajectory optimizer takes them: inequalities with their gradients at a state.

use super::{PathConstraints, Region, TaskSpaceRegion};
use crate::collision::MAX_JOINTS;
use crate::geometry::{Iso, Vector};
use crate::kinematics::{Chain, IkTask, Residual};

/// An inequality whose value is below minus this many metres stands for a constraint that is broken.
pub(crate) const CONSTRAINT_MARGIN: f64 = 0.003;

/// A condition on a state, such as an orientation that a link must keep.
pub(crate) trait StateConstraint: Sync {
    /// Calls `add` for each inequality with its value in metres, which should be positive, and its gradient.
    fn linearize(&self, state: &[f64], add: &mut dyn FnMut(f64, &[f64]));
}

/// Keeps a state in the middle of some regions, as the end of a motion to a pose is.
#[derive(Clone, Copy)]
pub(crate) struct AtPoses<'a>(pub &'a [TaskSpaceRegion]);

impl AtPoses<'_> {
    /// Whether a state is in their middle, and has more joints than they have equations.
    pub fn leave_freedom_at(&self, state: &[f64]) -> bool {
        let mut residuals = Vec::new();
        self.0.iter().for_each(|tsr| tsr.add_residuals(&tsr.chain.pose(state), 0.0, &mut residuals));
        residuals.len() < state.len() && residuals.iter().all(|residual| residual.excess.abs() < 1e-5)
    }
}

/// Keeps a chain's end within a ball.
#[derive(Clone, Copy)]
pub(crate) struct NearPoint<'a> {
    pub chain: &'a Chain,
    pub centre: Vector,
    pub radius: f64,
}

impl NearPoint<'_> {
    pub fn holds(&self, state: &[f64]) -> bool {
        self.chain.pose(state).translation.distance(self.centre) <= self.radius
    }
}

impl StateConstraint for NearPoint<'_> {
    fn linearize(&self, state: &[f64], add: &mut dyn FnMut(f64, &[f64])) {
        let mut columns = vec![[Vector::ZERO; 2]; state.len()];
        let offset = self.chain.jacobian(state, &mut columns).translation - self.centre;
        let gradient: Vec<_> = columns.iter().map(|[linear, _]| -linear.dot(offset.normalize_or_zero())).collect();
        add((self.radius - CONSTRAINT_MARGIN).max(self.radius / 2.0) - offset.length(), &gradient);
    }
}

/// Calls `visit` with each residual that `find` lists for the region's pose at a state, and its gradient.
fn with_gradients(
    tsr: &TaskSpaceRegion,
    state: &[f64],
    find: impl FnOnce(&Iso, &mut Vec<Residual>),
    mut visit: impl FnMut(f64, &mut [f64]),
) {
    let (mut columns, mut gradient, mut residuals) = ([[Vector::ZERO; 2]; MAX_JOINTS], [0.0; MAX_JOINTS], Vec::new());
    find(&tsr.chain.jacobian(state, &mut columns[..state.len()]), &mut residuals);
    for Residual { linear, angular, excess } in residuals {
        let gradient = &mut gradient[..state.len()];
        gradient.iter_mut().zip(columns).for_each(|(rate, [v, w])| *rate = linear.dot(v) + angular.dot(w));
        visit(excess, gradient);
    }
}

/// Adds `-room ≤ value ≤ room`.
pub(crate) fn add_both_sides(value: f64, room: f64, gradient: &mut [f64], add: &mut dyn FnMut(f64, &[f64])) {
    add(room + value, gradient);
    gradient.iter_mut().for_each(|rate| *rate = -*rate);
    add(room - value, gradient);
}

impl StateConstraint for AtPoses<'_> {
    fn linearize(&self, state: &[f64], add: &mut dyn FnMut(f64, &[f64])) {
        for tsr in self.0 {
            let find = |pose: &_, residuals: &mut _| tsr.add_residuals(pose, 0.0, residuals);
            with_gradients(tsr, state, find, |excess, gradient| add_both_sides(excess, 0.0, gradient, add));
        }
    }
}

impl StateConstraint for PathConstraints {
    fn linearize(&self, state: &[f64], add: &mut dyn FnMut(f64, &[f64])) {
        for tsr in &self.regions {
            // The motion keeps this far within each tolerance, and that is scaled to the margin.
            let margins = tsr.bounded_angles().map(|(_, tolerance)| (tolerance, (0.2 * tolerance).clamp(1e-4, 0.01)));
            let mut margins = margins.map(|(tolerance, margin)| (tolerance - margin, CONSTRAINT_MARGIN / margin));
            with_gradients(
                tsr,
                state,
                |pose, angles| tsr.add_angles(pose, angles),
                |angle, gradient| {
                    let Some((room, scale)) = margins.next() else { return };
                    gradient.iter_mut().for_each(|rate| *rate *= scale);
                    add_both_sides(angle * scale, room * scale, gradient, add);
                },
            );
        }
        for tsr in self.regions.iter().filter(|tsr| tsr.region != Region::Anywhere) {
            let mut columns = [[Vector::ZERO; 2]; MAX_JOINTS];
            let pose = tsr.chain.jacobian(state, &mut columns[..state.len()]);
            for (direction, offset, bound) in tsr.bounded_offsets(&pose) {
                add_bound(offset, bound, &mut columns.map(|[v, _]| direction.dot(v))[..state.len()], add);
            }
        }
        for joint in &self.joints {
            let mut gradient = [0.0; MAX_JOINTS];
            gradient[joint.column] = 1.0;
            add_bound(joint.offset(state), joint.half_width, &mut gradient[..state.len()], add);
        }
    }
}

/// Adds `-bound ≤ value ≤ bound`, scaled so that the bound itself is at minus the margin.
fn add_bound(value: f64, bound: f64, gradient: &mut [f64], add: &mut dyn FnMut(f64, &[f64])) {
    let margin = (0.05 * bound).clamp(1e-5, CONSTRAINT_MARGIN);
    let scale = CONSTRAINT_MARGIN / margin;
    gradient.iter_mut().for_each(|rate| *rate *= scale);
    add_both_sides(value * scale, (bound - margin) * scale, gradient, add);
}
