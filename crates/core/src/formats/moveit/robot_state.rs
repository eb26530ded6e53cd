//! `RobotState`, and MoveIt's names for the variables of joints.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{AttachedCollisionObject, Coordinates, Header, Operation, RawPose, Unused, refuse};
use crate::error::{Error, Status};
use crate::geometry::Pose;
use crate::robot::{JointValues, Robot};
use crate::scene::edit::{SceneEditor, refuse_repeated_ids};
use crate::text::near_miss;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RobotState {
    pub joint_state: JointState,
    pub multi_dof_joint_state: MultiDofJointState,
    pub attached_collision_objects: Vec<AttachedCollisionObject>,
    pub is_diff: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct JointState {
    pub name: Vec<String>,
    pub position: Vec<f64>,
    pub velocity: Vec<f64>,
    pub header: Unused,
    pub effort: Unused,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MultiDofJointState {
    pub header: Header,
    pub joint_names: Vec<String>,
    pub transforms: Vec<RawPose>,
    pub twist: Vec<BTreeMap<String, Coordinates<3>>>,
    pub wrench: Unused,
}

fn invalid(message: String) -> Error {
    Error::new(Status::InvalidRequest, message)
}

impl RobotState {
    /// The positions of the robot's joints. Clients pass on all of `joint_states`, which has other robots' joints too,
    /// and recorded states hold joints, such as wheels, that a planning URDF leaves out. So those are left out here.
    pub fn values(&self, robot: &Robot, is_file: bool) -> Result<JointValues, Error> {
        let JointState { name: names, position, .. } = &self.joint_state;
        if names.len() != position.len() {
            return Err(invalid(format!("joint_state has {} names and {} positions", names.len(), position.len())));
        }
        let mut twists = self.multi_dof_joint_state.twist.iter().flat_map(BTreeMap::values).flat_map(|part| &part.0);
        if is_file && twists.any(|speed| *speed != 0.0) {
            tracing::warn!("a twist is not applied; give a base's velocities in joint_state, by the names of its axes");
        }
        let mut named = joint_values(names.iter().zip(position.iter().copied()), robot, "joint_state")?;
        for name in named.keys().filter(|name| is_file && !robot.joint_index.contains_key(*name)) {
            if near_miss(name, robot.joints.iter().map(|joint| joint.name.as_str())).is_some() {
                return Err(Error::new(Status::UnknownJoint, robot.unknown_joint(name)));
            }
            tracing::warn!("the robot has no joint {name:?}, so its value in joint_state is not used");
        }
        named.retain(|name, _| robot.joint_index.contains_key(name));
        let mut values = self.multi_dof_joint_state.values(robot)?;
        values.append(&mut named);
        Ok(values)
    }

    /// The velocities of the robot's joints, where they are not 0.
    pub fn velocities(&self, robot: &Robot) -> Result<JointValues, Error> {
        let JointState { name: names, velocity, .. } = &self.joint_state;
        if names.len() != velocity.len() && velocity.iter().any(|speed| *speed != 0.0) {
            return Err(invalid(format!("joint_state has {} names and {} velocities", names.len(), velocity.len())));
        }
        // Drivers that do not measure a velocity report NaN.
        let moving = names.iter().zip(velocity).filter(|(_, speed)| speed.abs() > 0.0);
        let named = moving.map(|(name, &speed)| (axis_name(name, robot).to_owned(), speed));
        Ok(named.filter(|(name, _)| robot.joint_index.contains_key(name)).collect())
    }

    /// Attaches and detaches what the state lists, with the robot where the editor has it.
    pub fn attach(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let objects = self.attached_collision_objects.iter().map(|attached| &attached.object);
        refuse_repeated_ids(objects.filter(|object| object.operation == Operation::Add).map(|object| &object.id))?;
        self.attached_collision_objects.iter().try_for_each(|attached| attached.apply(editor))
    }

    pub(super) fn has_joints(&self) -> bool {
        !self.joint_state.name.is_empty() || !self.multi_dof_joint_state.joint_names.is_empty()
    }
}

impl MultiDofJointState {
    fn values(&self, robot: &Robot) -> Result<JointValues, Error> {
        if self.joint_names.len() != self.transforms.len() && !self.transforms.iter().all(RawPose::is_identity) {
            return Err(invalid(
                "multi_dof_joint_state needs one of its transforms for each of its joint_names".into(),
            ));
        }
        let (mut values, frame) = (JointValues::new(), self.header.frame_id.trim_start_matches('/'));
        for (name, transform) in self.joint_names.iter().zip(&self.transforms) {
            let Some(joint) = robot.multi_axis_joint(name) else {
                let moved = format!("a transform for '{name}', which is no planar or floating joint");
                refuse([(&moved, !transform.is_identity())])?;
                continue;
            };
            let elsewhere =
                format!("a transform for '{name}' in the frame '{frame}'; give it in '{}'", joint.parent_frame);
            refuse([(&elsewhere, !["", robot.world_frame(), &joint.parent_frame].contains(&frame))])?;
            values.extend(joint.values(&transform.checked(&format!("joint '{name}'"))?)?);
        }
        Ok(values)
    }
}

/// The names that are not of mimic joints, which clients list beside the joints that they follow.
pub fn active_joints(names: &[String], robot: &Robot) -> Vec<String> {
    let is_mimic = |name: &String| robot.joint_index.get(name).is_some_and(|&at| robot.joints[at].mimic.is_some());
    names.iter().filter(|name| !is_mimic(name)).cloned().collect()
}

/// MoveIt's variables of a floating joint: a translation and a quaternion.
const FLOATING_VARIABLES: [&str; 7] = ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z", "rot_w"];

/// The library's name for one of MoveIt's variables. Only the parts of a quaternion have none, and keep their own.
pub(super) fn axis_name<'a>(variable: &'a str, robot: &'a Robot) -> &'a str {
    let axis = || {
        let (joint, part) = variable.rsplit_once('/')?;
        let joint = robot.multi_axis_joint(joint).filter(|joint| joint.axis_names.len() == 6)?;
        Some(joint.axis_names[FLOATING_VARIABLES[..3].iter().position(|name| *name == part)?].as_str())
    };
    axis().unwrap_or(variable)
}

/// Positions by MoveIt's variable names, as the library names them. `whose` names the list in an error.
pub(super) fn joint_values<'a>(
    positions: impl Iterator<Item = (&'a String, f64)>,
    robot: &Robot,
    whose: &str,
) -> Result<JointValues, Error> {
    let mut values = JointValues::new();
    for (name, position) in positions {
        if values.insert(axis_name(name, robot).into(), position).is_some() {
            return Err(invalid(format!("{whose} names '{name}' twice")));
        }
    }
    for joint in robot.multi_axis_joints().iter().filter(|joint| joint.axis_names.len() == 6) {
        let parts = FLOATING_VARIABLES[3..].iter().filter_map(|part| values.remove(&format!("{}/{part}", joint.name)));
        match <[f64; 4]>::try_from(parts.collect::<Vec<_>>()) {
            Ok(orientation) => {
                let turn = RawPose::from(Pose { orientation, ..Pose::IDENTITY }).checked(whose)?;
                values
                    .extend(joint.values(&turn)?.into_iter().filter(|(axis, _)| joint.axis_names[3..].contains(axis)));
            }
            Err(parts) if parts.is_empty() => {}
            Err(_) => {
                let name = &joint.name;
                return Err(invalid(format!(
                    "{whose} has only some of '{name}/rot_x', rot_y, rot_z and rot_w; give all"
                )));
            }
        }
    }
    Ok(values)
}
