//! The learned part that turns `prm`, `lazy_prm`, `rrt` and `rrt_star` into their `i_` planners.
//!
//! A planner sends its collision checks through a [`CollisionPredictor`]. The plain one passes them to the checker. The
//! learned one first asks the classifier, and culls, orders or skips checks by its answer. What it lets through
//! unchecked is still certified before it is returned.

use rand::RngExt;

use super::{Search, SettingInfo, Settings};
use crate::learning::{IndexKind, InstanceClassifier, Lookup};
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
    summary: "How instances are found: 0 a k-d tree, 1 sign hashing, 2 p-stable hashing",
    default: 0.0,
    min: 0.0,
    max: 2.0,
};

/// After this many culls, half of the next are checked all the same, so that no passage stays closed by mistake.
const PATIENCE: f32 = 2000.0;

/// How many instances around the goal may be sampled, and the share of the samples there that they make.
const AROUND_GOAL: usize = 5000;
const REMEMBERED_SHARE: f64 = 0.8;

pub(super) fn index_kind(settings: Settings<'_>) -> IndexKind {
    [IndexKind::Exact, IndexKind::SignHash, IndexKind::StableHash][settings.get(&INDEX).round() as usize]
}

pub(super) struct CollisionPredictor<'v> {
    classifier: Option<InstanceClassifier<'v>>,
    cull_above: f32,
    skip_below: f32,
    culled: f32,
    beside_goal: Option<Vec<State>>,
}

impl<'v> CollisionPredictor<'v> {
    pub fn plain() -> Self {
        Self { classifier: None, cull_above: 1.0, skip_below: 0.0, culled: 0.0, beside_goal: None }
    }

    /// Runs a planner with the learned predictor.
    pub fn learned<T>(search: &mut Search<'_, 'v>, plan: fn(&mut Search<'_, 'v>, &mut Self) -> T) -> T {
        let settings = search.settings;
        let [neighbours, piece] = [NEIGHBOURS, PIECE].map(|setting| settings.get(&setting) as usize);
        let lookup = Lookup { index: index_kind(settings), neighbours, piece, lines: settings.get(&LINES) >= 0.5 };
        // Once a path has failed its certification, nothing more is taken to be free.
        let skip_below = if search.attempts == 0 { settings.get(&SKIP) as f32 } else { 0.0 };
        let classifier = Some(InstanceClassifier::new(search.validity, search.experience, lookup));
        plan(
            search,
            &mut Self {
                classifier,
                cull_above: settings.get(&CULL) as f32,
                skip_below,
                culled: 0.0,
                beside_goal: None,
            },
        )
    }

    pub fn is_learned(&self) -> bool {
        self.classifier.is_some()
    }

    fn classifier(&mut self, search: &Search<'_, '_>) -> Option<&mut InstanceClassifier<'v>> {
        let classifier = self.classifier.as_mut()?;
        classifier.observe(search.validity);
        Some(classifier)
    }

    fn culls(&mut self, search: &mut Search<'_, '_>, probability: f32) -> bool {
        let culls =
            probability > self.cull_above && search.random.random::<f32>() * (self.culled + PATIENCE) < PATIENCE;
        self.culled += f32::from(culls);
        culls
    }

    /// One of the remembered free states around the goal, which show the way into a tight place.
    pub fn beside_goal(&mut self, search: &mut Search<'_, '_>) -> Option<State> {
        let classifier = self.classifier.as_mut()?;
        let known = self.beside_goal.get_or_insert_with(|| classifier.free_near(&search.goal, AROUND_GOAL));
        (!known.is_empty() && search.random.random_bool(REMEMBERED_SHARE))
            .then(|| known[search.random.random_range(0..known.len())])
    }

    /// The probability that an edge collides: 0 when nothing is known.
    pub fn risk(&mut self, search: &Search<'_, '_>, from: &State, to: &State) -> f32 {
        let delta = search.space.delta(from, to);
        self.classifier(search)
            .map_or(0.0, |classifier| classifier.motion(from, &delta, search.validity.samples(&delta)).probability)
    }

    pub fn is_free(&mut self, search: &mut Search<'_, '_>, state: &State) -> bool {
        match self.classifier(search).and_then(|classifier| classifier.state(state)) {
            Some(probability) if self.culls(search, probability) => {
                search.validity.saved += 1;
                false
            }
            Some(probability) if probability < self.skip_below => {
                search.validity.saved += 1;
                true
            }
            _ => search.validity.is_free(state),
        }
    }

    /// Whether the edge between two free states passes its sampled check.
    pub fn check_motion(&mut self, search: &mut Search<'_, '_>, from: &State, to: &State) -> bool {
        let delta = search.space.delta(from, to);
        let count = search.validity.samples(&delta);
        let Some(classifier) = self.classifier(search) else { return search.validity.check_motion(from, to) };
        let guess = classifier.motion(from, &delta, count);
        if self.culls(search, guess.probability) {
            search.validity.saved += count as u64 / 2;
            return false;
        }
        // The last step is `to` itself. Among equal risks, the order halves the edge again and again.
        let risk = |step: &usize| guess.segments[step - 1].unwrap_or(0.5);
        let mut steps: Vec<_> = (1..count).filter(|step| risk(step) >= self.skip_below).collect();
        steps.sort_by(|a, b| risk(b).total_cmp(&risk(a)).then(b.trailing_zeros().cmp(&a.trailing_zeros())));
        search.validity.saved += (count - 1 - steps.len()) as u64;
        search.validity.first_blocked(from, &(delta * (1.0 / count as f32)), &steps).is_none()
    }

    /// The share of a motion from a free state whose samples are free: exactly 1 if all are.
    pub fn free_fraction(&mut self, search: &mut Search<'_, '_>, from: &State, delta: &State) -> f32 {
        let count = search.validity.samples(delta);
        let Some(classifier) = self.classifier(search) else { return search.validity.free_fraction(from, delta) };
        let guess = classifier.motion(from, delta, count);
        let reached = guess.first_contact.filter(|_| self.culls(search, guess.probability)).unwrap_or(count);
        let is_doubtful = |step: &usize| guess.segments[step - 1].is_none_or(|risk| risk >= self.skip_below);
        let steps: Vec<_> = (1..=reached).filter(is_doubtful).collect();
        let blocked = search.validity.first_blocked(from, &(*delta * (1.0 / count as f32)), &steps);
        let free = blocked.map_or(reached, |at| at.checked_sub(1).map_or(0, |before| steps[before]));
        search.validity.saved +=
            (free + usize::from(reached < count && blocked.is_none()) - blocked.unwrap_or(steps.len())) as u64;
        free as f32 / count as f32
    }
}
