//! Kavraki et al.'s probabilistic roadmap and Bohlin and Kavraki's lazy one, for one query.

use rand::RngExt;

use super::collision_predictor::{CollisionPredictor, Predictions};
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

    /// Tries an edge between each of some pairs of states.
    fn connect_all(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph, pairs: &[[usize; 2]]) {
        for &ends in pairs {
            if !search.validity.must_stop()
                && let Some(edge) = self.connect(search, graph, ends)
            {
                graph.join(edge);
            }
        }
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

    /// The edges that are not risky come first. A risky one is then worth its check only if it would join two components.
    fn connect_all(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph, pairs: &[[usize; 2]]) {
        let mut predictions = std::mem::take(&mut self.spare);
        self.predict_edges(search, pairs.iter().map(|ends| ends.map(|end| &graph.states[end])), &mut predictions);
        for (risky, (at, &ends)) in
            [false, true].into_iter().flat_map(|risky| std::iter::repeat(risky).zip(pairs.iter().enumerate()))
        {
            if self.is_risky(predictions.risk(at)) != risky
                || risky && graph.component(ends[0]) == graph.component(ends[1])
            {
                continue;
            }
            let checked = search.validity.checker.checked;
            if self.check_predicted(search, ends.map(|end| &graph.states[end]), predictions.get(at)) {
                graph.join(graph.edge(search.space, ends, !self.is_learned()));
            }
            if search.validity.checker.checked > checked && search.validity.must_stop() {
                break;
            }
        }
        self.spare = predictions;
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
        let pairs = grow(search, guide, &mut graph);
        guide.connect_all(search, &mut graph, &pairs);
    }
    search.show(graph.lines());
    path
}

/// What the predictor has said of a lazy roadmap's edges.
#[derive(Default)]
struct Risks {
    /// For each edge, whether its risk is in its cost.
    is_weighed: Vec<bool>,
    /// Of the edges that were weighed last.
    latest: Predictions,
}

impl Risks {
    /// Predicts some edges. Each that is not yet weighed is culled, or has its risk added to its cost.
    fn weigh(
        &mut self,
        search: &mut Search<'_, '_>,
        predictor: &mut CollisionPredictor<'_>,
        graph: &mut Graph,
        edges: &[usize],
    ) {
        let risk_cost = search.settings.get(&RISK_COST) as f32;
        let ends = edges.iter().map(|&edge| graph.edges[edge].ends.map(|end| &graph.states[end]));
        predictor.predict_edges(search, ends, &mut self.latest);
        self.is_weighed.resize(graph.edges.len(), false);
        for (at, &edge) in edges.iter().enumerate() {
            let risk = self.latest.risk(at);
            if !std::mem::replace(&mut self.is_weighed[edge], true) && risk > 0.0 {
                let added = -risk_cost * (1.0 - risk.min(0.999)).ln();
                graph.edges[edge].cost += if predictor.culls(search, risk) { f32::INFINITY } else { added };
            }
        }
    }
}

pub(super) fn plan_lazily<'v>(
    search: &mut Search<'_, 'v>,
    predictor: &mut CollisionPredictor<'v>,
) -> Option<Vec<State>> {
    let (mut graph, mut risks) = (Graph::new(search), Risks::default());
    let mut path = None;
    while path.is_none() && !search.validity.must_stop() {
        let Some(steps) = graph.shortest(search.space) else {
            let first = graph.edges.len();
            for _ in 0..BATCH.max(graph.states.len() / 10) {
                if search.validity.must_stop() {
                    break;
                }
                for ends in grow(search, predictor, &mut graph) {
                    graph.join(graph.edge(search.space, ends, false));
                }
            }
            // The tables cost less than the searches that they save. An index is asked only once a path uses an edge.
            if predictor.has_tables() {
                let new = Vec::from_iter(first..graph.edges.len());
                risks.weigh(search, predictor, &mut graph, &new);
            }
            continue;
        };
        let open: Vec<_> = steps.iter().map(|step| step.1).filter(|&edge| !graph.edges[edge].checked).collect();
        risks.weigh(search, predictor, &mut graph, &open);
        if open.iter().any(|&edge| graph.edges[edge].cost.is_infinite()) {
            continue;
        }
        // The riskiest edge decides a path's fate. Among equals, those at the ends are the likeliest to be blocked.
        let is_at_end = |at: usize| graph.edges[open[at]].ends.iter().any(|&end| end <= GOAL);
        let mut order = Vec::from_iter(0..open.len());
        order.sort_by(|&a, &b| {
            risks.latest.risk(b).total_cmp(&risks.latest.risk(a)).then(is_at_end(b).cmp(&is_at_end(a)))
        });
        let mut holds = |at: usize| {
            let edge = &mut graph.edges[open[at]];
            edge.checked = true;
            if !predictor.check_predicted(search, edge.ends.map(|end| &graph.states[end]), risks.latest.get(at)) {
                edge.cost = f32::INFINITY;
            }
            edge.cost.is_finite()
        };
        path = order.into_iter().all(&mut holds).then(|| graph.certified(search, &steps)).flatten();
    }
    search.show(graph.lines());
    path
}
