//! A request, validated and put in terms of a group's joints.

use std::f64::consts::TAU;

use super::endpoints::Endpoint;
use super::task_space::Stance;
use crate::collision::{MAX_JOINTS, Obstacles};
use crate::constraints::{CartesianLine, PathConstraints, TaskSpaceRegion};
use crate::error::{Error, Status};
use crate::robot::{Group, JointValues, Robot};
use crate::space::{Space, State, limits, wraps};
use crate::{Goal, Request};

/// Real encoders report a joint this far outside its limits.
pub(crate) const START_SLACK: f64 = 0.01;
/// A goal this far outside a limit is one that was rounded; it is moved onto the limit.
const GOAL_SLACK: f64 = 1e-4;
const MOST_ALTERNATIVES: usize = 1024;
/// The most poses in one goal, and the most path constraints.
const MOST_REGIONS: usize = 16;

pub(crate) struct Problem<'a> {
    pub group: &'a Group,
    /// Every joint's position at the start.
    pub positions: Vec<f64>,
    pub start: Vec<f64>,
    /// The goal's alternatives; none for a Cartesian move.
    pub targets: Vec<Target>,
    pub line: Option<CartesianLine>,
    pub constraints: PathConstraints,
}

pub(crate) enum Target {
    Joints(Vec<f64>),
    /// The goal's regions, followed by those of the constraints.
    Poses(Vec<TaskSpaceRegion>),
}

impl<'a> Problem<'a> {
    pub fn new(robot: &'a Robot, obstacles: &Obstacles, request: &Request) -> Result<Self, Error> {
        let group = robot.group(&request.group)?;
        for (name, scaling) in [("velocity", request.velocity_scaling), ("acceleration", request.acceleration_scaling)]
        {
            if !(1e-4..=1.0).contains(&scaling) {
                let message = format!("the {name} scaling is {scaling}; it must be from 0.0001 to 1");
                return Err(Error::new(Status::InvalidValue, message));
            }
        }
        let positions = positions(robot, obstacles, &group.joints, &request.start, "the start")?;
        let start = group.joints.iter().map(|&joint| positions[joint]).collect::<Vec<_>>();
        check_limits(robot, &group.joints, &start, START_SLACK, Status::StartOutsideLimits, "the start")?;
        let (stance, mut constraints) =
            (Stance { robot, group, obstacles, positions: &positions }, PathConstraints::default());
        at_most(MOST_REGIONS, request.path_constraints.len(), "path constraints")?;
        for constraint in &request.path_constraints {
            constraints.add(stance.constraint(constraint)?);
        }
        let (targets, line) = match &request.goal {
            Goal::Cartesian(motion) => (Vec::new(), Some(stance.line(motion, &start)?)),
            goal => (targets(&stance, goal, &constraints)?, None),
        };
        Ok(Self { group, positions, start, targets, line, constraints })
    }

    pub fn check_constraints(&self, positions: &[f64], is_goal: bool) -> Result<(), Error> {
        let Some(index) = self.constraints.broken(positions) else { return Ok(()) };
        let (status, whose) = [(Status::StartViolatesConstraint, "start"), (Status::GoalViolatesConstraint, "goal")]
            [usize::from(is_goal)];
        let radians = self.constraints.regions[index].miss(positions)[1];
        Err(Error::new(
            status,
            format!(
                "the {whose} is {radians:.3} rad beyond path constraint {}; turn it, or widen the tolerance",
                index + 1
            ),
        ))
    }

    /// A certified path in double precision, with its own ends and continuous joints unwrapped.
    pub fn refine(&self, robot: &Robot, space: &Space, [first, last]: [&Endpoint; 2], path: &[State]) -> Vec<Vec<f64>> {
        let mut points = vec![first.free().to_vec()];
        for (index, edge) in path.windows(2).enumerate() {
            let delta = space.delta(&edge[0], &edge[1]);
            let position = |(column, &joint): (usize, &usize)| {
                let (joint, start) = (&robot.joints[joint], self.start[column]);
                let position = if index + 2 == path.len() { last.free()[column] } else { edge[1][column].into() };
                match space.periods[column] {
                    0.0 => position.clamp(joint.lower.min(start), joint.upper.max(start)),
                    _ => position + TAU * ((points[index][column] + f64::from(delta[column]) - position) / TAU).round(),
                }
            };
            points.push(self.group.joints.iter().enumerate().map(position).collect());
        }
        if let Some(lifted) = &last.lifted {
            let lowered = |column: usize| match space.periods[column] {
                0.0 => last.positions[column],
                _ => points[points.len() - 1][column] + last.positions[column] - lifted[column],
            };
            points.push((0..lifted.len()).map(lowered).collect());
        }
        if first.lifted.is_some() {
            points.insert(0, first.positions.clone());
        }
        points
    }
}

/// The whole turns in each joint that wraps.
pub(crate) fn turns(robot: &Robot, joints: &[usize], positions: &[f64]) -> Vec<f64> {
    let turns =
        |(&joint, position): (&usize, &f64)| if wraps(robot, joint) { TAU * (position / TAU).round() } else { 0.0 };
    joints.iter().zip(positions).map(turns).collect()
}

pub(crate) fn to_state(robot: &Robot, joints: &[usize], positions: &[f64]) -> State {
    State::new(positions.iter().zip(turns(robot, joints, positions)).map(|(position, turns)| (position - turns) as f32))
}

/// Every joint's position: `values` over the scene's. One of the two must name each of `joints`.
pub(crate) fn positions(
    robot: &Robot,
    obstacles: &Obstacles,
    joints: &[usize],
    values: &JointValues,
    whose: &str,
) -> Result<Vec<f64>, Error> {
    if joints.len() > MAX_JOINTS {
        let message = format!("{} joints were asked for at once, and the most is {MAX_JOINTS}", joints.len());
        return Err(Error::new(Status::Unsupported, message));
    }
    let mut positions = obstacles.positions.clone();
    robot.assign(&mut positions, values, whose)?;
    // Real states stray beyond limits, but planes and tolerances are sized for twice the robot's reach at most.
    let is_far_out = |&joint: &usize| {
        robot.joints[joint].kind == crate::JointKind::Prismatic
            && robot.position(joint, &positions).abs() > 2.0 * robot.travel(joint) + 0.05
            && robot.drive(joint, joints).is_none()
    };
    if let Some(joint) = (0..robot.joints().len()).find(is_far_out) {
        let (name, position) = (&robot.joints[joint].name, robot.position(joint, &positions));
        let message = format!("{whose} has joint '{name}' at {position}, far outside its limits; check the units");
        return Err(Error::new(Status::InvalidValue, message));
    }
    let unnamed =
        |&&joint: &&usize| !obstacles.positioned.contains(&joint) && !values.contains_key(&robot.joints[joint].name);
    match joints.iter().find(unnamed) {
        Some(&joint) => Err(missing(whose, &robot.joints[joint].name)),
        None => Ok(positions),
    }
}

fn missing(whose: &str, joint: &str) -> Error {
    Error::new(
        Status::MissingJoint,
        format!("{whose} has no position for joint '{joint}'; give one for each joint of the group"),
    )
}

fn at_most(limit: usize, count: usize, things: &str) -> Result<(), Error> {
    crate::text::check_count(things, count, limit)
        .map_err(|fault| Error::new(Status::TooLarge, format!("the request: {fault}")))
}

fn targets(stance: &Stance<'_>, goal: &Goal, constraints: &PathConstraints) -> Result<Vec<Target>, Error> {
    let (group, invalid) = (stance.group, |message: &str| Error::new(Status::InvalidRequest, message));
    let (mut targets, mut pending) = (Vec::new(), vec![goal]);
    while let Some(goal) = pending.pop() {
        at_most(MOST_ALTERNATIVES, targets.len() + pending.len() + 1, "alternatives")?;
        let joints = |values| joint_goal(stance.robot, group, stance.positions, values).map(Target::Joints);
        targets.push(match goal {
            Goal::Joints(values) => joints(values)?,
            Goal::Named(name) => joints(group.states.get(name).ok_or_else(|| {
                invalid(&format!(
                    "group '{}' has no state '{name}'; it has {:?}",
                    group.name,
                    group.states.keys().collect::<Vec<_>>()
                ))
            })?)?,
            Goal::Poses(poses) if !poses.is_empty() => {
                at_most(MOST_REGIONS, poses.len(), "poses in one goal")?;
                let regions =
                    poses.iter().map(|pose| stance.pose_goal(pose)).chain(constraints.regions.iter().cloned().map(Ok));
                Target::Poses(regions.collect::<Result<_, _>>()?)
            }
            Goal::AnyOf(goals) if !goals.is_empty() => {
                pending.extend(goals.iter().rev());
                continue;
            }
            Goal::Poses(_) | Goal::AnyOf(_) => {
                return Err(invalid("a goal's list of poses or alternatives is empty; give one"));
            }
            Goal::Cartesian(_) => return Err(invalid("a Cartesian move cannot be an alternative; ask for it alone")),
        });
    }
    Ok(targets)
}

fn joint_goal(robot: &Robot, group: &Group, start: &[f64], values: &JointValues) -> Result<Vec<f64>, Error> {
    let mut positions = start.to_vec();
    robot.assign(&mut positions, values, "the goal")?;
    let planned = |joint: usize| group.joints.contains(&joint);
    let stray = |&joint: &usize| {
        let moved = (positions[joint] - start[joint]).abs() > GOAL_SLACK;
        moved
            && !planned(joint)
            && robot.joints[joint].mimic.is_none()
            && robot.joints[joint].kind != crate::JointKind::Fixed
    };
    if let Some(joint) = (0..positions.len()).find(stray) {
        let (name, valid) = (&robot.joints[joint].name, group.joint_names.join(", "));
        let message =
            format!("the goal moves joint '{name}', which is not in group '{}'; its joints are {valid}", group.name);
        return Err(Error::new(Status::UnknownJoint, message));
    }
    if let Some(name) = group.joint_names.iter().find(|name| !values.contains_key(*name)) {
        return Err(missing("the goal", name));
    }
    let goal: Vec<_> = group.joints.iter().map(|&joint| positions[joint]).collect();
    check_limits(robot, &group.joints, &goal, GOAL_SLACK, Status::GoalOutsideLimits, "the goal")?;
    Ok(group
        .joints
        .iter()
        .zip(goal)
        .map(|(&j, position)| position.clamp(robot.joints[j].lower, robot.joints[j].upper))
        .collect())
}

pub(crate) fn check_limits(
    robot: &Robot,
    joints: &[usize],
    positions: &[f64],
    slack: f64,
    status: Status,
    whose: &str,
) -> Result<(), Error> {
    for (&index, position) in joints.iter().zip(positions) {
        let joint = &robot.joints[index];
        let [lower, upper] = limits(robot, index);
        if !(lower - slack - 1e-12..=upper + slack + 1e-12).contains(position) {
            let message =
                format!("{whose} has joint '{}' at {position}, outside its limits of {lower} to {upper}", joint.name);
            return Err(Error::new(status, message));
        }
    }
    Ok(())
}
