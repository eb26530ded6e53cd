//! Sampled checks and proofs of motions, as OMPL's `StateValidityChecker` and `MotionValidator` are for states and
//! edges.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Nearest, Space, State, TerminationCondition, Trace};
use crate::collision::{Checker, Hit, Line};
use crate::constraints::PathConstraints;

const PULSE: Duration = Duration::from_millis(50);
/// The first [`Validity::spacing`]. What slips between the samples is caught by the certification.
const SPACING: f32 = 0.07;
/// The share of an edge's samples that a coarse check takes.
const COARSE_DENSITY: f32 = 0.3;
/// The share that a check of a whole path takes, before it is rounded up to whole passes.
const PATH_DENSITY: f32 = 0.7;
/// The size of the intervals that a proof starts from, in √(metres × radians).
const INTERVAL: f32 = 0.13;

/// Told now and then that a search is still running.
pub(crate) trait Observer {
    fn observe(&self, validity: &Validity<'_>);
}

/// Answers a planner's questions about states and edges, and says when to stop.
pub(crate) struct Validity<'a> {
    pub space: &'a Space,
    pub checker: Checker<'a>,
    /// Metres that the robot moves between two sampled states of an edge.
    pub spacing: f32,
    /// Checks that the memory made needless.
    pub saved: u64,
    /// The verdicts so far, once [`Self::record`] has been called.
    pub trace: Option<Trace>,
    /// Each better path that a planner has announced: when, the states and the exact pairs checked by then, its cost.
    pub improvements: Vec<(Duration, [u64; 2], f32)>,
    /// A search also stops once this many states are checked, which shares time out the same way in every run.
    pub most_checks: u64,
    termination: TerminationCondition<'a>,
    /// What every motion must keep, besides being free.
    pub constraints: Option<&'a PathConstraints>,
    pub observer: Option<&'a dyn Observer>,
    next_pulse: Instant,
}

impl<'a> Validity<'a> {
    pub fn new(space: &'a Space, checker: Checker<'a>, termination: TerminationCondition<'a>) -> Self {
        Self {
            space,
            checker,
            spacing: SPACING,
            saved: 0,
            trace: None,
            improvements: Vec::new(),
            most_checks: u64::MAX,
            termination,
            constraints: None,
            observer: None,
            next_pulse: termination.began + PULSE,
        }
    }

    /// Runs `own` here while `help` runs on some more threads, whose checks are then counted here. They are told to
    /// stop if `own` returns true.
    pub fn with_workers(
        &mut self,
        count: usize,
        own: impl FnOnce(&mut Self) -> bool,
        help: impl Fn(&mut Validity<'_>) + Sync,
    ) {
        let (space, spacing, constraints, help) = (self.space, self.spacing, self.constraints, &help);
        let is_done = AtomicBool::new(false);
        let termination =
            TerminationCondition { flags: [self.termination.flags[0], Some(&is_done)], ..self.termination };
        std::thread::scope(|scope| {
            let worker = |checker| {
                let run = move || {
                    let mut validity = Validity { spacing, constraints, ..Validity::new(space, checker, termination) };
                    help(&mut validity);
                    (validity.checker.checked, validity.checker.exact)
                };
                // With no thread to be had, the work goes on without it.
                std::thread::Builder::new().spawn_scoped(scope, run).ok()
            };
            let workers: Vec<_> = (0..count).filter_map(|_| worker(self.checker.for_another_thread())).collect();
            is_done.store(own(self), Ordering::Relaxed);
            for worker in workers {
                let (checked, exact) = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                self.checker.checked += checked;
                self.checker.exact += exact;
            }
        });
    }

    pub fn record(&mut self) {
        self.trace.get_or_insert_with(|| Trace::new(self.space.dimensions));
    }

    pub(super) fn note(&mut self, from: &State, delta: &State, free: usize, step: f32, hit: Option<Hit>) {
        if let Some(trace) = &mut self.trace {
            trace.add(from, delta, free, step, hit);
        }
    }

    /// An empty index in which a joint counts by how far it moves the robot.
    pub fn nearest(&self) -> Nearest {
        Nearest::new(self.space.dimensions, self.space.periods, self.space.weights(), self.checker.width())
    }

    pub fn must_stop(&mut self) -> bool {
        self.has_used(1.0)
    }

    /// Tells the caller of a path that is better than all before it. Its goal is then known to be reachable, so the
    /// planner keeps the rest of the time instead of giving another goal a turn.
    pub fn announce(&mut self, cost: f32) {
        self.most_checks = u64::MAX;
        self.improvements.push((self.termination.began.elapsed(), [self.checker.checked, self.checker.exact], cost));
        self.observer.inspect(|observer| observer.observe(self));
    }

    /// A planner that has a path stops early enough for that to be certified.
    pub fn must_stop_refining(&mut self, has_path: bool) -> bool {
        self.has_used(if has_path { 0.8 } else { 1.0 })
    }

    /// Whether a share of the time is gone, or the search must stop for another reason.
    pub fn has_used(&mut self, share: f64) -> bool {
        let now = Instant::now();
        if now >= self.next_pulse {
            self.next_pulse = now + PULSE;
            self.observer.inspect(|observer| observer.observe(self));
        }
        self.checker.checked >= self.most_checks || self.termination.is_due(now, share)
    }

    /// How many states are sampled along a motion.
    pub fn samples(&self, delta: &State) -> usize {
        (self.space.travel(delta) / self.spacing) as usize + 1
    }

    pub fn is_free(&mut self, state: &State) -> bool {
        self.first_blocked(state, &State::default(), &[1]).is_none()
    }

    /// Checks `from + step * n` for each `n` of `steps` in turn, and gives the index of the first that collides.
    pub fn first_blocked(&mut self, from: &State, step: &State, steps: &[usize]) -> Option<usize> {
        let lanes = self.checker.lanes;
        steps.chunks(lanes).enumerate().find_map(|(pass, steps)| {
            let hit = self.checker.first_of(from, step, steps.iter().map(|&n| n as f32));
            let free = steps.iter().take_while(|&&n| hit.is_none_or(|hit| hit.at != n as f64)).count();
            for run in steps[..free].chunk_by(|a, b| a + 1 == *b) {
                self.note(&(*from + *step * (run[0] as f32 - 1.0)), step, run.len(), 1.0, None);
            }
            hit.inspect(|_| self.note(from, step, 0, 0.0, hit)).map(|_| pass * lanes + free)
        })
    }

    /// Whether the sampled states between two free ones are free.
    pub fn check_motion(&mut self, from: &State, to: &State) -> bool {
        self.sample_between(from, to, 1.0)
    }

    /// Checks a few states between two free ones, which catches most blocked edges.
    pub fn check_motion_coarsely(&mut self, from: &State, to: &State) -> bool {
        self.sample_between(from, to, COARSE_DENSITY)
    }

    fn sample_between(&mut self, from: &State, to: &State, density: f32) -> bool {
        if let Some(car) = self.space.car() {
            return self.sample_drive(&car, from, to, density);
        }
        let delta = self.space.delta(from, to);
        let count = self.checker.fill((self.samples(&delta) as f32 * density).ceil() as usize);
        let hit = self.checker.any_hit(from, &delta, count);
        self.note(from, &delta, if hit.is_some() { 0 } else { count }, 1.0 / (count + 1) as f32, hit);
        hit.is_none()
    }

    /// The share of a motion from a free state whose samples are free: exactly 1 if all are. A share of at most `useless`
    /// may be too high, which spares the search for the very first hit.
    pub fn free_fraction(&mut self, from: &State, delta: &State, useless: f32) -> f32 {
        let count = self.checker.fill(self.samples(delta));
        let early = (useless.min(1.0) * count as f32) as usize + 1;
        let hit = self.checker.first_hit(from, delta, count, early);
        let free = hit.map_or(count, |hit| ((hit.at * count as f64).round() as usize).saturating_sub(1));
        self.note(from, delta, if hit.is_some() && free < early { 0 } else { free }, 1.0 / count as f32, hit);
        free as f32 / count as f32
    }

    /// After a sampled check has failed: the direction that gains the most clearance there, if it is known.
    pub fn clearance_direction(&self) -> Option<State> {
        let mut gradient = State::default();
        self.checker.add_clearance_gradient(&mut gradient)?;
        let size = gradient.norm();
        (size > 1e-4).then(|| gradient * (1.0 / size))
    }

    pub(super) fn intervals(&self, delta: &State) -> usize {
        // A link deviates from its chord by about the product of how far it travels and how far it turns.
        ((self.space.travel(delta) * delta.norm()).sqrt() / INTERVAL) as usize + 1
    }

    /// Whether a path is proved to keep the path constraints.
    pub fn satisfies_constraints(&self, path: &[State]) -> bool {
        let space = self.space;
        let ends =
            |edge: &[State]| [edge[0], edge[0] + space.delta(&edge[0], &edge[1])].map(|end| space.positions(&end));
        self.constraints.is_none_or(|constraints| path.windows(2).map(ends).all(|[a, b]| constraints.between(&a, &b)))
    }

    /// Whether any short line between two free states is a motion that the group may make.
    pub fn allows_any_line(&self) -> bool {
        self.constraints.is_none() && self.space.steering.is_straight()
    }

    /// Whether a path from a free state is proved free and within the path constraints. A coarse check first spares
    /// most blocked ones the proof.
    pub fn check_and_certify(&mut self, path: &[State]) -> bool {
        path.windows(2).rev().all(|edge| self.check_motion_coarsely(&edge[0], &edge[1]))
            && self.satisfies_constraints(path)
            && self.certify_motion(path).is_ok()
    }

    /// Whether the sampled states along a path of straight edges from a free state are free, its corners too.
    pub fn check_path(&mut self, path: &[State]) -> bool {
        path.windows(2).rev().all(|edge| {
            let delta = self.space.delta(&edge[0], &edge[1]);
            let count =
                ((self.samples(&delta) as f32 * PATH_DENSITY) as usize).max(1).next_multiple_of(self.checker.lanes);
            let delta = delta * ((count + 1) as f32 / count as f32);
            let hit = self.checker.any_hit(&edge[0], &delta, count);
            self.note(&edge[0], &delta, if hit.is_some() { 0 } else { count }, 1.0 / (count + 1) as f32, hit);
            hit.is_none()
        })
    }

    /// Proves a path from a free state free along its whole length. A failure is at `i + share` for edge `i`.
    pub fn certify_motion(&mut self, path: &[State]) -> Result<(), Hit> {
        if let Some(car) = self.space.car() {
            return self.certify_drive(&car, path);
        }
        let deltas: Vec<_> = path.windows(2).map(|edge| self.space.delta(&edge[0], &edge[1])).collect();
        let lines: Vec<_> = path
            .iter()
            .zip(&deltas)
            .map(|(from, delta)| Line { from, delta, intervals: self.intervals(delta) })
            .collect();
        // NaN is near nothing, so it would pass for free.
        assert!(deltas.iter().all(|delta| delta.norm().is_finite()), "a path must be finite");
        let proof = self.checker.certify_lines(&lines);
        if let Err(hit) = proof {
            let edge = (hit.at as usize).min(lines.len() - 1);
            self.note(&path[edge], &deltas[edge], 0, 0.0, Some(Hit { at: hit.at - edge as f64, ..hit }));
        } else {
            for (edge, line) in lines.iter().enumerate() {
                self.note(&path[edge], &deltas[edge], line.intervals, 1.0 / line.intervals as f32, None);
            }
        }
        proof
    }

    /// An edge of a path that is not free, if there is one.
    pub fn blocked_edge(&mut self, path: &[State]) -> Option<usize> {
        self.certify_motion(path).err().map(|hit| (hit.at as usize).min(path.len() - 2))
    }

    /// Proves a path again that is already proved clear of the robot itself, and of the `settled` obstacles.
    pub fn recertify_motion(&mut self, path: &[State], settled: &[bool]) -> Result<(), Hit> {
        if settled.contains(&false) {
            self.checker.settle(Some(settled));
            let proof = self.certify_motion(path);
            self.checker.settle(None);
            return proof;
        }
        Ok(())
    }
}
