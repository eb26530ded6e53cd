//! Where a motion must end, and what it must keep on the way.

use std::collections::BTreeMap;

use crate::constraints::{Angles, Region};
use crate::geometry::Pose;
use crate::robot::JointValues;

/// Where a motion must end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// A position for each joint of the group.
    Joints(JointValues),
    /// One of the group's named states in the SRDF.
    Named(String),
    /// Where links must be, all at once.
    Poses(Vec<PoseGoal>),
    /// Any one of these, none of which is a Cartesian move.
    AnyOf(Vec<Goal>),
    /// The end of straight lines that a link follows.
    Cartesian(CartesianMove),
}

/// By joint name, how far below and how far above its goal a joint may end, as in MoveIt's `JointConstraint`. The plan
/// ends on the goal itself if that is free and within the limits.
pub type JointTolerances = BTreeMap<String, [f64; 2]>;

/// Where a link must end. The plan ends on the pose itself if it can, and within the tolerances if not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PoseGoal {
    /// A link or an attached object; empty for the group's tip.
    pub link: String,
    /// The point and the axes that must reach `pose`, in the link's frame.
    pub offset: Pose,
    /// The link, where it is at the start, whose frame `pose` is in; empty for the world.
    pub frame: String,
    /// Where they must be.
    pub pose: Pose,
    /// How far from there the point may be.
    pub region: Region,
    /// Radians, for each of the three `angles`; π leaves one free.
    pub orientation_tolerance: [f64; 3],
    /// What those angles are.
    pub angles: Angles,
}

impl PoseGoal {
    /// A pose in the world, to within 0.1 mm and 0.001 rad.
    pub fn new(link: impl Into<String>, pose: Pose) -> Self {
        Self {
            link: link.into(),
            offset: Pose::IDENTITY,
            frame: String::new(),
            pose,
            region: Region::Ball(1e-4),
            orientation_tolerance: [1e-3; 3],
            angles: Angles::RotationVector,
        }
    }

    /// A point in the world, to within 0.1 mm, at any orientation.
    pub fn position(link: impl Into<String>, position: [f64; 3]) -> Self {
        Self { orientation_tolerance: [std::f64::consts::PI; 3], ..Self::new(link, Pose::at(position)) }
    }
}

/// Straight lines for a link, from its start through each waypoint. The move ends where it would touch something.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CartesianMove {
    /// A link or an attached object; empty for the group's tip.
    pub link: String,
    /// The link, where it is at the start, whose frame the waypoints are in; empty for the world.
    pub frame: String,
    /// The link's poses.
    pub waypoints: Vec<Pose>,
    /// The share of the way that must be reached, from 0 to 1.
    pub min_fraction: f64,
    /// Metres that the link may stray from the lines.
    pub position_tolerance: f64,
    /// Radians that it may stray from turning evenly along them.
    pub orientation_tolerance: f64,
    /// Its top speed, in metres a second.
    pub max_speed: Option<f64>,
}

impl CartesianMove {
    /// The whole way through waypoints in the world, to within 1 mm and 0.01 rad.
    pub fn new(link: impl Into<String>, waypoints: Vec<Pose>) -> Self {
        Self {
            link: link.into(),
            frame: String::new(),
            waypoints,
            min_fraction: 1.0,
            position_tolerance: 1e-3,
            orientation_tolerance: 0.01,
            max_speed: None,
        }
    }
}

/// An orientation that a link keeps along the whole trajectory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OrientationConstraint {
    /// A link or an attached object; empty for the group's tip.
    pub link: String,
    /// The link, where it is at the start, whose frame `orientation` is in; empty for the world.
    pub frame: String,
    /// A quaternion as x, y, z, w.
    pub orientation: [f64; 4],
    /// Radians, at least 0.001, for each of the three `angles`; π leaves one free.
    pub tolerance: [f64; 3],
    /// What those angles are.
    pub angles: Angles,
}

impl OrientationConstraint {
    /// An orientation in the world, with tolerances on the rotation vector.
    pub fn new(link: impl Into<String>, orientation: [f64; 4], tolerance: [f64; 3]) -> Self {
        Self { link: link.into(), frame: String::new(), orientation, tolerance, angles: Angles::RotationVector }
    }
}

impl From<OrientationConstraint> for PoseGoal {
    /// The goal of ending within a constraint, at any position.
    fn from(OrientationConstraint { link, frame, orientation, tolerance, angles }: OrientationConstraint) -> Self {
        let pose = Pose { orientation, ..Pose::IDENTITY };
        Self { frame, region: Region::Anywhere, orientation_tolerance: tolerance, angles, ..Self::new(link, pose) }
    }
}
