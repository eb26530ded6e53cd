//! Declares and reads the node's parameters.

use std::any::Any;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use hindsight_core::{Cache, CheckerKind, CloudOptions, Options, planners};
use rclrs::{MandatoryParameter, Node, ParameterValue, ParameterVariant};

use crate::interfaces::parameter_lookup::ParameterLookup;
use crate::monitor::clouds;
use crate::monitor::description::{Description, Document};
use crate::monitor::sensors::Sensors;

/// The parameters. Only `planner` can change while the node runs.
pub(crate) struct Parameters {
    pub description: Description,
    pub scene: Option<PathBuf>,
    /// A cache folder here is the parent of each robot's own.
    pub options: Options,
    pub planner: Arc<MandatoryParameter<Arc<str>>>,
    pub joint_state_max_age: Option<Duration>,
    /// `None` to follow tf only while it has the transform, as `move_group` does.
    pub base_from_tf: Option<bool>,
    pub sensors: Sensors,
    pub cloud: Option<clouds::Settings>,
    pub result_lifetime: Duration,
    pub practice_time: Duration,
    pub max_goals: u32,
    pub marker_limit: usize,
    /// rclrs undeclares a parameter when its handle is dropped.
    _handles: Vec<Box<dyn Any>>,
}

impl Parameters {
    pub fn declare(node: &Node, lookup: &ParameterLookup, is_move_group: bool) -> Result<Self, String> {
        let mut reader = ParameterReader::with_lookup(node, lookup);
        // This comes first, since the config package that it names holds further parameters.
        let description = reader.description()?;
        if is_move_group {
            lookup.set_config(description.config_parameters().map_err(|refusal| refusal.message)?);
        }
        let (cloud, sensors) = reader.sensors()?;
        let follows_if_published = is_move_group && lookup.given("base_from_tf").is_none();
        let planner = reader.initial("planner", Arc::<str>::from(Options::default().planner));
        let names: Vec<_> = planners().iter().map(|planner| planner.name).collect();
        let names = names.join(", ");
        let planner: MandatoryParameter<Arc<str>> = node
            .declare_parameter("planner")
            .default(planner.map_err(|()| format!("parameter 'planner' must be one of {names}"))?)
            .description(format!("The planner for goals that name none: {names}"))
            .mandatory()
            .map_err(|_| format!("parameter 'planner' must be one of {names}"))?;
        let max_age = "Seconds after which joint_states, or a transform on /tf, is too old to use; 0 for never";
        let max_age = reader.number("joint_state_max_age", 1.0, 0.0..=86_400.0, max_age)?;
        let marker_limit = "The most obstacles, graph edges and instances to draw, of each; 0 for no markers";
        let practice = "Seconds spent shortening often-used routes while idle, after each goal; 0 for none";
        let base = "Whether the SRDF's planar or floating virtual joint follows /tf";
        let lifetime = "Seconds after a goal's end within which its result can be asked for";
        Ok(Self {
            description,
            scene: reader.text("scene", "A MoveIt PlanningScene as a YAML file")?.map(PathBuf::from),
            options: reader.options(&planner.get())?,
            planner: Arc::new(planner),
            joint_state_max_age: (max_age > 0.0).then(|| Duration::from_secs_f64(max_age)),
            base_from_tf: Some(reader.value("base_from_tf", false, "true or false", base)?)
                .filter(|_| !follows_if_published),
            cloud,
            sensors,
            result_lifetime: Duration::from_secs_f64(reader.number(
                "result_lifetime",
                10.0,
                0.01..=3600.0,
                lifetime,
            )?),
            practice_time: Duration::from_secs_f64(reader.number("practice_time", 0.0, 0.0..=3600.0, practice)?),
            max_goals: reader.count("max_goals", 32, 1..=256, "How many goals may run at once; more end as BUSY")?,
            marker_limit: reader.count("marker_limit", 2000, 0..=100_000, marker_limit)? as usize,
            _handles: reader.handles,
        })
    }
}

pub struct ParameterReader<'a> {
    node: &'a Node,
    lookup: ParameterLookup,
    /// The parameters stay declared while these live.
    pub handles: Vec<Box<dyn Any>>,
}

impl<'a> ParameterReader<'a> {
    pub fn new(node: &'a Node) -> Self {
        Self::with_lookup(node, &ParameterLookup::new(node, None))
    }

    pub fn with_lookup(node: &'a Node, lookup: &ParameterLookup) -> Self {
        Self { node, lookup: lookup.clone(), handles: Vec::new() }
    }

    /// The cloud to avoid: the one on `cloud_topic`, or else the first of MoveIt's sensors.
    fn sensors(&mut self) -> Result<(Option<clouds::Settings>, Sensors), String> {
        let topic = self.text("cloud_topic", "A sensor_msgs/PointCloud2 topic whose latest cloud is an obstacle")?;
        let summary = "Whether the sensors of MoveIt's sensors_3d.yaml count, if there is no cloud_topic";
        let sensors = match self.value("use_sensors_3d", true, "true or false", summary)? && topic.is_none() {
            true => Sensors::read(self.node, &self.lookup)?,
            false => Sensors::none(self.node),
        };
        let mut options = CloudOptions::default();
        if let Some(sensor) = &sensors.cloud {
            options.resolution = self.lookup.amount("octomap_resolution")?.unwrap_or(options.resolution);
            let padding = self.lookup.amount(&format!("{}.padding_offset", sensor.name))?;
            options.robot_margin = padding.unwrap_or(options.robot_margin);
        }
        let side = "The side of a cloud's cubes, in metres";
        options.resolution = self.number("cloud_resolution", options.resolution, 0.001..=1.0, side)?;
        let margin = "Metres within which a cloud's point is taken to be the robot";
        options.robot_margin = self.number("cloud_robot_margin", options.robot_margin, 0.0..=1.0, margin)?;
        let max_age = "Seconds without a cloud after which goals are refused; 0 for never";
        let max_age = self.number("cloud_max_age", 0.0, 0.0..=86_400.0, max_age)?;
        let (max_age, is_required) = ((max_age > 0.0).then(|| Duration::from_secs_f64(max_age)), topic.is_some());
        let topic = topic.or_else(|| Some(sensors.cloud.as_ref()?.topic.clone()));
        Ok((topic.map(|topic| clouds::Settings { topic, options, max_age, is_required }), sensors))
    }

    fn description(&mut self) -> Result<Description, String> {
        let (base, tip) = (
            self.text("base_link", "With tip_link, a group named 'arm', for a robot without an SRDF")?,
            self.text("tip_link", "The last link of the group that starts at base_link")?,
        );
        if base.is_some() != tip.is_some() {
            return Err("parameters 'base_link' and 'tip_link' go together; set both or neither".into());
        }
        let package_paths = "Folders that hold packages, searched before the ament index";
        let argument = |text: String| {
            let pair = text.split_once('=').map(|(name, value)| (name.trim_end_matches(':').into(), value.into()));
            pair.ok_or_else(|| format!("parameter 'xacro_args' has '{text}'; write each as NAME:=VALUE"))
        };
        let xacro_args = self.texts("xacro_args", "Arguments of the robot's xacro files, each as NAME:=VALUE")?;
        let wait = "With no URDF given, refuse goals until one is published, and never plan for the bundled arm";
        let config = "A MoveIt config package, or its folder, for whatever the other parameters leave out";
        Ok(Description {
            urdf: self.document("urdf", "robot_description", "URDF")?,
            srdf: self.document("srdf", "robot_description_semantic", "SRDF")?,
            chain: base.zip(tip),
            joint_limits: self.text("joint_limits", "A MoveIt joint_limits.yaml file")?.map(PathBuf::from),
            package_paths: self.texts("package_paths", package_paths)?.into_iter().map(PathBuf::from).collect(),
            xacro_args: xacro_args.into_iter().map(argument).collect::<Result<_, _>>()?,
            wait_for_robot: self.value("wait_for_robot", false, "true or false", wait)?,
            moveit_config: self.text("moveit_config", config)?,
            ..Description::default()
        })
    }

    fn document(&mut self, file_name: &str, text_name: &str, kind: &str) -> Result<Option<Document>, String> {
        let file = self.text(file_name, &format!("The robot's {kind} file"))?;
        let text = self.text(text_name, &format!("The robot's {kind} as text, in place of '{file_name}'"))?;
        match (file, text) {
            (Some(_), Some(_)) => Err(format!("parameters '{file_name}' and '{text_name}' are both set; keep one")),
            (file, text) => Ok(file.map(|path| Document::File(path.into())).or(text.map(Document::Text))),
        }
    }

    fn options(&mut self, planner: &str) -> Result<Options, String> {
        let mut options = Options::default();
        options.planner = planner.into();
        let time_limit = "Seconds to search, for goals that give no limit";
        let time_limit = self.number("time_limit", options.time_limit.as_secs_f64(), 0.001..=3600.0, time_limit)?;
        options.time_limit = Duration::from_secs_f64(time_limit);
        options.seed = self.count("seed", 0, 0..=u32::MAX, "Seeds every goal's random numbers")?.into();
        options.threads = self.count("threads", 1, 1..=256, "How many threads work on one goal")? as usize;
        let checker = "'fast', or 'mesh' to check on the exact geometry alone; both give the same verdicts";
        options.checker = match &*self.value::<Arc<str>>("checker", "fast".into(), "'fast' or 'mesh'", checker)? {
            "fast" => CheckerKind::Fast,
            "mesh" => CheckerKind::Mesh,
            other => return Err(format!("parameter 'checker' is '{other}'; it must be 'fast' or 'mesh'")),
        };
        let padding = "Metres that every link and payload keeps from every obstacle";
        let default =
            self.lookup.amount("robot_description_planning.default_robot_padding")?.unwrap_or(options.padding);
        if self.lookup.number("robot_description_planning.default_robot_scale")?.is_some_and(|scale| scale != 1.0) {
            return Err("Hindsight cannot honour robot_description_planning.default_robot_scale; use 'padding'".into());
        }
        options.padding = self.number("padding", default, 0.0..=10.0, padding)?;
        let optimize = "Whether motions are optimized for time and clearance, for goals that do not say";
        options.optimize = self.value("optimize", options.optimize, "true or false", optimize)?;
        let clearance = "Metres that an optimized motion keeps from obstacles where it can, for goals that do not say";
        options.clearance = self.number("clearance", options.clearance, 0.0..=10.0, clearance)?;
        let jerk =
            self.number("max_jerk", 0.0, 0.0..=1e12, "A jerk limit for every joint with no lower one; 0 for none")?;
        options.max_jerk = (jerk > 0.0).then_some(jerk);
        options.cache = self.cache()?;
        for planner in planners() {
            for setting in planner.settings {
                let name = format!("{}.{}", planner.name, setting.name);
                let value = self.number(&name, setting.default, setting.min..=setting.max, setting.summary)?;
                options.settings.insert(name, value);
            }
        }
        Ok(options)
    }

    fn cache(&mut self) -> Result<Cache, String> {
        let folder = "Holds a cache folder for each robot; empty for hindsight/<namespace>/<node> in the ROS home";
        let folder = self.text("cache_dir", folder)?;
        if !self.value("use_cache", true, "true or false", "Whether what is learned carries from goal to goal")? {
            return Ok(Cache::Off);
        }
        if let Some(folder) = folder {
            return Ok(Cache::Directory(folder.into()));
        }
        let ros_home = std::env::var_os("ROS_HOME").filter(|home| !home.is_empty()).map(PathBuf::from);
        let ros_home = ros_home
            .or_else(|| Some(std::env::home_dir()?.join(".ros")))
            .ok_or("there is no home folder for the cache; set ROS_HOME or the parameter 'cache_dir'")?;
        Ok(Cache::Directory(ros_home.join(format!("hindsight{}", self.node.fully_qualified_name()))))
    }

    /// The value that was given for a parameter, under either of the node's names, or else its default.
    fn initial<T: ParameterVariant>(&self, name: &str, default: T) -> Result<T, ()> {
        self.lookup.given(name).map_or(Ok(default), |given| given.try_into().map_err(drop))
    }

    fn value<T: ParameterVariant + 'static>(
        &mut self,
        name: &str,
        default: T,
        expected: &str,
        summary: &str,
    ) -> Result<T, String> {
        let invalid = || format!("parameter '{name}' must be {expected}");
        let initial = self.initial(name, default).map_err(|()| invalid())?;
        let builder = self.node.declare_parameter(name).default(initial).description(summary).constraints(expected);
        let handle = builder.read_only().map_err(|_| invalid())?;
        let value = handle.get();
        self.handles.push(Box::new(handle));
        Ok(value)
    }

    pub fn texts(&mut self, name: &str, summary: &str) -> Result<Vec<String>, String> {
        let texts: Arc<[Arc<str>]> = self.value(name, [].into(), "a list of strings", summary)?;
        Ok(texts.iter().map(ToString::to_string).collect())
    }

    /// `None` if it is empty.
    pub fn text(&mut self, name: &str, summary: &str) -> Result<Option<String>, String> {
        let text: Arc<str> = self.value(name, "".into(), "a string", summary)?;
        Ok((!text.is_empty()).then(|| text.to_string()))
    }

    /// Declared without a type, so that `5` does as well as `5.0`.
    pub fn number(
        &mut self,
        name: &str,
        default: f64,
        range: RangeInclusive<f64>,
        summary: &str,
    ) -> Result<f64, String> {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        match self.value(name, ParameterValue::Double(default), &expected, summary)? {
            ParameterValue::Double(value) if range.contains(&value) => Ok(value),
            ParameterValue::Integer(value) if range.contains(&(value as f64)) => Ok(value as f64),
            _ => Err(format!("parameter '{name}' must be {expected}")),
        }
    }

    fn count(&mut self, name: &str, default: u32, range: RangeInclusive<u32>, summary: &str) -> Result<u32, String> {
        let expected = format!("a whole number from {} to {}", range.start(), range.end());
        let value = u32::try_from(self.value(name, i64::from(default), &expected, summary)?).ok();
        value.filter(|value| range.contains(value)).ok_or_else(|| format!("parameter '{name}' must be {expected}"))
    }
}
