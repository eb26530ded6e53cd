//! Finding a short, certified path between two free states, on one thread or several.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rand::SeedableRng;

use super::{Checks, Engine, Phase, Progress, Report, Watch};
use crate::collision::{Obstacles, Rig};
use crate::planners::{self, PlannerInfo, Search, Settings};
use crate::space::{Random, Space, State, Stop, Validity};

pub(super) struct Job<'a> {
    engine: &'a Engine,
    rig: &'a Rig,
    obstacles: &'a Obstacles,
    space: &'a Space,
    planner: &'static PlannerInfo,
    ends: [State; 2],
    stop: Stop<'a>,
    watch: Watch<'a>,
    /// Set while threads race and one of them has a path.
    won: AtomicBool,
    /// The phase and best cost so far, and the checks of the threads that have ended.
    progress: Mutex<Progress>,
}

impl<'a> Job<'a> {
    #[expect(clippy::too_many_arguments, reason = "they are the struct's fields")]
    pub fn new(
        engine: &'a Engine,
        rig: &'a Rig,
        obstacles: &'a Obstacles,
        space: &'a Space,
        planner: &'static PlannerInfo,
        ends: [State; 2],
        stop: Stop<'a>,
        watch: Watch<'a>,
    ) -> Self {
        let progress = Mutex::new(Progress { phase: Phase::Searching, best_cost: None, checks: Checks::default() });
        Self { engine, rig, obstacles, space, planner, ends, stop, watch, won: AtomicBool::new(false), progress }
    }

    pub fn validity<'v>(&'v self, pulse: &'v dyn Fn(&Validity<'_>)) -> Validity<'v> {
        let stop = Stop { flags: [self.watch.cancel, Some(&self.won)], ..self.stop };
        Validity::new(self.space, self.engine.checker(self.rig, self.obstacles), stop, pulse)
    }

    pub fn solve<'v>(&'v self, validity: &mut Validity<'v>, report: &mut Report) -> Option<Vec<State>> {
        self.enter(Phase::Searching, None, validity);
        let t = std::time::Instant::now();
        let straight = planners::straight(validity, self.ends[0], self.ends[1]);
        stat!(7, t.elapsed().as_nanos());
        if let Some(path) = straight {
            return Some(path);
        }
        let mut path = self.race(validity, report)?;
        self.enter(Phase::Shortening, Some(self.space.length(&path)), validity);
        let t = std::time::Instant::now();
        planners::shorten(validity, &mut path);
        stat!(2, t.elapsed().as_nanos());
        Some(path)
    }

    /// Each thread searches with a seed of its own, which cuts the long tail that an unlucky one has.
    fn race<'v>(&'v self, validity: &mut Validity<'v>, report: &mut Report) -> Option<Vec<State>> {
        let path = std::thread::scope(|scope| {
            let rival = |seed: u64| {
                let run = move || {
                    let mut validity = self.validity(&|_| ());
                    let path = self.search(&mut validity, seed).0;
                    let mut progress = self.progress();
                    progress.checks = add(progress.checks, &validity);
                    path
                };
                // With no thread to be had, the search goes on without it.
                std::thread::Builder::new().spawn_scoped(scope, run).ok()
            };
            let rivals: Vec<_> = (1..self.engine.options.threads as u64).filter_map(rival).collect();
            let (own, graph) = self.search(validity, 0);
            let positions = |state: State| state[..self.space.dimensions].iter().map(|&x| x.into()).collect();
            report.graph.edges = graph.into_iter().map(|edge| edge.map(positions)).collect();
            let theirs = rivals.into_iter().filter_map(|rival| rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            own.into_iter().chain(theirs).min_by(|a, b| self.space.length(a).total_cmp(&self.space.length(b)))
        });
        self.won.store(false, Ordering::Relaxed);
        path
    }

    fn search<'v>(&'v self, validity: &mut Validity<'v>, thread: u64) -> (Option<Vec<State>>, Vec<[State; 2]>) {
        let options = &self.engine.options;
        let mut search = Search {
            space: self.space,
            validity,
            random: Random::seed_from_u64(options.seed ^ thread.rotate_right(16)),
            start: self.ends[0],
            goal: self.ends[1],
            settings: Settings { planner: self.planner.name, values: &options.settings },
            graph: Vec::new(),
            most_graph_edges: if thread == 0 { self.watch.graph_edges } else { 0 },
        };
        let path = planners::find(self.planner, &mut search);
        self.won.fetch_or(path.is_some(), Ordering::Relaxed);
        (path, search.graph)
    }

    fn progress(&self) -> std::sync::MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The checks of the request's own thread, and of those that have ended.
    pub fn checks(&self, validity: &Validity<'_>) -> Checks {
        add(self.progress().checks, validity)
    }

    pub fn enter(&self, phase: Phase, best_cost: Option<f32>, validity: &Validity<'_>) {
        let mut progress = self.progress();
        (progress.phase, progress.best_cost) = (phase, best_cost.map(f64::from));
        drop(progress);
        self.tell(validity);
    }

    pub fn tell(&self, validity: &Validity<'_>) {
        if let Some(tell) = self.watch.progress {
            let progress = *self.progress();
            tell(&Progress { checks: add(progress.checks, validity), ..progress });
        }
    }
}

fn add(checks: Checks, validity: &Validity<'_>) -> Checks {
    let checker = &validity.checker;
    Checks { states: checks.states + checker.checked, exact: checks.exact + checker.exact, saved: checks.saved + validity.saved }
}
