//! The approximate model of the joint space: labelled states, and the regressions around a state or an edge.

use super::regression::{Belief, Fit, Point, Vector, lifted};
use crate::learning::{Example, recollect};
use crate::planners::{Search, SettingInfo};
use crate::space::{Nearest, Space, State};

pub(super) const EXAMPLES: SettingInfo = SettingInfo {
    name: "instances",
    summary: "How many of the nearest labelled states one regression is fitted to",
    default: 12.0,
    min: 2.0,
    max: 200.0,
};
pub(super) const SMOOTHING: SettingInfo = SettingInfo {
    name: "smoothing",
    summary: "A state that is `reach` away weighs exp(-smoothing) in a regression",
    default: 3.0,
    min: 0.0,
    max: 10.0,
};
pub(super) const REACH: SettingInfo = SettingInfo {
    name: "reach",
    summary: "The radius of a regression in metres of the robot's motion; it is wider where its states are farther",
    default: 0.7,
    min: 0.001,
    max: 100.0,
};
pub(super) const RIDGE: SettingInfo = SettingInfo {
    name: "ridge",
    summary: "What a slope costs a regression, in square metres; a large one leaves a weighted mean",
    default: 0.05,
    min: 0.001,
    max: 1000.0,
};
pub(super) const REMEMBERED: SettingInfo = SettingInfo {
    name: "remembered",
    summary: "How many of the memory's instances the model starts with",
    default: 200.0,
    min: 0.0,
    max: MOST_EXAMPLES as f64,
};

/// Every lookup scans the examples, so beyond this many the oldest make way.
const MOST_EXAMPLES: usize = 4096;
/// Each sample that is shown costs a regression, after the search has been told to stop.
const MOST_SHOWN: usize = 500;
/// An edge is halved at most this often.
const MOST_HALVINGS: u32 = 2;

/// `N` is more than the group's joints.
pub(super) struct Model<'v, const N: usize> {
    space: &'v Space,
    /// Offsets are in metres of the robot's motion.
    weights: State,
    examples: Vec<Example>,
    index: Nearest,
    added: usize,
    remembered: usize,
    neighbours: usize,
    smoothing: f32,
    ridge: f32,
    pub reach: f32,
}

/// The examples around a state.
pub(super) struct Neighbourhood<const N: usize> {
    pub centre: State,
    /// How far its farthest example is.
    pub radius: f32,
    /// Each weighs as far as it is relevant, wherever it is.
    points: Vec<Point<N>>,
    /// The Gaussian's `k`, which is lower where examples are sparse.
    sharpness: f32,
}

impl<const N: usize> Neighbourhood<N> {
    /// For a point at this squared distance.
    pub fn kernel(&self, square: f32) -> f32 {
        (-self.sharpness * square).exp()
    }

    /// The label of all of its examples, if they agree. A regression would then only repeat it, with no variance.
    pub fn consensus(&self) -> Option<f32> {
        Some(self.points[0].label).filter(|&label| self.points.iter().all(|point| point.label == label))
    }

    /// Its points, weighed by their distance from a segment.
    fn near(&self, segment: &[Vector<N>; 2]) -> Vec<Point<N>> {
        let weight =
            |point: &Point<N>| point.weight * self.kernel((point.z - nearest_on(segment, &point.z)).norm_squared());
        self.points.iter().map(|point| Point { weight: weight(point).max(1e-6), ..*point }).collect()
    }
}

impl<'v, const N: usize> Model<'v, N> {
    pub fn new(search: &Search<'_, 'v>) -> Self {
        let (space, most) = (search.space, search.settings.get(&REMEMBERED) as usize);
        let remembered = recollect(search.experience, [most / 2; 2]);
        let mut model = Self {
            space,
            weights: space.weights(),
            examples: Vec::new(),
            index: search.validity.nearest(),
            added: 0,
            remembered: remembered.len(),
            neighbours: search.settings.get(&EXAMPLES) as usize,
            ridge: search.settings.get(&RIDGE) as f32,
            reach: search.settings.get(&REACH) as f32,
            smoothing: search.settings.get(&SMOOTHING) as f32,
        };
        remembered.into_iter().for_each(|example| model.add(example));
        [search.start, search.goal].into_iter().for_each(|end| model.learn(end, false));
        model
    }

    pub fn size(&self) -> usize {
        self.examples.len()
    }

    fn add(&mut self, example: Example) {
        let at = self.added % MOST_EXAMPLES;
        self.index.set(at, &example.state);
        match self.examples.get_mut(at) {
            Some(oldest) => *oldest = example,
            None => self.examples.push(example),
        }
        self.added += 1;
    }

    pub fn learn(&mut self, state: State, collides: bool) {
        self.add(Example { state, collides, relevance: 1.0 });
    }

    /// Checks a state, learns the verdict, and returns the state if it is free.
    pub fn observe(&mut self, search: &mut Search<'_, '_>, state: State) -> Option<State> {
        let is_free = search.validity.is_free(&state);
        self.learn(state, !is_free);
        is_free.then_some(state)
    }

    pub fn offset(&self, from: &State, to: &State) -> State {
        self.space.delta(from, to).zip(&self.weights, |x, weight| x * weight)
    }

    pub fn around(&self, centre: State) -> Neighbourhood<N> {
        let mut found = Vec::with_capacity(self.neighbours + 1);
        self.index.k_nearest(&centre, self.neighbours, f32::MAX, &mut found);
        let point = |&(_, at): &(f32, usize)| {
            let Example { state, collides, relevance } = &self.examples[at];
            Point {
                z: lifted(&self.offset(&centre, state)),
                label: if *collides { -1.0 } else { 1.0 },
                weight: *relevance,
            }
        };
        let points: Vec<_> = found.iter().map(point).collect();
        let farthest = found.last().map_or(0.0, |last| last.0 * last.0);
        Neighbourhood {
            centre,
            radius: farthest.sqrt(),
            points,
            sharpness: self.smoothing / farthest.max(self.reach * self.reach),
        }
    }

    pub fn fit(&self, around: &Neighbourhood<N>) -> Fit<N> {
        let weighed =
            |point: &Point<N>| Point { weight: point.weight * around.kernel(point.z.norm_squared() - 1.0), ..*point };
        Fit::new(self.ridge, around.points.iter().map(weighed).collect())
    }

    fn belief(&self, state: State) -> Belief {
        let around = self.around(state);
        around.consensus().map_or_else(|| self.fit(&around).belief(), |mean| Belief { mean, noise: 0.0 })
    }

    /// Whether an edge is predicted to be free (Figure 2). A prediction less sure than `confidence` is made by halves.
    pub fn predicts_free(&self, from: &State, to: &State, confidence: f32) -> bool {
        let (around, half) = (self.around(self.space.interpolate(from, to, 0.5)), self.offset(from, to) * 0.5);
        match around.consensus() {
            Some(label) => label > 0.0,
            None => {
                self.is_segment_free(&around, [half * -1.0, half].map(|end| lifted(&end)), confidence, MOST_HALVINGS)
            }
        }
    }

    fn is_segment_free(
        &self,
        around: &Neighbourhood<N>,
        segment: [Vector<N>; 2],
        confidence: f32,
        halvings: u32,
    ) -> bool {
        let points = around.near(&segment);
        let total: f32 = points.iter().map(|point| point.weight).sum();
        let mean = points.iter().fold(Vector::zeros(), |sum, point| sum + point.z * (point.weight / total));
        let risk = risk(Fit::new(self.ridge, points).predict(&nearest_on(&segment, &mean)));
        if halvings == 0 || risk.max(1.0 - risk) > confidence {
            return risk < 0.5;
        }
        let middle = (segment[0] + segment[1]) * 0.5;
        segment.iter().all(|&end| self.is_segment_free(around, [end, middle], confidence, halvings - 1))
    }

    /// Shows the latest examples, each with what the model makes of it.
    pub fn report(&self, search: &mut Search<'_, '_>) {
        let predicted = |example: &Example| (example.state, risk(self.belief(example.state).mean));
        search.data.samples =
            self.examples.iter().rev().take(search.most_graph_edges.min(MOST_SHOWN)).map(predicted).collect();
        search.data.figures = vec![("instances", self.size() as f64), ("remembered", self.remembered as f64)];
    }
}

/// The probability of a collision, from a predicted label.
fn risk(label: f32) -> f32 {
    ((1.0 - label) / 2.0).clamp(0.0, 1.0)
}

fn nearest_on<const N: usize>([from, to]: &[Vector<N>; 2], point: &Vector<N>) -> Vector<N> {
    let along = to - from;
    from + along * ((point - from).dot(&along) / along.dot(&along).max(1e-12)).clamp(0.0, 1.0)
}
