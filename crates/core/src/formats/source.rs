use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::config_package::ConfigPackage;
use super::packages::Packages;
use super::urdf::MeshFinder;
use super::xacro::Xacro;
use super::{limits, srdf, urdf};
use crate::error::{Error, Status};
use crate::formats::text::read_text;
use crate::robot::limits::{fill_defaults, heed_mimics};
use crate::robot::{Robot, check_extent, groups};
use crate::text::in_file;

/// Where a robot's description is.
#[derive(Clone, Debug)]
pub struct RobotSource {
    /// A folder or a package's name. Either this or `urdf` is set.
    moveit_config: Option<PathBuf>,
    urdf: Option<Document>,
    srdf: Option<Document>,
    joint_limits: Option<PathBuf>,
    package_paths: Vec<PathBuf>,
    xacro_arguments: HashMap<String, String>,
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
    urdf_arguments: HashMap<String, String>,
}

impl Document {
    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Text(_) => None,
        }
    }

    /// Runs `parse` on the text, with any macros expanded. An error names the file, or `kind` if there is none.
    fn parse<T>(&self, kind: &str, xacro: &Xacro, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T, Error> {
        let text = match self {
            Self::File(path) => read_text(path),
            Self::Text(text) => Ok(text.clone()),
        };
        let parsed = text.and_then(|text| match xacro.expand(&text, self.path())? {
            Some(expanded) => parse(&expanded).map_err(|why| format!("once its macros are expanded: {why}")),
            None => parse(&text),
        });
        parsed.map_err(in_file(Status::InvalidRobot, self.path().unwrap_or(Path::new(kind))))
    }
}

impl RobotSource {
    fn new(urdf: Option<Document>) -> Self {
        Self {
            moveit_config: None,
            urdf,
            srdf: None,
            joint_limits: None,
            package_paths: Vec::new(),
            xacro_arguments: HashMap::new(),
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
        let mut packages = Packages::new(&self.package_paths);
        let config = self.moveit_config.as_deref().unwrap_or(Path::new("the robot"));
        let files = self.files(&mut packages).map_err(in_file(Status::InvalidRobot, config))?;
        let packages = std::sync::Arc::new(packages);
        let xacro = Xacro { arguments: files.urdf_arguments.clone(), packages: packages.clone() };
        let mut meshes = MeshFinder::new(files.urdf.path(), &packages);
        let (mut robot, mut roles) = files.urdf.parse("the URDF", &xacro, |text| urdf::parse(text, &mut meshes))?;
        let xacro = Xacro { arguments: self.xacro_arguments.clone(), ..xacro };
        if let Some(document) = &files.srdf {
            document.parse("the SRDF", &xacro, |text| srdf::apply(&mut robot, &mut roles, text))?;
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
            limits::apply_file(&mut robot, path).map_err(in_file(Status::InvalidRobot, path))?;
        }
        heed_mimics(&mut robot);
        fill_defaults(&mut robot);
        check_extent(&robot)
            .map_err(in_file(Status::InvalidRobot, files.urdf.path().unwrap_or(Path::new("the URDF"))))?;
        robot.warnings.extend(packages.take_warnings());
        for warning in &robot.warnings {
            tracing::warn!("{warning}");
        }
        Ok(robot)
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
        let mut urdf_arguments = HashMap::new();
        if let Some(config) = &config {
            srdf = Some(srdf.map_or_else(|| config.srdf().map(Document::File), Ok)?);
            joint_limits = joint_limits.or_else(|| config.joint_limits());
            urdf_arguments.extend(config.xacro_arguments()?);
        }
        urdf_arguments.extend(self.xacro_arguments.clone());
        Ok(Files { urdf, srdf, joint_limits, urdf_arguments })
    }
}
