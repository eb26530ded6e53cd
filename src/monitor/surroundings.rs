//! The robot's current state and the frames around it, from `joint_states` and tf, as in MoveIt's CurrentStateMonitor.

use std::collections::BTreeMap;
use std::sync::Arc;

use geometry_msgs::msg::PoseStamped;
use hindsight_core::moveit::{FramedPose, Frames, LiveState};
use hindsight_core::{Error, JointValues, MultiAxisJoint, Pose, Robot, Scene};
use hindsight_msgs::msg::Status;
use sensor_msgs::msg::{JointState, MultiDOFJointState};

use crate::convert;
use crate::convert::multi_dof;
use crate::convert::refusal::Refusal;
use crate::monitor::joint_states::{Completed, JointStates};
use crate::monitor::transforms::TransformBuffer;

#[derive(Clone)]
pub struct Surroundings {
    pub joint_states: Arc<JointStates>,
    pub frames: Arc<TransformBuffer>,
    pub base_from_tf: bool,
    /// Whether the base follows tf while tf has its transform, and is at the origin otherwise.
    pub(crate) base_from_tf_if_published: bool,
    /// Frames that an extension of the node has fixed in the world. Those of tf come first.
    pub fixed: Arc<BTreeMap<String, Pose>>,
}

/// A scene, and those of its joints whose values cannot be relied on.
pub type Posed<'a> = (&'a Scene, &'a [String]);

/// A state as a request gives it, with the field's name for errors.
pub type Given<'a> = (&'a JointState, &'a MultiDOFJointState, &'a str);

impl Surroundings {
    /// The frame that the node gives its poses in.
    pub fn frame<'r>(&self, robot: &'r Robot) -> &'r str {
        if self.followed(robot).is_some() { robot.world_frame() } else { &robot.links()[0].name }
    }

    /// Puts a scene's joints where they were at a time, and gives those that are stale or that nothing has told of.
    pub fn pose(&self, scene: &mut Scene, robot: &Robot, time: i64) -> Result<Vec<String>, Refusal> {
        scene.joint_values.extend(self.measured(robot, time)?);
        let axes = self.followed(robot).into_iter().flat_map(|joint| &joint.axis_names);
        let names = robot.joints().iter().map(|joint| &joint.name).chain(axes);
        let unknown = names.filter(|name| !scene.joint_values.contains_key(*name)).cloned();
        Ok(unknown.chain(self.joint_states.stale(robot, time)).collect())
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
        self.complete_values(values, field, robot, needed)
    }

    /// The same, from the values that a request gives.
    pub fn complete_values(
        &self,
        mut values: JointValues,
        field: &str,
        robot: &Robot,
        needed: &[String],
    ) -> Result<Completed, Refusal> {
        let is_silent = values.is_empty();
        values.extend(self.base(robot, 0, &values)?);
        let axes =
            robot.multi_axis_joints().iter().flat_map(|joint| joint.axis_names.iter().map(move |axis| (joint, axis)));
        let is_needed = |joint: &MultiAxisJoint, axis| {
            needed.contains(axis) || self.followed(robot).is_some_and(|base| base.name == joint.name)
        };
        if let Some((joint, _)) =
            axes.into_iter().find(|(joint, axis)| is_needed(joint, axis) && !values.contains_key(*axis))
        {
            let other = if self.base_from_tf { "or turn base_from_tf off" } else { "and set base_from_tf" };
            let message = format!("joint '{}' has no transform; give one, or publish it on /tf, {other}", joint.name);
            return Err(Refusal::new(Status::MISSING_JOINT, message));
        }
        self.joint_states.complete(values, is_silent, field, robot, needed)
    }

    /// The virtual joint, if it follows tf.
    fn followed<'r>(&self, robot: &'r Robot) -> Option<&'r MultiAxisJoint> {
        let joint = robot.multi_axis_joints().iter().find(|joint| joint.child_link == robot.links()[0].name)?;
        let is_published = || self.frames.between(&joint.child_link, &joint.parent_frame, 0).is_some();
        (self.base_from_tf || (self.base_from_tf_if_published && is_published())).then_some(joint)
    }

    /// The virtual joint's axes from tf, unless they are `given`.
    fn base(&self, robot: &Robot, time: i64, given: &JointValues) -> Result<JointValues, Refusal> {
        let root = &robot.links()[0].name;
        let Some(joint) = self.followed(robot).filter(|joint| !given.contains_key(&joint.axis_names[0])) else {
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

    /// Ready once each of the joints that has been heard of has a new reading.
    pub async fn next_reading(&self, joints: &[String]) {
        self.joint_states.next_reading(joints).await;
    }

    /// Ready once the joints have all but stopped.
    pub async fn rest(&self, joints: &[String]) {
        self.joint_states.rest(joints).await;
    }

    pub fn has_heard_of(&self, joint: &str) -> bool {
        self.joint_states.has_heard_of(joint)
    }

    /// Where a frame is in the world, with the robot at the scene's joint values. An empty name is the root link's.
    pub fn locate(&self, frame: &str, time: i64, robot: &Robot, (scene, stale): Posed<'_>) -> Result<Pose, Refusal> {
        let live = self.live(time, stale.to_vec());
        let frames = Frames { robot, scene, joint_values: &scene.joint_values, live: Some(&live) };
        Ok(frames.in_world(if frame.is_empty() { &robot.links()[0].name } else { frame }, &Pose::IDENTITY)?)
    }

    /// What the library needs to resolve frames at a time in nanoseconds, or at 0 now.
    pub(crate) fn live(&self, time: i64, stale_joints: Vec<String>) -> LiveState {
        let own = self.clone();
        LiveState { transforms: Box::new(move |robot, frame| own.look_up(frame, time, robot)), stale_joints }
    }

    /// A frame's pose in the link that it hangs from on tf, or else in the root link or the world.
    pub(crate) fn look_up(&self, frame: &str, time: i64, robot: &Robot) -> Option<Result<FramedPose, String>> {
        let is_link = |name: &str| robot.links().iter().any(|link| link.name == name);
        let hung = self.frames.ancestry(frame, time).into_iter().find(|(name, _)| is_link(name));
        let through = |origin: &str, name: &str| Some((name.to_owned(), self.frames.between(frame, origin, time)?));
        let root = &robot.links()[0].name;
        let found = hung.or_else(|| through(root, root)).or_else(|| through(robot.world_frame(), ""));
        let found = found.map(|(link, pose)| Ok((link, pose?)));
        found.or_else(|| Some(Ok((String::new(), *self.fixed.get(frame)?))))
    }
}

/// The robot and its scene as a request finds them.
#[derive(Clone, Copy)]
pub struct SceneView<'a> {
    pub robot: &'a Robot,
    pub scene: &'a Scene,
    pub surroundings: &'a Surroundings,
}

impl SceneView<'_> {
    /// Resolves a request's frames with the robot where it is now.
    pub fn with_frames<T>(&self, resolve: impl FnOnce(Frames<'_>) -> Result<T, Error>) -> Result<T, Refusal> {
        let Self { robot, scene, surroundings } = *self;
        let mut now = Scene::default();
        now.joint_values = scene.joint_values.clone();
        // A stale base matters only to a frame that moves with it, and the request may give the base itself.
        let axes = || robot.multi_axis_joints().iter().flat_map(|joint| joint.axis_names.clone()).collect();
        let live = surroundings.live(0, surroundings.pose(&mut now, robot, 0).unwrap_or_else(|_| axes()));
        Ok(resolve(Frames { robot, scene, joint_values: &now.joint_values, live: Some(&live) })?)
    }

    /// A pose as the library takes it: in a link's frame, which it places at the request's start, or in the world.
    pub fn framed(&self, frame: &str, pose: Pose) -> Result<(String, Pose), Refusal> {
        let frame = if frame.is_empty() { &self.robot.links()[0].name } else { frame };
        self.with_frames(|frames| frames.for_request(frame, &pose))
    }

    pub fn stamped(&self, stamped: &PoseStamped) -> Result<(String, Pose), Refusal> {
        self.framed(&stamped.header.frame_id, convert::pose_from(&stamped.pose))
    }
}
