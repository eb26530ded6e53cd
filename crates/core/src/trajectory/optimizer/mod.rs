//! Makes a motion as fast as its limits allow, and keeps it clear of obstacles. Its results are only candidates.
//!
//! The motion is a cubic B-spline whose duration is a variable. Each round measures the distances along it and
//! linearizes them, as in Schulman and others, "Motion Planning with Sequential Convex Optimization and Convex Collision
//! Checking". It then takes a few steps of an interior point method, whose barrier falls from round to round. So the
//! early rounds move the path freely, and the late ones take the joints to their limits.

mod banded;
mod interior_point;
mod seed;
mod tube;

use super::spline::{Spline, Stencil};
use super::{JointState, Limits, Trajectory};
use crate::collision::{Checker, Clearance, NearPairs};
use crate::constraints::{CONSTRAINT_MARGIN, StateConstraint};
use interior_point::{Inequality, InteriorPoint};
pub(crate) use seed::Seed;
pub(crate) use tube::Tube;

macro_rules! knobs {
    ($($name:ident = $value:expr),* $(,)?) => {
        pub(crate) struct Knobs { $(pub $name: f64),* }
        pub(crate) fn knobs() -> &'static Knobs {
            static KNOBS: std::sync::LazyLock<Knobs> = std::sync::LazyLock::new(|| Knobs {
                $($name: std::env::var(concat!("K_", stringify!($name))).map_or($value, |x| x.parse().unwrap())),*
            });
            &KNOBS
        }
    };
}
knobs!(
    row_start = 0.0,
    row_weight = 0.3,
    boundary = 0.95,
    smooth_v = 2e-4,
    smooth_a = 1e-4,
    smooth_j = 2e-5,
    row_block = 1.0,
    clip = 0.02,
    self_range = 0.3,
    exact_band = 0.002,
    mu0 = 2e-3,
    mu1 = 5e-5,
    mu_fall = 0.5,
    damping = 0.05,
    radius = 0.15,
    range = 0.06,
    steps = 4.0,
    rounds = 30.0,
    stiffness = 2000.0,
    intervals = 22.0,
    spacing = 0.05,
    detail = 0.015,
    weak = 0.0,
    trace = 0.0,
    slack0 = 0.3,
    warm_mu = 6e-4,
    warm_slack = 0.1,
    warm_radius = 0.15,
    gain = 0.002,
    lever = 0.15,
    slow0 = 1.0,
    shrink = 0.5,
    grow = 1.3,
    second = 1.06,
    tries = 1.0,
    most_tries = 5.0,
    fail_tries = 4.0,
    near = 6.0,
    reach = 1.2,
    bend = 0.1,
    recalls = 2.0,
    explored = 4.0,
    as_known = 1.03,
    line = 0.0,
    too_deep = 1e9,
    late = 2.0,
    stuck = 4.0,
    idle = 2.0,
    hope = 4.0,
    worse = 1.0,
    fade = 0.7,
    deep = 0.0,
    zone = 0.0,
    done = 0.004,
    min_samples = 32.0,
    d = 0.0,
);

/// What all of a request's motions must keep.
pub(crate) struct MotionConstraints<'a> {
    pub limits: &'a Limits,
    /// Each joint's lowest and highest position.
    pub ranges: Vec<[f64; 2]>,
    /// How many metres each joint moves the robot for each unit.
    pub leverage: Vec<f64>,
    /// Whole turns of continuous joints, which are taken off before the checker sees a state.
    pub origin: Vec<f64>,
    /// The metres to keep from obstacles.
    pub clearance: f64,
    pub path: Vec<&'a dyn StateConstraint>,
}

/// How a motion starts and ends. By default it is at rest on its seed's ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Boundary<'a> {
    /// The states of the ends that are in motion.
    pub start: Option<&'a JointState>,
    pub end: Option<&'a JointState>,
    /// Whether it may come to rest anywhere that `goal` allows.
    pub is_end_free: bool,
    pub goal: Option<&'a dyn StateConstraint>,
}

impl Boundary<'_> {
    /// If it is, a motion cannot be slowed down to keep its limits.
    fn is_moving(&self) -> bool {
        self.start.is_some() || self.end.is_some()
    }
}

/// A motion within the joints' limits, which is likely to be free.
#[derive(Clone)]
pub(crate) struct Optimized {
    spline: Spline,
    is_moving: bool,
    /// The logarithm of its duration, plus the cost of the clearance that it lacks.
    pub cost: f64,
}

pub(crate) struct Optimizer<'a, 'c> {
    constraints: &'a MotionConstraints<'a>,
    checker: &'a mut Checker<'c>,
    near: NearPairs,
    states: Vec<f32>,
    /// The rounds so far.
    pub rounds: usize,
}

/// What a round finds wrong with a motion.
#[derive(Clone, Copy, Default)]
struct Violation {
    cost: f64,
    /// Whether it is unlikely to pass the proof.
    is_fatal: bool,
}

impl<'a, 'c> Optimizer<'a, 'c> {
    pub fn new(constraints: &'a MotionConstraints<'a>, checker: &'a mut Checker<'c>) -> Self {
        Self { constraints, checker, near: NearPairs::default(), states: Vec::new(), rounds: 0 }
    }

    fn clearance(&mut self, ends: [&[f64]; 2]) -> Clearance {
        let ends = ends.map(|end| narrow(end.iter().copied(), &self.constraints.origin).collect::<Vec<_>>());
        self.checker.clearance(self.constraints.clearance as f32, &[&ends[0], &ends[1]])
    }

    /// Whether the straight line between two states keeps the clearance.
    pub fn is_line_clear(&mut self, from: &[f64], to: &[f64]) -> bool {
        let state = |share: f64| {
            // Closer together at the ends, where the wanted distance changes.
            let share = share * share * (3.0 - 2.0 * share);
            from.iter().zip(to).map(move |(from, to)| from + (to - from) * share)
        };
        let (clearance, count) = (self.clearance([from, to]), self.sample_count(state));
        self.sample(count, state);
        self.checker.near_pairs(&self.states, &clearance, 0.0, &mut self.near);
        self.near.pairs.iter().all(|pair| pair.surplus > -5e-4)
    }

    /// How many intervals a motion is cut into to measure its distances, given its state at each share of the way.
    fn sample_count<I: Iterator<Item = f64>>(&mut self, state: impl Fn(f64) -> I) -> usize {
        self.sample(12, state);
        let count = self.checker.travel(&self.states) / knobs().spacing;
        (count as usize).clamp(knobs().min_samples as usize, 256).next_multiple_of(16)
    }

    /// Fills `states` with the ends of `count` intervals.
    fn sample<I: Iterator<Item = f64>>(&mut self, count: usize, state: impl Fn(f64) -> I) {
        self.states.clear();
        (0..=count)
            .for_each(|at| self.states.extend(narrow(state(at as f64 / count as f64), &self.constraints.origin)));
    }

    /// The best motions that one seed leads to, the best first. The distances are measured at `density` times as
    /// many places as usual.
    pub fn optimize(
        &mut self,
        seed: &Seed,
        boundary: Boundary<'_>,
        (density, bound): (usize, f64),
        must_stop: &dyn Fn() -> bool,
    ) -> Vec<Optimized> {
        let (constraints, k) = (self.constraints, knobs());
        let mut spline = seed.spline(constraints.limits, [boundary.start, boundary.end].map(|end| end.is_some()));
        let (start, end) = (spline.point(0).to_vec(), spline.point(spline.points() - 1).to_vec());
        // An end that may be anywhere is no reason to come near to things.
        let clearance =
            self.clearance([&start, if boundary.is_end_free && boundary.goal.is_none() { &start } else { &end }]);
        let widened = |(([low, high], a), b): ((&[f64; 2], &f64), &f64)| [low.min(a.min(*b)), high.max(a.max(*b))];
        let ranges: Vec<_> = constraints
            .ranges
            .iter()
            .zip(&start)
            .zip(if boundary.is_end_free && boundary.goal.is_none() { &start } else { &end })
            .map(widened)
            .collect();
        let samples = density * self.sample_count(|share| spline.position(share * spline.ticks()));
        let leverage: Vec<_> = constraints.leverage.iter().map(|lever| lever.max(k.lever)).collect();
        let width = self.checker.width();
        let mut solver =
            InteriorPoint::new(&spline, constraints.limits, &ranges, &leverage, boundary.is_end_free, width);
        let (barrier, least_slack, mut radius) = match seed.is_optimized {
            true => (k.warm_mu, k.warm_slack, k.warm_radius),
            false => (k.mu0, k.slack0, k.radius),
        };
        (solver.barrier, solver.damping) = (barrier, k.damping);
        let floor = if boundary.is_end_free || boundary.is_moving() {
            0.0
        } else {
            constraints.limits.least_duration(&start, &end)
        };
        let (mut found, mut last, mut was_cut) = (Vec::<Optimized>::new(), (f64::MAX, 0.0), false);
        let (mut idle, mut least_violation) = (0, f64::MAX);
        for round in 0..k.rounds as usize {
            if must_stop() {
                break;
            }
            self.rounds += 1;
            for (is_start, state) in [(true, boundary.start), (false, boundary.end)] {
                for (point, rates) in state.into_iter().flat_map(|state| spline.fix_end(is_start, state)) {
                    solver.set_drift(point, rates.into_iter());
                }
            }
            solver.move_to(&spline);
            if round == 0 {
                solver.centre(least_slack);
            }
            let range = k.range * radius / k.radius;
            let mut violation = self.linearize(&spline, &clearance, (samples, range), boundary, &mut solver);
            let mut tick = spline.least_tick(constraints.limits);
            violation.is_fatal |= boundary.is_moving() && tick > spline.tick * (1.0 + 1e-9);
            if boundary.is_moving() || !constraints.limits.tools.is_empty() {
                tick = tick.max(spline.tick);
            }
            let cost = (tick * spline.ticks()).ln() + violation.cost;
            if k.trace > 0.0 {
                eprint!("{:?} ", self.near.pairs.iter().min_by(|a, b| a.surplus.total_cmp(&b.surplus)));
                eprintln!(
                    "{round:2} mu {:.0e} r {radius:.3} T {:.3} / {:.3} pen {:.4} fatal {} rows {} exact {} n {samples} K {}",
                    solver.barrier,
                    spline.duration() / floor,
                    tick * spline.ticks() / floor,
                    violation.cost,
                    violation.is_fatal,
                    self.near.pairs.len(),
                    self.checker.exact,
                    spline.knots.len()
                );
            }
            if round == 0 && seed.is_remembered && violation.cost > k.too_deep {
                break;
            }
            let best = found.first().map_or(f64::MAX, |best| best.cost);
            if !violation.is_fatal && cost < best {
                found.insert(0, Optimized { spline: spline.clone(), is_moving: boundary.is_moving(), cost });
            }
            let is_late = solver.barrier <= k.mu1 * k.late;
            // A round is idle if it leaves the motion no better than an earlier one did.
            let is_idle = if found.is_empty() {
                violation.cost >= 0.8 * least_violation && (violation.cost > 0.01 || is_late)
            } else {
                is_late && cost > best - k.gain
            };
            least_violation = least_violation.min(violation.cost);
            idle = if is_idle { idle + 1 } else { 0 };
            let has_settled = if found.is_empty() {
                idle >= k.stuck as usize
            } else {
                idle >= k.idle as usize || is_idle && cost < best + k.gain
            };
            let is_hopeless = is_late
                && round >= 2
                && spline.duration().ln() + k.hope * (spline.duration() / last.1).ln().min(0.0) > bound;
            if has_settled || is_hopeless || !violation.is_fatal && cost < floor.ln() + k.done {
                break;
            }
            let is_worse = violation.cost > 0.01 + k.worse * last.0 || is_late && is_idle;
            radius = if is_worse {
                radius * k.shrink
            } else if was_cut {
                (radius * k.grow).min(k.radius * 1.5)
            } else {
                radius
            };
            radius = radius.max(0.01);
            last = (violation.cost, spline.duration());
            was_cut = false;
            for _ in 0..k.steps as usize {
                let (share, is_cut) = solver.step(radius);
                if k.trace > 1.0 {
                    eprintln!("      step {share:.2} {is_cut}");
                }
                was_cut = is_cut;
                solver.barrier =
                    (solver.barrier * (1.0 - (1.0 - k.mu_fall) * share * if is_cut { k.d } else { 1.0 })).max(k.mu1);
                if is_cut || share == 1.0 && solver.barrier <= k.mu1 {
                    break;
                }
            }
            solver.write(&mut spline);
            tidy(&mut spline, &ranges, boundary);
        }
        found
    }

    /// Gives the solver its inequalities.
    fn linearize(
        &mut self,
        spline: &Spline,
        clearance: &Clearance,
        (samples, range): (usize, f64),
        boundary: Boundary<'_>,
        solver: &mut InteriorPoint,
    ) -> Violation {
        let (constraints, step, mut violation) =
            (self.constraints, spline.ticks() / samples as f64, Violation::default());
        let compliance = knobs().stiffness.recip();
        let mut add_soft =
            |stencil: Stencil, [value, time_rate, compliance]: [f64; 3], gradient: &mut dyn Iterator<Item = f64>| {
                violation.cost += 0.5 * value.min(0.0).powi(2) / compliance;
                solver.add(Inequality { stencil, value, time_rate, compliance }, gradient);
            };
        self.sample(samples, |share| spline.position(share * spline.ticks()));
        self.checker.near_pairs(&self.states, clearance, range as f32, &mut self.near);
        let mut is_fatal = false;
        // A wide clearance is often not to be had, and lacking all of it pushes no harder than lacking a centimetre.
        let softer = (constraints.clearance / 0.01).max(1.0);
        for (pair, gradient) in self.near.pairs.iter().zip(self.near.gradients.chunks(spline.joints)) {
            is_fatal |= pair.distance <= 0.0 && pair.surplus < 0.0;
            let (stencil, gradient) =
                (spline.basis(f64::from(pair.at) * step)[0], || gradient.iter().map(|&x| x.into()));
            add_soft(stencil, [pair.surplus.into(), 0.0, compliance * softer], &mut gradient());
            let margin = f64::from(pair.surplus).max(f64::from(pair.distance) - 0.01);
            if softer > 1.0 && margin < range {
                add_soft(stencil, [margin, 0.0, compliance], &mut gradient());
            }
        }
        let mut add = |stencil, value, time_rate, gradient: &mut dyn Iterator<Item = f64>| {
            add_soft(stencil, [value, time_rate, compliance], gradient)
        };
        let (mut state, mut velocities) = (Vec::new(), Vec::new());
        for at in (1..samples).filter(|_| !constraints.path.is_empty() || !constraints.limits.tools.is_empty()) {
            let [position, velocity] = spline.basis(at as f64 * step);
            state.clear();
            state.extend(spline.apply(position, 0));
            for path in &constraints.path {
                path.linearize(&state, &mut |value, gradient| {
                    is_fatal |= value < -CONSTRAINT_MARGIN;
                    add(position, value, 0.0, &mut gradient.iter().copied());
                });
            }
            for tool in &constraints.limits.tools {
                velocities.clear();
                velocities.extend(spline.apply(velocity, 1).map(|x| x / spline.tick));
                let (share, columns) = tool.velocity(&state, &velocities);
                let (direction, load) = share.normalize_and_length();
                let gradient = columns[..spline.joints].iter().map(|column| -0.1 * column.dot(direction) / spline.tick);
                if load > 1e-6 {
                    add(
                        velocity,
                        0.1 * (if boundary.is_moving() { 0.985 } else { 1.0 } - load),
                        0.1 * load,
                        &mut gradient.into_iter(),
                    );
                }
            }
        }
        if let Some(goal) = boundary.goal {
            let stencil = spline.derivative_point(0, spline.points() - 1);
            let end = spline.point(spline.points() - 1);
            goal.linearize(end, &mut |value, gradient| add(stencil, value, 0.0, &mut gradient.iter().copied()));
        }
        Violation { is_fatal, ..violation }
    }
}

/// Removes what the solver leaves of its tolerances: positions beyond their ranges, and motion at the end.
fn tidy(spline: &mut Spline, ranges: &[[f64; 2]], boundary: Boundary<'_>) {
    let (joints, last) = (spline.joints, spline.points() - 3);
    for point in spline.controls.chunks_mut(joints).take(last + usize::from(boundary.is_end_free)).skip(3) {
        point.iter_mut().zip(ranges).for_each(|(x, [low, high])| *x = x.clamp(*low, *high));
    }
    for point in [last + 1, last + 2].into_iter().filter(|_| boundary.is_end_free) {
        spline.controls.copy_within(last * joints..(last + 1) * joints, point * joints);
    }
    // A message holds whole nanoseconds.
    spline.tick = (spline.duration() * 1e9).ceil() / 1e9 / spline.ticks();
}

fn narrow(state: impl Iterator<Item = f64>, origin: &[f64]) -> impl Iterator<Item = f32> {
    state.zip(origin).map(|(position, origin)| (position - origin) as f32)
}

impl Optimized {
    pub fn end(&self) -> &[f64] {
        self.spline.point(self.spline.points() - 1)
    }

    /// Moves its end a little, and spreads the change over the whole motion.
    pub fn move_end(&mut self, end: &[f64]) {
        self.spline.move_ends([None, Some(end)], |share| share * share * (3.0 - 2.0 * share));
    }

    pub fn seed(&self) -> Seed {
        Seed::from_spline(&self.spline)
    }

    /// Timed as fast as the limits allow.
    pub fn trajectory(&self, limits: &Limits) -> Trajectory {
        if self.is_moving {
            return self.spline.trajectory();
        }
        let mut spline = self.spline.clone();
        spline.round_tick(spline.least_tick(limits).max(if !limits.tools.is_empty() {
            0.99 * spline.tick
        } else {
            0.0
        }));
        let mut trajectory = spline.trajectory();
        trajectory.slow_for_tool(limits);
        trajectory
    }
}
