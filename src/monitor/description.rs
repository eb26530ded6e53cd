//! Where the robot comes from: files, parameters, latched topics, or the bundled arm.

use std::path::PathBuf;

use hindsight_core::{Robot, RobotSource};
use hindsight_msgs::msg::Status;
use rclrs::{IntoPrimitiveOptions, Node, RclrsError, Subscription};
use std_msgs::msg::String as Text;

use crate::convert::refusal::Refusal;
use crate::monitor::scene_monitor::SceneMonitor;

/// The group that the `base_link` and `tip_link` parameters make.
const CHAIN_GROUP: &str = "arm";

/// A URDF or an SRDF.
#[derive(Clone, PartialEq)]
pub enum Document {
    File(PathBuf),
    Text(String),
}

/// What is known of the robot so far.
#[derive(Clone, PartialEq)]
pub struct Description {
    pub urdf: Option<Document>,
    pub srdf: Option<Document>,
    /// A group's base and tip links.
    pub chain: Option<(String, String)>,
    pub joint_limits: Option<PathBuf>,
    pub package_paths: Vec<PathBuf>,
    pub xacro_args: Vec<(String, String)>,
    pub wait_for_robot: bool,
}

impl Description {
    /// Whether the bundled arm stands in, since nothing speaks of another robot.
    pub fn is_bundled(&self) -> bool {
        self.urdf.is_none() && !self.has_groups() && self.joint_limits.is_none() && !self.wait_for_robot
    }

    fn has_groups(&self) -> bool {
        self.srdf.is_some() || self.chain.is_some()
    }

    pub fn load(&self) -> Result<Robot, Refusal> {
        if self.is_bundled() {
            return Ok(bundled_arm()?.load()?);
        }
        let mut source = match &self.urdf {
            Some(Document::File(path)) => RobotSource::urdf_file(path),
            Some(Document::Text(text)) => RobotSource::urdf_text(text),
            None => return Err(waiting("there is no URDF yet; publish robot_description or set the parameter 'urdf'")),
        };
        source = match &self.srdf {
            Some(Document::File(path)) => source.srdf_file(path),
            Some(Document::Text(text)) => source.srdf_text(text),
            None => source,
        };
        if let Some((base, tip)) = &self.chain {
            source = source.chain(CHAIN_GROUP, base, tip);
        }
        if let Some(path) = &self.joint_limits {
            source = source.joint_limits_file(path);
        }
        source = self.xacro_args.iter().fold(source, |source, (name, value)| source.xacro_arg(name, value));
        let robot = self.package_paths.iter().fold(source, RobotSource::package_path).load()?;
        // Planning before the SRDF arrives would open the cache for what it takes to be another robot.
        match self.has_groups() {
            true => Ok(robot),
            false => Err(waiting(
                "the robot has no groups yet; publish robot_description_semantic, or set the parameter 'srdf', \
                 or 'base_link' and 'tip_link'",
            )),
        }
    }
}

fn waiting(message: &str) -> Refusal {
    Refusal::new(Status::NO_ROBOT, message)
}

/// A folder below `share/` of the sourced packages.
pub fn shared_folder(inside: &str) -> Option<PathBuf> {
    let prefixes = std::env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
    std::env::split_paths(&prefixes).map(|prefix| prefix.join("share").join(inside)).find(|folder| folder.is_dir())
}

fn bundled_arm() -> Result<RobotSource, Refusal> {
    let folder = shared_folder("hindsight/urdf")
        .ok_or_else(|| waiting("the bundled arm is not on AMENT_PREFIX_PATH; source the workspace, or set 'urdf'"))?;
    Ok(RobotSource::urdf_file(folder.join("pr2_right_arm.urdf"))
        .srdf_file(folder.join("pr2_right_arm.srdf"))
        .joint_limits_file(folder.join("joint_limits.yaml")))
}

/// Listens for what the parameters left out.
pub fn subscribe(
    node: &Node,
    given: &Description,
    monitor: &SceneMonitor,
) -> Result<Vec<Subscription<Text>>, RclrsError> {
    let listen = |topic: &str, slot: fn(&mut Description) -> &mut Option<Document>| {
        let monitor = monitor.clone();
        node.create_subscription(topic.keep_last(1).reliable().transient_local(), move |text: Text| {
            monitor.redescribe(move |description| *slot(description) = Some(Document::Text(text.data)));
        })
    };
    let urdf = given.urdf.is_none().then(|| listen("robot_description", |description| &mut description.urdf));
    let srdf = (!given.has_groups()).then(|| listen("robot_description_semantic", |description| &mut description.srdf));
    urdf.into_iter().chain(srdf).collect()
}
