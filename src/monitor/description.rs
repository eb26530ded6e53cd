//! Where the robot comes from: files, parameters, latched topics, or the bundled arm.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use hindsight_core::moveit::{self, ConfigValue};
use hindsight_core::{Robot, RobotSource};
use hindsight_msgs::msg::Status;
use rclrs::{IntoPrimitiveOptions, RclrsError, Subscription};
use std_msgs::msg::String as Text;
use tracing::{info, warn};

use crate::convert::refusal::Refusal;
use crate::interfaces::parameter_lookup::ParameterLookup;
use crate::monitor::joint_limits;
use crate::node::NodeContext;

/// How long `robot_description` has to arrive before a config package's URDF is used. It may hold a calibration.
const TOPIC_WAIT: Duration = Duration::from_secs(2);
/// The group that the `base_link` and `tip_link` parameters make.
const CHAIN_GROUP: &str = "arm";

/// A URDF or an SRDF.
#[derive(Clone, PartialEq)]
pub enum Document {
    File(PathBuf),
    Text(String),
    /// The text of a latched topic.
    Received(String),
}

/// What is known of the robot so far.
#[derive(Clone, Default, PartialEq)]
pub struct Description {
    pub urdf: Option<Document>,
    pub srdf: Option<Document>,
    /// A group's base and tip links.
    pub chain: Option<(String, String)>,
    pub joint_limits: Option<PathBuf>,
    pub package_paths: Vec<PathBuf>,
    pub xacro_args: Vec<(String, String)>,
    pub wait_for_robot: bool,
    /// A MoveIt config package's name or folder.
    pub moveit_config: Option<String>,
    /// Whether its URDF is used until one is published.
    pub uses_config_urdf: bool,
}

/// What clients must be told of the robot that is being planned for.
pub struct LoadedRobot {
    /// The URDF and the SRDF with their macros expanded, unless they came from a topic.
    pub urdf: Option<String>,
    pub srdf: Option<String>,
    /// The limits file's default scaling factors for velocity and acceleration.
    pub default_scaling: [Option<f64>; 2],
}

impl Description {
    /// Whether the bundled arm is planned for, since no parameter or topic names another robot.
    pub fn is_bundled(&self) -> bool {
        self.urdf.is_none() && !self.has_groups() && self.joint_limits.is_none() && !self.wait_for_robot
    }

    fn has_groups(&self) -> bool {
        self.srdf.is_some() || self.chain.is_some() || self.moveit_config.is_some()
    }

    /// The config package's folder, if there is a package.
    pub fn config_folder(&self) -> Result<Option<PathBuf>, Refusal> {
        let Some(package) = &self.moveit_config else { return Ok(None) };
        let source = match &self.urdf {
            Some(Document::File(path)) => RobotSource::urdf_file(path).moveit_config(package),
            _ => RobotSource::from_moveit_config(package),
        };
        let source = self.package_paths.iter().fold(source, RobotSource::package_path);
        let invalid = |why| Refusal::new(Status::INVALID_ROBOT, format!("parameter 'moveit_config': {why}"));
        source.moveit_config_folder().map_err(invalid)
    }

    pub fn config_parameters(&self) -> Result<BTreeMap<String, ConfigValue>, Refusal> {
        Ok(self.config_folder()?.map(|folder| moveit::read_parameters(&folder)).transpose()?.unwrap_or_default())
    }

    pub fn load(&self, lookup: &ParameterLookup) -> Result<(Robot, LoadedRobot), Refusal> {
        let source = if self.is_bundled() { bundled_arm()? } else { self.source()? };
        let mut loaded = source.load_with_texts()?;
        // The parameters' names hold the joints' names, which are known only now.
        let limits =
            joint_limits::as_yaml(lookup, &loaded.0).map_err(|why| Refusal::new(Status::INVALID_ROBOT, why))?;
        if let Some(limits) = limits {
            loaded = source.joint_limits_text(limits).load_with_texts()?;
        }
        // Planning before the SRDF arrives would open the cache for what it takes to be another robot.
        if !self.is_bundled() && !self.has_groups() {
            return Err(waiting(
                "the robot has no groups yet; publish robot_description_semantic, or set the parameter 'srdf', \
                 or 'base_link' and 'tip_link'",
            ));
        }
        let (robot, [urdf, srdf]) = loaded;
        robot.warnings().iter().for_each(|warning| warn!("{warning}"));
        let is_own = |document: &Option<Document>| !matches!(document, Some(Document::Received(_)));
        let (urdf, srdf) = (urdf.filter(|_| is_own(&self.urdf)), srdf.filter(|_| is_own(&self.srdf)));
        // The bundled arm gives way to whatever is published, so the node must not publish it.
        let [urdf, srdf] = [urdf, srdf].map(|text| text.filter(|_| !self.is_bundled()));
        let default_scaling = [robot.default_velocity_scaling(), robot.default_acceleration_scaling()];
        Ok((robot, LoadedRobot { urdf, srdf, default_scaling }))
    }

    fn source(&self) -> Result<RobotSource, Refusal> {
        self.config_folder()?;
        let mut source = match (&self.urdf, &self.moveit_config) {
            (Some(Document::File(path)), _) => RobotSource::urdf_file(path),
            (Some(Document::Text(text) | Document::Received(text)), _) => RobotSource::urdf_text(text),
            (None, Some(package)) if self.uses_config_urdf => RobotSource::from_moveit_config(package),
            _ => return Err(waiting("there is no URDF yet; publish robot_description or set the parameter 'urdf'")),
        };
        source = match &self.srdf {
            Some(Document::File(path)) => source.srdf_file(path),
            Some(Document::Text(text) | Document::Received(text)) => source.srdf_text(text),
            None => source,
        };
        source = self.moveit_config.iter().fold(source, RobotSource::moveit_config);
        source = self.joint_limits.iter().fold(source, RobotSource::joint_limits_file);
        source = self.chain.iter().fold(source, |source, (base, tip)| source.chain(CHAIN_GROUP, base, tip));
        source = self.xacro_args.iter().fold(source, |source, (name, value)| source.xacro_arg(name, value));
        Ok(self.package_paths.iter().fold(source, RobotSource::package_path))
    }
}

fn waiting(message: &str) -> Refusal {
    Refusal::new(Status::NO_ROBOT, message)
}

/// A folder below `share/` of the sourced packages.
fn shared_folder(inside: &str) -> Option<PathBuf> {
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
pub fn subscribe(context: &NodeContext, given: &Description) -> Result<Vec<Subscription<Text>>, RclrsError> {
    let listen = |topic: &str, receive: fn(&mut Description, String)| {
        let monitor = context.monitor.clone();
        context.node.create_subscription(topic.keep_last(1).reliable().transient_local(), move |text: Text| {
            // With `publish_robot_description`, the node hears its own URDF.
            let is_own =
                monitor.robots().borrow().as_ref().is_some_and(|robot| robot.urdf.as_ref() == Some(&text.data));
            if !is_own {
                monitor.redescribe(move |description| receive(description, text.data));
            }
        })
    };
    if given.urdf.is_none() && given.moveit_config.is_some() && !given.wait_for_robot {
        let monitor = context.monitor.clone();
        context.planner.workers.spawn(async move {
            tokio::time::sleep(TOPIC_WAIT).await;
            monitor.redescribe(|description| {
                description.uses_config_urdf = description.urdf.is_none();
                if description.uses_config_urdf {
                    info!("Nothing has published robot_description, so the config package's URDF is used until then");
                }
            });
        });
    }
    let urdf = given
        .urdf
        .is_none()
        .then(|| listen("robot_description", |own, text| own.urdf = Some(Document::Received(text))));
    let srdf = (!given.has_groups())
        .then(|| listen("robot_description_semantic", |own, text| own.srdf = Some(Document::Received(text))));
    urdf.into_iter().chain(srdf).collect()
}
