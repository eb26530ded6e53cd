//! Answers a request from the routes of earlier ones, with no search.

use super::path_repair::PathRepair;
use super::{Search, SettingInfo, certified};
use crate::memory::{Candidate, Experience, RouteKind, lock};
use crate::space::{Space, State, Validity};

pub(super) const ROUTES: SettingInfo = SettingInfo {
    name: "routes",
    summary: "How many remembered routes are tried before a search; 0 turns the roadmap off",
    default: 8.0,
    min: 0.0,
    max: 256.0,
};

/// How far a route's ends may be from a request's, in metres of the robot's motion, with no routes and at most. It
/// grows with each route, because a new route adds more to a small memory than to a full one.
const SEARCH_RADIUS: [f32; 2] = [0.3, 1.2];
const RADIUS_PER_ROUTE: f32 = 0.004;
/// A route whose ends are this near is worth a detour.
const REPAIR_RADIUS: f32 = 0.3;
/// A pushed route is not kept beside another whose ends are this near, since each route slows every lookup a little.
const CROWDED: f32 = 0.06;
/// How many routes are compared at a time, the nearest first.
const COMPARED: usize = 3;
/// How often each route is pushed, and how often all are together.
const PUSHES: [usize; 2] = [6, 24];
/// A joint that moves the robot by this many metres a radian, or more, keeps a route's corners as they are.
const FIRM_LEVER: f32 = 0.5;

/// A certified path from the memory.
pub(crate) enum Recalled {
    /// A route served as it was, or bent to the request's ends.
    Whole(Vec<State>),
    /// A route had to be repaired, so it is worth shortening and keeping.
    Repaired(Vec<State>),
}

pub(super) fn candidates(search: &Search<'_, '_>) -> Vec<Candidate> {
    let Some(experience) = search.experience else { return Vec::new() };
    let mut roadmap = lock(&experience.group.roadmap);
    let radius = (SEARCH_RADIUS[0] + RADIUS_PER_ROUTE * roadmap.routes.len() as f32).min(SEARCH_RADIUS[1]);
    let (ends, count) = ([&search.start, &search.goal], search.settings.get(&ROUTES) as usize);
    roadmap.near(search.space, search.validity.checker.width(), ends, count, radius)
}

pub(crate) fn recall(search: &mut Search<'_, '_>) -> Option<Recalled> {
    let (experience, space, ends) = (search.experience?, search.space, [search.start, search.goal]);
    let (candidates, mut pushes) = (candidates(search), 0);
    let mut familiar = candidates.iter().filter(|candidate| experience.is_familiar(&candidate.route)).peekable();
    let Some(&nearest) = familiar.peek() else {
        // A route from another scene is seldom free here, so it gets a coarse check at most.
        let foreign = FittedRoute::new(space, candidates.first()?, ends);
        return search.validity.check_and_certify(&foreign.path).then(|| foreign.accept(search.validity, experience));
    };
    while familiar.peek().is_some() && pushes < PUSHES[1] {
        let mut offers: Vec<_> =
            familiar.by_ref().take(COMPARED).map(|route| FittedRoute::new(space, route, ends)).collect();
        offers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        for offer in offers {
            if offer.is_still_free(search.validity, experience) {
                return Some(offer.accept(search.validity, experience));
            }
            let mut repair = PathRepair::new(offer.path);
            if repair.clear(search.validity, PUSHES[0]) {
                let is_new = nearest.distance > CROWDED || offer.candidate.distance == 0.0;
                if repair.pushes > 0 && is_new {
                    experience.add_route(
                        repair.path.clone(),
                        space.length(&repair.path),
                        offer.candidate.route.effort.into(),
                    );
                }
                return Some(FittedRoute { path: repair.path, ..offer }.accept(search.validity, experience));
            }
            pushes += repair.pushes;
        }
    }
    (nearest.distance < REPAIR_RADIUS).then_some(())?;
    let mut path = [vec![ends[0]], nearest.corners(), vec![ends[1]]].concat();
    path.dedup();
    certified::certify(search, path).map(Recalled::Repaired)
}

/// A route fitted to a request.
struct FittedRoute<'a> {
    candidate: &'a Candidate,
    path: Vec<State>,
    /// Its length, and more the farther it was bent, since that makes it likelier to be blocked.
    cost: f32,
}

impl<'a> FittedRoute<'a> {
    fn new(space: &Space, candidate: &'a Candidate, [start, goal]: [State; 2]) -> Self {
        let mut path = candidate.corners();
        let last = path.len() - 1;
        // Joints that move the robot little take up the change of the ends all along the route, which keeps it short.
        // The others keep its corners, where they are known to clear the obstacles.
        let give = space.leverage.zip(&space.leverage, |lever, _| (1.0 - lever / FIRM_LEVER).max(0.0));
        let shifts = [space.delta(&path[0], &start), space.delta(&path[last], &goal)]
            .map(|shift| shift.zip(&give, |x, give| x * give));
        if candidate.distance > 0.0 {
            let (mut along, mut before) = (0.0, path[0]);
            for corner in &mut path[1..last] {
                along +=
                    space.distance(&std::mem::replace(&mut before, *corner), corner) / candidate.route.length.max(1e-6);
                *corner = space.clamp(&(*corner + shifts[0] * (1.0 - along) + shifts[1] * along));
            }
        }
        // A stored corner may be outside limits that have been narrowed since. One that is only wound keeps its proof.
        let outside = path[1..last].iter_mut().filter(|corner| space.clamp(corner) != space.wrap(corner));
        outside.for_each(|corner| *corner = space.clamp(corner));
        (path[0], path[last]) = (start, goal);
        Self { cost: space.length(&path) + 2.0 * candidate.distance, candidate, path }
    }

    fn is_unchanged(&self) -> bool {
        self.candidate.distance == 0.0 && self.path == self.candidate.corners()
    }

    /// Whether it is the route itself, and is clear of whatever is new since that was proved.
    fn is_still_free(&self, validity: &mut Validity<'_>, experience: &Experience<'_>) -> bool {
        self.is_unchanged()
            && match experience.settled(&self.candidate.route) {
                Some(settled) => validity.recertify_motion(&self.path, &settled).is_ok(),
                None => validity.certify_motion(&self.path).is_ok(),
            }
    }

    /// Notes that its path is proved free.
    fn accept(self, validity: &mut Validity<'_>, experience: &Experience<'_>) -> Recalled {
        let route = &self.candidate.route;
        if self.is_unchanged() {
            *lock(&route.proof) = Some(experience.context.clone());
        }
        experience.use_route(RouteKind::Path, route);
        validity.saved += u64::from(route.effort);
        Recalled::Whole(self.path)
    }
}
