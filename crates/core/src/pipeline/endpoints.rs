//! The free states that a motion may start and end in. Those of pose goals come from inverse kinematics.

use rand::{RngExt, SeedableRng};

use super::context::PlanningContext;
use super::outcome::failure;
use super::validate::{Problem, Target, to_state};
use crate::Failure;
use crate::error::Status;
use crate::kinematics::IkSolver;
use crate::space::{Random, State, TerminationCondition, Validity};

/// Inverse kinematics goes on until it has this many states, or has one and has used `PATIENCE` seeds.
const WANTED: usize = 4;
const PATIENCE: usize = 10;
/// After this many seeds a pose is taken to be out of reach.
const MOST_SEEDS: usize = 3000;
/// The first seeds keep to the soft limits and aim at the pose itself.
const STRICT_SEEDS: usize = 16;
/// Two solutions nearer than this in joint space are one.
const SAME: f32 = 0.3;

#[derive(Clone)]
pub(crate) struct Endpoint {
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
}

impl Endpoint {
    pub fn new(context: &PlanningContext<'_>, positions: &[f64], lifted: Option<Vec<f64>>, index: usize) -> Self {
        let state = to_state(context.engine.robot(), &context.compiled.joints, lifted.as_deref().unwrap_or(positions));
        Self { positions: positions.to_vec(), lifted, state, index, remembered: false }
    }

    pub fn free(&self) -> &[f64] {
        self.lifted.as_deref().unwrap_or(&self.positions)
    }
}

pub(crate) struct GoalSampler<'a> {
    context: &'a PlanningContext<'a>,
    problem: &'a Problem<'a>,
    termination: TerminationCondition<'a>,
    pub random: Random,
    pub avoid_collisions: bool,
    pub goals: Vec<Endpoint>,
    seeds: usize,
    /// Why the first goal that was reached could not be used.
    refusal: Option<Box<Failure>>,
    /// The metres and radians by which the nearest attempt missed.
    nearest_miss: [f64; 2],
}

impl<'a> GoalSampler<'a> {
    pub fn new(
        context: &'a PlanningContext<'a>,
        problem: &'a Problem<'a>,
        termination: TerminationCondition<'a>,
        seed: u64,
    ) -> Self {
        let random = Random::seed_from_u64(seed);
        Self {
            context,
            problem,
            termination,
            random,
            avoid_collisions: true,
            goals: Vec::new(),
            seeds: 0,
            refusal: None,
            nearest_miss: [f64::MAX; 2],
        }
    }

    /// The start, with the goals in [`Self::goals`].
    pub fn find(&mut self, validity: &mut Validity<'_>) -> Result<Endpoint, Box<Failure>> {
        let (context, problem) = (self.context, self.problem);
        // The usual request has both its ends checked in one pass.
        if let ([Target::Joints(goal)], []) = (&problem.targets[..], &problem.constraints.regions[..]) {
            let [start, goal] = [&problem.start, goal].map(|end| Endpoint::new(context, end, None, 0));
            if validity.checker.contact(&[&start.state, &goal.state]).is_none() {
                self.goals.push(goal);
                return Ok(start);
            }
        }
        let start = self.admit(validity, &problem.start, None)?;
        self.find_goals(validity)?;
        Ok(start)
    }

    pub fn find_goals(&mut self, validity: &mut Validity<'_>) -> Result<(), Box<Failure>> {
        for (index, target) in self.problem.targets.iter().enumerate() {
            match target {
                Target::Joints(goal) => self.offer(validity, goal, index, false),
                Target::Poses(regions) => {
                    for seed in self.context.remembered_near(&regions[0]) {
                        let seed = self.context.space.positions(&seed);
                        self.attempt(validity, &mut self.context.solver(true, &seed), seed, 0.0, (index, true));
                    }
                }
            }
        }
        self.add_goals(validity);
        if self.goals.is_empty() { Err(self.why_none()) } else { Ok(()) }
    }

    /// Looks for more states that meet the pose goals, and puts all in order, the nearest to the start first.
    pub fn add_goals(&mut self, validity: &mut Validity<'_>) {
        let (space, start, targets) = (&self.context.space, &self.problem.start, &self.problem.targets);
        let posed = || (0..targets.len()).filter(|&index| matches!(targets[index], Target::Poses(_)));
        let origin = to_state(self.context.engine.robot(), &self.context.compiled.joints, start);
        let (first, known) = (self.seeds, self.goals.len());
        let mut solvers = posed().next().map(|_| [false, true].map(|hard| self.context.solver(hard, start)));
        while let Some(solvers) = &mut solvers {
            let (tried, found) = (self.seeds - first, self.goals.len() - known);
            let is_enough = found >= WANTED || !self.goals.is_empty() && tried >= PATIENCE;
            if tried > 0 && is_enough || tried == MOST_SEEDS || validity.must_stop() {
                break;
            }
            let (is_loose, number) = (self.seeds >= STRICT_SEEDS, self.seeds as f32);
            for index in posed() {
                // Seeds spread from the start outwards, so the first solutions are near it.
                let seed = space.interpolate(&origin, &space.sample(&mut self.random), (number / 8.0).min(1.0));
                let seed = if self.seeds == 0 { start.clone() } else { space.positions(&seed) };
                let slack = if is_loose && self.random.random_bool(0.3) { 0.9 } else { 0.0 };
                self.attempt(validity, &mut solvers[usize::from(is_loose)], seed, slack, (index, false));
            }
            self.seeds += 1;
        }
        let distance = |end: &Endpoint| space.distance(&origin, &end.state);
        self.goals.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    }

    fn attempt(
        &mut self,
        validity: &mut Validity<'_>,
        solver: &mut IkSolver,
        mut state: Vec<f64>,
        slack: f64,
        (index, remembered): (usize, bool),
    ) {
        let Target::Poses(regions) = &self.problem.targets[index] else { return };
        let own = &regions[..regions.len() - self.problem.constraints.regions.len()];
        // Without the constraints it tells a pose that breaks them from one that is out of reach.
        if solver.solve(regions, slack, &mut state) || own.len() < regions.len() && solver.solve(own, slack, &mut state)
        {
            return self.offer(validity, &state, index, remembered);
        }
        let miss = own.iter().map(|tsr| tsr.miss(&state)).fold([0.0; 2], |a, b| [b[0].max(a[0]), b[1].max(a[1])]);
        if miss[0] + miss[1] < self.nearest_miss[0] + self.nearest_miss[1] {
            self.nearest_miss = miss;
        }
    }

    fn offer(&mut self, validity: &mut Validity<'_>, positions: &[f64], index: usize, remembered: bool) {
        let state = to_state(self.context.engine.robot(), &self.context.compiled.joints, positions);
        if !self.goals.iter().any(|goal| goal.index == index && self.context.space.apart(&goal.state, &state) < SAME) {
            match self.admit(validity, positions, Some(index)) {
                Ok(end) => self.goals.push(Endpoint { remembered, ..end }),
                Err(refusal) => _ = self.refusal.get_or_insert(refusal),
            }
        }
    }

    /// A state as the end of a motion: the start, or one that meets the alternative `index`.
    fn admit(
        &self,
        validity: &mut Validity<'_>,
        positions: &[f64],
        index: Option<usize>,
    ) -> Result<Endpoint, Box<Failure>> {
        let (context, constraints, end) =
            (self.context, &self.problem.constraints, Endpoint::new(self.context, positions, None, index.unwrap_or(0)));
        self.problem.check_constraints(positions, index.is_some())?;
        let Some((_, contact)) = validity.checker.contact(&[&end.state]).filter(|_| self.avoid_collisions) else {
            return Ok(end);
        };
        // A lift would move a car sideways.
        let rest = context.rest(&context.obstacles, positions).filter(|_| context.space.car().is_none());
        let lifted = rest.and_then(|rest| context.lift(&rest, constraints, positions, self.termination));
        if lifted.is_some() {
            return Ok(Endpoint::new(context, positions, lifted, end.index));
        }
        let (status, message) = match index.map(|index| &self.problem.targets[index]) {
            None => (Status::StartInCollision, "the start is in collision"),
            Some(Target::Joints(_)) => (Status::GoalInCollision, "the goal is in collision"),
            Some(Target::Poses(_)) => {
                (Status::GoalInCollision, "the goal's pose can be reached, but only in collision")
            }
        };
        Err(failure(status, format!("{message}: {contact}"), Some(contact)))
    }

    fn why_none(&mut self) -> Box<Failure> {
        let ([metres, radians], group) = (self.nearest_miss, &self.problem.group.name);
        match self.refusal.take() {
            _ if self.termination.is_flagged() => failure(Status::Cancelled, "the request was cancelled".into(), None),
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
