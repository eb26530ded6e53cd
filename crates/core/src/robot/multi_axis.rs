//! Planar and floating joints. Each is planned as a chain of ordinary joints, its axes.

use std::f64::consts::FRAC_PI_2;

use super::{Joint, JointKind, JointValues, Robot};
use crate::error::{Error, Status};
use crate::geometry::{Iso, Matrix, Pose, Vector};

/// How many metres an axis can slide, unless a `joint_limits.yaml` says otherwise.
const FARTHEST_SLIDE: f64 = 1000.0;
/// A pose may leave a planar joint's plane by this many metres or radians.
const OFF_PLANE: f64 = 1e-6;

/// How a planar joint can move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MotionModel {
    Holonomic,
    /// Forwards and backwards, on circles of at least this radius.
    Car {
        radius: f64,
    },
    /// MoveIt's `diff_drive`, which is not planned for.
    Differential,
}

/// A planar or floating joint of the URDF, or a virtual one of the SRDF.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MultiAxisJoint {
    /// Its name in its file.
    pub name: String,
    /// The link or the frame that it hangs from.
    pub parent_frame: String,
    /// The link that it moves.
    pub child_link: String,
    /// What stands for it in [`JointValues`] and in plans: `name/x`, `name/y` and `name/theta` if it is planar, or else
    /// `name/x`, `name/y`, `name/z`, `name/yaw`, `name/pitch` and `name/roll`.
    pub axis_names: Vec<String>,
    pub(crate) child: usize,
    pub(crate) motion_model: MotionModel,
    /// A planar joint's two directions and its normal.
    plane: Option<Matrix>,
}

impl MultiAxisJoint {
    /// The axes' positions for a transform, as a `MultiDOFJointState` holds it.
    ///
    /// # Errors
    /// The pose is not finite, or leaves a planar joint's plane.
    pub fn values(&self, pose: &Pose) -> Result<JointValues, Error> {
        let invalid = |fault: &str| Error::new(Status::InvalidValue, format!("joint '{}': {fault}", self.name));
        pose.validate().map_err(|fault| invalid(&fault))?;
        let (iso, basis) = (pose.iso(), self.plane.unwrap_or(Matrix::IDENTITY));
        let (at, turn) =
            (basis.transpose() * iso.translation, basis.transpose() * Matrix::from_quat(iso.rotation) * basis);
        let level = turn.x_axis.truncate().length();
        // Pointing straight up or down, yaw and roll turn about one axis, and yaw takes it all.
        let (yaw, roll) = match level > 1e-8 {
            true => (turn.x_axis.y.atan2(turn.x_axis.x), turn.y_axis.z.atan2(turn.z_axis.z)),
            false => ((-turn.y_axis.x).atan2(turn.y_axis.y), 0.0),
        };
        let pitch = (-turn.x_axis.z).atan2(level);
        let positions = match self.plane {
            Some(_) if [at.z, pitch, roll].iter().any(|x| x.abs() > OFF_PLANE) => {
                return Err(invalid("it is planar, and the transform leaves its plane"));
            }
            Some(_) => vec![at.x, at.y, yaw],
            None => vec![at.x, at.y, at.z, yaw, pitch, roll],
        };
        // Adding zero turns -0 into 0.
        Ok(self.axis_names.iter().cloned().zip(positions.into_iter().map(|x| x + 0.0)).collect())
    }

    /// The transform for a position of each of [`Self::axis_names`].
    pub fn pose(&self, positions: &[f64]) -> Pose {
        let transforms = self.axes().into_iter().zip(positions).map(|(axis, &position)| axis.transform(position));
        Pose::from_iso(transforms.fold(Iso::IDENTITY, |pose, transform| pose * transform))
    }

    /// The child's velocity and its acceleration along the parent's axes, each as three linear and three angular numbers.
    pub fn twists(&self, positions: &[f64], velocities: &[f64], accelerations: &[f64]) -> [[f64; 6]; 2] {
        let (mut pose, [mut velocity, mut acceleration]) = (Iso::IDENTITY, [[Vector::ZERO; 2]; 2]);
        let motions = positions.iter().zip(velocities).zip(accelerations);
        for (axis, ((&position, &speed), &gain)) in self.axes().into_iter().zip(motions) {
            // Every slide comes before the first turn, so the two do not mix.
            let (direction, part) = (pose.rotation * axis.axis, usize::from(axis.kind != JointKind::Prismatic));
            acceleration[part] += direction * gain + velocity[1].cross(direction) * speed;
            velocity[part] += direction * speed;
            pose *= axis.transform(position);
        }
        [velocity, acceleration]
            .map(|[linear, angular]| [linear.x, linear.y, linear.z, angular.x, angular.y, angular.z])
    }

    fn axes(&self) -> Vec<Joint> {
        use JointKind::{Continuous, Prismatic, Revolute};
        let Matrix { x_axis: x, y_axis: y, z_axis: z } = self.plane.unwrap_or(Matrix::IDENTITY);
        let slide = |name, axis| (name, Prismatic, axis, FARTHEST_SLIDE);
        let spin = |name, axis| (name, Continuous, axis, f64::INFINITY);
        let axes = match self.plane {
            Some(_) => vec![slide("x", x), slide("y", y), spin("theta", z)],
            None => {
                let pitch = ("pitch", Revolute, y, FRAC_PI_2);
                vec![slide("x", x), slide("y", y), slide("z", z), spin("yaw", z), pitch, spin("roll", x)]
            }
        };
        let joint = |(name, kind, axis, limit): (&str, _, _, f64)| Joint {
            name: format!("{}/{name}", self.name),
            kind,
            lower: -limit,
            upper: limit,
            max_velocity: 0.0,
            max_acceleration: 0.0,
            max_jerk: None,
            soft: [f64::NEG_INFINITY, f64::INFINITY],
            parent: self.child,
            origin: Iso::IDENTITY,
            axis,
            mimic: None,
            is_geared: false,
            weight: 1.0,
        };
        axes.into_iter().map(joint).collect()
    }
}

impl Robot {
    /// The planar and floating joints, virtual ones included. [`Self::joints`] lists those of the URDF as fixed.
    pub fn multi_axis_joints(&self) -> &[MultiAxisJoint] {
        &self.multi_axis
    }

    /// The joints that stand for those of [`Self::multi_axis_joints`] in groups and plans, with their limits.
    pub fn axes(&self) -> &[Joint] {
        &self.joints[self.links.len() - 1..]
    }

    /// The frame that poses are in: the parent of a virtual joint that moves, or else the root link.
    pub fn world_frame(&self) -> &str {
        let moving = self.multi_axis.iter().find(|joint| joint.child == 0);
        moving.map_or(&self.links[0].name, |joint| &joint.parent_frame)
    }

    /// Lets a link move in the plane with the unit normal `normal`, or freely if there is none.
    pub(crate) fn add_axes(
        &mut self,
        name: &str,
        parent: &str,
        child: usize,
        normal: Option<Vector>,
    ) -> Result<(), String> {
        let plane = normal.map(|z| {
            let x = if z.x.abs() < 0.9 { Vector::X } else { Vector::Y }.reject_from_normalized(z).normalize();
            Matrix::from_cols(x, z.cross(x), z)
        });
        let child_link = self.links[child].name.clone();
        let mut joint = MultiAxisJoint {
            name: name.into(),
            parent_frame: parent.into(),
            child_link,
            axis_names: Vec::new(),
            child,
            motion_model: MotionModel::Holonomic,
            plane,
        };
        if !self.links[child].axes.is_empty() {
            return Err(format!("link '{}' hangs from two planar or floating joints", joint.child_link));
        }
        let first = self.joints.len();
        for axis in joint.axes() {
            if self.joint_index.insert(axis.name.clone(), self.joints.len()).is_some() {
                return Err(format!("joint '{}' has the name of an axis of joint '{name}'; rename it", axis.name));
            }
            joint.axis_names.push(axis.name.clone());
            self.joints.push(axis);
        }
        self.links[child].axes = first..self.joints.len();
        self.multi_axis.push(joint);
        Ok(())
    }

    /// The joints among `joints` that cannot move sideways, each with its first column.
    pub(crate) fn motion_models<'a>(
        &'a self,
        joints: &'a [usize],
    ) -> impl Iterator<Item = (usize, &'a MultiAxisJoint)> {
        let driving = self.multi_axis.iter().filter(|joint| joint.motion_model != MotionModel::Holonomic);
        driving.filter_map(|joint| {
            let first = self.links[joint.child].axes.start;
            Some((joints.iter().position(|&axis| axis == first)?, joint))
        })
    }

    pub(crate) fn multi_axis_joint(&self, name: &str) -> Option<&MultiAxisJoint> {
        self.multi_axis.iter().find(|joint| joint.name == name)
    }

    /// Whether a joint is an axis of a planar or floating one.
    pub(crate) fn is_axis(&self, joint: usize) -> bool {
        joint + 1 >= self.links.len()
    }

    /// For an axis that slides, which of x, y and z it is.
    pub(crate) fn coordinate(&self, joint: usize) -> Option<usize> {
        let slides = self.is_axis(joint) && self.joints[joint].kind == JointKind::Prismatic;
        slides.then(|| joint - self.links[self.joints[joint].parent].axes.start)
    }
}
