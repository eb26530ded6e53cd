//! How a group gets from one state to another: along a straight line, or along a car's Reeds-Shepp curves.

use super::Car;
use super::joint_limits::wraps;
use crate::error::{Error, Status};
use crate::robot::{MotionModel, Robot};

#[derive(Clone, Copy)]
pub(crate) enum Steering {
    Straight,
    ReedsShepp(Car),
}

impl Steering {
    pub fn of(robot: &Robot, joints: &[usize]) -> Self {
        let car = robot.motion_models(joints).find_map(|(column, joint)| match joint.motion_model {
            MotionModel::Car { radius } => Some(Car { column, radius }),
            _ => None,
        });
        car.map_or(Self::Straight, Self::ReedsShepp)
    }

    /// Refuses joints whose motion models no steering can follow.
    pub fn check(robot: &Robot, joints: &[usize]) -> Result<(), Error> {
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

    /// Whether an edge is a line in joint space. Only then may a path be bent, sidestepped or remembered as a polyline.
    pub fn is_straight(self) -> bool {
        matches!(self, Self::Straight)
    }

    /// In metres; 0 for a group that can turn on the spot.
    pub fn turning_radius(self) -> f64 {
        self.car().map_or(0.0, |car| car.radius)
    }

    pub fn car(self) -> Option<Car> {
        match self {
            Self::Straight => None,
            Self::ReedsShepp(car) => Some(car),
        }
    }
}
