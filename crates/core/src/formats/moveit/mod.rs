//! MoveIt's messages as plain structs, and what each one means. YAML files fill them through serde, and the ROS node
//! from its messages, so both are read by the same code.
//!
//! Where a file is read more strictly than a message, it is to catch a slip of the hand, and the code says so.
//!
//! This module is public only for the node, which is released with the library. It may change in any release.

mod collision_object;
mod constraints;
mod fields;
mod files;
mod matrix;
mod octomap;
mod parameters;
pub mod pilz;
mod planning_scene;
mod request;
mod robot_state;
mod scene_text;
mod sequence;

pub use collision_object::{AttachedCollisionObject, CollisionObject, Mesh, Operation, Plane, SolidPrimitive};
pub use constraints::{
    BoundingVolume, Constraints, JointConstraint, OrientationConstraint, PositionConstraint, link_and_offset,
};
pub use fields::{Coordinates, Header, RawPose, Unused, refuse};
pub use files::read_scene;
pub use matrix::{AllowedCollisionEntry, AllowedCollisionMatrix};
pub use octomap::{Octomap, OctomapWithPose};
pub use parameters::{ConfigValue, read_parameters};
pub use planning_scene::{FixedFrame, LinkPadding, LinkScale, ObjectColor, PlanningScene, PlanningSceneWorld};
pub use request::{CartesianPath, MotionPlanRequest, TrajectoryConstraints, WorkspaceParameters};
pub use robot_state::{JointState, MultiDofJointState, RobotState, active_joints};
pub use sequence::{MotionSequenceItem, MotionSequenceRequest};

pub use crate::scene::edit::{CLOUD_ID, OCTOMAP_ID, SceneEditor, is_sensed, refuse_repeated_ids};
pub use crate::scene::frames::{FramedPose, Frames, LiveState};
