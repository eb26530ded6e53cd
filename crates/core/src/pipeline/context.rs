//! What every stage of a request shares.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::Instant;

use rand::SeedableRng;

use super::joint_values::to_state;
use super::outcome::{Checks, Failure, Improvement, Report, failure};
use super::watch::{Phase, Progress, Watch};
use super::workspace_bounds::{self, Ranges};
use super::world::World;
use crate::collision::{Checker, CompiledGroup, GroupCache, Model, Obstacles};
use crate::constraints::PathConstraints;
use crate::error::{Contact, Error, Status};
use crate::geometry::Iso;
use crate::kinematics::Chain;
use crate::memory::{Context, Experience, Memory, lock};
use crate::planners::{PlannerInfo, Search, Settings, default_planner};
use crate::request::{CheckerKind, Options};
use crate::robot::{Group, Robot};
use crate::space::{Metric, Observer, Random, Space, State, TerminationCondition, Validity};

/// What an engine keeps from one request to the next.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub memory: Option<&'a Memory>,
    pub groups: &'a GroupCache,
}

/// A group in a world, and how to plan for it. A request's threads share it, and each has a [`Validity`] of its own.
pub(crate) struct PlanningContext<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub compiled: Arc<CompiledGroup>,
    pub obstacles: Arc<Obstacles>,
    pub space: Space,
    pub constraints: PathConstraints,
    /// `None` when the cache is off.
    pub experience: Option<Experience<'a>>,
    pub planner: &'static PlannerInfo,
    pub termination: TerminationCondition<'a>,
    pub watch: Watch<'a>,
    pub seed: u64,
    /// How many metres deep a link may be in an object at the start; `None` if it may not touch.
    pub escape_depth: Option<f64>,
    /// For a Cartesian move that lifts or lowers a payload: the obstacles, with its support yielding to it.
    pub(super) yielding: OnceLock<Obstacles>,
    /// Set when one thread's result makes the others' work needless.
    pub(super) race_is_over: AtomicBool,
    /// How many races have been run.
    pub(super) races: AtomicU64,
    /// The phase and the best cost so far, and the checks of the threads that have ended.
    progress: Mutex<Progress>,
    report: Mutex<Report>,
    /// When the path was handed on to be timed.
    timing_began: OnceLock<Instant>,
}

impl<'a> PlanningContext<'a> {
    /// With the default planner and the engine's options. `positions` places every joint, and `ranges` bounds the
    /// planar and floating ones: by default, around the obstacles.
    pub fn new(
        Resources { model, options, memory, groups }: Resources<'a>,
        world: &'a World,
        group: &Group,
        positions: &[f64],
        ranges: Option<&Ranges>,
    ) -> Result<Self, Error> {
        let (robot, joints, obstacles) = (&model.robot, &group.joints, world.obstacles(model)?);
        let ranges = ranges.cloned().unwrap_or_else(|| {
            let start: Vec<_> = joints.iter().map(|&joint| positions[joint]).collect();
            workspace_bounds::around(model, joints, obstacles, &[&start], &[])
        });
        let farthest = ranges.iter().flat_map(|(_, range)| range).fold(0.0, |most, x| x.abs().max(most));
        let (compiled, obstacles) = groups.compile(model, joints, positions, farthest, obstacles);
        let mut space = Space::new(robot, &compiled);
        space.metric = Metric::new(robot, joints, group.has_max_metric, space.car());
        ranges.iter().for_each(|&(column, range)| space.confine(column, range));
        let experience = memory.zip(world.stamps.as_deref()).map(|(memory, scene)| Experience {
            memory,
            group: memory.group(&group.joint_names),
            context: Context::new(&compiled, scene),
            scene,
        });
        Ok(Self {
            model,
            options,
            compiled,
            obstacles,
            space,
            constraints: PathConstraints::default(),
            experience,
            planner: default_planner(),
            termination: TerminationCondition { began: Instant::now(), limit: options.time_limit, flags: [None; 2] },
            watch: Watch::default(),
            seed: options.seed,
            escape_depth: None,
            yielding: OnceLock::new(),
            race_is_over: AtomicBool::new(false),
            races: AtomicU64::new(0),
            progress: Mutex::new(Progress { phase: Phase::Searching, best_cost: None, checks: Checks::default() }),
            report: Mutex::default(),
            timing_began: OnceLock::new(),
        })
    }

    pub fn robot(&self) -> &'a Robot {
        &self.model.robot
    }

    pub fn state(&self, positions: &[f64]) -> State {
        to_state(self.robot(), &self.compiled.joints, positions)
    }

    /// The memory, if the group's paths can be its routes, whose edges are straight.
    pub fn routes(&self) -> Option<&Experience<'a>> {
        self.experience.as_ref().filter(|_| self.space.steering.is_straight())
    }

    pub fn checker_among<'c>(&'c self, obstacles: &'c Obstacles) -> Checker<'c> {
        Checker::new(self.model, &self.compiled, obstacles, self.options.checker == CheckerKind::Fast)
    }

    pub fn contact(&self, positions: &[f64]) -> Option<Contact> {
        self.checker_among(&self.obstacles).contact(&[&self.state(positions)]).map(|found| found.1)
    }

    /// A validity checker for one thread. It reports progress, and records its checks for the memory.
    pub fn validity(&self) -> Validity<'_> {
        let mut validity = self.validity_among(&self.obstacles);
        if self.experience.is_some() {
            validity.record();
        }
        validity
    }

    /// One that records nothing, for obstacles that are not the world's.
    pub fn validity_among<'v>(&'v self, obstacles: &'v Obstacles) -> Validity<'v> {
        let flags = [self.watch.cancel, Some(&self.race_is_over)];
        let termination = TerminationCondition { flags, ..self.termination };
        let mut validity = Validity::new(&self.space, self.checker_among(obstacles), termination);
        validity.constraints = Some(&self.constraints).filter(|constraints| !constraints.is_empty());
        validity.observer = Some(self);
        // A curved edge is proved again once it is timed, so its first proof must leave room to spare.
        validity.checker.wary = !self.space.steering.is_straight();
        validity
    }

    /// Runs `work` on this thread, which is number 0, and on `threads - 1` more. Each has a validity checker of its own.
    pub(super) fn on_threads<'v, T: Send>(
        &'v self,
        threads: usize,
        validity: &mut Validity<'v>,
        work: impl Fn(&mut Validity<'v>, u64) -> T + Sync,
    ) -> Vec<T> {
        let work = &work;
        std::thread::scope(|scope| {
            let start = |number: u64| {
                let run = move || {
                    let mut validity = self.validity();
                    validity.observer = None;
                    let result = work(&mut validity, number);
                    self.retire(&mut validity);
                    result
                };
                // With no thread to be had, the work goes on without it.
                std::thread::Builder::new().spawn_scoped(scope, run).ok()
            };
            let others: Vec<_> = (1..threads as u64).filter_map(start).collect();
            let own = work(validity, 0);
            let theirs =
                others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            std::iter::once(own).chain(theirs).collect()
        })
    }

    /// What a planner is given. `stream` tells apart the random numbers of searches with one seed.
    pub fn search<'s, 'v>(&'v self, validity: &'s mut Validity<'v>, ends: [State; 2], stream: u64) -> Search<'s, 'v> {
        let races = self.races.load(Ordering::Relaxed);
        let random = Random::seed_from_u64(self.seed ^ stream.rotate_right(24) ^ races.rotate_right(48));
        let settings = Settings { planner: self.planner.name, values: &self.options.settings };
        Search {
            experience: self.experience.as_ref(),
            threads: self.options.threads,
            most_graph_edges: if stream == 0 { self.watch.graph_edges } else { 0 },
            ..Search::new(validity, ends, settings, random)
        }
    }

    pub fn check_cancelled(&self) -> Result<(), Box<Failure>> {
        match self.termination.is_flagged() {
            true => Err(failure(Status::Cancelled, "the request was cancelled".into(), None)),
            false => Ok(()),
        }
    }

    /// Tells the caller of a new phase.
    pub fn enter(&self, phase: Phase, best_cost: Option<f32>, validity: &Validity<'_>) {
        let mut progress = lock(&self.progress);
        (progress.phase, progress.best_cost) = (phase, best_cost.map(f64::from));
        drop(progress);
        self.observe(validity);
    }

    /// From here on, the request's time counts as the trajectory's.
    pub(super) fn begin_timing(&self) {
        self.timing_began.get_or_init(Instant::now);
    }

    pub(super) fn tip(&self, group: &Group) -> Chain {
        let (robot, compiled) = (self.robot(), &self.compiled);
        Chain::new(robot, &compiled.joints, &compiled.positions, robot.link_index[&group.tip], Iso::IDENTITY)
    }

    pub fn report(&self) -> MutexGuard<'_, Report> {
        lock(&self.report)
    }

    /// Counts the checks of a thread that is done, and gives the memory what they found.
    pub fn retire(&self, validity: &mut Validity<'_>) {
        self.experience.iter().for_each(|experience| experience.add_findings(validity));
        let mut progress = lock(&self.progress);
        progress.checks = add(progress.checks, validity);
    }

    /// Retires the request's own thread, and completes the report.
    pub(super) fn finish(&self, validity: &mut Validity<'_>) -> Report {
        self.retire(validity);
        let improvement = |&(time, [states, exact], cost): &(_, [u64; 2], f32)| Improvement {
            time,
            checks: Checks { states, exact, saved: 0 },
            cost: cost.into(),
        };
        let mut report = std::mem::take(&mut *self.report());
        report.checks = lock(&self.progress).checks;
        report.improvements = validity.improvements.iter().map(improvement).collect();
        report.times.trajectory = self.timing_began.get().map(Instant::elapsed).unwrap_or_default();
        report.times.path = self.termination.began.elapsed().saturating_sub(report.times.trajectory);
        report
    }
}

impl Observer for PlanningContext<'_> {
    fn observe(&self, validity: &Validity<'_>) {
        if let Some(tell) = self.watch.progress {
            let progress = *lock(&self.progress);
            let best_cost = progress.best_cost.or(validity.improvements.last().map(|last| last.2.into()));
            tell(&Progress { checks: add(progress.checks, validity), best_cost, ..progress });
        }
    }
}

fn add(checks: Checks, validity: &Validity<'_>) -> Checks {
    let checker = &validity.checker;
    Checks {
        states: checks.states + checker.checked,
        exact: checks.exact + checker.exact,
        saved: checks.saved + validity.saved,
    }
}
