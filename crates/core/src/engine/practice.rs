//! Learning ahead of requests: the routes that are used most are searched for again and shortened further.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Engine, Phase, Watch, World};
use crate::error::Error;
use crate::memory::{Route, lock};
use crate::pipeline::{PlanningContext, check_time_limit};
use crate::planners::{self, Effort};
use crate::robot::JointValues;
use crate::space::{State, TerminationCondition, Validity};

/// One search gets at most this long, so that a route that is sealed off does not take all the time.
const SEARCH_LIMIT: Duration = Duration::from_millis(250);
/// A route that has been practised this often has little left to gain.
const ENOUGH: u32 = 64;

/// What [`Engine::learn`] achieved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Learned {
    /// How many times a route was worked on. It is 0 when none has anything left to gain.
    pub attempts: u64,
    /// How many times that made one shorter, or mended one that the scene now blocks.
    pub improvements: u64,
    /// The length that the routes lost, all added up.
    pub length_saved: f64,
}

impl Engine {
    /// Shortens the remembered routes in a world, the often-used ones first, until `budget` is spent, nothing is left
    /// to gain, or the watch cancels it. The joints around each group are where `state` says, or else the scene, or
    /// else where they were at the group's last request.
    ///
    /// # Errors
    /// The cache is off, or a joint or the budget is not valid.
    pub fn learn(
        &self,
        world: &World,
        state: &JointValues,
        budget: Duration,
        watch: Watch<'_>,
    ) -> Result<Learned, Error> {
        let (began, budget, obstacles) = (Instant::now(), check_time_limit(budget)?, world.obstacles(&self.model)?);
        let (groups, mut learned) = (self.remembered_groups(self.memory()?), Learned::default());
        for (done, (group, remembered)) in groups.iter().enumerate() {
            let mut positions = obstacles.positions.clone();
            if let Some(last) = lock(&remembered.instances).batches.back() {
                let earlier = positions.iter_mut().zip(last.context.posture.iter()).enumerate();
                earlier
                    .filter(|(joint, _)| !obstacles.positioned.contains(joint))
                    .for_each(|(_, (now, &then))| *now = then.into());
            }
            self.robot().assign(&mut positions, state, "the state")?;
            let limit = budget * (done as u32 + 1) / groups.len() as u32;
            let mut context = self.context(world, group, &positions)?;
            context.watch = watch;
            practise(&mut context, TerminationCondition { began, limit, flags: [watch.cancel, None] }, &mut learned);
        }
        Ok(learned)
    }
}

fn practise<'a>(context: &mut PlanningContext<'a>, whole: TerminationCondition<'a>, learned: &mut Learned) {
    let need = |route: &Route| f64::from(route.uses()).sqrt() / f64::from(route.practised.load(Ordering::Relaxed) + 1);
    while !whole.is_due(Instant::now(), 1.0) {
        let limit = SEARCH_LIMIT.min(whole.limit.saturating_sub(whole.began.elapsed()));
        context.termination = TerminationCondition { began: Instant::now(), limit, ..whole };
        let Some(experience) = context.routes() else { return };
        let roadmap = lock(&experience.group.roadmap);
        let open = roadmap.routes.iter().filter(|route| route.practised.load(Ordering::Relaxed) < ENOUGH);
        let Some(route) = open.max_by(|a, b| need(a).total_cmp(&need(b))).cloned() else { break };
        drop(roadmap);
        let round = route.practised.fetch_add(1, Ordering::Relaxed) + 1;
        let mut validity = context.validity();
        context.enter(Phase::Shortening, Some(route.length), &validity);
        learned.attempts += 1;
        if let Some(path) = improve(context, &mut validity, &route, round) {
            let length = context.space.length(&path);
            learned.improvements += 1;
            learned.length_saved += f64::from(route.length - length).max(0.0);
            experience.replace_route(&route, path, length);
        }
        context.retire(&mut validity);
    }
}

/// A better path between a route's ends, if one is found.
fn improve<'v>(
    context: &'v PlanningContext<'_>,
    validity: &mut Validity<'v>,
    route: &Route,
    round: u32,
) -> Option<Vec<State>> {
    let (space, ends) = (validity.space, [route.corners[0], route.corners[route.corners.len() - 1]]);
    if route.corners.iter().any(|corner| !space.satisfies_bounds(corner))
        || validity.checker.contact(&[&ends[0], &ends[1]]).is_some()
    {
        return None;
    }
    let is_free = validity.certify_motion(&route.corners).is_ok();
    let mut path = match is_free && round == 1 {
        true => route.corners.clone(),
        false => planners::find(context.planner, &mut context.search(validity, ends, round.into()))?,
    };
    planners::shorten(validity, &mut path, Effort::Careful);
    (!is_free || space.length(&path) < 0.995 * route.length).then_some(path)
}
