//! A row of the table: a planner's name, its settings and what it can do, as in OMPL's `PlannerSpecs`.

use super::collision_predictor::{INDEX, estimator};
use super::{Search, SettingInfo, Settings};
use crate::learning::Estimator;
use crate::space::State;

/// A planner, as users choose it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlannerInfo {
    /// Its name in requests, parameters and flags.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// What can be tuned, each as `<planner>.<setting>`.
    pub settings: &'static [SettingInfo],
    /// Whether it goes on improving its path until the time limit.
    pub anytime: bool,
    /// Whether it plans for a car. It must then know an edge only by its ends, its cost and its verdict.
    pub steers_cars: bool,
    /// Whether it keeps path constraints.
    pub keeps_path_constraints: bool,
    /// The most joints that it plans for, if it has a limit of its own.
    pub max_joints: Option<usize>,
    /// Whether remembered routes are tried before it searches.
    pub(crate) recalls: bool,
    /// Whether one search uses all of a request's threads. If not, each thread runs a search of its own.
    pub(crate) shares_its_work: bool,
    pub(super) plan: Plan,
    /// Builds its model of the whole space ahead of requests, on all of the request's threads.
    pub(crate) preprocess: Option<Preprocess>,
}

/// Returns a path whose edges pass `check_motion`, or `None` when told to stop.
pub(super) type Plan = fn(&mut Search<'_, '_>) -> Option<Vec<State>>;
/// Reports, and returns, how many parts of the model are built, how many there are, and how many numbers they hold.
type Preprocess = fn(&mut Search<'_, '_>, &dyn Fn([usize; 3])) -> [usize; 3];

impl PlannerInfo {
    /// A planner that returns its first path, for groups that move along straight lines with no path constraint.
    pub(super) const fn new(
        name: &'static str,
        summary: &'static str,
        settings: &'static [SettingInfo],
        plan: Plan,
    ) -> Self {
        Self {
            name,
            summary,
            settings,
            anytime: false,
            steers_cars: false,
            keeps_path_constraints: false,
            max_joints: None,
            recalls: false,
            shares_its_work: false,
            plan,
            preprocess: None,
        }
    }

    pub(super) const fn until_the_time_limit(self) -> Self {
        Self { anytime: true, ..self }
    }

    pub(super) const fn recalling(self) -> Self {
        Self { recalls: true, ..self }
    }

    pub(super) const fn on_all_threads(self) -> Self {
        Self { shares_its_work: true, ..self }
    }

    pub(super) const fn for_cars(self) -> Self {
        Self { steers_cars: true, ..self }
    }

    pub(super) const fn with_path_constraints(self) -> Self {
        Self { keeps_path_constraints: true, ..self }
    }

    pub(super) const fn up_to_joints(self, most: usize) -> Self {
        Self { max_joints: Some(most), ..self }
    }

    pub(super) const fn preprocessing(self, preprocess: Preprocess) -> Self {
        Self { preprocess: Some(preprocess), ..self.on_all_threads() }
    }

    fn has(&self, setting: &SettingInfo) -> bool {
        self.settings.iter().any(|own| own.name == setting.name)
    }

    /// When several goals take turns: how many times longer than most planners it needs before it has a first path.
    pub(crate) fn turn_length(&self) -> u64 {
        match (self.preprocess, self.anytime) {
            (Some(_), _) => 256,
            (None, true) => 16,
            (None, false) => 1,
        }
    }

    /// Whether its paths are near the shortest as it returns them.
    pub(super) fn refines_its_paths(&self) -> bool {
        self.anytime || self.preprocess.is_some()
    }

    /// `None` unless it predicts from the instances.
    pub(crate) fn estimator(&self, settings: Settings<'_>) -> Option<Estimator> {
        self.has(&INDEX).then(|| estimator(settings))
    }
}
