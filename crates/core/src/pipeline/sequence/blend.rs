//! Takes out the stop between two items of a sequence.
//!
//! A Cartesian move is kept as it is outside the blend radius. The rest is optimized again as one motion, which takes
//! over from the first item and hands over to the second while they move. One of those states is within the radius.

use super::{Planned, numbered};
use crate::pipeline::context::Resources;
use crate::pipeline::optimize::{constraints, first_verified};
use crate::pipeline::outcome::Failure;
use crate::pipeline::plan::Solved;
use crate::pipeline::validate::validate;
use crate::pipeline::verify::{Verified, Verifier};
use crate::pipeline::watch::Watch;
use crate::pipeline::world::World;
use crate::request::{Goal, Request, SequenceItem};
use crate::space::Validity;
use crate::trajectory::{Boundary, Optimized, Seed, Trajectory, ease_off};

/// The shares of the radius at which the items are cut, until one gives a blend.
const CUTS: [f64; 3] = [0.98, 0.6, 0.3];
/// Seconds. A motion is cut at whole steps from its points, so that no two points are nearer than this.
const STEP: f64 = 2e-3;

/// The sequence so far.
struct Joined {
    trajectory: Verified,
    /// The last item, and the time from which on it may be replaced.
    request: Request,
    open_from: f64,
}

pub(super) fn join(
    resources: Resources<'_>,
    world: &World,
    items: &[SequenceItem],
    planned: Vec<Planned>,
    watch: Watch<'_>,
) -> Result<Solved, Box<Failure>> {
    let mut planned = planned.into_iter();
    let Planned { request, solved: Solved { joint_names, mut path, trajectory, .. } } =
        planned.next().expect("it has items");
    path.notes = path.notes.iter().map(|note| format!("item 1: {note}")).collect();
    let mut joined = Joined { trajectory, request, open_from: 0.0 };
    for (index, (next, SequenceItem { blend_radius, .. })) in planned.zip(items).enumerate() {
        let blended = (*blend_radius > 0.0).then(|| blend(resources, world, (&joined, &next), *blend_radius, watch));
        let blended = blended.transpose().map_err(|failure| numbered(index, failure))?.flatten();
        if *blend_radius > 0.0 && blended.is_none() {
            path.notes
                .push(format!("item {}: no blend was found within its radius, so the motion stops there", index + 1));
        }
        let Planned { request, solved } = next;
        let stopped_at = joined.trajectory.trajectory().duration();
        let (trajectory, open_from) = match blended {
            Some(blended) => blended,
            None => (joined.trajectory.then(solved.trajectory)?, stopped_at),
        };
        joined = Joined { trajectory, request, open_from };
        path.notes.extend(solved.path.notes.iter().map(|note| format!("item {}: {note}", index + 2)));
        path.waypoints.extend(solved.path.waypoints.into_iter().skip(1));
        (path.length, path.goal_index) = (path.length + solved.path.length, solved.path.goal_index);
        path.fraction = path.fraction.min(solved.path.fraction);
    }
    let (context, _) = validate(resources, world, &joined.request, watch)?;
    Ok(Solved::new(&context, joint_names, path, joined.trajectory))
}

/// The sequence with the next item blended in, and the time from which on that may be replaced in turn.
fn blend(
    resources: Resources<'_>,
    world: &World,
    (joined, next): (&Joined, &Planned),
    radius: f64,
    watch: Watch<'_>,
) -> Result<Option<(Verified, f64)>, Box<Failure>> {
    let [from_line, to_line] =
        [&joined.request, &next.request].map(|request| matches!(request.goal, Goal::Cartesian(_)));
    let (before, after) = (joined.trajectory.trajectory(), next.solved.trajectory.trajectory());
    // The item that most of the new motion stands in for has the say.
    let [own, other] = if to_line { [&joined.request, &next.request] } else { [&next.request, &joined.request] };
    let (context, mut problem) = validate(resources, world, own, watch)?;
    let (_, other) = validate(resources, world, other, watch)?;
    if !context.space.steering.is_straight() {
        return Ok(None);
    }
    if from_line == to_line {
        problem.limits.restrict(&other.limits);
    }
    problem
        .ranges
        .iter_mut()
        .zip(&other.ranges)
        .for_each(|(own, other)| *own = [own[0].min(other[0]), own[1].max(other[1])]);
    let tip = problem
        .line
        .as_ref()
        .or(other.line.as_ref())
        .map_or_else(|| context.tip(problem.group), |line| line.chain.clone());
    let corner = tip.pose(&after.positions[0]).translation;
    let mut validity = context.validity();
    let attempt = |share: f64| {
        let is_near = |state: &[f64]| tip.pose(state).translation.distance(corner) <= share * radius;
        // A short item keeps half of itself for the blend at its other end.
        let earliest = joined.open_from.max(before.duration() - 0.6 * (before.duration() - joined.open_from).max(0.0));
        let leaves = if to_line && !from_line {
            joined.open_from
        } else {
            farthest_cut(before, [before.duration(), earliest], &is_near)
        };
        let joins =
            if to_line { farthest_cut(after, [0.0, 0.6 * after.duration()], &is_near) } else { after.duration() };

        let (start, end) = (before.sample(leaves), after.sample(joins));
        let lead_in = ease_off(&start, &problem.limits);
        let from = lead_in.as_ref().map_or(start, Trajectory::end);
        let mut replaced =
            before.between(leaves + lead_in.as_ref().map_or(0.0, Trajectory::duration), before.duration());
        replaced.append(after.between(0.0, joins));
        let [start, end] = [&from, &end].map(|state| Some(state).filter(|state| !state.is_at_rest()));
        let accept = |optimized: &mut Optimized, validity: &mut Validity<'_>| {
            let mut candidate = lead_in.clone().unwrap_or_default();
            candidate.append(optimized.trajectory(&problem.limits));
            let is_faster = candidate.duration() < before.duration() - leaves + joins;
            let is_free = context.contact(&candidate.positions[0]).is_none();
            let verifier = || Verifier::for_parts(&context, &problem);
            let middle =
                (is_faster && is_free).then(|| verifier().verify_part(&mut validity.checker, candidate))?.ok()?;
            let open_from = leaves + if to_line { middle.trajectory().duration() } else { 0.0 };
            let whole = joined.trajectory.between(0.0, leaves).then(middle).ok()?;
            Some((whole.then(next.solved.trajectory.between(joins, after.duration())).ok()?, open_from))
        };
        let problem = (
            Seed::from_trajectory(&replaced),
            Boundary { start, end, ..Boundary::default() },
            constraints(&context, &problem),
        );
        let is_moving = start.is_some() || end.is_some();
        is_moving
            .then(|| first_verified(&context, &problem.2, (problem.0, problem.1), f64::MAX, &mut validity, accept))?
    };
    let blended = CUTS.into_iter().find_map(attempt).map(|found| found.1);
    context.check_cancelled()?;
    Ok(blended)
}

/// Going from one time towards another, the last at which a motion can be cut while it is still near.
fn farthest_cut(motion: &Trajectory, [from, towards]: [f64; 2], is_near: &dyn Fn(&[f64]) -> bool) -> f64 {
    let within = |ends: &[f64]| {
        let (first, steps) = (ends[0], ((ends[1] - ends[0]) / STEP).floor().max(1.0) as usize);
        (0..steps).map(move |step| first + step as f64 * STEP)
    };
    let mut times: Vec<_> = motion
        .time
        .windows(2)
        .flat_map(within)
        .filter(|time| (from.min(towards)..=from.max(towards)).contains(time))
        .collect();
    if towards < from {
        times.reverse();
    }
    times.into_iter().take_while(|&time| is_near(&motion.sample(time).positions)).last().unwrap_or(from)
}
