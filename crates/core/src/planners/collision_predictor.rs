//! The learned part that turns `prm`, `lazy_prm`, `rrt` and `rrt_star` into their `i_` planners.
//!
//! A planner sends its collision checks through a [`CollisionPredictor`]. The plain one passes them to the checker. The
//! learned one first asks the classifier, and culls, orders or skips checks by its answer. What it lets through
//! unchecked is still certified before it is returned.

use rand::RngExt;

use super::{Search, SettingInfo, Settings};
use crate::learning::{Estimator, IndexKind, InstanceClassifier, Lookup, PredictedEdge, TableClassifier};
use crate::space::State;

pub(super) const CULL: SettingInfo = SettingInfo {
    name: "cull_above",
    summary: "A state or edge that collides with a higher probability than this is dropped unchecked",
    default: 0.7,
    min: 0.5,
    max: 1.0,
};
pub(super) const SKIP: SettingInfo = SettingInfo {
    name: "skip_below",
    summary: "A state that collides with a lower probability than this is checked only if the final path needs it",
    default: 0.45,
    min: 0.0,
    max: 0.5,
};
pub(super) const NEIGHBOURS: SettingInfo = SettingInfo {
    name: "instances",
    summary: "How many of the nearest instances make a prediction",
    default: 4.0,
    min: 1.0,
    max: 200.0,
};
pub(super) const PIECE: SettingInfo = SettingInfo {
    name: "piece",
    summary: "How many of an edge's samples share one lookup",
    default: 10.0,
    min: 1.0,
    max: 1000.0,
};
pub(super) const LINES: SettingInfo = SettingInfo {
    name: "line_queries",
    summary: "1 looks a piece of an edge up as a line, 0 by its middle",
    default: 0.0,
    min: 0.0,
    max: 1.0,
};
pub(super) const INDEX: SettingInfo = SettingInfo {
    name: "index",
    summary: "How instances are found: 0 a k-d tree, 1 sign hashing, 2 p-stable hashing, 3 a table for each link",
    default: 3.0,
    min: 0.0,
    max: 3.0,
};

/// After this many culls, half of the next are checked all the same, so that no passage stays closed by mistake.
const PATIENCE: f32 = 2000.0;
/// The same if an end, which is free, would itself be culled. The way to it is then likely to be misjudged too.
const SHORT_PATIENCE: f32 = 200.0;

/// What is left of `skip_below` after each mistake.
const WARINESS: f32 = 0.8;
/// How many samples are predicted at once.
const DRAWN: usize = 16;
/// The share of an edge's samples that the tables predict if checks are cheap. They blur an obstacle over several.
const DENSITY: f32 = 0.3;
/// The share of remembered samples is halved once this many are drawn. If those have not helped, more will not.
const RECALLED_AT_HALF: f64 = 100.0;

/// The link tables have no use for the settings of an index, so giving one of those picks the k-d tree.
pub(super) fn estimator(settings: Settings<'_>) -> Estimator {
    let is_tuned = [NEIGHBOURS, PIECE, LINES].iter().any(|setting| settings.given(setting).is_some());
    let index = settings.given(&INDEX).unwrap_or(if is_tuned { 0.0 } else { INDEX.default });
    let kinds = [IndexKind::Exact, IndexKind::SignHash, IndexKind::StableHash];
    kinds.get(index.round() as usize).copied().map_or(Estimator::LinkTables, Estimator::Neighbours)
}

/// What [`CollisionPredictor::predict`] found for each motion. The plain predictor leaves it empty.
#[derive(Default)]
pub(super) struct Predictions(Vec<PredictedEdge>);

impl Predictions {
    pub fn get(&self, motion: usize) -> Option<&PredictedEdge> {
        self.0.get(motion)
    }

    /// The probability that a motion collides: 0 when nothing is known.
    pub fn risk(&self, motion: usize) -> f32 {
        self.get(motion).map_or(0.0, |edge| edge.guess.probability)
    }
}

enum Classifier<'v> {
    Tables(Box<TableClassifier>),
    Neighbours(Box<InstanceClassifier<'v>>),
}

#[derive(Default)]
pub(super) struct CollisionPredictor<'v> {
    classifier: Option<Classifier<'v>>,
    cull_above: f32,
    skip_below: f32,
    culled: f32,
    patience: f32,
    /// How many remembered states it has given as samples.
    recalled: u32,
    /// Samples that are not yet used, each with its probability of collision.
    drawn: Vec<(State, Option<f32>)>,
    /// A buffer that a caller takes for its predictions, and puts back.
    pub spare: Predictions,
    /// The steps of the edge in hand that need a check.
    steps: Vec<usize>,
}

impl<'v> CollisionPredictor<'v> {
    pub fn plain() -> Self {
        Self::default()
    }

    /// It is the plain one until the memory has enough for its tables.
    pub fn learned(search: &mut Search<'_, 'v>) -> Self {
        Self::with_estimator(search, estimator(search.settings))
    }

    pub fn with_estimator(search: &mut Search<'_, 'v>, estimator: Estimator) -> Self {
        let settings = search.settings;
        let mut classifier = match estimator {
            Estimator::Neighbours(index) => {
                let [neighbours, piece] = [NEIGHBOURS, PIECE].map(|setting| settings.get(&setting) as usize);
                let lookup = Lookup { index, neighbours, piece, lines: settings.get(&LINES) >= 0.5 };
                Some(Classifier::Neighbours(Box::new(InstanceClassifier::new(
                    search.validity,
                    search.experience,
                    lookup,
                ))))
            }
            Estimator::LinkTables => search
                .experience
                .and_then(|experience| TableClassifier::new(search.validity, experience))
                .map(|tables| Classifier::Tables(Box::new(tables))),
        };
        let (mut cull_above, mut ends) = (settings.get(&CULL) as f32, [(search.start, None), (search.goal, None)]);
        if let Some(Classifier::Tables(tables)) = &mut classifier {
            tables.states(&mut ends);
            cull_above = if tables.has_lost_an_object { 1.0 } else { cull_above };
        }
        Self {
            classifier,
            cull_above,
            patience: if ends.iter().any(|end| end.1 > Some(cull_above)) { SHORT_PATIENCE } else { PATIENCE },
            // Once a path has failed its certification, nothing more is taken to be free.
            skip_below: if search.attempts == 0 { settings.get(&SKIP) as f32 } else { 0.0 },
            ..Self::default()
        }
    }

    /// The same, but it checks what it would have culled.
    pub fn without_culling(self) -> Self {
        Self { cull_above: 1.0, ..self }
    }

    pub fn is_learned(&self) -> bool {
        self.classifier.is_some()
    }

    pub fn has_tables(&self) -> bool {
        matches!(self.classifier, Some(Classifier::Tables(_)))
    }

    /// Tells it that something that it let through was blocked, after which it skips less.
    pub fn note_mistake(&mut self) {
        self.skip_below *= WARINESS;
    }

    /// Whether something that collides with this probability is dropped unchecked.
    pub fn culls(&mut self, search: &mut Search<'_, '_>, probability: f32) -> bool {
        let culls = probability > self.cull_above
            && search.random.random::<f32>() * (self.culled + self.patience) < self.patience;
        self.culled += f32::from(culls);
        culls
    }

    /// For a falling share of the calls, one of the remembered free states around the start (0) or the goal (1). They
    /// show the way into a tight place.
    pub fn beside_end(&mut self, search: &mut Search<'_, '_>, end: usize, share: f64) -> Option<State> {
        let state = [&search.start, &search.goal][end];
        let share = share / (1.0 + (f64::from(self.recalled) / RECALLED_AT_HALF).powi(2));
        let remembered = match self.classifier.as_mut().filter(|_| search.random.random_bool(share))? {
            Classifier::Tables(tables) => tables.free_near(state, &mut search.random),
            Classifier::Neighbours(neighbours) => neighbours.free_near(end, state, &mut search.random),
        };
        self.recalled += 1;
        // It may come from a request with other bounds.
        Some(search.space.clamp(&remembered?))
    }

    /// Predicts some motions from free states, each given by its start and what it adds. They share the tables' passes.
    pub fn predict(
        &mut self,
        search: &Search<'_, '_>,
        motions: impl Iterator<Item = [State; 2]>,
        Predictions(edges): &mut Predictions,
    ) {
        let Some(classifier) = &mut self.classifier else { return };
        let (checker, mut used) = (&search.validity.checker, 0);
        for [from, delta] in motions {
            if used == edges.len() {
                edges.push(PredictedEdge::default());
            }
            let edge = &mut edges[used];
            (edge.from, edge.delta, edge.count) = (from, delta, checker.fill(search.validity.samples(&delta)));
            used += 1;
        }
        match classifier {
            Classifier::Tables(tables) => {
                let density = if checker.uses_spheres() { DENSITY } else { 1.0 };
                tables.edges(&mut edges[..used], density, self.cull_above);
            }
            Classifier::Neighbours(neighbours) => {
                neighbours.observe(search.validity);
                for edge in &mut edges[..used] {
                    edge.guess = neighbours.motion(&edge.from, &edge.delta, edge.count);
                }
            }
        }
    }

    /// The same for edges between free states.
    pub fn predict_edges<'s>(
        &mut self,
        search: &Search<'_, '_>,
        edges: impl Iterator<Item = [&'s State; 2]>,
        predictions: &mut Predictions,
    ) {
        self.predict(search, edges.map(|[from, to]| [*from, search.space.delta(from, to)]), predictions);
    }

    /// Whether something that collides with this probability cannot go unchecked.
    pub fn is_risky(&self, probability: f32) -> bool {
        probability > self.skip_below
    }

    /// One of `draw`'s samples, if it is free.
    pub fn free_sample(
        &mut self,
        search: &mut Search<'_, 'v>,
        draw: fn(&mut Search<'_, 'v>, &mut Self) -> State,
    ) -> Option<State> {
        if self.drawn.is_empty() {
            for _ in 0..if self.has_tables() { DRAWN } else { 1 } {
                let state = draw(search, self);
                self.drawn.push((state, None));
            }
            match &mut self.classifier {
                Some(Classifier::Tables(tables)) => tables.states(&mut self.drawn),
                Some(Classifier::Neighbours(neighbours)) => {
                    neighbours.observe(search.validity);
                    self.drawn[0].1 = neighbours.state(&self.drawn[0].0);
                }
                None => {}
            }
        }
        let (state, probability) = self.drawn.pop()?;
        let verdict = match probability {
            Some(probability) if self.culls(search, probability) => Some(false),
            Some(probability) if probability < self.skip_below => Some(true),
            _ => None,
        };
        search.validity.saved += u64::from(verdict.is_some());
        verdict.unwrap_or_else(|| search.validity.is_free(&state)).then_some(state)
    }

    /// Whether the edge between two free states passes its sampled check.
    pub fn check_motion(&mut self, search: &mut Search<'_, '_>, from: &State, to: &State) -> bool {
        let mut single = std::mem::take(&mut self.spare);
        self.predict_edges(search, std::iter::once([from, to]), &mut single);
        let is_free = self.check_predicted(search, [from, to], single.get(0));
        self.spare = single;
        is_free
    }

    /// The same, given the edge's prediction.
    pub fn check_predicted(
        &mut self,
        search: &mut Search<'_, '_>,
        [from, to]: [&State; 2],
        predicted: Option<&PredictedEdge>,
    ) -> bool {
        let Some(edge @ &PredictedEdge { ref delta, count, ref guess, .. }) = predicted else {
            return search.validity.check_motion(from, to);
        };
        if self.culls(search, guess.probability) {
            search.validity.saved += count as u64 / 2;
            return false;
        }
        // The last step is `to` itself.
        self.list_doubtful(edge, count - 1);
        if self.steps.len() > search.validity.checker.lanes || !search.validity.checker.uses_spheres() {
            // Among equal risks, the order halves the edge again and again.
            let risk = |&step: &usize| edge.risk_after(step).unwrap_or(0.5);
            self.steps.sort_by(|a, b| risk(b).total_cmp(&risk(a)).then(b.trailing_zeros().cmp(&a.trailing_zeros())));
        }
        search.validity.saved += (count - 1 - self.steps.len()) as u64;
        self.steps.is_empty()
            || search.validity.first_blocked(from, &(*delta * (1.0 / count as f32)), &self.steps).is_none()
    }

    /// As [`Validity::free_fraction`](crate::space::Validity::free_fraction).
    pub fn free_fraction(&mut self, search: &mut Search<'_, '_>, from: &State, delta: &State, useless: f32) -> f32 {
        if !self.is_learned() {
            return search.validity.free_fraction(from, delta, useless);
        }
        let mut single = std::mem::take(&mut self.spare);
        self.predict(search, std::iter::once([*from, *delta]), &mut single);
        let share = self.predicted_fraction(search, &single.0[0], useless);
        self.spare = single;
        share
    }

    /// The same, given the motion's prediction.
    pub fn predicted_fraction(&mut self, search: &mut Search<'_, '_>, edge: &PredictedEdge, useless: f32) -> f32 {
        let PredictedEdge { from, delta, count, guess } = edge;
        let mut reached = *count;
        if let Some(contact) = guess.first_contact.filter(|_| self.culls(search, guess.probability)) {
            // It also stops short of the doubtful states before the contact, which would each need a check.
            let is_doubtful = |risk: &&Option<f32>| risk.is_some_and(|risk| risk >= self.skip_below);
            let clear = contact - guess.segments[..contact].iter().rev().take_while(is_doubtful).count();
            reached = clear * count / guess.segments.len();
        }
        let is_useless = reached < *count && reached as f32 <= useless * *count as f32;
        self.list_doubtful(edge, if is_useless { 0 } else { reached });
        let blocked = search.validity.first_blocked(from, &(*delta * (1.0 / *count as f32)), &self.steps);
        let free = blocked.map_or(reached, |at| self.steps[at] - 1);
        search.validity.saved +=
            (free + usize::from(reached < *count && blocked.is_none()) - blocked.unwrap_or(self.steps.len())) as u64;
        free as f32 / *count as f32
    }

    /// Lists those of an edge's steps, up to `last`, that are not likely to be free.
    fn list_doubtful(&mut self, edge: &PredictedEdge, last: usize) {
        let is_doubtful = |risk: Option<f32>| risk.is_none_or(|risk| risk >= self.skip_below);
        self.steps.clear();
        if edge.guess.segments.iter().any(|&risk| is_doubtful(risk)) {
            self.steps.extend((1..last + 1).filter(|&step| is_doubtful(edge.risk_after(step))));
        }
    }
}
