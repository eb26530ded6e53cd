//! Times the path as it is, with its corners rounded. It serves where the optimizer does not run or finds nothing.

use super::context::PlanningContext;
use super::problem::Problem;
use super::verify::Verifier;
use crate::collision::{Checker, Curve};
use crate::constraints::CartesianLine;
use crate::trajectory::{CurveValidator, Trajectory, time_drive, time_path};

struct Corners<'a, 'v, 'c> {
    verifier: &'a mut Verifier<'v>,
    checker: &'a mut Checker<'c>,
    line: Option<&'a CartesianLine>,
}

impl CurveValidator for Corners<'_, '_, '_> {
    fn certify(&mut self, curve: &dyn Curve, knots: &[f64]) -> Result<(), f64> {
        self.verifier.certify(self.checker, curve, knots).map_err(|violation| violation.time)
    }

    fn passes(&self, corner: &[f64], nearest: &[f64]) -> bool {
        self.line.is_none_or(|line| line.are_within_tolerance(corner, nearest))
    }
}

/// Corners are rounded as widely as `verifier` allows. What it proves here, it need not prove again.
pub(super) fn time(
    context: &PlanningContext<'_>,
    problem: &Problem<'_>,
    waypoints: &[Vec<f64>],
    verifier: &mut Verifier<'_>,
    checker: &mut Checker<'_>,
) -> Trajectory {
    match context.space.car() {
        Some(car) => time_drive(car.stretches(waypoints), &problem.limits),
        None => time_path(waypoints, &problem.limits, &mut Corners { verifier, checker, line: problem.line.as_ref() }),
    }
}
