//! Finding a short, certified path between two free states, on one thread or several.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use rand::SeedableRng;

use super::context::PlanningContext;
use crate::memory::lock;
use crate::planners::{self, Effort, PlannerData, PlannerInfo, Recalled, Search, Settings, Trees};
use crate::space::{Random, State, TerminationCondition, Validity};
use crate::{Checks, Graph, Improvement, Phase, Progress, Report, Watch};

pub(crate) struct Job<'a> {
    context: &'a PlanningContext<'a>,
    pub planner: &'static PlannerInfo,
    termination: TerminationCondition<'a>,
    watch: Watch<'a>,
    pub seed: u64,
    /// Set while threads race and one of them has a path.
    won: AtomicBool,
    /// How many searches have been made. The threads of the first share their trees.
    races: AtomicU64,
    trees: OnceLock<Trees>,
    /// The phase and best cost so far, and the checks of the threads that have ended.
    progress: Mutex<Progress>,
}

impl<'a> Job<'a> {
    pub fn new(
        context: &'a PlanningContext<'a>,
        planner: &'static PlannerInfo,
        termination: TerminationCondition<'a>,
        watch: Watch<'a>,
    ) -> Self {
        let progress = Mutex::new(Progress { phase: Phase::Searching, best_cost: None, checks: Checks::default() });
        Self {
            context,
            planner,
            termination,
            watch,
            seed: context.engine.options.seed,
            won: AtomicBool::new(false),
            races: AtomicU64::new(0),
            trees: OnceLock::new(),
            progress,
        }
    }

    pub fn validity<'v>(&'v self, pulse: &'v dyn Fn(&Validity<'_>)) -> Validity<'v> {
        let PlanningContext { engine, obstacles, compiled, space, experience } = self.context;
        let termination = TerminationCondition { flags: [self.watch.cancel, Some(&self.won)], ..self.termination };
        let mut validity = Validity::new(space, engine.checker(compiled, obstacles), termination, pulse);
        if experience.is_some() {
            validity.record();
        }
        validity
    }

    /// `stream` tells apart the random numbers of searches with one seed.
    pub fn search<'s, 'v>(
        &'v self,
        validity: &'s mut Validity<'v>,
        [start, goal]: [State; 2],
        stream: u64,
    ) -> Search<'s, 'v> {
        let (options, races) = (&self.context.engine.options, self.races.load(Ordering::Relaxed));
        Search {
            space: &self.context.space,
            validity,
            experience: self.context.experience.as_ref(),
            shared_trees: (races == 0).then_some(&self.trees),
            threads: options.threads,
            random: Random::seed_from_u64(self.seed ^ stream.rotate_right(24) ^ races.rotate_right(48)),
            start,
            goal,
            settings: Settings { planner: self.planner.name, values: &options.settings },
            attempts: 0,
            data: PlannerData::default(),
            graph: Vec::new(),
            most_graph_edges: if stream == 0 { self.watch.graph_edges } else { 0 },
        }
    }

    pub fn solve<'v>(
        &'v self,
        validity: &mut Validity<'v>,
        ends: [State; 2],
        report: &mut Report,
    ) -> Option<Vec<State>> {
        self.solve_at_once(validity, ends, report).or_else(|| self.solve_by_search(validity, ends, None, report))
    }

    /// The straight path, or one from the memory.
    pub fn solve_at_once<'v>(
        &'v self,
        validity: &mut Validity<'v>,
        ends: [State; 2],
        report: &mut Report,
    ) -> Option<Vec<State>> {
        self.enter(Phase::Searching, None, validity);
        if let Some(path) = planners::straight(validity, ends[0], ends[1]) {
            return Some(path);
        }
        let recalls = self.planner.recalls() && self.context.routes().is_some();
        let recalled = recalls.then(|| planners::recall(&mut self.search(validity, ends, 0)))??;
        report.recalled = true;
        Some(match recalled {
            Recalled::Whole(path) => path,
            Recalled::Repaired(path) => self.shorten_and_keep(validity, path),
        })
    }

    pub fn solve_by_search<'v>(
        &'v self,
        validity: &mut Validity<'v>,
        ends: [State; 2],
        turn: Option<u64>,
        report: &mut Report,
    ) -> Option<Vec<State>> {
        self.race(validity, ends, turn, report).map(|path| self.shorten_and_keep(validity, path))
    }

    fn shorten_and_keep(&self, validity: &mut Validity<'_>, mut path: Vec<State>) -> Vec<State> {
        let space = &self.context.space;
        self.enter(Phase::Shortening, Some(space.length(&path)), validity);
        planners::shorten(validity, &mut path, Effort::Quick);
        if let Some(experience) = self.context.routes() {
            experience.add_route(path.clone(), space.length(&path), validity.checker.checked);
        }
        path
    }

    /// Each thread searches with a seed of its own, and the first certified path ends the search. With a `turn`, it is
    /// one search of many: it ends after that many checks, and the default planner stands in for one that takes no
    /// turns.
    pub fn race<'v>(
        &'v self,
        validity: &mut Validity<'v>,
        ends: [State; 2],
        turn: Option<u64>,
        report: &mut Report,
    ) -> Option<Vec<State>> {
        let PlanningContext { engine, space, .. } = self.context;
        let planner =
            if turn.is_some() && self.planner.takes_no_turns() { &planners::planners()[0] } else { self.planner };
        let find = |search: &mut Search<'_, '_>| {
            let path = planners::find(planner, search);
            self.won.fetch_or(!planner.anytime, Ordering::Relaxed);
            path
        };
        validity.most_checks = turn.map_or(u64::MAX, |turn| validity.checker.checked.saturating_add(turn));
        let path = std::thread::scope(|scope| {
            let rival = |stream: u64| {
                let run = move || {
                    let mut validity = self.validity(&|_| ());
                    let path = find(&mut self.search(&mut validity, ends, stream));
                    self.hand_over(&mut validity);
                    let mut progress = lock(&self.progress);
                    progress.checks = add(progress.checks, &validity);
                    path
                };
                // With no thread to be had, the search goes on without it.
                std::thread::Builder::new().spawn_scoped(scope, run).ok()
            };
            // Cells are shared out among the threads instead.
            let threads = if planner.builds_cells() { 1 } else { engine.options.threads };
            let rivals: Vec<_> = (1..threads as u64).filter_map(rival).collect();
            let mut search = self.search(validity, ends, 0);
            let own = find(&mut search);
            describe(&search, report);
            let theirs = rivals
                .into_iter()
                .filter_map(|rival| rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            own.into_iter().chain(theirs).min_by(|a, b| space.length(a).total_cmp(&space.length(b)))
        });
        self.won.store(false, Ordering::Relaxed);
        self.races.fetch_add(1, Ordering::Relaxed);
        validity.most_checks = u64::MAX;
        path
    }

    /// Gives the memory what a thread's checks found.
    pub fn hand_over(&self, validity: &mut Validity<'_>) {
        if let Some(experience) = &self.context.experience {
            experience.add_findings(validity);
        }
    }

    /// The checks of the request's own thread, and of those that have ended.
    pub fn checks(&self, validity: &Validity<'_>) -> Checks {
        add(lock(&self.progress).checks, validity)
    }

    pub fn enter(&self, phase: Phase, best_cost: Option<f32>, validity: &Validity<'_>) {
        let mut progress = lock(&self.progress);
        (progress.phase, progress.best_cost) = (phase, best_cost.map(f64::from));
        drop(progress);
        self.tell(validity);
    }

    pub fn tell(&self, validity: &Validity<'_>) {
        if let Some(tell) = self.watch.progress {
            let progress = *lock(&self.progress);
            let best_cost = progress.best_cost.or(validity.improvements.last().map(|last| last.2.into()));
            tell(&Progress { checks: add(progress.checks, validity), best_cost, ..progress });
        }
    }
}

/// Reports what a search explored and found.
fn describe(Search { space, graph, data, .. }: &Search<'_, '_>, report: &mut Report) {
    let pairs = |pairs: &[[State; 2]]| pairs.iter().map(|pair| pair.map(|end| space.positions(&end))).collect();
    let valued = |all: &[(State, f32)]| all.iter().map(|(state, x)| (space.positions(state), f64::from(*x))).collect();
    let voxel = |&(centre, side, weight): &([f32; 3], f32, f32)| (centre.map(f64::from), side.into(), weight.into());
    report.graph = Graph {
        edges: pairs(graph),
        samples: valued(&data.samples),
        balls: valued(&data.balls),
        cells: pairs(&data.cells),
        voxels: data.voxels.iter().map(voxel).collect(),
    };
    report.figures = data.figures.iter().map(|&(name, value)| (name.into(), value)).collect();
}

pub(crate) fn improvements(validity: &Validity<'_>) -> Vec<Improvement> {
    let improvement = |&(time, [states, exact], cost): &(_, [u64; 2], f32)| Improvement {
        time,
        checks: Checks { states, exact, saved: 0 },
        cost: cost.into(),
    };
    validity.improvements.iter().map(improvement).collect()
}

fn add(checks: Checks, validity: &Validity<'_>) -> Checks {
    let checker = &validity.checker;
    Checks {
        states: checks.states + checker.checked,
        exact: checks.exact + checker.exact,
        saved: checks.saved + validity.saved,
    }
}
