//! A start in motion. The search begins where the robot would stop, so that stopping first is a plan to fall back on.

use super::context::PlanningContext;
use super::outcome::{Failure, failure};
use super::path;
use super::problem::Problem;
use super::verify::{Verified, Verifier};
use crate::error::{Contact, Status};
use crate::space::Validity;
use crate::trajectory::{JointState, time_stop};

/// From the moving start to rest.
pub(super) struct Stop {
    pub trajectory: Verified,
    /// A certified polyline along it.
    pub waypoints: Vec<Vec<f64>>,
}

/// The first stop in closed form that is verified: with the joints together, or each as soon as it can.
pub(super) fn find_stop(
    context: &PlanningContext<'_>,
    problem: &Problem<'_>,
    validity: &mut Validity<'_>,
) -> Option<Stop> {
    let start = problem.moving.as_ref().filter(|start| context.contact(&start.positions).is_none())?;
    [true, false].into_iter().find_map(|is_together| {
        let candidate = time_stop(start, &problem.limits, is_together);
        let trajectory = Verifier::for_parts(context, problem).verify_part(&mut validity.checker, candidate).ok()?;
        Some(Stop { waypoints: path::along(context, trajectory.trajectory(), validity)?, trajectory })
    })
}

/// Says what the quickest stop runs into.
pub(super) fn too_fast(context: &PlanningContext<'_>, problem: &Problem<'_>, start: &JointState) -> Box<Failure> {
    let stop = time_stop(start, &problem.limits, false);
    let states = || (0..=200).map(|step| stop.sample(stop.duration() * f64::from(step) / 200.0).positions);
    let is_outside = |state: &[f64], column: usize| {
        !(problem.ranges[column][0]..=problem.ranges[column][1]).contains(&state[column])
    };
    let outside = states().find_map(|state| (0..state.len()).find(|&column| is_outside(&state, column)));
    let contact: Option<Contact> =
        outside.is_none().then(|| states().find_map(|state| context.contact(&state))).flatten();
    let why = match (outside, &contact) {
        (Some(column), _) => format!("joint '{}' passes its position limit", problem.group.joint_names[column]),
        (_, Some(contact)) => contact.to_string(),
        _ => "it breaks a constraint or the tool's speed limit, or passes too near to something".into(),
    };
    let message =
        format!("the start is too fast: no way on was found, and in the quickest stop {why}; stop the robot at once");
    failure(Status::StartTooFast, message, contact)
}
