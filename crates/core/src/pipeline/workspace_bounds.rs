//! How far the planar and floating joints of a request may go: MoveIt's workspace parameters.

use super::problem::{Problem, Target};
use crate::collision::{Model, Obstacles};
use crate::constraints::{CartesianLine, Region};
use crate::error::{Error, Status};
use crate::space::Steering;

/// The lowest and the highest position of each column of a group that slides in a planar or floating joint.
pub(crate) type Ranges = Vec<(usize, [f64; 2])>;

/// The box around the obstacles, the group's positions in `states` and some points, with room to pass around it.
pub(super) fn around(
    model: &Model,
    joints: &[usize],
    obstacles: &Obstacles,
    states: &[&[f64]],
    points: &[[f64; 3]],
) -> Ranges {
    let robot = &model.robot;
    let room = model.reach + 2.0 * Steering::of(robot, joints).turning_radius();
    let range = |(column, &joint): (usize, &usize)| {
        let (axis, limits) = (robot.coordinate(joint)?, &robot.joints[joint]);
        let solids = obstacles.extent().into_iter().flatten().chain(points.iter().copied()).map(|point| point[axis]);
        let all = solids.chain(states.iter().map(|state| state[column]));
        let [low, high] = all.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)]);
        Some((column, [low - room, high + room].map(|x| x.clamp(limits.lower, limits.upper))))
    };
    joints.iter().enumerate().filter_map(range).collect()
}

/// The request's workspace, which also narrows the problem's ranges. If it gives none, a box around all that it names.
pub(super) fn confine(model: &Model, obstacles: &Obstacles, problem: &mut Problem<'_>) -> Result<Ranges, Error> {
    let (robot, joints) = (&model.robot, &problem.group.joints);
    if joints.iter().all(|&joint| robot.coordinate(joint).is_none()) {
        return Ok(Vec::new());
    }
    let mut states = vec![&problem.start[..]];
    let mut points: Vec<_> = problem.line.iter().flat_map(CartesianLine::points).collect();
    for target in &problem.targets {
        match target {
            Target::Joints(goal) => states.push(&goal.positions),
            Target::Poses(regions) => {
                let placed = regions.iter().filter(|tsr| tsr.region != Region::Anywhere);
                points.extend(placed.map(|tsr| tsr.pose.translation.to_array()));
            }
        }
    }
    let mut ranges = around(model, joints, obstacles, &states, &points);
    let Some(corners) = problem.request.workspace else { return Ok(ranges) };
    if !corners.as_flattened().iter().all(|x| x.is_finite()) {
        return Err(Error::new(Status::InvalidValue, format!("the workspace {corners:?} must be finite")));
    }
    for (column, range) in &mut ranges {
        let (joint, axis) = (&robot.joints[joints[*column]], robot.coordinate(joints[*column]).unwrap_or(0));
        let [a, b] = corners.map(|corner| corner[axis].clamp(joint.lower, joint.upper));
        let [low, high] = [a.min(b), a.max(b)];
        if let Some(end) = states.iter().position(|state| !(low - 1e-9..=high + 1e-9).contains(&state[*column])) {
            let (status, whose) =
                [(Status::StartOutsideLimits, "start"), (Status::GoalOutsideLimits, "goal")][end.min(1)];
            let (name, position) = (&joint.name, states[end][*column]);
            let message = format!("the {whose} has '{name}' at {position}, outside the workspace's {low} to {high}");
            return Err(Error::new(status, message));
        }
        (*range, problem.ranges[*column]) = ([low, high], [low, high]);
    }
    Ok(ranges)
}
