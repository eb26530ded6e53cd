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
    let candidates = experience.routes_near(search.validity, ends.each_ref(), count, tune!("RREACH", 0.6));
    let mut offers: Vec<_> = candidates.iter().map(|candidate| Offer::new(space, candidate, ends)).collect();
    offers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    for (i, offer) in offers.iter_mut().enumerate() {
        if offer.is_proved(search.validity, experience) {
            stat!(9, 1);
            stat!(11, i);
            experience.use_route(&offer.candidate.route);
            return Some(Recalled::Whole(std::mem::take(&mut offer.path)));
        }
    }
    let nearest = candidates.first().filter(|candidate| candidate.distance < tune!("RREPAIR", 0.3))?;
    let mut path = [vec![ends[0]], nearest.corners(), vec![ends[1]]].concat();
    path.dedup();
    let repaired = certified::certify(search, path)?;
    stat!(10, 1);
    Some(Recalled::Repaired(repaired))
}

/// A route fitted to a request.
struct Offer<'a> {
    candidate: &'a Candidate,
    path: Vec<State>,
    cost: f32,
}

impl<'a> Offer<'a> {
    fn new(space: &Space, candidate: &'a Candidate, [start, goal]: [State; 2]) -> Self {
        let mut path = candidate.corners();
        let last = path.len() - 1;
        // Joints that move the robot little take up the change of the ends all along the route, which keeps it short.
        // The others keep its corners, where they are known to clear the obstacles.
        let give = space
            .leverage
            .zip(&space.leverage, |lever, _| (tune!("W0", 1.0) - lever / tune!("WL", 1.0)).clamp(0.0, 1.0));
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
        Self { cost: space.length(&path) + tune!("RPEN", 1.0) * candidate.distance, candidate, path }
    }

    fn is_proved(&mut self, validity: &mut Validity<'_>, experience: &Experience<'_>) -> bool {
        let route = &self.candidate.route;
        let is_unchanged = self.path == self.candidate.corners();
        let edges = || self.path.windows(2);
        let is_free = match is_unchanged.then(|| experience.settled(route)).flatten() {
            Some(settled) => edges().all(|edge| validity.certify_again(&edge[0], &edge[1], &settled).is_ok()),
            None => {
                let last = self.path.len() - 2;
                let mut ends = [last, 0].into_iter().map(|at| &self.path[at..at + 2]);
                ends.all(|edge| {
                    if tune!("RFINE", 0.0) > 0.0 {
                        validity.looks_free(&edge[0], &edge[1])
                    } else {
                        validity.glance(&edge[0], &edge[1])
                    }
                }) && (tune!("RMID", 0.0) == 0.0
                    || edges().skip(1).take(last.saturating_sub(1)).all(|edge| validity.glance(&edge[0], &edge[1])))
                    && edges().all(|edge| validity.certify(&edge[0], &edge[1]).is_ok())
            }
        };
        if is_free && is_unchanged {
            *lock(&route.proof) = Some(experience.context.clone());
        }
        is_free
    }
}
