//! For a request that wants the best path: searches again and again, and keeps the shortest.

use super::context::PlanningContext;
use super::endpoints::Endpoints;
use super::goal_sampler::Endpoint;
use super::solve::{FIRST_TURN, Solution, search_for, straight};
use super::watch::Phase;
use crate::planners::{self, Effort};
use crate::space::Validity;

/// How many of the nearest goals take turns, and after how many turns more are sampled.
const GOALS: usize = 8;

/// It goes on until the time is up, or no goal is nearer than the best path is long.
pub(super) fn improve<'v>(
    context: &'v PlanningContext<'v>,
    Endpoints { start, goals }: &mut Endpoints<'_>,
    mut best: Solution,
    validity: &mut Validity<'v>,
) -> Solution {
    let (space, start) = (&context.space, start.state);
    context.enter(Phase::Shortening, None, validity);
    validity.announce(space.length(&best.path));
    planners::shorten(validity, &mut best.path, Effort::Careful);
    let (turn, mut round) = (FIRST_TURN.max(2 * validity.checker.checked), 0);
    while !validity.must_stop_refining(true) {
        if round % GOALS == 0 {
            goals.sample_more(validity);
        }
        round += 1;
        let is_nearer = |goal: &&Endpoint| space.distance(&start, &goal.state) < 0.999 * space.length(&best.path);
        let Some(goal) = goals.found.iter().chain([&best.goal]).filter(is_nearer).take(GOALS).cycle().nth(round) else {
            break;
        };
        let found = straight(validity, start, goal)
            .or_else(|| search_for(context, validity, start, std::slice::from_ref(goal), Some(turn)));
        let Some(mut found) = found else { continue };
        planners::shorten(validity, &mut found.path, Effort::Careful);
        if space.length(&found.path) < space.length(&best.path) {
            best = found;
            validity.announce(space.length(&best.path));
        }
    }
    Solution { is_new: true, ..best }
}
