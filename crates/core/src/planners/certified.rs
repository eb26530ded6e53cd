//! From a planner's sampled path to a certified one.

use super::{PlannerInfo, Search, rrt_connect};
use crate::space::{State, Validity};

const MOST_REPAIRS: usize = 12;

/// The straight path, if it is free.
pub(crate) fn straight(validity: &mut Validity<'_>, start: State, goal: State) -> Option<Vec<State>> {
    (validity.glance(&start, &goal) && validity.certify(&start, &goal).is_ok()).then(|| vec![start, goal])
}

/// Runs a planner until one of its paths is certified.
pub(crate) fn find(planner: &PlannerInfo, search: &mut Search<'_, '_>) -> Option<Vec<State>> {
    loop {
        let t = std::time::Instant::now();
        let sampled = (planner.plan)(search)?;
        stat!(0, t.elapsed().as_nanos());
        stat!(6, sampled.len());
        let t = std::time::Instant::now();
        let path = certify(search, sampled);
        stat!(1, t.elapsed().as_nanos());
        if path.is_some() {
            return path;
        }
        stat!(5, 1);
        search.validity.spacing /= 2.0;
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
        let last = path.len() - usize::from(at == 0);
        let reached = (at + 2..last).rfind(|&to| validity.glance(&from, &path[to]) && validity.certify(&from, &path[to]).is_ok());
        if let Some(to) = reached {
            path.drain(at + 1..to);
        } else if let Err(hit) = validity.certify(&from, &path[at + 1]) {
            repairs += 1;
            stat!(4, 1);
            let detour = (repairs <= MOST_REPAIRS).then(|| detour(search, from, path[at + 1], hit.at as f32))??;
            path.splice(at..at + 2, detour);
            continue;
        }
        at += 1;
    }
    Some(path)
}

/// A way from `from` to `to` that leaves the edge between them only around the share `blocked` of it.
fn detour(search: &mut Search<'_, '_>, from: State, to: State, blocked: f32) -> Option<Vec<State>> {
    let (space, spacing) = (search.space, search.validity.spacing);
    let step = tune!("DS", 0.2) / space.distance(&from, &to);
    let mut free_towards = |end: State, step: f32| {
        let shares = (1..).map(|i| blocked + step * i as f32).take_while(|share| (0.0..1.0).contains(share));
        shares.map(|share| space.interpolate(&from, &to, share)).find(|state| search.validity.is_free(state)).unwrap_or(end)
    };
    let ends = [free_towards(from, -step), free_towards(to, step)];
    search.validity.spacing = spacing * tune!("DF", 0.3);
    let around = rrt_connect::connect(search, ends, tune!("DR", 0.3), 200);
    search.validity.spacing = spacing;
    let mut path = [vec![from], around?, vec![to]].concat();
    path.dedup();
    Some(path)
}
