//! Takes out the stop between two items of a sequence.
//!
//! The motion around the stop is optimized again as one, which takes over from the first item and hands over to the second
//! while they move. A Cartesian move, and an item that is not to be optimized, is kept as it is outside the blend radius.

use super::{Planned, numbered};
use crate::constraints::{NearPoint, StateConstraint};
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

/// The shares of the radius that are used, until one gives a blend, and whether the whole first item may be replaced.
/// The last ones serve an item whose joints come in faster than the next lets them move.
const ATTEMPTS: [(f64, bool); 6] =
    [(0.98, true), (0.98, false), (0.6, false), (0.3, false), (0.1, false), (0.02, false)];
/// The share of an item's time that one blend may cut off, which leaves some for the blend at its other end.
const MOST_CUT: f64 = 0.6;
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
    let requests = [&joined.request, &next.request];
    let [keeps_first, keeps_second] = requests.map(|request| is_kept(request, resources));
    // The item that most of the new motion stands in for has the say.
    let [own, other] = if keeps_second { requests } else { [requests[1], requests[0]] };
    let (context, mut problem) = validate(resources, world, own, watch)?;
    let (_, other) = validate(resources, world, other, watch)?;
    if !context.space.steering.is_straight() {
        return Ok(None);
    }
    if keeps_first == keeps_second {
        let (own, after) = (problem.limits.clone(), next.solved.trajectory.trajectory());
        problem.limits.restrict(&other.limits);
        // Between two kept items the tool must get from the one's speed to the other's, so the higher cap holds.
        if keeps_first {
            problem.limits.tools = if own.tool_load(after) <= 1.0 { own.tools } else { other.limits.tools.clone() };
        }
    }
    problem
        .ranges
        .iter_mut()
        .zip(&other.ranges)
        .for_each(|(own, other)| *own = [own[0].min(other[0]), own[1].max(other[1])]);
    let line = problem.line.as_ref().or(other.line.as_ref());
    let tip = line.map_or_else(|| context.tip(problem.group), |line| line.chain.clone());
    let (before, after) = (joined.trajectory.trajectory(), next.solved.trajectory.trajectory());
    let corner = tip.pose(&after.positions[0]).translation;
    let may_replace_first = !keeps_first && (keeps_second || move_alike(requests));

    let mut validity = context.validity();
    let attempt = |(share, is_whole): (f64, bool)| {
        let ball = NearPoint { chain: &tip, centre: corner, radius: share * radius };
        let earliest = before.duration() - MOST_CUT * (before.duration() - joined.open_from);
        let leaves =
            if is_whole { joined.open_from } else { farthest_cut(before, [before.duration(), earliest], &ball) };
        let joins = if keeps_second {
            farthest_cut(after, [0.0, MOST_CUT * after.duration()], &ball)
        } else {
            after.duration()
        };
        // Unless it takes over or hands over within the radius, it must be told to pass there.
        let via = (is_whole && !keeps_second).then_some(&ball as &dyn StateConstraint);

        let (start, end) = (before.sample(leaves), after.sample(joins));
        let lead_in = ease_off(&start, &problem.limits);
        let from = lead_in.as_ref().map_or(start, Trajectory::end);
        let mut replaced =
            before.between(leaves + lead_in.as_ref().map_or(0.0, Trajectory::duration), before.duration());
        replaced.append(after.between(0.0, joins));
        let [start, end] = [&from, &end].map(|state| Some(state).filter(|state| !state.is_at_rest()));
        let accept = |optimized: &mut Optimized, validity: &mut Validity<'_>| {
            let mut middle = lead_in.clone().unwrap_or_default();
            middle.append(optimized.trajectory(&problem.limits));
            let within = NearPoint { radius, ..ball };
            let passes =
                cuts(&middle).chain([middle.duration()]).find(|&time| within.holds(&middle.sample(time).positions))?;
            let open_from = leaves + if keeps_second { middle.duration() } else { passes };
            let is_faster = middle.duration() < before.duration() - leaves + joins;
            let middle = Some(middle).filter(|middle| is_faster && context.contact(&middle.positions[0]).is_none())?;
            let middle = Verifier::for_parts(&context, &problem).verify_part(&mut validity.checker, middle).ok()?;
            let whole = joined.trajectory.between(0.0, leaves).then(middle).ok()?;
            Some((whole.then(next.solved.trajectory.between(joins, after.duration())).ok()?, open_from))
        };
        let seeded = (Seed::from_trajectory(&replaced), Boundary { start, end, via, ..Boundary::default() });
        let is_a_blend = (start.is_some() || end.is_some() || via.is_some()) && replaced.duration() > STEP;
        is_a_blend.then(|| {
            first_verified(&context, &constraints(&context, &problem), seeded, f64::MAX, &mut validity, accept)
        })?
    };
    let blended = ATTEMPTS.into_iter().filter(|&(_, is_whole)| may_replace_first || !is_whole).find_map(attempt);
    context.check_cancelled()?;
    Ok(blended.map(|found| found.1))
}

/// Whether an item's way matters, and not only its goal.
fn is_kept(request: &Request, resources: Resources<'_>) -> bool {
    matches!(request.goal, Goal::Cartesian(_))
        || request.straight_only
        || !request.optimize.unwrap_or(resources.options.optimize)
}

/// Whether two requests differ only in their ends, so that one motion can serve both.
fn move_alike([first, second]: [&Request; 2]) -> bool {
    let Request { start, start_velocities, start_accelerations, is_start_exact, goal, joint_tolerances, .. } =
        second.clone();
    *second
        == Request {
            start,
            start_velocities,
            start_accelerations,
            is_start_exact,
            goal,
            joint_tolerances,
            ..first.clone()
        }
}

/// The times at which a motion can be cut.
fn cuts(motion: &Trajectory) -> impl DoubleEndedIterator<Item = f64> {
    motion.time.windows(2).flat_map(|ends| {
        let steps = ((ends[1] - ends[0]) / STEP).floor().max(1.0) as usize;
        (0..steps).map(move |step| ends[0] + step as f64 * STEP)
    })
}

/// Going from one time towards another, the last at which a motion can be cut while it is still in the ball.
fn farthest_cut(motion: &Trajectory, [from, towards]: [f64; 2], ball: &NearPoint<'_>) -> f64 {
    let mut times: Vec<_> =
        cuts(motion).filter(|time| (from.min(towards)..=from.max(towards)).contains(time)).collect();
    if towards < from {
        times.reverse();
    }
    times.into_iter().take_while(|&time| ball.holds(&motion.sample(time).positions)).last().unwrap_or(from)
}
