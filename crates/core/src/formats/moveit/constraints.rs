//! MoveIt's `Constraints`, as a request file holds them.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::collision_object::Primitive;
use super::robot_state::{Coordinates, Header, Placement, refuse};
use crate::constraints::{Angles, Region};
use crate::error::{Error, Status};
use crate::geometry::{Pose, Shape};
use crate::request::{Goal, OrientationConstraint, PoseGoal};
use crate::robot::JointValues;
use crate::text::in_file;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Constraints {
    joint_constraints: Vec<JointConstraint>,
    position_constraints: Vec<Position>,
    orientation_constraints: Vec<Orientation>,
    visibility_constraints: Vec<IgnoredAny>,
    #[serde(rename = "name")]
    _name: IgnoredAny,
}

/// A plan ends on the position itself, which meets any tolerance.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JointConstraint {
    joint_name: String,
    position: f64,
    #[serde(default, rename = "tolerance_above")]
    _tolerance_above: IgnoredAny,
    #[serde(default, rename = "tolerance_below")]
    _tolerance_below: IgnoredAny,
    #[serde(default, rename = "weight")]
    _weight: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Position {
    header: Header,
    link_name: String,
    target_point_offset: Option<Coordinates<3>>,
    constraint_region: Volume,
    #[serde(rename = "weight")]
    _weight: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Volume {
    primitives: Vec<Primitive>,
    primitive_poses: Vec<Placement>,
    meshes: Vec<IgnoredAny>,
    #[serde(rename = "mesh_poses")]
    _mesh_poses: IgnoredAny,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Orientation {
    #[serde(default)]
    header: Header,
    #[serde(default)]
    link_name: String,
    orientation: Coordinates<4>,
    absolute_x_axis_tolerance: f64,
    absolute_y_axis_tolerance: f64,
    absolute_z_axis_tolerance: f64,
    #[serde(default)]
    parameterization: u8,
    #[serde(default, rename = "weight")]
    _weight: IgnoredAny,
}

impl Constraints {
    pub fn goal(&self, path: &Path) -> Result<Goal, Error> {
        let invalid = in_file(Status::InvalidRequest, path);
        let positions = self.position_constraints.iter().map(Position::goal);
        let poses =
            positions.chain(self.orientation_constraints.iter().map(|given| given.constraint().map(PoseGoal::from)));
        let poses: Vec<_> = poses.collect::<Result<_, _>>().map_err(&invalid)?;
        refuse(
            path,
            [
                ("visibility_constraints", !self.visibility_constraints.is_empty()),
                ("joint_constraints and a pose in one goal", !poses.is_empty() && !self.joint_constraints.is_empty()),
            ],
        )?;
        let mut joints = JointValues::new();
        for constraint in &self.joint_constraints {
            if joints.insert(constraint.joint_name.clone(), constraint.position).is_some() {
                return Err(invalid(format!("the goal names '{}' twice", constraint.joint_name)));
            }
        }
        match (joints.is_empty(), poses.is_empty()) {
            (true, true) => Err(invalid("it has no goal; give joint_constraints under goal_constraints".into())),
            (true, false) => Ok(Goal::Poses(poses)),
            (false, _) => Ok(Goal::Joints(joints)),
        }
    }

    pub fn along_path(&self, path: &Path) -> Result<Vec<OrientationConstraint>, Error> {
        let others = self.joint_constraints.len() + self.position_constraints.len() + self.visibility_constraints.len();
        refuse(path, [("path_constraints other than orientation_constraints", others > 0)])?;
        let constraints = self.orientation_constraints.iter().map(Orientation::constraint);
        constraints.collect::<Result<_, _>>().map_err(in_file(Status::InvalidRequest, path))
    }
}

impl Position {
    fn goal(&self) -> Result<PoseGoal, String> {
        let Volume { primitives, primitive_poses, meshes, .. } = &self.constraint_region;
        let unusable =
            "each of position_constraints needs a constraint_region of one box, sphere or cylinder, with its pose";
        let ([primitive], [pose], []) = (&primitives[..], &primitive_poses[..], &meshes[..]) else {
            return Err(unusable.into());
        };
        let region = match primitive.shape()? {
            Shape::Box { size } => Region::Box(size.map(|side| side / 2.0)),
            Shape::Sphere { radius } => Region::Ball(radius),
            Shape::Cylinder { height, radius } => Region::Cylinder { half_height: height / 2.0, radius },
            _ => return Err(unusable.into()),
        };
        Ok(PoseGoal {
            offset: Pose::at(self.target_point_offset.as_ref().map_or([0.0; 3], |offset| offset.0)),
            frame: self.header.frame_id.clone(),
            pose: pose.pose()?,
            region,
            ..PoseGoal::position(&self.link_name, [0.0; 3])
        })
    }
}

impl Orientation {
    fn constraint(&self) -> Result<OrientationConstraint, String> {
        let tolerance =
            [self.absolute_x_axis_tolerance, self.absolute_y_axis_tolerance, self.absolute_z_axis_tolerance];
        let angles = [Angles::EulerXyz, Angles::RotationVector].get(usize::from(self.parameterization)).copied();
        Ok(OrientationConstraint {
            frame: self.header.frame_id.clone(),
            angles: angles.ok_or("parameterization must be 0 for Euler angles or 1 for a rotation vector")?,
            ..OrientationConstraint::new(&self.link_name, self.orientation.0, tolerance)
        })
    }
}
