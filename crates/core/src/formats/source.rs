use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::config_package::ConfigPackage;
use super::packages::Packages;
use super::urdf::MeshFinder;
use super::xacro::{self, Expansion};
use super::{limits, srdf, urdf};
use crate::error::{Error, Status};
use crate::formats::text::read_text;
use crate::robot::limits::{apply_mimic_limits, fill_defaults};
use crate::robot::{Robot, check_extent, groups};
use crate::text::{in_file, near_miss};

/// Where a robot's description is.
#[derive(Clone, Debug)]
pub struct RobotSource {
    /// A folder or a package's name. Either this or `urdf` is set.
    moveit_config: Option<PathBuf>,
    urdf: Option<Document>,
    srdf: Option<Document>,
    joint_limits: Option<PathBuf>,
    joint_limits_text: Option<String>,
    package_paths: Vec<PathBuf>,
    xacro_arguments: BTreeMap<String, String>,
    /// Each as group, base and tip.
    chains: Vec<[String; 3]>,
}

#[derive(Clone, Debug)]
enum Document {
    File(PathBuf),
    Text(String),
}

/// A source with its MoveIt config package looked up.
struct Files {
    urdf: Document,
    srdf: Option<Document>,
    joint_limits: Option<PathBuf>,
    urdf_arguments: BTreeMap<String, String>,
}

impl Document {
    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Text(_) => None,
        }
    }

    /// Turns a message into an error that names the file, or `kind` if there is none.
    fn fault<'a>(&'a self, kind: &'a str) -> impl Fn(String) -> Error {
        in_file(Status::InvalidRobot, self.path().unwrap_or(Path::new(kind)))
    }

    fn expand(&self, arguments: &BTreeMap<String, String>, packages: &Packages) -> Result<Expansion, String> {
        let text = match self {
            Self::File(path) => read_text(path)?,
            Self::Text(text) => text.clone(),
        };
        xacro::expand(text, self.path(), arguments, packages)
    }
}

impl RobotSource {
    fn new(urdf: Option<Document>) -> Self {
        Self {
            moveit_config: None,
            urdf,
            srdf: None,
            joint_limits: None,
            joint_limits_text: None,
            package_paths: Vec::new(),
            xacro_arguments: BTreeMap::new(),
            chains: Vec::new(),
        }
    }

    /// A URDF file, which may hold xacro macros.
    pub fn urdf_file(path: impl Into<PathBuf>) -> Self {
        Self::new(Some(Document::File(path.into())))
    }

    /// A URDF's text, as `robot_description` holds it.
    pub fn urdf_text(text: impl Into<String>) -> Self {
        Self::new(Some(Document::Text(text.into())))
    }

    /// A MoveIt config package, by its folder or its name. The URDF, its xacro arguments, the SRDF and the joint limits
    /// are found as `MoveItConfigsBuilder` finds them. What the other methods add takes their place.
    pub fn from_moveit_config(folder_or_package: impl Into<PathBuf>) -> Self {
        Self::new(None).moveit_config(folder_or_package)
    }

    /// Takes what is not given otherwise from a MoveIt config package; see [`Self::from_moveit_config`].
    pub fn moveit_config(self, folder_or_package: impl Into<PathBuf>) -> Self {
        Self { moveit_config: Some(folder_or_package.into()), ..self }
    }

    /// Adds an SRDF file.
    pub fn srdf_file(self, path: impl Into<PathBuf>) -> Self {
        Self { srdf: Some(Document::File(path.into())), ..self }
    }

    /// Adds an SRDF's text.
    pub fn srdf_text(self, text: impl Into<String>) -> Self {
        Self { srdf: Some(Document::Text(text.into())), ..self }
    }

    /// Adds a MoveIt `joint_limits.yaml`.
    pub fn joint_limits_file(self, path: impl Into<PathBuf>) -> Self {
        Self { joint_limits: Some(path.into()), ..self }
    }

    /// Adds a folder that holds packages, at any depth, for `package://x` and `$(find x)`.
    pub fn package_path(mut self, folder: impl Into<PathBuf>) -> Self {
        self.package_paths.push(folder.into());
        self
    }

    /// Sets what `$(arg name)` stands for in the URDF's and the SRDF's xacro macros.
    pub fn xacro_arg(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.xacro_arguments.insert(name.into(), value.into());
        self
    }

    /// Adds a group: the chain of joints from the link `base` to the link `tip`.
    pub fn chain(mut self, group: impl Into<String>, base: impl Into<String>, tip: impl Into<String>) -> Self {
        self.chains.push([group.into(), base.into(), tip.into()]);
        self
    }

    /// Reads the files.
    ///
    /// # Errors
    /// A file is missing or cannot be used; the message names it.
    pub fn load(&self) -> Result<Robot, Error> {
        let (robot, _) = self.load_with_texts()?;
        for warning in &robot.warnings {
            tracing::warn!("{warning}");
        }
        Ok(robot)
    }

    /// For the ROS node: the robot, with the expanded URDF and SRDF that it was read from. It logs no warning.
    #[doc(hidden)]
    pub fn load_with_texts(&self) -> Result<(Robot, [Option<String>; 2]), Error> {
        let (files, packages) = self.locate()?;
        let in_urdf = files.urdf.fault("the URDF");
        let mut expansions = vec![files.urdf.expand(&files.urdf_arguments, &packages).map_err(&in_urdf)?];
        let mut meshes = MeshFinder::new(files.urdf.path(), &packages);
        let (mut robot, mut roles) = expansions[0].parse(|text| urdf::parse(text, &mut meshes)).map_err(&in_urdf)?;
        if let Some(document) = &files.srdf {
            let in_srdf = document.fault("the SRDF");
            expansions.push(document.expand(&self.xacro_arguments, &packages).map_err(&in_srdf)?);
            expansions[1].parse(|text| srdf::apply(&mut robot, &mut roles, text)).map_err(&in_srdf)?;
        }
        for [name, base, tip] in &self.chains {
            let members = groups::chain(&robot, base, tip)
                .map_err(|message| Error::new(Status::InvalidRobot, format!("group '{name}': {message}")))?;
            robot.groups.retain(|group| group.name != *name);
            robot.groups.push(roles.group(&robot, name, &members));
        }
        if robot.groups.is_empty() {
            robot.groups.extend(groups::only_chain(&robot).map(|members| roles.group(&robot, "arm", &members)));
        }
        if let Some(path) = &files.joint_limits {
            let applied = read_text(path).and_then(|text| limits::apply_text(&mut robot, &text, path));
            applied.map_err(in_file(Status::InvalidRobot, path))?;
        }
        if let Some(text) = &self.joint_limits_text {
            let name = Path::new("robot_description_planning");
            limits::apply_text(&mut robot, text, name).map_err(in_file(Status::InvalidRobot, name))?;
        }
        apply_mimic_limits(&mut robot);
        fill_defaults(&mut robot);
        check_extent(&robot).map_err(&in_urdf)?;
        robot.warnings.extend(self.xacro_warnings(&expansions, &packages));
        let mut texts = expansions.into_iter().map(|expansion| expansion.text);
        Ok((robot, [texts.next(), texts.next()]))
    }

    /// For the ROS node: limits as the text of a `joint_limits.yaml`, over those of any file.
    #[doc(hidden)]
    pub fn joint_limits_text(self, text: String) -> Self {
        Self { joint_limits_text: Some(text), ..self }
    }

    /// For the ROS node: where the MoveIt config package is, if there is one.
    #[doc(hidden)]
    pub fn moveit_config_folder(&self) -> Result<Option<PathBuf>, Error> {
        let Some(path) = &self.moveit_config else { return Ok(None) };
        let mut packages = Packages::new(&self.package_paths);
        self.urdf.iter().filter_map(|urdf| urdf.path()?.parent()).for_each(|folder| packages.search_around(folder));
        Ok(Some(ConfigPackage::open(path, &mut packages).map_err(in_file(Status::InvalidRobot, path))?.folder))
    }

    /// The URDF's text with its xacro macros expanded, as `robot_description` should hold it.
    ///
    /// # Errors
    /// The file is missing, or its macros cannot be expanded.
    pub fn expanded_urdf(&self) -> Result<String, Error> {
        let (files, packages) = self.locate()?;
        let expansion = files.urdf.expand(&files.urdf_arguments, &packages).map_err(files.urdf.fault("the URDF"))?;
        for warning in expansion.warnings.iter().chain(&packages.take_warnings()) {
            tracing::warn!("{warning}");
        }
        Ok(expansion.text)
    }

    fn xacro_warnings(&self, expansions: &[Expansion], packages: &Packages) -> BTreeSet<String> {
        let known = || expansions.iter().flat_map(|expansion| &expansion.known_arguments).map(String::as_str);
        let unknown = self.xacro_arguments.keys().filter(|name| known().all(|other| other != *name)).map(|name| {
            let hint = near_miss(name, known()).map(|near| format!(" (did you mean '{near}'?)"));
            format!("no file declares or uses the xacro argument '{name}'{}", hint.unwrap_or_default())
        });
        let own = expansions.iter().flat_map(|expansion| expansion.warnings.clone());
        unknown.chain(own).chain(packages.take_warnings()).collect()
    }

    fn locate(&self) -> Result<(Files, Packages), Error> {
        let mut packages = Packages::new(&self.package_paths);
        let config = self.moveit_config.as_deref().unwrap_or(Path::new("the robot"));
        Ok((self.files(&mut packages).map_err(in_file(Status::InvalidRobot, config))?, packages))
    }

    fn files(&self, packages: &mut Packages) -> Result<Files, String> {
        let search_around = |packages: &mut Packages, urdf: &Document| {
            urdf.path().and_then(Path::parent).inspect(|folder| packages.search_around(folder));
        };
        self.urdf.iter().for_each(|urdf| search_around(packages, urdf));
        let config = self.moveit_config.as_ref().map(|path| ConfigPackage::open(path, packages)).transpose()?;
        let urdf = match &self.urdf {
            Some(urdf) => urdf.clone(),
            None => {
                let urdf = Document::File(config.as_ref().ok_or("there is no URDF")?.urdf(packages)?);
                search_around(packages, &urdf);
                urdf
            }
        };
        let (mut srdf, mut joint_limits) = (self.srdf.clone(), self.joint_limits.clone());
        let mut urdf_arguments = BTreeMap::new();
        if let Some(config) = &config {
            srdf = Some(srdf.map_or_else(|| config.srdf().map(Document::File), Ok)?);
            joint_limits = joint_limits.or_else(|| config.joint_limits());
            urdf_arguments.extend(config.xacro_arguments()?);
        }
        urdf_arguments.extend(self.xacro_arguments.clone());
        Ok(Files { urdf, srdf, joint_limits, urdf_arguments })
    }
}
