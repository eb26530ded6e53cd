//! Active sampling: of some random states, the one that is expected to lower the model's variance the most.

use std::cell::LazyCell;
use std::ops::Add;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::model::{Model, Neighbourhood};
use super::regression::Fit;
use crate::planners::graph::{GOAL, Graph, START};
use crate::planners::prm::{Guide, NEAR_ENDS, draw};
use crate::planners::{Search, SettingInfo};
use crate::space::State;

pub(super) const CANDIDATES: SettingInfo = SettingInfo {
    name: "candidates",
    summary: "How many random states each sample is chosen from",
    default: 32.0,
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
    summary: "At how many states of the smaller end's component the variance counts; 0 counts it at the candidates",
    default: 2.0,
    min: 0.0,
    max: 50.0,
};

/// The share of samples that the model has no say in, so that what it has wrong is still found.
const UNGUIDED: f64 = 0.05;
/// A candidate with less weight than this in a regression leaves its variance as it is.
const NEGLIGIBLE: f32 = 0.001;

pub(super) struct Active<'v> {
    pub model: Model<'v>,
    candidates: usize,
    references: usize,
    first_samples: usize,
}

impl<'v> Active<'v> {
    pub fn new(search: &Search<'_, 'v>) -> Self {
        let [candidates, references, first_samples] =
            [CANDIDATES, REFERENCES, FIRST_SAMPLES].map(|setting| search.settings.get(&setting) as usize);
        Self { model: Model::new(search), candidates, references, first_samples }
    }

    fn choose(&self, search: &mut Search<'_, '_>, graph: &mut Graph) -> Option<State> {
        let candidates: Vec<_> = (0..self.candidates).map(|_| draw(search, NEAR_ENDS)).collect();
        if self.references == 0 {
            return self.most_telling(&candidates, &candidates);
        }
        // The end that is joined to fewer states is the one that holds the search up.
        let members = [START, GOAL].map(|end| graph.members(end));
        let fewer = &members[usize::from(members[GOAL].len() <= members[START].len())];
        let references: Vec<_> =
            fewer.sample(&mut search.random, self.references).map(|&at| graph.states[at]).collect();
        self.most_telling(&candidates, &references)
    }

    /// The candidate whose label is expected to take the most from the variance at the references, if any would.
    fn most_telling(&self, candidates: &[State], references: &[State]) -> Option<State> {
        let model = &self.model;
        let unsure = references.iter().map(|&state| model.around(state)).filter(|around| around.consensus().is_none());
        let fits: Vec<_> = unsure.map(|around| (model.fit(&around), around)).collect();
        let gain = |&candidate: &State| {
            let belief = LazyCell::new(|| model.belief(candidate));
            let at_reference = |(fit, around): &(Fit, Neighbourhood)| {
                let offset = model.offset(&around.centre, &candidate);
                let weight = Some(around.kernel(&offset)).filter(|&weight| weight > NEGLIGIBLE)?;
                Some(fit.variance() - fit.expected_variance(&offset, weight, *belief))
            };
            Some((fits.iter().filter_map(at_reference).reduce(f32::add)?, candidate))
        };
        candidates.iter().filter_map(gain).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}

impl<'v> Guide<'v> for Active<'v> {
    fn sample(&mut self, search: &mut Search<'_, 'v>, graph: &mut Graph) -> Option<State> {
        let is_young = self.model.size() < self.first_samples;
        if is_young || self.candidates == 1 || search.random.random_bool(UNGUIDED) {
            let state = draw(search, NEAR_ENDS);
            return self.model.observe(search, state).filter(|_| !is_young);
        }
        self.choose(search, graph).and_then(|state| self.model.observe(search, state))
    }
}
