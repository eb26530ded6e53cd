//! Motion planning for any URDF. A returned trajectory is free of collision along its whole length, on the URDF's own
//! collision geometry, and the planner remembers what it has checked.
//!
//! [`Engine`] is the one door: a [`Request`] goes in, and a [`Plan`] or a [`Failure`] comes out.

// Each part uses only those above it.
mod error;

mod text;

mod geometry;

mod robot;

mod scene;

mod collision;

mod space;

mod memory;

mod learning;

mod trajectory;

mod planners;

mod engine;

#[cfg(feature = "measure")]
#[doc(hidden)]
pub mod measure;
#[cfg(test)]
mod testing;

pub use engine::{
    Cache, CacheInfo, CheckerKind, Checks, Engine, Failure, Goal, Graph, Instance, Learned, Options, Phase, Plan,
    Progress, Report, Request, Times, Watch, World,
};
pub use error::{Contact, Error, Status};
pub use geometry::{Mesh, Pose, Shape, Solid};
pub use planners::{PlannerInfo, SettingInfo, planners};
pub use robot::{Group, Joint, JointKind, JointValues, Link, Robot, RobotSource};
pub use scene::{Object, Scene};
pub use trajectory::Trajectory;
