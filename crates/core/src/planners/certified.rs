//! From a planner's sampled path to a certified one.

use super::collision_predictor::CollisionPredictor;
use super::path_repair::PathRepair;
use super::rrt_connect::Slide;
use super::{Effort, PlannerInfo, Search, Trees, rrt_connect, shorten, shortener};
use crate::space::State;

const MOST_PUSHES: usize = 6;
const MOST_REPAIRS: usize = 12;
/// A detour leaves the path this far from the blockage, in joint space.
const BACK_OFF: f32 = 0.2;
/// A detour that needs more than this is a new search.
const DETOUR_RANGE: f32 = 0.3;
const DETOUR_ROUNDS: usize = 14;
/// The samples along an edge get no closer than this many metres, however often a path fails.
const FINEST_SPACING: f32 = 0.001;

/// Runs a planner until one of its paths is shortened and certified.
pub(crate) fn find(planner: &PlannerInfo, search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    search.validity.checker.check_exactly_where_tight(&[&search.start, &search.goal]);
    loop {
        let sampled = (planner.plan)(search)?;
        // A push would spoil a path that is already near the shortest.
        let finish = if planner.refines_its_paths() { certify_then_shorten } else { finish };
        if let Some(path) = finish(search, sampled) {
            return Some(path);
        }
        search.attempts += 1;
        search.validity.spacing = (search.validity.spacing / 2.0).max(FINEST_SPACING);
        search.validity.checker.set_exact(true);
    }
}

/// Shortens a sampled path and certifies it. `None` if a blocked edge cannot be repaired.
pub(super) fn finish(search: &mut Search<'_, '_>, sampled: Vec<State>) -> Option<Vec<State>> {
    if search.finished.contains(&sampled) {
        return Some(sampled);
    }
    shorten_then_certify(search, &sampled).or_else(|| certify_then_shorten(search, sampled))
}

fn certify_then_shorten(search: &mut Search<'_, '_>, sampled: Vec<State>) -> Option<Vec<State>> {
    let mut path = certify(search, sampled)?;
    shorten(search.validity, &mut path, Effort::Quick);
    search.finished.push(path.clone());
    Some(path)
}

/// For a planner that can go on without an edge: a certified path, which is the sampled one or shorter, or else the
/// index of an edge that is blocked.
pub(super) fn certify_or_refute(search: &mut Search<'_, '_>, sampled: Vec<State>) -> Result<Vec<State>, usize> {
    match shorten_then_certify(search, &sampled) {
        Some(path) => Ok(path),
        None => search.validity.blocked_edge(&sampled).map_or(Ok(sampled), Err),
    }
}

/// Where samples cost less than proofs, only the shortened path is proved. It nearly always holds, or does after a
/// push.
fn shorten_then_certify(search: &mut Search<'_, '_>, sampled: &[State]) -> Option<Vec<State>> {
    let validity = &mut *search.validity;
    if !validity.allows_any_line() || !validity.checker.uses_spheres() {
        return None;
    }
    let (mut path, mut at) = (sampled.to_vec(), 0);
    while at + 2 < path.len() && !validity.must_stop() {
        skip_corners(&mut path, at, |edge| validity.check_path(edge));
        at += 1;
    }
    shortener::shorten_unproved(validity, &mut path);
    let mut repair = PathRepair::new(path);
    (!validity.must_stop() && repair.clear(validity, MOST_PUSHES)).then(|| {
        search.finished.push(repair.path.clone());
        repair.path
    })
}

/// Joins corner `at` to the farthest one to which an edge `is_free`, if that is not the next.
fn skip_corners(path: &mut Vec<State>, at: usize, mut is_free: impl FnMut(&[State]) -> bool) -> bool {
    // The straight path was tried before any search.
    let last = path.len() - usize::from(at == 0);
    // Far corners are tried sparsely, which keeps a long path from costing its square.
    let nearer = |&to: &usize| to.checked_sub(1 + (to - at) / 4);
    let mut corners = std::iter::successors(Some(last - 1), nearer).take_while(|&to| to > at + 1);
    corners.find(|&to| is_free(&[path[at], path[to]])).map(|to| path.drain(at + 1..to).count()).is_some()
}

/// Skips every corner that it can, and certifies the edges that it keeps. `None` if a blocked one cannot be repaired.
pub(super) fn certify(search: &mut Search<'_, '_>, mut path: Vec<State>) -> Option<Vec<State>> {
    let (mut at, mut repairs) = (0, 0);
    while at + 1 < path.len() {
        let (validity, from) = (&mut *search.validity, path[at]);
        if validity.must_stop() {
            return None;
        }
        if !skip_corners(&mut path, at, |edge| validity.check_and_certify(edge))
            && let Err(hit) = validity.certify_motion(&[from, path[at + 1]])
        {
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
