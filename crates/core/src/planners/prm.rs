//! Kavraki et al.'s probabilistic roadmap and Bohlin and Kavraki's lazy one, for one query.

use rand::RngExt;

use super::collision_predictor::CollisionPredictor;
use super::graph::{Edge, GOAL, Graph, START, inwards};
use super::{Search, SettingInfo};
use crate::space::State;

pub(super) const NEIGHBOURS: SettingInfo = SettingInfo {
    name: "neighbours",
    summary: "How many of its nearest states a new one is joined to",
    default: 10.0,
    min: 1.0,
    max: 1000.0,
};
pub(super) const RISK_COST: SettingInfo = SettingInfo {
    name: "risk_cost",
    summary: "The length that one unit of -log(1 - probability of collision) adds to an edge",
    default: 0.5,
    min: 0.0,
    max: 1000.0,
};

/// The share of samples drawn around the two ends, which uniform ones seldom reach when they are in a tight place.
pub(super) const NEAR_ENDS: f64 = 0.5;
/// The share of a learned roadmap's samples that are remembered free states around an end.
const REMEMBERED_SHARE: f64 = 0.2;
/// The lazy planner searches again after this many samples, or after a tenth more.
const BATCH: usize = 20;

/// A uniform state, or with the probability `near_ends` one around the start or the goal.
pub(super) fn draw(search: &mut Search<'_, '_>, near_ends: f64) -> State {
    let sample = search.space.sample(&mut search.random);
    if !search.random.random_bool(near_ends) {
        return sample;
    }
    let end = [search.start, search.goal][search.random.random_range(START..=GOAL)];
    search.space.interpolate(&end, &sample, 0.5 * search.random.random::<f32>())
}

/// The choices in which the variants of the roadmap differ.
pub(super) trait Guide<'v> {
    /// One try at a free state.
    fn sample(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph) -> Option<State>;

    /// The edge between two of the graph's states, if it is to be joined.
    fn connect(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph, ends: [usize; 2]) -> Option<Edge> {
        let is_free = search.validity.check_motion(&graph.states[ends[0]], &graph.states[ends[1]]);
        is_free.then(|| graph.edge(search.space, ends, true))
    }

    /// Whether the steps of a path are worth certifying. If not, it has removed one of their edges.
    fn verify(&mut self, _: &mut Search<'_, 'v>, _: &mut Graph, _steps: &[(usize, usize)]) -> bool {
        true
    }
}

impl<'v> Guide<'v> for CollisionPredictor<'v> {
    fn sample(&mut self, search: &mut Search<'_, 'v>, _: &mut Graph) -> Option<State> {
        self.free_sample(search, |search, predictor| {
            let end = predictor.is_learned().then(|| search.random.random_range(START..=GOAL));
            let remembered = end.and_then(|end| predictor.beside_end(search, end, REMEMBERED_SHARE));
            remembered.unwrap_or_else(|| draw(search, NEAR_ENDS))
        })
    }

    fn connect(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph, ends: [usize; 2]) -> Option<Edge> {
        let is_free = self.check_motion(search, &graph.states[ends[0]], &graph.states[ends[1]]);
        is_free.then(|| graph.edge(search.space, ends, !self.is_learned()))
    }

    /// Samples find a wrong prediction sooner than a proof does.
    fn verify(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph, steps: &[(usize, usize)]) -> bool {
        let blocked = inwards(steps).find(|&&(_, edge)| {
            let was_checked = std::mem::replace(&mut graph.edges[edge].checked, true);
            !was_checked && !search.validity.check_motion(&graph.ends(edge)[0], &graph.ends(edge)[1])
        });
        if let Some(&(_, edge)) = blocked {
            graph.remove(edge);
            self.note_mistake();
        }
        blocked.is_none()
    }
}

/// Adds a free sample, and returns the pairs that it might be joined in.
fn grow<'v>(search: &mut Search<'_, 'v>, guide: &mut impl Guide<'v>, graph: &mut Graph) -> Vec<[usize; 2]> {
    let Some(sample) = guide.sample(search, graph) else { return Vec::new() };
    let (node, near) = graph.add(sample, search.settings.get(&NEIGHBOURS) as usize);
    near.into_iter().map(|other| [node, other]).collect()
}

pub(super) fn plan<'v>(search: &mut Search<'_, 'v>, guide: &mut impl Guide<'v>) -> Option<Vec<State>> {
    let mut graph = Graph::new(search);
    let mut path = None;
    while path.is_none() && !search.validity.must_stop() {
        if graph.component(GOAL) == START {
            let steps = graph.shortest(search.space).filter(|steps| guide.verify(search, &mut graph, steps));
            path = steps.and_then(|steps| graph.certified(search, &steps));
            continue;
        }
        for ends in grow(search, guide, &mut graph) {
            if !search.validity.must_stop()
                && let Some(edge) = guide.connect(search, &mut graph, ends)
            {
                graph.join(edge);
            }
        }
    }
    search.show(graph.lines());
    path
}

pub(super) fn plan_lazily<'v>(
    search: &mut Search<'_, 'v>,
    predictor: &mut CollisionPredictor<'v>,
) -> Option<Vec<State>> {
    let (mut graph, risk_cost) = (Graph::new(search), search.settings.get(&RISK_COST) as f32);
    // An edge is predicted only once a shortest path uses it; until then its length is a lower bound on its cost.
    let mut risks: Vec<Option<f32>> = Vec::new();
    let mut path = None;
    while path.is_none() && !search.validity.must_stop() {
        let Some(steps) = graph.shortest(search.space) else {
            for _ in 0..BATCH.max(graph.states.len() / 10) {
                if search.validity.must_stop() {
                    break;
                }
                for ends in grow(search, predictor, &mut graph) {
                    graph.join(graph.edge(search.space, ends, false));
                }
            }
            risks.resize(graph.edges.len(), None);
            continue;
        };
        let mut open: Vec<_> = steps.iter().map(|step| step.1).filter(|&edge| !graph.edges[edge].checked).collect();
        let mut is_cut = false;
        for &index in &open {
            let edge = &mut graph.edges[index];
            risks[index].get_or_insert_with(|| {
                let risk = predictor.risk(search, &graph.states[edge.ends[0]], &graph.states[edge.ends[1]]);
                edge.cost -= risk_cost * (1.0 - risk.min(0.999)).ln();
                if predictor.culls(search, risk) {
                    (edge.cost, is_cut) = (f32::INFINITY, true);
                }
                risk
            });
        }
        if is_cut {
            continue;
        }
        // The riskiest edge decides a path's fate. Among equals, those at the ends are the likeliest to be blocked.
        let is_at_end = |index: usize| graph.edges[index].ends.iter().any(|&end| end <= GOAL);
        open.sort_by(|&a, &b| {
            risks[b].unwrap_or(0.0).total_cmp(&risks[a].unwrap_or(0.0)).then(is_at_end(b).cmp(&is_at_end(a)))
        });
        let mut holds = |index: usize| {
            let edge = &mut graph.edges[index];
            edge.checked = true;
            if !predictor.check_motion(search, &graph.states[edge.ends[0]], &graph.states[edge.ends[1]]) {
                edge.cost = f32::INFINITY;
            }
            edge.cost.is_finite()
        };
        path = open.into_iter().all(&mut holds).then(|| graph.certified(search, &steps)).flatten();
    }
    search.show(graph.lines());
    path
}
