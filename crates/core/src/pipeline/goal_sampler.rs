//! Finds free states that meet a request's goal, as OMPL's sampleable goal regions do: by inverse kinematics for a pose,
//! and within the tolerances for a joint goal that is not free itself.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};

use super::context::PlanningContext;
use super::ik_seeds::{ik_solver, remembered_near};
use super::outcome::{Failure, failure};
use super::problem::{Problem, Target};
use super::resting::{Rest, escape_hint};
use super::srdf_hint::srdf_hint;
use crate::constraints::TaskSpaceRegion;
use crate::error::{Error, Status};
use crate::kinematics::{IkSolver, IkTask};
use crate::robot::JointKind;
use crate::space::{Random, State, Validity};

/// Sampling goes on until it has this many states, or has one and has used `PATIENCE` seeds.
const WANTED: usize = 4;
const PATIENCE: usize = 10;
/// After this many seeds a goal is taken to have no free state.
const MOST_SEEDS: usize = 3000;
/// The first seeds keep to the soft limits and aim at the pose itself.
const STRICT_SEEDS: usize = 16;
/// Two solutions nearer than this in joint space are one.
const SAME: f32 = 0.3;
/// A joint goal's samples spread from its middle to its whole tolerances over this many seeds.
const SPREADING_SEEDS: f64 = 64.0;
/// Tolerances that are narrower than this get no more samples than that, since all are much alike.
const NARROW: f64 = 0.02;

/// A free state that a motion may start or end in.
#[derive(Clone)]
pub(super) struct Endpoint {
    /// Where the robot is. A payload may rest on something there.
    pub positions: Vec<f64>,
    /// If it does, where it has been lifted off.
    pub lifted: Option<Vec<f64>>,
    /// Where a search starts or ends.
    pub state: State,
    /// Which of the request's alternatives it meets.
    pub index: usize,
    /// Whether it was found beside a remembered route's end.
    pub remembered: bool,
    /// What the caller should know if the motion ends here.
    pub note: Option<String>,
}

impl Endpoint {
    pub fn new(context: &PlanningContext<'_>, positions: &[f64], index: usize) -> Self {
        let state = context.state(positions);
        Self { positions: positions.to_vec(), lifted: None, state, index, remembered: false, note: None }
    }

    pub fn free(&self) -> &[f64] {
        self.lifted.as_deref().unwrap_or(&self.positions)
    }
}

pub(super) struct GoalSampler<'a> {
    context: &'a PlanningContext<'a>,
    problem: &'a Problem<'a>,
    random: Random,
    pub avoid_collisions: bool,
    /// The nearest to the start comes first.
    pub found: Vec<Endpoint>,
    /// The alternatives that have more than one state to offer.
    sampled: Vec<usize>,
    seeds: usize,
    /// Why the first goal that was reached could not be used.
    refusal: Option<Box<Failure>>,
    /// The metres and radians by which the nearest attempt missed.
    nearest_miss: [f64; 2],
}

impl<'a> GoalSampler<'a> {
    pub fn new(context: &'a PlanningContext<'a>, problem: &'a Problem<'a>) -> Self {
        Self {
            context,
            problem,
            random: Random::seed_from_u64(context.seed),
            avoid_collisions: true,
            found: Vec::new(),
            sampled: Vec::new(),
            seeds: 0,
            refusal: None,
            nearest_miss: [f64::MAX; 2],
        }
    }

    /// Whether there is one state to end in, and no more to be had.
    pub fn has_one_state(&self) -> bool {
        self.found.len() == 1 && self.sampled.is_empty()
    }

    /// Finds at least one state.
    pub fn sample_first(&mut self, validity: &mut Validity<'_>) -> Result<(), Box<Failure>> {
        for (index, target) in self.problem.targets.iter().enumerate() {
            match target {
                Target::Joints(goal) => {
                    let known = self.found.len();
                    self.offer(validity, &goal.positions, index, false);
                    self.sampled.extend((self.found.len() == known && goal.width() > 0.0).then_some(index));
                }
                Target::Poses(regions) => {
                    self.sampled.push(index);
                    for seed in remembered_near(self.context, &regions[0]) {
                        let seed = self.context.space.positions(&seed);
                        if let Some(solution) =
                            self.solve_ik(regions, &mut ik_solver(self.context, true, &seed), seed, 0.0)
                        {
                            self.offer(validity, &self.nearest_revolutions(regions, &solution), index, true);
                        }
                    }
                }
            }
        }
        self.sample_more(validity);
        if self.found.is_empty() { Err(self.why_none()) } else { Ok(()) }
    }

    pub fn sample_more(&mut self, validity: &mut Validity<'_>) {
        let (context, space, problem) = (self.context, &self.context.space, self.problem);
        let (origin, first, known) = (context.state(&problem.start), self.seeds, self.found.len());
        let mut solvers =
            self.sampled.first().map(|_| [false, true].map(|hard| ik_solver(context, hard, &problem.start)));
        while let Some(solvers) = &mut solvers {
            let (tried, found) = (self.seeds - first, self.found.len() - known);
            let is_enough = found >= WANTED || !self.found.is_empty() && tried >= PATIENCE;
            if tried > 0 && is_enough || tried == MOST_SEEDS || validity.must_stop() {
                break;
            }
            for at in 0..self.sampled.len() {
                let (index, is_loose) = (self.sampled[at], self.seeds >= STRICT_SEEDS);
                let regions = match &problem.targets[index] {
                    Target::Poses(regions) => regions,
                    Target::Joints(_) => {
                        self.sample_tolerances(validity, index);
                        continue;
                    }
                };
                // Seeds spread from the start outwards, so the first solutions are near it.
                let seed =
                    space.interpolate(&origin, &space.sample(&mut self.random), (self.seeds as f32 / 8.0).min(1.0));
                let seed = if self.seeds == 0 { problem.start.clone() } else { space.positions(&seed) };
                let slack = if is_loose && self.random.random_bool(0.3) { 0.9 } else { 0.0 };
                if let Some(solution) = self.solve_ik(regions, &mut solvers[usize::from(is_loose)], seed, slack) {
                    self.offer(validity, &self.nearest_revolutions(regions, &solution), index, false);
                    // Once the first goals have proved hard to reach, the long way round may be the only one.
                    if first > 0 {
                        self.offer(validity, &solution, index, false);
                    }
                }
            }
            self.seeds += 1;
        }
        if self.found.len() > 1 {
            let mut found: Vec<_> =
                std::mem::take(&mut self.found).into_iter().map(|end| (self.remoteness(&end), end)).collect();
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.found.extend(found.into_iter().map(|(_, end)| end));
        }
    }

    /// By the time to get there where the optimizer can come near that, and otherwise by the length of the way.
    fn remoteness(&self, end: &Endpoint) -> f64 {
        let distance = f64::from(self.context.space.distance(&self.context.state(&self.problem.start), &end.state));
        // The length settles a tie, as when the slowest joint is the same for two.
        if self.problem.optimize && self.context.space.metric.is_none() {
            self.least_duration(end) + 0.02 * distance
        } else {
            distance
        }
    }

    /// The seconds from rest at the start to a goal, with nothing in the way.
    pub fn least_duration(&self, end: &Endpoint) -> f64 {
        let start = &self.problem.start;
        self.problem.limits.least_duration(start, &self.context.space.unwrapped(end.free(), start))
    }

    fn sample_tolerances(&mut self, validity: &mut Validity<'_>, index: usize) {
        let (Target::Joints(goal), spread) = (&self.problem.targets[index], (self.seeds + 1) as f64 / SPREADING_SEEDS)
        else {
            return;
        };
        if spread > 1.0 && goal.width() < NARROW {
            return;
        }
        let positions = goal.sample(&self.context.space, spread.min(1.0), &mut self.random);
        let mut end = Endpoint::new(self.context, &positions, index);
        let is_kept = self.context.constraints.broken(&positions).is_none();
        if is_kept && self.is_new(&end.state, index) && validity.checker.contact(&[&end.state]).is_none() {
            end.note = Some("the goal itself is not valid, so the motion ends elsewhere within its tolerances".into());
            self.found.push(end);
        }
    }

    fn solve_ik(
        &mut self,
        regions: &[TaskSpaceRegion],
        solver: &mut IkSolver,
        mut state: Vec<f64>,
        slack: f64,
    ) -> Option<Vec<f64>> {
        let own = &regions[..regions.len() - self.context.constraints.regions.len()];
        // Without the constraints it tells a pose that breaks them from one that is out of reach.
        if solver.solve(regions, slack, &mut state) || own.len() < regions.len() && solver.solve(own, slack, &mut state)
        {
            return Some(state);
        }
        let miss = own.iter().map(|tsr| tsr.miss(&state)).fold([0.0; 2], |a, b| [b[0].max(a[0]), b[1].max(a[1])]);
        if miss[0] + miss[1] < self.nearest_miss[0] + self.nearest_miss[1] {
            self.nearest_miss = miss;
        }
        None
    }

    /// The same pose, with each joint that can turn more than once on the turn that is nearest to the start.
    fn nearest_revolutions(&self, regions: &[TaskSpaceRegion], solution: &[f64]) -> Vec<f64> {
        let (robot, space, mut nearest) = (self.context.robot(), &self.context.space, solution.to_vec());
        for (column, &joint) in self.problem.group.joints.iter().enumerate() {
            let (position, [low, high]) = (solution[column], space.bounds(column, false).map(f64::from));
            let turns = ((self.problem.start[column] - position) / TAU).round();
            let turns =
                turns.max(((low - position) / TAU).ceil().min(0.0)).min(((high - position) / TAU).floor().max(0.0));
            if turns != 0.0 && robot.joints[joint].kind != JointKind::Prismatic && space.periods[column] == 0.0 {
                let [lower, upper] = self.problem.ranges[column];
                nearest[column] = (position + TAU * turns).clamp(lower, upper);
                // A geared mimic joint does not come full circle with its leader.
                if !regions.iter().all(|tsr| tsr.is_met(&nearest)) {
                    nearest[column] = position;
                }
            }
        }
        nearest
    }

    fn is_new(&self, state: &State, index: usize) -> bool {
        !self.found.iter().any(|goal| goal.index == index && self.context.space.apart(&goal.state, state) < SAME)
    }

    fn offer(&mut self, validity: &mut Validity<'_>, positions: &[f64], index: usize, remembered: bool) {
        if self.is_new(&self.context.state(positions), index) {
            match self.admit(validity, positions, Some(index)) {
                Ok(end) => self.found.push(Endpoint { remembered, ..end }),
                Err(refusal) => _ = self.refusal.get_or_insert(refusal),
            }
        }
    }

    /// A state as the end of a motion: the start, or one that meets the alternative `index`.
    pub fn admit(
        &self,
        validity: &mut Validity<'_>,
        positions: &[f64],
        index: Option<usize>,
    ) -> Result<Endpoint, Box<Failure>> {
        let (context, end) = (self.context, Endpoint::new(self.context, positions, index.unwrap_or(0)));
        check_constraints(context, positions, index.is_some())?;
        let Some((_, contact)) = validity.checker.contact(&[&end.state]).filter(|_| self.avoid_collisions) else {
            return Ok(end);
        };
        // A lift is a straight line in joint space.
        if let Some(rest) =
            Rest::find(context, &context.obstacles, positions, context.escape_depth.filter(|_| index.is_none()))
                .filter(|_| context.space.steering.is_straight())
            && let Some(lifted) = rest.lift(context, positions)
        {
            return Ok(Endpoint {
                state: context.state(&lifted),
                lifted: Some(lifted),
                note: if index.is_some() { Some(rest.note()) } else { rest.escape_note() },
                ..end
            });
        }
        let (status, message, hint) = match index.map(|index| &self.problem.targets[index]) {
            None => (
                Status::StartInCollision,
                "the start is in collision",
                srdf_hint(context, &end.state, &contact) + escape_hint(context, positions),
            ),
            Some(Target::Joints(_)) => (Status::GoalInCollision, "the goal is in collision", String::new()),
            Some(Target::Poses(_)) => {
                (Status::GoalInCollision, "the goal's pose can be reached, but only in collision", String::new())
            }
        };
        Err(failure(status, format!("{message}: {contact}{hint}"), Some(contact)))
    }

    fn why_none(&mut self) -> Box<Failure> {
        let ([metres, radians], group) = (self.nearest_miss, &self.problem.group.name);
        match self.refusal.take() {
            Some(refusal) => refusal,
            None if self.seeds < MOST_SEEDS / 10 => {
                let message = format!("no state of group '{group}' was found for the goal's pose in time; allow more");
                failure(Status::TimedOut, message, None)
            }
            None => {
                let nearest = format!("the nearest it gets is {metres:.4} m and {radians:.3} rad off");
                failure(
                    Status::GoalUnreachable,
                    format!("the goal's pose is out of reach of group '{group}': {nearest}"),
                    None,
                )
            }
        }
    }
}

/// Refuses a start or a goal that breaks a path constraint.
pub(super) fn check_constraints(context: &PlanningContext<'_>, positions: &[f64], is_goal: bool) -> Result<(), Error> {
    let Some(index) = context.constraints.broken(positions) else { return Ok(()) };
    let (status, whose) = match is_goal {
        true => (Status::GoalViolatesConstraint, "goal"),
        false => (Status::StartViolatesConstraint, "start"),
    };
    let beyond = context.constraints.describe(index, positions);
    let message = format!("the {whose} is {beyond}; move it, or widen the tolerance");
    Err(Error::new(status, message))
}
