//! `Constraints`, as a goal and along a path.

use serde::Deserialize;

use super::robot_state::{axis_name, joint_values};
use super::{Coordinates, Frames, Header, RawPose, SolidPrimitive, Unused, refuse};
use crate::constraints::{Angles, Region};
use crate::error::{Error, Status};
use crate::geometry::{Pose, Shape};
use crate::request::{self, Goal, JointTolerances, PoseGoal, Request};
use crate::robot::Robot;
use crate::scene::frames::compose;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Constraints {
    pub name: String,
    pub joint_constraints: Vec<JointConstraint>,
    pub position_constraints: Vec<PositionConstraint>,
    pub orientation_constraints: Vec<OrientationConstraint>,
    pub visibility_constraints: Vec<Unused>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct JointConstraint {
    pub joint_name: String,
    pub position: f64,
    #[serde(default)]
    pub tolerance_above: f64,
    #[serde(default)]
    pub tolerance_below: f64,
    #[serde(default)]
    pub weight: Unused,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PositionConstraint {
    pub header: Header,
    pub link_name: String,
    pub target_point_offset: Coordinates<3>,
    pub constraint_region: BoundingVolume,
    pub weight: Unused,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BoundingVolume {
    pub primitives: Vec<SolidPrimitive>,
    pub primitive_poses: Vec<RawPose>,
    pub meshes: Vec<Unused>,
    pub mesh_poses: Unused,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OrientationConstraint {
    #[serde(default)]
    pub header: Header,
    #[serde(default)]
    pub link_name: String,
    pub orientation: Coordinates<4>,
    pub absolute_x_axis_tolerance: f64,
    pub absolute_y_axis_tolerance: f64,
    pub absolute_z_axis_tolerance: f64,
    #[serde(default)]
    pub parameterization: u8,
    #[serde(default)]
    pub weight: Unused,
}

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(Status::InvalidRequest, message)
}

pub(super) const NO_GOAL: &str = "the request has no goal; give joint_constraints under goal_constraints";

impl Constraints {
    pub fn goal(&self, frames: Frames<'_>) -> Result<Goal, Error> {
        let positions = self.position_constraints.iter().map(|given| given.goal(frames));
        let orientations = self.orientation_constraints.iter().map(|given| given.goal(frames));
        let poses: Vec<_> = positions.chain(orientations).collect::<Result<_, _>>()?;
        refuse([
            ("visibility_constraints", !self.visibility_constraints.is_empty()),
            ("joint_constraints and a pose in one goal", !poses.is_empty() && !self.joint_constraints.is_empty()),
        ])?;
        let positions = self.joint_constraints.iter().map(|joint| (&joint.joint_name, joint.position));
        let joints = joint_values(positions, frames.robot, "the goal")?;
        match (joints.is_empty(), poses.is_empty()) {
            (true, true) => Err(invalid(NO_GOAL)),
            (true, false) => Ok(Goal::Poses(poses)),
            (false, _) => Ok(Goal::Joints(joints)),
        }
    }

    /// Those of a floating joint's quaternion are left out, so the plan ends on its orientation exactly.
    pub(super) fn joint_tolerances(&self, robot: &Robot) -> JointTolerances {
        let all = self.joint_constraints.iter().map(|joint| {
            (axis_name(&joint.joint_name, robot).to_owned(), [joint.tolerance_below, joint.tolerance_above])
        });
        all.filter(|(name, tolerance)| robot.joint_index.contains_key(name) && *tolerance != [0.0; 2]).collect()
    }

    /// Makes these the path constraints of a request.
    pub fn along_path(&self, request: &mut Request, frames: Frames<'_>) -> Result<(), Error> {
        refuse([("visibility_constraints along the path", !self.visibility_constraints.is_empty())])?;
        for given in &self.orientation_constraints {
            match given.convert(frames)? {
                (constraint, offset) if offset.orientation == Pose::IDENTITY.orientation => {
                    request.path_constraints.push(constraint)
                }
                (constraint, offset) => request.path_regions.push(PoseGoal { offset, ..constraint.into() }),
            }
        }
        for given in &self.position_constraints {
            request.path_regions.push(given.goal(frames)?);
        }
        for joint in &self.joint_constraints {
            // Several on one joint must all hold.
            let name = axis_name(&joint.joint_name, frames.robot).to_owned();
            let range = [joint.position - joint.tolerance_below, joint.position + joint.tolerance_above];
            let narrow = |[low, high]: &mut [f64; 2]| (*low, *high) = (low.max(range[0]), high.min(range[1]));
            request.path_joint_ranges.entry(name).and_modify(narrow).or_insert(range);
        }
        Ok(())
    }
}

/// The link or payload that a constraint's `link_name` means, and the pose on it. The name may be a payload's subframe.
pub fn link_and_offset(name: &str, frames: Frames<'_>) -> (String, Pose) {
    let mut payloads = frames.scene.attached.iter().map(|attached| &attached.object);
    let found = payloads.find_map(|object| Some((object.id.clone(), object.subframe(name)?)));
    found.filter(|_| !frames.robot.has_frame(name)).unwrap_or((name.into(), Pose::IDENTITY))
}

impl PositionConstraint {
    pub(super) fn goal(&self, frames: Frames<'_>) -> Result<PoseGoal, Error> {
        let BoundingVolume { primitives, primitive_poses, meshes, .. } = &self.constraint_region;
        let unusable =
            "each of position_constraints needs a constraint_region of one box, sphere or cylinder, with its pose";
        let ([primitive], [pose], []) = (&primitives[..], &primitive_poses[..], &meshes[..]) else {
            return Err(invalid(unusable));
        };
        let region = match primitive.shape(frames.is_file()).map_err(invalid)? {
            Shape::Box { size } => Region::Box(size.map(|side| side / 2.0)),
            Shape::Sphere { radius } => Region::Ball(radius),
            Shape::Cylinder { height, radius } => Region::Cylinder { half_height: height / 2.0, radius },
            _ => return Err(invalid(unusable)),
        };
        let (frame, pose) = frames.for_request(&self.header.frame_id, &pose.checked("a position constraint")?)?;
        let (link, on_link) = link_and_offset(&self.link_name, frames);
        let offset = compose(&on_link, &Pose::at(self.target_point_offset.0));
        Ok(PoseGoal { offset, frame, pose, region, ..PoseGoal::position(link, [0.0; 3]) })
    }
}

impl OrientationConstraint {
    pub(super) fn goal(&self, frames: Frames<'_>) -> Result<PoseGoal, Error> {
        self.convert(frames).map(|(constraint, offset)| PoseGoal { offset, ..constraint.into() })
    }

    /// The constraint on a link or payload, and the pose on it that is meant.
    fn convert(&self, frames: Frames<'_>) -> Result<(request::OrientationConstraint, Pose), Error> {
        let turn =
            RawPose { orientation: self.orientation, ..RawPose::default() }.checked("an orientation constraint")?;
        let (frame, turn) = frames.for_request(&self.header.frame_id, &turn)?;
        let tolerance =
            [self.absolute_x_axis_tolerance, self.absolute_y_axis_tolerance, self.absolute_z_axis_tolerance];
        let angles = [Angles::EulerXyz, Angles::RotationVector].get(usize::from(self.parameterization)).copied();
        let angles =
            angles.ok_or_else(|| invalid("parameterization must be 0 for Euler angles or 1 for a rotation vector"))?;
        let (link, offset) = link_and_offset(&self.link_name, frames);
        let usual = request::OrientationConstraint::new(link, turn.orientation, tolerance.map(f64::abs));
        Ok((request::OrientationConstraint { frame, angles, ..usual }, offset))
    }
}
