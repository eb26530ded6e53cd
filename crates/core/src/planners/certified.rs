//! From a planner's sampled path to a certified one.

use super::collision_predictor::CollisionPredictor;
use super::rrt_connect::Slide;
use super::{PlannerInfo, Search, Trees, rrt_connect};
use crate::space::State;

const MOST_REPAIRS: usize = 12;
/// A detour leaves the path this far from the blockage, in joint space.
const BACK_OFF: f32 = 0.2;
/// A detour that needs more than this is a new search.
const DETOUR_RANGE: f32 = 0.3;
const DETOUR_ROUNDS: usize = 14;
/// The samples along an edge get no closer than this many metres, however often a path fails.
const FINEST_SPACING: f32 = 0.001;

/// Runs a planner until one of its paths is certified.
pub(crate) fn find(planner: &PlannerInfo, search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    search.validity.checker.check_exactly_where_tight(&[&search.start, &search.goal]);
    loop {
        let sampled = (planner.plan)(search)?;
        if let Some(path) = certify(search, sampled) {
            return Some(path);
        }
        search.attempts += 1;
        search.validity.spacing = (search.validity.spacing / 2.0).max(FINEST_SPACING);
        search.validity.checker.set_exact(true);
    }
}

/// Skips every corner that it can, and certifies the edges that it keeps. `None` if a blocked one cannot be repaired.
pub(super) fn certify(search: &mut Search<'_, '_>, mut path: Vec<State>) -> Option<Vec<State>> {
    let (mut at, mut repairs) = (0, 0);
    while at + 1 < path.len() {
        let (validity, from) = (&mut *search.validity, path[at]);
        if validity.must_stop() {
            return None;
        }
        // The straight path was tried before any search.
        let last = path.len() - usize::from(at == 0);
        // Far corners are tried sparsely, which keeps a long path from costing its square.
        let nearer = |&to: &usize| to.checked_sub(1 + (to - at) / 4);
        let reached = std::iter::successors(Some(last - 1), nearer)
            .take_while(|&to| to > at + 1)
            .find(|&to| validity.check_and_certify(&[from, path[to]]));
        if let Some(to) = reached {
            path.drain(at + 1..to);
        } else if let Err(hit) = validity.certify_motion(&[from, path[at + 1]]) {
            repairs += 1;
            let was_exact = search.validity.checker.set_exact(true);
            // A detour is made of straight steps.
            let may_repair = repairs <= MOST_REPAIRS && search.validity.allows_any_line();
            let repaired = may_repair && repair(search, &mut path, at, hit.at as f32).is_some();
            search.validity.checker.set_exact(was_exact);
            if !repaired {
                return None;
            }
            continue;
        }
        at += 1;
    }
    Some(path)
}

/// Replaces the stretch of a path around the share `blocked` of the edge after corner `at` with a detour.
fn repair(search: &mut Search<'_, '_>, path: &mut Vec<State>, at: usize, blocked: f32) -> Option<()> {
    let (space, spacing) = (search.space, search.validity.spacing);
    // The first free state some steps from there, and the corner that follows it, walking along `corners`.
    let mut free_along = |corners: &mut dyn Iterator<Item = usize>| {
        let mut here = space.interpolate(&path[at], &path[at + 1], blocked);
        for corner in corners {
            while here != path[corner] {
                let share = BACK_OFF / space.apart(&here, &path[corner]);
                here = if share < 1.0 { space.interpolate(&here, &path[corner], share) } else { path[corner] };
                if search.validity.is_free(&here) {
                    return Some((here, corner));
                }
            }
        }
        None
    };
    let (before, _) = free_along(&mut (at..=at)).unwrap_or((path[at], at));
    let last = path.len() - 1;
    let (after, next) = free_along(&mut (at + 1..=last)).unwrap_or((path[last], last));
    search.validity.spacing = spacing / 3.0;
    let trees = Trees::new(search.validity, [before, after]);
    let detour =
        rrt_connect::connect(search, &mut Slide(&mut CollisionPredictor::plain()), &trees, DETOUR_RANGE, DETOUR_ROUNDS);
    search.validity.spacing = spacing;
    path.splice(at + 1..next, detour?);
    path.dedup();
    Some(())
}
