//! Learning ahead of requests: the routes that are used most are searched for again and shortened further.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Engine, Goal, Phase, Request, Watch, World};
use crate::error::Error;
use crate::memory::{GroupMemory, Route, RouteKind, lock};
use crate::pipeline::{self, PlanningContext, check_time_limit};
use crate::planners::{self, Effort};
use crate::robot::JointValues;
use crate::space::{State, TerminationCondition, Validity};

/// One search gets at most this long, so that a route that is sealed off does not take all the time.
const SEARCH_LIMIT: Duration = Duration::from_millis(250);
/// A route that has been practised this often has little left to gain.
const ENOUGH: u32 = 64;

/// A motion within this factor of its least duration has nothing to gain.
const FAST_ENOUGH: f32 = 1.01;
/// The optimizer's seeds each time that a motion is practised.
const SEEDS_A_ROUND: u32 = 6;
/// The share of the time that is kept for the paths.
const PATHS_SHARE: f64 = 0.2;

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
    /// The time that the motions lost, all added up.
    pub seconds_saved: f64,
}

impl Engine {
    /// Speeds up the remembered motions and shortens the remembered paths in a world, the often-used ones first, until `budget` is spent, nothing is left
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
            if let Some(last) = remembered.latest_context() {
                let earlier = positions.iter_mut().zip(last.posture.iter()).enumerate();
                earlier
                    .filter(|(joint, _)| !obstacles.positioned.contains(joint))
                    .for_each(|(_, (now, &then))| *now = then.into());
            }
            self.robot().assign(&mut positions, state, "the state")?;
            let limit = budget * (done as u32 + 1) / groups.len() as u32;
            let whole = TerminationCondition { began, limit, flags: [watch.cancel, None] };
            let mut context = self.context(world, group, &positions)?;
            context.watch = watch;
            // A robot follows the motions, so they get most of the time. What they leave goes to the paths.
            let for_motions = limit.saturating_sub(limit.saturating_sub(began.elapsed()).mul_f64(PATHS_SHARE));
            if self.options.optimize {
                let names = self.robot().joints.iter().map(|joint| joint.name.clone());
                let request =
                    Request::new(&group.name, names.zip(positions).collect(), Goal::Joints(JointValues::new()));
                self.practise_motions(
                    world,
                    (request, remembered),
                    TerminationCondition { limit: for_motions, ..whole },
                    watch,
                    &mut learned,
                );
            }
            practise(&mut context, whole, &mut learned);
        }
        Ok(learned)
    }

    /// Plans each remembered motion again from other seeds. The memory keeps whichever is fastest.
    fn practise_motions(
        &self,
        world: &World,
        (mut request, remembered): (Request, &GroupMemory),
        whole: TerminationCondition<'_>,
        watch: Watch<'_>,
        learned: &mut Learned,
    ) {
        let robot = self.robot();
        request.start.retain(|name, _| {
            robot.joint_index.get(name).is_some_and(|&joint| {
                robot.joints[joint].kind != crate::JointKind::Fixed && robot.joints[joint].mimic.is_none()
            })
        });
        let named = |state: &State| {
            JointValues::from_iter(remembered.joint_names.iter().cloned().zip(state.iter().map(|&x| x.into())))
        };
        while !whole.is_due(Instant::now(), 1.0) {
            let Some((motion, round)) = neediest(remembered, RouteKind::Motion) else { return };
            request.start.extend(named(&motion.corners[0]));
            request.goal = Goal::Joints(named(&motion.corners[motion.corners.len() - 1]));
            request.time_limit = Some(SEARCH_LIMIT.min(whole.limit.saturating_sub(whole.began.elapsed())));
            (request.planner, request.best_path, request.seed) =
                (planners::default_planner().name.into(), true, Some(self.options.seed ^ u64::from(round)));
            let Ok(plan) = pipeline::plan_with_seeds(self.resources(), world, &request, watch, SEEDS_A_ROUND) else {
                continue;
            };
            learned.attempts += 1;
            let new = lock(&remembered.motions).get(motion.id).cloned();
            if let Some(new) = new.filter(|new| new.length < 0.995 * motion.length) {
                learned.improvements += 1;
                learned.seconds_saved += plan.trajectory.duration() * f64::from(motion.length / new.length - 1.0);
            }
        }
    }
}

/// The route to practise next, and how often it will then have been.
fn neediest(remembered: &GroupMemory, kind: RouteKind) -> Option<(Arc<Route>, u32)> {
    let rounds = |route: &Route| route.practised.load(Ordering::Relaxed);
    let need = |route: &Route| f64::from(route.uses()).sqrt() / f64::from(rounds(route) + 1);
    let routes = lock(remembered.routes(kind));
    let open = routes
        .routes
        .iter()
        .filter(|route| rounds(route) < ENOUGH && (kind == RouteKind::Path || route.length > FAST_ENOUGH));
    open.max_by(|a, b| need(a).total_cmp(&need(b)))
        .map(|route| (Arc::clone(route), route.practised.fetch_add(1, Ordering::Relaxed) + 1))
}

fn practise<'a>(context: &mut PlanningContext<'a>, whole: TerminationCondition<'a>, learned: &mut Learned) {
    while !whole.is_due(Instant::now(), 1.0) {
        let limit = SEARCH_LIMIT.min(whole.limit.saturating_sub(whole.began.elapsed()));
        context.termination = TerminationCondition { began: Instant::now(), limit, ..whole };
        let Some(experience) = context.routes() else { return };
        let Some((route, round)) = neediest(&experience.group, RouteKind::Path) else { break };
        let mut validity = context.validity();
        context.enter(Phase::Shortening, Some(route.length), &validity);
        learned.attempts += 1;
        if let Some(path) = improve(context, &mut validity, &route, round) {
            let length = context.space.length(&path);
            learned.improvements += 1;
            learned.length_saved += f64::from(route.length - length).max(0.0);
            experience.replace_route(RouteKind::Path, &route, path, length, route.effort);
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
