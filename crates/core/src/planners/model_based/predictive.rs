//! The predictive roadmap: edges are predicted, and only those of a chosen path are verified and repaired.

use rand::RngExt;

use super::active::Active;
use super::model::REMEMBERED;
use crate::learning::Estimator;
use crate::planners::collision_predictor::{CollisionPredictor, Predictions};
use crate::planners::graph::{Edge, Graph, collision, inwards};
use crate::planners::prm::Guide;
use crate::planners::{Search, SettingInfo};
use crate::space::State;

pub(super) const CONFIDENCE: SettingInfo = SettingInfo {
    name: "confidence",
    summary: "An edge whose prediction is less sure than this is predicted by halves",
    default: 0.7,
    min: 0.5,
    max: 1.0,
};
pub(super) const DOUBT: SettingInfo = SettingInfo {
    name: "doubt",
    summary: "The share of edges that are predicted to collide and kept all the same, if they join two components",
    default: 0.5,
    min: 0.01,
    max: 1.0,
};
pub(super) const UNVERIFIED_COST: SettingInfo = SettingInfo {
    name: "unverified_cost",
    summary: "How many times its length an edge counts for until it is verified",
    default: 3.0,
    min: 1.0,
    max: 1000.0,
};
pub(super) const REPAIRS: SettingInfo = SettingInfo {
    name: "repairs",
    summary: "How many states are sampled around the collision on an edge that was predicted to be free",
    default: 10.0,
    min: 0.0,
    max: 100.0,
};

pub(super) struct Predictive<'v, const N: usize> {
    active: Active<'v, N>,
    /// Once the memory has link tables, they predict the edges. That costs a fraction of a regression.
    tables: CollisionPredictor<'v>,
    predictions: Predictions,
    confidence: f32,
    doubt: f64,
    unverified_cost: f32,
    repairs: usize,
    /// States to sample next, around the latest collisions.
    patches: Vec<State>,
    /// How many edges were predicted, verified, and found blocked.
    counts: [usize; 3],
}

impl<'v, const N: usize> Predictive<'v, N> {
    pub fn new(search: &mut Search<'_, 'v>) -> Self {
        let settings = search.settings;
        Self {
            active: Active::new(search),
            tables: match settings.get(&REMEMBERED) > 0.0 {
                true => CollisionPredictor::with_estimator(search, Estimator::LinkTables),
                false => CollisionPredictor::plain(),
            },
            predictions: Predictions::default(),
            confidence: settings.get(&CONFIDENCE) as f32,
            doubt: settings.get(&DOUBT),
            unverified_cost: settings.get(&UNVERIFIED_COST) as f32,
            repairs: settings.get(&REPAIRS) as usize,
            patches: Vec::new(),
            counts: [0; 3],
        }
    }

    pub fn report(&self, search: &mut Search<'_, '_>) {
        self.active.model.report(search);
        let names = ["predicted_edges", "verified_edges", "blocked_edges"];
        search.data.figures.extend(names.into_iter().zip(self.counts.map(|count| count as f64)));
    }

    fn predicts_free(&mut self, search: &mut Search<'_, '_>, from: &State, to: &State) -> bool {
        match self.tables.is_learned() {
            true => {
                self.tables.predict_edges(search, std::iter::once([from, to]), &mut self.predictions);
                !self.tables.culls(search, self.predictions.risk(0))
            }
            false => self.active.model.predicts_free(from, to, self.confidence),
        }
    }

    fn holds(&mut self, search: &mut Search<'_, '_>, graph: &mut Graph, edge: usize) -> bool {
        let (space, [from, to]) = (search.space, graph.ends(edge));
        self.counts[1] += 1;
        let Some(witness) = collision(search, &[from, to]) else {
            graph.edges[edge] = graph.edge(space, graph.edges[edge].ends, true);
            return true;
        };
        self.counts[2] += 1;
        graph.remove(edge);
        self.active.model.learn(witness, true);
        let spread = space.apart(&from, &to) / (space.dimensions as f32).sqrt();
        self.patches =
            (0..self.repairs).map(|_| space.clamp(&(witness + space.jitter(&mut search.random) * spread))).collect();
        false
    }
}

impl<'v, const N: usize> Guide<'v> for Predictive<'v, N> {
    fn sample(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph) -> Option<State> {
        match self.patches.pop() {
            Some(state) => self.active.model.observe(search, state),
            None => self.active.sample(search, graph),
        }
    }

    fn connect(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph, ends: [usize; 2]) -> Option<Edge> {
        let [from, to] = ends.map(|end| graph.states[end]);
        let is_doubted = graph.component(ends[0]) != graph.component(ends[1]) && search.random.random_bool(self.doubt);
        self.counts[0] += usize::from(!is_doubted);
        let edge = graph.edge(search.space, ends, false);
        (is_doubted || self.predicts_free(search, &from, &to))
            .then_some(Edge { cost: edge.cost * self.unverified_cost, ..edge })
    }

    fn verify(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph, steps: &[(usize, usize)]) -> bool {
        inwards(steps).all(|&(_, edge)| {
            graph.edges[edge].checked || !search.validity.must_stop() && self.holds(search, graph, edge)
        })
    }
}
