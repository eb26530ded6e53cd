//! What the node has heard of where things are: the joints, the base, and other frames.

use std::sync::Arc;

use geometry_msgs::msg::PoseStamped;
use hindsight_core::{JointValues, Pose, Robot, Scene};
use hindsight_msgs::msg::Status;
use sensor_msgs::msg::{JointState, MultiDOFJointState};

use crate::frames::Frames;
use crate::joint_states::{Completed, JointStates};
use crate::refusal::Refusal;
use crate::{convert, multi_dof};

#[derive(Clone)]
pub struct Surroundings {
    pub joint_states: Arc<JointStates>,
    pub frames: Arc<Frames>,
    pub base_from_tf: bool,
}

/// A state as a request gives it, with the field's name for errors.
pub type Given<'a> = (&'a JointState, &'a MultiDOFJointState, &'a str);

impl Surroundings {
    /// The frame that the node gives its poses in.
    pub fn frame<'r>(&self, robot: &'r Robot) -> &'r str {
        if self.base_from_tf { robot.world_frame() } else { &robot.links()[0].name }
    }

    /// The joints as they were at a time in nanoseconds, or at 0 as they were last heard of.
    pub fn measured(&self, robot: &Robot, time: i64) -> Result<JointValues, Refusal> {
        let mut values = self.joint_states.at(robot, time);
        values.extend(self.base(robot, time, &JointValues::new())?);
        Ok(values)
    }

    /// Fills in what a request leaves out. Each of `needed` must be given or freshly measured.
    pub fn complete(
        &self,
        (joints, multi_dof, field): Given<'_>,
        robot: &Robot,
        needed: &[String],
    ) -> Result<Completed, Refusal> {
        let mut values = convert::joint_values_from(joints, field)?;
        values.extend(multi_dof::values_from(multi_dof, robot)?);
        let is_silent = values.is_empty();
        values.extend(self.base(robot, 0, &values)?);
        let axes =
            robot.multi_axis_joints().iter().flat_map(|joint| joint.axis_names.iter().map(move |axis| (joint, axis)));
        if let Some((joint, _)) =
            axes.into_iter().find(|(_, axis)| needed.contains(axis) && !values.contains_key(*axis))
        {
            let message =
                format!("joint '{}' has no transform; give one, or publish it on /tf and set base_from_tf", joint.name);
            return Err(Refusal::new(Status::MISSING_JOINT, message));
        }
        self.joint_states.complete(values, is_silent, field, robot, needed)
    }

    /// The virtual joint's axes from tf, unless they are `given`.
    fn base(&self, robot: &Robot, time: i64, given: &JointValues) -> Result<JointValues, Refusal> {
        let root = &robot.links()[0].name;
        let joint = robot.multi_axis_joints().iter().find(|joint| self.base_from_tf && joint.child_link == *root);
        let Some(joint) = joint.filter(|joint| !given.contains_key(&joint.axis_names[0])) else {
            return Ok(JointValues::new());
        };
        let Some(pose) = self.frames.between(root, &joint.parent_frame, time) else { return Ok(JointValues::new()) };
        let mut pose = pose.map_err(|why| Refusal::new(Status::STALE_JOINT_STATE, why))?;
        if joint.axis_names.len() == 3 {
            // Odometry is never quite level.
            (pose.position[2], pose.orientation[0], pose.orientation[1]) = (0.0, 0.0, 0.0);
        }
        Ok(joint.values(&pose)?)
    }

    /// Where a frame is in the world, with the robot at the scene's joint values. An empty name is the root link's.
    pub fn locate(&self, frame: &str, time: i64, robot: &Robot, scene: &Scene) -> Result<Pose, Refusal> {
        let links = robot.link_poses(&scene.joint_values)?;
        let link = |name: &str| robot.links().iter().position(|link| link.name == name).map(|index| links[index]);
        let own = |name: &str| link(name).or(robot.has_frame(name).then_some(Pose::IDENTITY));
        let object = || scene.objects.iter().find(|object| object.id == frame).map(|object| object.pose);
        if let Some(pose) = if frame.is_empty() { Some(links[0]) } else { own(frame) } {
            return Ok(pose);
        }
        let mut above = self.frames.ancestry(frame, time).into_iter();
        let hung = above.find_map(|(name, pose)| Some((link(&name)?, pose)));
        let joined = || Some((links[0], self.frames.between(frame, &robot.links()[0].name, time)?));
        let worldly = || Some((Pose::IDENTITY, self.frames.between(frame, robot.world_frame(), time)?));
        let (origin, pose) = hung
            .or_else(joined)
            .or_else(worldly)
            .or_else(|| Some((object()?, Ok(Pose::IDENTITY))))
            .ok_or_else(|| {
                let message =
                    format!("the frame '{frame}' is no link, and nothing on /tf or /tf_static joins it to the robot");
                Refusal::new(Status::UNKNOWN_FRAME, message)
            })?;
        Ok(origin.compose(&pose.map_err(|why| Refusal::new(Status::UNKNOWN_FRAME, why))?))
    }
}

/// The robot and its scene as a request finds them.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub robot: &'a Robot,
    pub scene: &'a Scene,
    pub surroundings: &'a Surroundings,
}

impl Setting<'_> {
    /// A pose as the library takes it: in a link's frame, which it places at the request's start, or in the world.
    pub fn framed(&self, frame: &str, pose: Pose) -> Result<(String, Pose), Refusal> {
        if self.robot.has_frame(frame) {
            return Ok((if frame.is_empty() { &self.robot.links()[0].name } else { frame }.into(), pose));
        }
        let mut now = Scene::default();
        now.objects.extend(self.scene.objects.iter().find(|object| object.id == frame).cloned());
        now.joint_values = self.scene.joint_values.clone();
        now.joint_values.extend(self.surroundings.measured(self.robot, 0)?);
        Ok((String::new(), self.surroundings.locate(frame, 0, self.robot, &now)?.compose(&pose)))
    }

    pub fn stamped(&self, stamped: &PoseStamped) -> Result<(String, Pose), Refusal> {
        self.framed(&stamped.header.frame_id, convert::pose_from(&stamped.pose))
    }
}
