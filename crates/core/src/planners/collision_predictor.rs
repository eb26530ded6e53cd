//! The learned part that turns `prm`, `lazy_prm`, `rrt` and `rrt_star` into their `i_` planners.
//!
//! A planner sends its collision checks through a [`CollisionPredictor`]. The plain one passes them to the checker. The
//! learned one first asks the classifier, and culls, orders or skips checks by its answer. What it lets through
//! unchecked is still certified before it is returned.

use rand::RngExt;

use super::{Search, SettingInfo, Settings};
use crate::learning::{EdgeGuess, Estimator, IndexKind, InstanceClassifier, Lookup, TableClassifier};
use crate::space::State;

pub(super) const CULL: SettingInfo = SettingInfo {
    name: "cull_above",
    summary: "A state or edge that collides with a higher probability than this is dropped unchecked",
    default: 0.8,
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

/// The link tables have no use for the settings of an index, so giving one of those picks the k-d tree.
pub(super) fn estimator(settings: Settings<'_>) -> Estimator {
    let is_tuned = [NEIGHBOURS, PIECE, LINES].iter().any(|setting| settings.given(setting).is_some());
    let index = settings.given(&INDEX).unwrap_or(if is_tuned { 0.0 } else { INDEX.default });
    let kinds = [IndexKind::Exact, IndexKind::SignHash, IndexKind::StableHash];
    kinds.get(index.round() as usize).copied().map_or(Estimator::LinkTables, Estimator::Neighbours)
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
    /// Samples that are not yet used, each with its probability of collision.
    drawn: Vec<(State, Option<f32>)>,
    guess: EdgeGuess,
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

    /// For a share of the calls, one of the remembered free states around the start (0) or the goal (1). They show the
    /// way into a tight place.
    pub fn beside_end(&mut self, search: &mut Search<'_, '_>, end: usize, share: f64) -> Option<State> {
        let state = [&search.start, &search.goal][end];
        let remembered = match self.classifier.as_mut().filter(|_| search.random.random_bool(share))? {
            Classifier::Tables(tables) => tables.free_near(state, &mut search.random),
            Classifier::Neighbours(neighbours) => neighbours.free_near(end, state, &mut search.random),
        };
        // It may come from a request with other bounds.
        Some(search.space.clamp(&remembered?))
    }

    /// Fills `guess` for the states after each of `count` equal steps.
    fn predict(&mut self, search: &Search<'_, '_>, from: &State, delta: &State, count: usize) {
        match &mut self.classifier {
            Some(Classifier::Tables(tables)) => tables.motion(from, delta, count, self.cull_above, &mut self.guess),
            Some(Classifier::Neighbours(neighbours)) => {
                neighbours.observe(search.validity);
                self.guess = neighbours.motion(from, delta, count);
            }
            None => {}
        }
    }

    /// How many of an edge's `count` samples are predicted. The tables blur an obstacle over several samples, so they
    /// take as few as half of them if that saves a pass.
    fn predicted(&self, search: &Search<'_, '_>, count: usize) -> usize {
        match self.classifier {
            Some(Classifier::Tables(_)) => count.min(count.div_ceil(2).next_multiple_of(search.validity.checker.lanes)),
            _ => count,
        }
    }

    /// The probability that an edge collides: 0 when nothing is known.
    pub fn risk(&mut self, search: &Search<'_, '_>, from: &State, to: &State) -> f32 {
        let delta = search.space.delta(from, to);
        self.predict(search, from, &delta, self.predicted(search, search.validity.samples(&delta)));
        self.guess.probability
    }

    /// One of `draw`'s samples, if it is free.
    pub fn free_sample(
        &mut self,
        search: &mut Search<'_, 'v>,
        draw: fn(&mut Search<'_, 'v>, &mut Self) -> State,
    ) -> Option<State> {
        if self.drawn.is_empty() {
            for _ in 0..if matches!(self.classifier, Some(Classifier::Tables(_))) { DRAWN } else { 1 } {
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

    /// The predicted risk after one of `count` equal steps, which is that of the nearest state in `guess`.
    fn risk_at(guess: &EdgeGuess, step: usize, count: usize) -> Option<f32> {
        let nearest = (step as f32 * (guess.segments.len() as f32 / count as f32) + 0.5) as usize;
        guess.segments[nearest.clamp(1, guess.segments.len()) - 1]
    }

    /// Lists those of `count` steps, up to `last`, that are not likely to be free.
    fn list_doubtful(&mut self, last: usize, count: usize) {
        let is_doubtful = |risk: Option<f32>| risk.is_none_or(|risk| risk >= self.skip_below);
        self.steps.clear();
        if self.guess.segments.iter().any(|&risk| is_doubtful(risk)) {
            self.steps.extend((1..last + 1).filter(|&step| is_doubtful(Self::risk_at(&self.guess, step, count))));
        }
    }

    /// Whether the edge between two free states passes its sampled check.
    pub fn check_motion(&mut self, search: &mut Search<'_, '_>, from: &State, to: &State) -> bool {
        if !self.is_learned() {
            return search.validity.check_motion(from, to);
        }
        let delta = search.space.delta(from, to);
        let count = search.validity.samples(&delta);
        self.predict(search, from, &delta, self.predicted(search, count));
        if self.culls(search, self.guess.probability) {
            search.validity.saved += count as u64 / 2;
            return false;
        }
        // The last step is `to` itself.
        self.list_doubtful(count - 1, count);
        if self.steps.len() > search.validity.checker.lanes || !search.validity.checker.uses_spheres() {
            // Among equal risks, the order halves the edge again and again.
            let risk = |&step: &usize| Self::risk_at(&self.guess, step, count).unwrap_or(0.5);
            self.steps.sort_by(|a, b| risk(b).total_cmp(&risk(a)).then(b.trailing_zeros().cmp(&a.trailing_zeros())));
        }
        search.validity.saved += (count - 1 - self.steps.len()) as u64;
        search.validity.first_blocked(from, &(delta * (1.0 / count as f32)), &self.steps).is_none()
    }

    /// As [`Validity::free_fraction`](crate::space::Validity::free_fraction).
    pub fn free_fraction(&mut self, search: &mut Search<'_, '_>, from: &State, delta: &State, useless: f32) -> f32 {
        if !self.is_learned() {
            return search.validity.free_fraction(from, delta, useless);
        }
        let count = search.validity.checker.fill(search.validity.samples(delta));
        self.predict(search, from, delta, count);
        let (contact, probability) = (self.guess.first_contact, self.guess.probability);
        let mut reached = contact.filter(|_| self.culls(search, probability)).unwrap_or(count);
        if reached < count {
            // It also stops short of the doubtful states before the contact, which would each need a check.
            let is_doubtful = |risk: &&Option<f32>| risk.is_some_and(|risk| risk >= self.skip_below);
            reached -= self.guess.segments[..reached].iter().rev().take_while(is_doubtful).count();
        }
        self.list_doubtful(reached, count);
        let blocked = search.validity.first_blocked(from, &(*delta * (1.0 / count as f32)), &self.steps);
        let free = blocked.map_or(reached, |at| self.steps[at] - 1);
        search.validity.saved +=
            (free + usize::from(reached < count && blocked.is_none()) - blocked.unwrap_or(self.steps.len())) as u64;
        free as f32 / count as f32
    }
}
