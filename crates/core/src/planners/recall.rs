//! Answers a request from the routes of earlier ones, with no search.

use super::{Search, SettingInfo, certified};
use crate::memory::{Candidate, Experience, lock};
use crate::space::{Space, State, Validity};

pub(super) const ROUTES: SettingInfo = SettingInfo {
    name: "routes",
    summary: "How many remembered routes are tried before a search; 0 turns the roadmap off",
    default: 8.0,
    min: 0.0,
    max: 256.0,
};

/// How far a route's ends may be from a request's, in metres of the robot's motion, to be tried and to be repaired.
const REACH: f32 = 0.6;
const REPAIR_REACH: f32 = 0.3;
/// A joint that moves the robot by this many metres a radian, or more, keeps a route's corners as they are.
const FIRM_LEVER: f32 = 0.4;

/// A certified path from the memory.
pub(crate) enum Recalled {
    /// A route served as it was, or bent to the request's ends.
    Whole(Vec<State>),
    /// A route had to be repaired, so it is worth shortening and keeping.
    Repaired(Vec<State>),
}

pub(crate) fn recall(search: &mut Search<'_, '_>) -> Option<Recalled> {
    let (experience, space, ends) = (search.experience?, search.space, [search.start, search.goal]);
    let count = search.settings.get(&ROUTES) as usize;
    let mut candidates = experience.routes_near(search.validity, ends.each_ref(), count, REACH);
    // A route from another scene is seldom free here, so it gets a glance at most.
    let stranger = candidates
        .extract_if(.., |candidate| !experience.is_familiar(&candidate.route))
        .collect::<Vec<_>>()
        .into_iter()
        .next();
    let mut offers: Vec<_> = candidates.iter().map(|candidate| Offer::new(space, candidate, ends)).collect();
    offers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let looks_free =
        |offer: &Offer<'_>| offer.path.windows(2).rev().all(|edge| search.validity.glance(&edge[0], &edge[1]));
    offers.extend(stranger.as_ref().map(|stranger| Offer::new(space, stranger, ends)).filter(looks_free));
    for offer in &mut offers {
        if offer.is_proved(search.validity, experience) {
            experience.use_route(&offer.candidate.route);
            search.validity.saved += u64::from(offer.candidate.route.effort);
            return Some(Recalled::Whole(std::mem::take(&mut offer.path)));
        }
    }
    let nearest = candidates.first().filter(|candidate| candidate.distance < REPAIR_REACH)?;
    let mut path = [vec![ends[0]], nearest.corners(), vec![ends[1]]].concat();
    path.dedup();
    let repaired = certified::certify(search, path)?;
    Some(Recalled::Repaired(repaired))
}

/// A route fitted to a request.
struct Offer<'a> {
    candidate: &'a Candidate,
    path: Vec<State>,
    /// Its length, and more the farther it was bent, since that makes it likelier to be blocked.
    cost: f32,
}

impl<'a> Offer<'a> {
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
        // A stored corner may be outside limits that have been narrowed since.
        path[1..last].iter_mut().for_each(|corner| *corner = space.clamp(corner));
        (path[0], path[last]) = (start, goal);
        Self { cost: space.length(&path) + candidate.distance, candidate, path }
    }

    fn is_proved(&self, validity: &mut Validity<'_>, experience: &Experience<'_>) -> bool {
        let (route, path) = (&self.candidate.route, &self.path);
        let is_unchanged = self.candidate.distance == 0.0 && *path == self.candidate.corners();
        let is_free = match is_unchanged.then(|| experience.settled(route)).flatten() {
            Some(settled) => validity.certify_again(path, &settled).is_ok(),
            None => validity.certify(path).is_ok(),
        };
        if is_free && is_unchanged {
            *lock(&route.proof) = Some(experience.context.clone());
        }
        is_free
    }
}
