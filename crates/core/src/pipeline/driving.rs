//! What a request may ask of a car, and the path that it gets.

use super::endpoints::Endpoint;
use super::validate::Problem;
use crate::error::{Error, Status};
use crate::planners::{CAR_PLANNERS, PlannerInfo};
use crate::robot::{MotionModel, Robot};
use crate::space::{Car, Space, State, wraps};

/// Refuses a group that no planner can drive.
fn check_group(robot: &Robot, joints: &[usize]) -> Result<(), Error> {
    let mut driving = robot.motion_models(joints);
    let Some((column, joint)) = driving.next() else { return Ok(()) };
    let fault = match driving.next() {
        _ if joint.motion_model == MotionModel::Differential => {
            "has the motion model 'diff_drive'; use 'reeds_shepp' with a small turning_radius, which it can follow"
                .into()
        }
        Some((_, other)) => format!("drives, and so does '{}'; plan for one at a time", other.name),
        None if !wraps(robot, joints[column + 2]) => "is a car whose heading has limits; remove those".into(),
        None => return Ok(()),
    };
    Err(Error::new(Status::Unsupported, format!("joint '{}' {fault}", joint.name)))
}

impl Problem<'_> {
    /// Refuses what would make a car slide, and a group that is too large for the planner.
    pub fn check_planner(&self, robot: &Robot, planner: &PlannerInfo) -> Result<(), Error> {
        planner.check_size(self.group)?;
        check_group(robot, &self.group.joints)?;
        let Some((_, joint)) = robot.motion_models(&self.group.joints).next() else { return Ok(()) };
        let fault = if self.line.is_some() {
            "a Cartesian move cannot be planned for it; use a group without it".into()
        } else if !self.constraints.regions.is_empty() {
            "a path constraint cannot be kept for it; use a group without it".into()
        } else if !CAR_PLANNERS.contains(&planner.name) {
            format!("'{}' cannot plan for it; use one of {}", planner.name, CAR_PLANNERS.join(", "))
        } else {
            return Ok(());
        };
        Err(Error::new(Status::Unsupported, format!("joint '{}' is a car, and {fault}", joint.name)))
    }

    /// As [`Self::refine`], with each state at which the car steers or reverses.
    pub fn refine_drive(
        &self,
        robot: &Robot,
        (space, car): (&Space, Car),
        goal: &Endpoint,
        path: &[State],
    ) -> Vec<Vec<f64>> {
        let mut points = vec![self.start.clone()];
        for edge in path.windows(2) {
            let corners = car.corners(space, &edge[0], &edge[1]);
            let wound = space.unwrapped(&corners[0], &points[points.len() - 1]);
            let position = |corner: &[f64], column: usize| {
                let (joint, start) = (&robot.joints[self.group.joints[column]], self.start[column]);
                let position = corner[column] + (wound[column] - corners[0][column]);
                position.clamp(joint.lower.min(start), joint.upper.max(start))
            };
            let whole = |corner: &Vec<f64>| (0..corner.len()).map(|column| position(corner, column)).collect();
            points.extend(corners[1..].iter().map(whole));
        }
        let last = points.len() - 1;
        points[last] = space.unwrapped(&goal.positions, &points[last]);
        points
    }
}
