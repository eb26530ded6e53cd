//! Brings a running motion to rest: along its own path if that is free, and otherwise by any way that is.

use super::context::PlanningContext;
use super::moving_start::{find_stop, too_fast};
use super::optimize::{constraints, first_verified};
use super::outcome::{Failure, failure};
use super::path::{self, Path};
use super::problem::Problem;
use super::verify::{Verified, Verifier};
use crate::constraints::StateConstraint;
use crate::error::Status;
use crate::space::Validity;
use crate::trajectory::{Boundary, Optimized, Seed, Trajectory, Tube, ease_off, time_stop};

/// Braking along a curve is expected to take this many times as long as the quickest stop.
const SLOWER: f64 = 1.3;

/// A stop that takes fewer seconds than this is too short to leave its path.
const BRIEF: f64 = 0.1;

/// `rest` is what is left of the running motion, from the problem's start on.
pub(super) fn brake<'v>(
    context: &'v PlanningContext<'v>,
    problem: &Problem<'_>,
    rest: &Trajectory,
    validity: &mut Validity<'v>,
) -> Result<(Path, Verified), Box<Failure>> {
    if let Some(contact) = context.contact(&problem.start) {
        return Err(failure(Status::StartInCollision, format!("the start is in collision: {contact}"), Some(contact)));
    }
    let (limits, start) = (&problem.limits, rest.sample(0.0));
    let accept = |candidate: Trajectory, validity: &mut Validity<'v>| {
        let candidate = Some(candidate).filter(|candidate| candidate.end().is_at_rest())?;
        let verified = Verifier::for_parts(context, problem).verify_part(&mut validity.checker, candidate).ok()?;
        Some((Path::new(context, path::along(context, verified.trajectory(), validity)?), verified))
    };
    let lead_in = ease_off(&start, limits);
    let from = lead_in.as_ref().map_or_else(|| start.clone(), Trajectory::end);
    let optimized = |tube: Option<&Tube<'_>>, seed: Seed, validity: &mut Validity<'v>| {
        let mut constraints = constraints(context, problem);
        constraints.path.extend(tube.map(|tube| tube as &dyn StateConstraint));
        let boundary = Boundary { start: Some(&from), is_end_free: true, ..Boundary::default() };
        let accept = |optimized: &mut Optimized, validity: &mut Validity<'v>| {
            let mut whole = lead_in.clone().unwrap_or_default();
            whole.append(optimized.trajectory(limits));
            accept(whole, validity)
        };
        first_verified(context, &constraints, (seed, boundary), f64::MAX, validity, accept).map(|found| found.1)
    };

    let quickest = time_stop(&from, limits, false);
    let (eased, seconds) = (lead_in.as_ref().map_or(0.0, Trajectory::duration), SLOWER * quickest.duration());
    let leverage: Vec<_> = context.space.weights()[..from.positions.len()].iter().map(|&lever| lever.into()).collect();
    let along_the_path = |validity: &mut Validity<'v>| {
        let slowed = |share: f64| rest.sample(eased + seconds * share * (1.0 - share / 2.0)).positions;
        let tube = Tube::around(rest, (eased + 2.0 * seconds).min(rest.duration()), &leverage);
        optimized(Some(&tube), Seed::from_curve(slowed, seconds), validity)
    };
    let in_closed_form = |validity: &mut Validity<'v>| {
        find_stop(context, problem, validity).map(|stop| (Path::new(context, stop.waypoints), stop.trajectory))
    };
    let noted = |note: &str, (mut path, verified): (Path, Verified)| {
        path.notes.push(note.into());
        (path, verified)
    };
    let is_stopping = rest.duration() <= eased + seconds;
    (is_stopping.then(|| accept(rest.clone(), validity)).flatten())
        .or_else(|| (quickest.duration() < BRIEF).then(|| accept(time_stop(&start, limits, true), validity)).flatten())
        .or_else(|| context.space.steering.is_straight().then(|| along_the_path(validity)).flatten())
        .or_else(|| in_closed_form(validity).map(|stop| noted("the stop leaves the path", stop)))
        .or_else(|| {
            let swerve = context
                .space
                .steering
                .is_straight()
                .then(|| optimized(None, Seed::from_trajectory(&quickest), validity));
            swerve.flatten().map(|stop| noted("the stop swerves off the path", stop))
        })
        .or_else(|| {
            accept(rest.clone(), validity).map(|stop| noted("there is no earlier stop than at the motion's end", stop))
        })
        .ok_or_else(|| too_fast(context, problem, &start))
}
