//! How far the planar and floating joints of a request may go.

use super::validate::{Problem, Target};
use crate::Engine;
use crate::collision::Obstacles;
use crate::constraints::{CartesianLine, Region};
use crate::error::{Error, Status};
use crate::space::Metric;

/// The lowest and the highest position of each column of a group that slides in a planar or floating joint.
pub(crate) type Ranges = Vec<(usize, [f64; 2])>;

impl Engine {
    /// The box around the obstacles and the group's positions in `states`, with room for the robot to pass around it.
    pub(crate) fn ranges_around(
        &self,
        joints: &[usize],
        obstacles: &Obstacles,
        states: &[&[f64]],
        points: &[[f64; 3]],
    ) -> Ranges {
        let robot = self.robot();
        let turning = Metric::new(robot, joints, false).and_then(|metric| metric.car).map_or(0.0, |car| car.radius);
        let room = self.model.reach + 2.0 * turning;
        let range = |(column, &joint): (usize, &usize)| {
            let (axis, limits) = (robot.coordinate(joint)?, &robot.joints[joint]);
            let solids =
                obstacles.extent().into_iter().flatten().chain(points.iter().copied()).map(|point| point[axis]);
            let all = solids.chain(states.iter().map(|state| state[column]));
            let [low, high] = all.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)]);
            Some((column, [low - room, high + room].map(|x| x.clamp(limits.lower, limits.upper))))
        };
        joints.iter().enumerate().filter_map(range).collect()
    }

    pub(crate) fn ranges(
        &self,
        problem: &Problem<'_>,
        obstacles: &Obstacles,
        workspace: Option<[[f64; 3]; 2]>,
    ) -> Result<Ranges, Error> {
        let (robot, joints) = (self.robot(), &problem.group.joints);
        if joints.iter().all(|&joint| robot.coordinate(joint).is_none()) {
            return Ok(Vec::new());
        }
        let (mut states, mut points) =
            (vec![&problem.start[..]], problem.line.iter().flat_map(CartesianLine::points).collect::<Vec<_>>());
        for target in &problem.targets {
            match target {
                Target::Joints(goal) => states.push(goal),
                Target::Poses(regions) => points.extend(
                    regions
                        .iter()
                        .filter(|tsr| tsr.region != Region::Anywhere)
                        .map(|tsr| tsr.pose.translation.to_array()),
                ),
            }
        }
        let mut ranges = self.ranges_around(joints, obstacles, &states, &points);
        let Some(corners) = workspace else { return Ok(ranges) };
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
                let message =
                    format!("the {whose} has '{name}' at {position}, outside the workspace's {low} to {high}");
                return Err(Error::new(status, message));
            }
            *range = [low, high];
        }
        Ok(ranges)
    }

    /// How far planar and floating joints take the robot at most, when those of `joints` stay within `farthest` of 0
    /// and the others at `positions`. It is rounded up, so that requests share a compiled group.
    pub(crate) fn roam(&self, joints: &[usize], positions: &[f64], farthest: f64) -> f64 {
        let robot = self.robot();
        let slides = (robot.joints().len()..positions.len()).filter(|&joint| robot.coordinate(joint).is_some());
        let sum: f64 =
            slides.map(|joint| if joints.contains(&joint) { farthest.max(0.5) } else { positions[joint].abs() }).sum();
        if sum == 0.0 { 0.0 } else { sum.max(1.0).log2().ceil().exp2() }
    }
}
