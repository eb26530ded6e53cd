//! Motion planning for any URDF. A returned trajectory is free of collision along its whole length, on the URDF's own
//! collision geometry, and the planner remembers what it has checked.
//!
//! [`Engine`] is the one door: a [`Request`] goes in, and a [`Plan`] or a [`Failure`] comes out.
//!
//! ```
//! use hindsight_core::*;
//!
//! // A ball that slides in a plane.
//! let limit = r#"<limit lower="-1" upper="1" velocity="1" effort="1"/>"#;
//! let urdf = format!(
//!     r#"<robot name="slider"><link name="base"/><link name="rail"/>
//!     <link name="ball"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
//!     <joint name="x" type="prismatic"><parent link="base"/><child link="rail"/><axis xyz="1 0 0"/>{limit}</joint>
//!     <joint name="y" type="prismatic"><parent link="rail"/><child link="ball"/><axis xyz="0 1 0"/>{limit}</joint>
//!     </robot>"#
//! );
//! let robot = RobotSource::urdf_text(urdf).chain("slide", "base", "ball").load()?;
//! let engine = Engine::new(robot, Options::default())?;
//!
//! let mut scene = Scene::default();
//! scene.objects.push(Object::new("post", vec![Solid::new(Shape::Box { size: [0.2; 3] }, Pose::IDENTITY)]));
//! let world = engine.world(&scene)?;
//!
//! let at = |x| JointValues::from([("x".into(), x), ("y".into(), 0.0)]);
//! let request = Request::new("slide", at(-0.8), Goal::Joints(at(0.8)));
//! let plan = engine.plan(&world, &request)?;
//! assert!(plan.length > 1.6, "it goes around the post");
//! assert!(engine.plan(&world, &request)?.report.recalled, "the second time it remembers the way");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each part uses only those above it.
mod error;

mod text;

mod geometry;

mod robot;

mod kinematics;

mod scene;

mod formats;

mod collision;

mod constraints;

mod request;

mod space;

mod memory;

mod learning;

mod planners;

mod trajectory;

mod pipeline;

mod engine;

#[cfg(feature = "measure")]
#[doc(hidden)]
pub mod measure;
#[cfg(test)]
mod testing;

pub use constraints::{Angles, Region};
pub use engine::{
    Cache, CacheInfo, CartesianMove, Cells, CheckerKind, Checks, CloudOptions, Engine, Failure, Goal, Graph, Guarded,
    Improvement, Instance, Learned, Options, OrientationConstraint, Phase, Plan, PoseGoal, Progress, Report, Request,
    Running, SequenceItem, Times, Watch, World,
};
pub use error::{Contact, Error, Status};
pub use formats::RobotSource;
#[doc(hidden)]
pub use formats::moveit;
pub use geometry::{Cloud, Mesh, Pose, Shape, Solid};
pub use planners::{PlannerInfo, SettingInfo, planners};
pub use request::JointTolerances;
pub use robot::{Group, Joint, JointKind, JointValues, Link, MultiAxisJoint, Robot};
pub use scene::{Attached, Object, Scene};
pub use trajectory::{JointState, Trajectory};
