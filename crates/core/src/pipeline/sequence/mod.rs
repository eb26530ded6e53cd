//! Several motions in a row. Each is planned from rest to rest, and then the stops between them are blended away.

mod blend;

use std::time::Instant;

use super::context::Resources;
use super::endpoints::goal_states;
use super::outcome::{Failure, Report};
use super::plan::{Plan, Solved};
use super::run::solve_request;
use super::watch::Watch;
use super::world::World;
use crate::error::{Error, Status};
use crate::request::{Goal, Request, SequenceItem};
use crate::robot::JointValues;
use crate::text::check_count;

const MOST_ITEMS: usize = 1000;
/// The ways of holding a pose that are tried for the lines after it, and how many that work are compared.
const GOAL_STATES: usize = 24;
const COMPARED: usize = 3;

/// An item with its start filled in, and its motion.
struct Planned {
    request: Request,
    solved: Solved,
}

struct Planner<'a> {
    resources: Resources<'a>,
    world: &'a World,
    items: &'a [SequenceItem],
    watch: Watch<'a>,
    report: Report,
}

pub(crate) fn plan_sequence(
    resources: Resources<'_>,
    world: &World,
    items: &[SequenceItem],
    watch: Watch<'_>,
) -> Result<Plan, Box<Failure>> {
    let (began, mut planner) = (Instant::now(), Planner { resources, world, items, watch, report: Report::default() });
    let outcome = planner.check().map_err(Box::<Failure>::from).and_then(|()| {
        let planned = planner.plan_items()?;
        let blending = Instant::now();
        let solved = blend::join(resources, world, items, planned, watch);
        planner.report.times.trajectory += blending.elapsed();
        solved
    });
    let mut report = planner.report;
    (report.times.scene, report.times.path) = (world.intake, began.elapsed().saturating_sub(report.times.trajectory));
    Plan::or_failure(outcome, report)
}

fn numbered(index: usize, mut failure: Box<Failure>) -> Box<Failure> {
    failure.error.message = format!("item {}: {}", index + 1, failure.error.message);
    failure
}

impl Planner<'_> {
    fn check(&self) -> Result<(), Error> {
        let (robot, invalid) =
            (&self.resources.model.robot, |message: String| Err(Error::new(Status::InvalidRequest, message)));
        check_count("items", self.items.len(), MOST_ITEMS)
            .map_err(|fault| Error::new(Status::TooLarge, format!("the sequence: {fault}")))?;
        let Some(first) = self.items.first() else { return invalid("the sequence has no items; give one".into()) };
        let group = &robot.group(&first.request.group)?.name;
        for (number, SequenceItem { request, blend_radius }) in (1..).zip(self.items) {
            if !(0.0..=1e3).contains(blend_radius) {
                return invalid(format!("item {number} has the blend radius {blend_radius}; give 0 or more metres"));
            } else if number == self.items.len() && *blend_radius > 0.0 {
                return invalid(format!(
                    "item {number} is the last, and has nothing to blend into; give it the radius 0"
                ));
            } else if number > 1 && !request.group.is_empty() && robot.group(&request.group)?.name != *group {
                let message = format!(
                    "item {number} moves group '{}' and the first moves '{group}'; send a sequence for each",
                    request.group
                );
                return Err(Error::new(Status::Unsupported, message));
            } else if number > 1
                && !(request.start.is_empty()
                    && request.start_velocities.is_empty()
                    && request.start_accelerations.is_empty())
            {
                return invalid(format!(
                    "item {number} has a start, but begins where the one before ends; leave its start empty"
                ));
            }
        }
        Ok(())
    }

    fn plan_items(&mut self) -> Result<Vec<Planned>, Box<Failure>> {
        let (mut planned, mut start) = (Vec::<Planned>::new(), self.items[0].request.start.clone());
        while planned.len() < self.items.len() {
            let index = planned.len();
            let is_line = |item: &&SequenceItem| matches!(item.request.goal, Goal::Cartesian(_));
            let lines = self.items[index + 1..].iter().take_while(is_line).count();
            match self.items[index].request.goal {
                Goal::Poses(_) | Goal::AnyOf(_) if lines > 0 => {
                    planned.extend(self.plan_before_lines(index, &start, lines)?)
                }
                _ => planned.push(self.plan(index, self.request(index, &start))?),
            }
            start.extend(planned[planned.len() - 1].solved.end());
        }
        Ok(planned)
    }

    fn request(&self, index: usize, start: &JointValues) -> Request {
        Request {
            start: start.clone(),
            group: self.items[0].request.group.clone(),
            ..self.items[index].request.clone()
        }
    }

    fn plan(&mut self, index: usize, request: Request) -> Result<Planned, Box<Failure>> {
        let (outcome, report) = solve_request(self.resources, self.world, &request, self.watch, u32::MAX);
        self.report.add(report);
        Ok(Planned { request, solved: outcome.map_err(|failure| numbered(index, failure))? })
    }

    /// Plans an item whose goal has many states, and the lines after it. The state is chosen for all of them, since the
    /// joints can follow a line from some states and not from others.
    fn plan_before_lines(
        &mut self,
        index: usize,
        start: &JointValues,
        lines: usize,
    ) -> Result<Vec<Planned>, Box<Failure>> {
        let request = self.request(index, start);
        let states = goal_states(self.resources, self.world, &request, self.watch, GOAL_STATES)
            .map_err(|failure| numbered(index, failure))?;
        let (mut options, mut refusal) = (Vec::new(), None);
        for (state, arrival) in states {
            let mut from = start.clone();
            from.extend(state.clone());
            match self.plan_lines(index + 1..=index + lines, from) {
                Ok(planned) => options.push((
                    arrival + planned.iter().map(|line| line.solved.duration()).sum::<f64>(),
                    state,
                    planned,
                )),
                Err(failure) if failure.error.status.is_bad_input() || failure.error.status == Status::Cancelled => {
                    return Err(failure);
                }
                Err(failure) => _ = refusal.get_or_insert(failure),
            }
            if options.len() == COMPARED {
                break;
            }
        }
        // A line that may end short counts only as far as it got.
        let covered = |lines: &[Planned]| lines.iter().map(|line| line.solved.path.fraction).sum::<f64>();
        options.sort_by(|a, b| covered(&b.2).total_cmp(&covered(&a.2)).then(a.0.total_cmp(&b.0)));
        for (_, state, planned) in options {
            match self.plan(
                index,
                Request { goal: Goal::Joints(state.clone()), joint_tolerances: Vec::new(), ..request.clone() },
            ) {
                Ok(first) if first.solved.end().all(|(name, position)| state[&name] == position) => {
                    return Ok(std::iter::once(first).chain(planned).collect());
                }
                // A joint that wraps went the other way round, and is a whole turn from where the lines began.
                Ok(first) => {
                    let mut from = start.clone();
                    from.extend(first.solved.end());
                    return Ok(std::iter::once(first)
                        .chain(self.plan_lines(index + 1..=index + lines, from)?)
                        .collect());
                }
                Err(failure) => refusal = Some(failure),
            }
        }
        Err(refusal.unwrap_or_else(|| {
            Error::new(Status::GoalUnreachable, format!("item {}: its goal is out of reach", index + 1)).into()
        }))
    }

    fn plan_lines(
        &mut self,
        indices: impl Iterator<Item = usize>,
        mut start: JointValues,
    ) -> Result<Vec<Planned>, Box<Failure>> {
        let plan = |index| {
            let planned = self.plan(index, self.request(index, &start))?;
            start.extend(planned.solved.end());
            Ok(planned)
        };
        indices.map(plan).collect()
    }
}
