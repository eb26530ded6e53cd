//! Active sampling: of some random states, the one that is expected to lower the model's variance the most.

use std::ops::{Add, Range};

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::model::{Model, Neighbourhood};
use super::regression::{Belief, Fit, Vector, lifted};
use crate::planners::graph::{GOAL, Graph, START};
use crate::planners::prm::{Guide, NEAR_ENDS, draw};
use crate::planners::{Search, SettingInfo};
use crate::space::State;

pub(super) const CANDIDATES: SettingInfo = SettingInfo {
    name: "candidates",
    summary: "How many random states each sample is chosen from",
    default: 4.0,
    min: 1.0,
    max: 100.0,
};
pub(super) const FIRST_SAMPLES: SettingInfo = SettingInfo {
    name: "first_samples",
    summary: "The model is given random states, which stay out of the roadmap, until it has this many",
    default: 50.0,
    min: 0.0,
    max: 4000.0,
};

pub(super) const REFERENCES: SettingInfo = SettingInfo {
    name: "references",
    summary: "Around how many states at the frontier of the smaller end's component it looks; 0 looks everywhere, as the paper does",
    default: 1.0,
    min: 0.0,
    max: 50.0,
};

pub(super) const UNGUIDED: SettingInfo = SettingInfo {
    name: "unguided",
    summary: "The share of samples that are drawn as `prm` draws them, so that what the model has wrong is still found",
    default: 0.2,
    min: 0.01,
    max: 1.0,
};

/// A reference is chosen among at most this many states.
const MOST_DRAWN: usize = 200;
/// How far a candidate is from its reference, as a share of the regression's radius. Nearer ones would win, and only
/// make the roadmap denser where it is.
const STEP: Range<f32> = 0.35..0.7;
/// A candidate with less weight than this in a regression leaves its variance as it is.
const NEGLIGIBLE: f32 = 0.001;

pub(super) struct Active<'v, const N: usize> {
    pub model: Model<'v, N>,
    candidates: usize,
    references: usize,
    first_samples: usize,
    unguided: f64,
}

impl<'v, const N: usize> Active<'v, N> {
    pub fn new(search: &Search<'_, 'v>) -> Self {
        let [candidates, references, first_samples] =
            [CANDIDATES, REFERENCES, FIRST_SAMPLES].map(|setting| search.settings.get(&setting) as usize);
        Self {
            model: Model::new(search),
            candidates,
            references,
            first_samples,
            unguided: search.settings.get(&UNGUIDED),
        }
    }

    fn choose(&self, search: &mut Search<'_, '_>, graph: &mut Graph) -> Option<State> {
        let (space, model) = (search.space, &self.model);
        if self.references == 0 {
            let candidates: Vec<_> = (0..self.candidates).map(|_| draw(search, NEAR_ENDS)).collect();
            return self.most_telling(&candidates, candidates.iter().map(|&state| model.around(state)).collect());
        }
        // The end that is joined to fewer states is the one that holds the search up.
        let members = [START, GOAL].map(|end| graph.members(end));
        let [fewer, more] = if members[GOAL].len() <= members[START].len() { [GOAL, START] } else { [START, GOAL] };
        // Its state that is nearest to one of the other end's lies at its frontier.
        let frontier = |_| {
            let other = graph.states[*members[more].choose(&mut search.random)?];
            let drawn = members[fewer].sample(&mut search.random, MOST_DRAWN).map(|&at| graph.states[at]);
            let nearest =
                drawn.map(|state| (model.offset(&state, &other).norm(), state)).min_by(|a, b| a.0.total_cmp(&b.0));
            Some(model.around(nearest?.1))
        };
        let references: Vec<_> = (0..self.references).map(frontier).collect::<Option<_>>()?;
        let within = |around: &Neighbourhood<N>| {
            let towards = space.sample(&mut search.random);
            let share = around.radius.max(model.reach) * search.random.random_range(STEP)
                / model.offset(&around.centre, &towards).norm();
            space.interpolate(&around.centre, &towards, share.min(1.0))
        };
        let candidates: Vec<_> = references.iter().cycle().take(self.candidates).map(within).collect();
        self.most_telling(&candidates, references).or(Some(candidates[0]))
    }

    /// The candidate whose label is expected to take the most from the variance at the references, if any would.
    fn most_telling(&self, candidates: &[State], references: Vec<Neighbourhood<N>>) -> Option<State> {
        let model = &self.model;
        let unsure = references.into_iter().filter(|around| around.consensus().is_none());
        let fits: Vec<_> = unsure
            .map(|around| (model.fit(&around), around))
            .map(|(fit, around)| (fit.influence(), fit, around))
            .collect();
        let gain = |&candidate: &State| {
            let at_reference = |(influence, fit, around): &(Vector<N>, Fit<N>, Neighbourhood<N>)| {
                let offset = model.offset(&around.centre, &candidate);
                let weight = Some(around.kernel(offset.dot(&offset))).filter(|&weight| weight > NEGLIGIBLE)?;
                let z = lifted(&offset);
                let belief = Belief { mean: fit.predict(&z).clamp(-1.0, 1.0), ..fit.belief() };
                Some(fit.variance(influence) - fit.expected_variance(influence, &z, weight, belief))
            };
            Some((fits.iter().filter_map(at_reference).reduce(f32::add)?, candidate))
        };
        candidates.iter().filter_map(gain).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}

impl<'v, const N: usize> Guide<'v> for Active<'v, N> {
    fn sample(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph) -> Option<State> {
        let is_young = self.model.size() < self.first_samples;
        if is_young || search.random.random_bool(self.unguided) {
            let state = draw(search, NEAR_ENDS);
            return self.model.observe(search, state).filter(|_| !is_young);
        }
        self.choose(search, graph).and_then(|state| self.model.observe(search, state))
    }
}
