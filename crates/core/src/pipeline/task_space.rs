//! Pose goals, constraints and Cartesian moves, validated and put in terms of a group's joints.

use crate::collision::Obstacles;
use crate::constraints::{CartesianLine, Region, TaskSpaceRegion};
use crate::error::{Error, Status};
use crate::geometry::{Iso, Pose};
use crate::kinematics::Chain;
use crate::request::{CartesianMove, OrientationConstraint, PoseGoal};
use crate::robot::{Group, Robot};
use crate::text::check_count;
use crate::trajectory::ToolSpeedLimit;

const MOST_WAYPOINTS: usize = 10_000;
/// No goal is this many metres away, so arithmetic on it stays finite.
const FARTHEST: f64 = 1e6;

/// The robot at a request's start, which places the frames that goals and constraints are given in.
pub(super) struct Frames<'a> {
    pub robot: &'a Robot,
    pub group: &'a Group,
    pub obstacles: &'a Obstacles,
    pub positions: &'a [f64],
}

fn at_least(values: &[f64], least: f64, what: &str, whose: &str) -> Result<(), Error> {
    match values.iter().find(|value| !(least..).contains(*value)) {
        Some(value) => {
            Err(Error::new(Status::InvalidValue, format!("{whose}: its {what} is {value}; give at least {least}")))
        }
        None => Ok(()),
    }
}

fn valid(pose: &Pose, whose: &str) -> Result<Iso, Error> {
    let invalid = |fault: String| Error::new(Status::InvalidValue, format!("{whose}: {fault}"));
    pose.validate().map_err(invalid)?;
    let is_near = pose.position.iter().all(|x| x.abs() < FARTHEST);
    is_near.then(|| pose.iso()).ok_or_else(|| invalid(format!("it is beyond {FARTHEST} m; check its units")))
}

impl Frames<'_> {
    pub fn pose_goal(&self, goal: &PoseGoal) -> Result<TaskSpaceRegion, Error> {
        let whose = "a pose goal";
        let sizes = match goal.region {
            Region::Anywhere => [0.0; 3],
            Region::Box(half) => half,
            Region::Ball(radius) => [radius; 3],
            Region::Cylinder { half_height, radius } => [radius, radius, half_height],
        };
        at_least(&sizes, 0.0, "position tolerance", whose)?;
        at_least(&goal.orientation_tolerance, 0.0, "orientation tolerance", whose)?;
        if sizes.contains(&f64::INFINITY) {
            return Err(Error::new(Status::InvalidValue, format!("{whose}: its position tolerance must be finite")));
        }
        let chain = self.chain(&goal.link, valid(&goal.offset, whose)?, whose)?;
        let pose = self.origin(&goal.frame, whose)? * valid(&goal.pose, whose)?;
        Ok(TaskSpaceRegion::new(chain, pose, goal.region, goal.orientation_tolerance, goal.angles))
    }

    pub fn constraint(&self, constraint: &OrientationConstraint) -> Result<TaskSpaceRegion, Error> {
        let (whose, pose) = ("a path constraint", Pose { orientation: constraint.orientation, ..Pose::IDENTITY });
        at_least(&constraint.tolerance, 1e-3, "tolerance", whose)?;
        let chain = self.chain(&constraint.link, Iso::IDENTITY, whose)?;
        let pose = self.origin(&constraint.frame, whose)? * valid(&pose, whose)?;
        Ok(TaskSpaceRegion::new(chain, pose, Region::Anywhere, constraint.tolerance, constraint.angles))
    }

    pub fn line(&self, motion: &CartesianMove, start: &[f64]) -> Result<CartesianLine, Error> {
        let (whose, tolerances) = ("the Cartesian move", [motion.position_tolerance, motion.orientation_tolerance]);
        at_least(&tolerances, 1e-4, "tolerance", whose)?;
        if motion.waypoints.is_empty() || !(0.0..=1.0).contains(&motion.min_fraction) {
            let message = format!("{whose} needs a waypoint, and a least fraction from 0 to 1");
            return Err(Error::new(Status::InvalidValue, message));
        }
        check_count("waypoints", motion.waypoints.len(), MOST_WAYPOINTS)
            .map_err(|fault| Error::new(Status::TooLarge, format!("{whose}: {fault}")))?;
        let origin = self.origin(&motion.frame, whose)?;
        let waypoints = motion.waypoints.iter().map(|pose| Ok(origin * valid(pose, whose)?));
        let waypoints: Vec<_> = waypoints.collect::<Result<_, Error>>()?;
        let chain = self.chain(&motion.link, Iso::IDENTITY, whose)?;
        Ok(CartesianLine::new(
            chain,
            start,
            &waypoints,
            [tolerances[0].min(FARTHEST), tolerances[1].min(std::f64::consts::TAU)],
        ))
    }

    pub fn tool_speed_limit(&self, link: &str, max_speed: f64) -> Result<ToolSpeedLimit, Error> {
        let whose = "the Cartesian speed limit";
        at_least(&[max_speed], 1e-4, "top speed", whose)?;
        Ok(ToolSpeedLimit { chain: self.chain(link, Iso::IDENTITY, whose)?, max_speed: max_speed.min(FARTHEST) })
    }

    fn chain(&self, name: &str, offset: Iso, whose: &str) -> Result<Chain, Error> {
        let name = if name.is_empty() { &self.group.tip } else { name };
        let payload = self.obstacles.rules.payloads.iter().find(|payload| payload.attached.object.id == name);
        let (link, offset) = match (self.robot.link(name, whose), payload) {
            (Err(_), Some(payload)) => (payload.link, payload.attached.object.pose.iso() * offset),
            (link, _) => (link?, offset),
        };
        Ok(Chain::new(self.robot, &self.group.joints, self.positions, link, offset))
    }

    fn origin(&self, frame: &str, whose: &str) -> Result<Iso, Error> {
        Ok(self.robot.frame(frame, whose)?.map_or(Iso::IDENTITY, |link| self.robot.forward(self.positions)[link]))
    }
}
