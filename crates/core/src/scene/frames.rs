//! What a frame's name means: a link, an object, a subframe, a fixed frame, or a frame of tf.

use super::{Object, Scene};
use crate::error::{Error, Status};
use crate::geometry::Pose;
use crate::robot::{JointKind, JointValues, Robot};
use crate::text::unknown;

/// A pose in the frame of a link, or with an empty name in the world's.
pub type FramedPose = (String, Pose);

/// Finds a frame on tf. `None` means that nothing joins it to the robot, and an error that its transform is unusable.
pub type TransformLookup = dyn Fn(&Robot, &str) -> Option<Result<FramedPose, String>> + Send + Sync;

/// What a running node knows besides the scene.
pub struct LiveState {
    pub transforms: Box<TransformLookup>,
    /// The joints whose positions are too old or have never been published.
    pub stale_joints: Vec<String>,
}

/// Resolves frames with the robot at `joint_values`.
#[derive(Clone, Copy)]
pub struct Frames<'a> {
    pub robot: &'a Robot,
    pub scene: &'a Scene,
    pub joint_values: &'a JointValues,
    /// `None` when the input is a file.
    pub live: Option<&'a LiveState>,
}

impl Frames<'_> {
    pub(crate) fn is_file(&self) -> bool {
        self.live.is_none()
    }

    /// The link that a frame is fixed to, and its pose there. The parent frame of a fixed virtual joint stands for
    /// itself until something says where it is, and is taken to coincide with the root link meanwhile.
    pub fn resolve(&self, frame: &str) -> Result<FramedPose, Error> {
        let Self { robot, scene, .. } = self;
        // ROS 1 wrote frames with a slash in front.
        let name = if robot.has_frame(frame) { frame } else { frame.trim_start_matches('/') };
        if name.is_empty() || name == robot.world_frame() {
            return Ok((String::new(), Pose::IDENTITY));
        }
        if robot.link_index.contains_key(name) {
            return Ok((name.into(), Pose::IDENTITY));
        }
        if let Some(found) = self.on_payload(name) {
            return Ok(found);
        }
        if let Some(found) = self.live.and_then(|live| (live.transforms)(robot, name)) {
            return found.map_err(|why| Error::new(Status::UnknownFrame, why));
        }
        if let Some(&pose) = scene.fixed_frames.get(name) {
            return Ok((String::new(), pose));
        }
        if robot.has_frame(name) {
            return Ok((name.into(), Pose::IDENTITY));
        }
        let on_object = |object: &Object| {
            let origin = if self.is_file() { object.shape_origin() } else { object.pose };
            Some((object.frame.clone(), compose(&origin, &object.subframe(name)?)))
        };
        scene.objects.iter().find_map(on_object).ok_or_else(|| self.unknown(name))
    }

    /// A pose that is given in `frame`, in the frame of the link that `frame` is fixed to.
    pub(crate) fn anchor(&self, frame: &str, pose: &Pose) -> Result<FramedPose, Error> {
        self.resolve(frame).map(|(link, origin)| (link, compose(&origin, pose)))
    }

    /// A pose that is given in `frame`, in the world.
    pub fn in_world(&self, frame: &str, pose: &Pose) -> Result<Pose, Error> {
        let (link, pose) = self.anchor(frame, pose)?;
        Ok(compose(&self.link_pose(&link)?, &pose))
    }

    /// A pose for a request. A link's or a payload's frame is placed at the request's start, and any other where it is now.
    pub fn for_request(&self, frame: &str, pose: &Pose) -> Result<FramedPose, Error> {
        let name = frame.trim_start_matches('/');
        match self.robot.has_frame(frame) || self.robot.has_frame(name) || self.on_payload(name).is_some() {
            true => self.anchor(frame, pose),
            false => Ok((String::new(), self.in_world(frame, pose)?)),
        }
    }

    /// A link's pose in the world; the identity for any other name. Joints with no reliable position must not move it.
    pub fn link_pose(&self, name: &str) -> Result<Pose, Error> {
        let Some(&link) = self.robot.link_index.get(name) else { return Ok(Pose::IDENTITY) };
        let mut joints = self.joints_above(link);
        match self.live {
            Some(live) => {
                if let Some(joint) = joints.find(|joint| live.stale_joints.contains(joint)) {
                    let message = format!(
                        "link '{name}' moves with joint '{joint}', whose position is stale or has not been published"
                    );
                    return Err(Error::new(Status::StaleJointState, message));
                }
            }
            None => {
                if let Some(joint) = joints.find(|joint| !self.joint_values.contains_key(*joint)) {
                    tracing::warn!(
                        "something is placed by link '{name}', which moves with joint '{joint}'. The scene's \
                         robot_state gives that joint no position, so it is taken to be 0, or the nearest limit"
                    );
                }
            }
        }
        Ok(self.robot.link_poses(self.joint_values)?[link])
    }

    /// The joints whose positions decide where a link is, from the root down.
    fn joints_above(&self, link: usize) -> impl Iterator<Item = &String> {
        let robot = self.robot;
        let links: Vec<_> = std::iter::successors(Some(link), |&link| robot.parent(link)).collect();
        let joints = links.into_iter().rev().flat_map(|link| robot.steps(link)).map(|joint| &robot.joints[joint]);
        let moving = joints.filter(|joint| joint.kind != JointKind::Fixed);
        moving.map(|joint| &joint.mimic.map_or(joint, |mimic| &robot.joints[mimic.leader]).name)
    }

    fn on_payload(&self, name: &str) -> Option<FramedPose> {
        let found =
            |one: &super::Attached| Some((one.link.clone(), compose(&one.object.pose, &one.object.subframe(name)?)));
        self.scene.attached.iter().find_map(found)
    }

    fn unknown(&self, name: &str) -> Error {
        let parent = self.robot.virtual_joint.iter().map(|(_, parent)| parent);
        let names = parent.chain(self.robot.links.iter().map(|link| &link.name)).chain(self.scene.fixed_frames.keys());
        let message = match self.is_file() {
            true => unknown("frame", name, names.map(String::as_str)),
            false => format!(
                "the frame '{name}' is no link or object, and nothing on /tf or /tf_static joins it to the robot"
            ),
        };
        Error::new(Status::UnknownFrame, message)
    }
}

/// Keeps a pose exact to the last bit where the other is the identity, so that the memory recognizes it.
pub(crate) fn compose(outer: &Pose, inner: &Pose) -> Pose {
    match (*outer == Pose::IDENTITY, *inner == Pose::IDENTITY) {
        (true, _) => *inner,
        (_, true) => *outer,
        _ => outer.compose(inner),
    }
}

impl Object {
    /// The pose, relative to the object, of the frame `<id>` or `<id>/<subframe>`.
    pub(crate) fn subframe(&self, frame: &str) -> Option<Pose> {
        match frame.strip_prefix(&self.id)? {
            "" => Some(Pose::IDENTITY),
            rest => self.subframes.get(rest.strip_prefix('/')?).copied(),
        }
    }

    /// To MoveIt, an object with one shape and no pose of its own has that shape's pose.
    fn shape_origin(&self) -> Pose {
        match &self.solids[..] {
            [only] if self.pose == Pose::IDENTITY => only.pose,
            _ => self.pose,
        }
    }

    /// Makes [`Self::shape_origin`] the object's pose. No shape moves.
    pub(crate) fn take_shape_origin(&mut self) {
        let origin = self.shape_origin();
        if origin != self.pose {
            (self.pose, self.solids[0].pose) = (origin, Pose::IDENTITY);
        }
    }
}
