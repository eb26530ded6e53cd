use std::collections::HashMap;
use std::path::{Path, PathBuf};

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
    urdf: Document,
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
    fn new(urdf: Document) -> Self {
        Self {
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
        Self::new(Document::File(path.into()))
    }

    /// A URDF's text, as `robot_description` holds it.
    pub fn urdf_text(text: impl Into<String>) -> Self {
        Self::new(Document::Text(text.into()))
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

    /// Adds a folder in which `package://x/y` is `x/y`.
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
        let folder = self.urdf.path().and_then(Path::parent).unwrap_or(Path::new(""));
        let packages = Packages::new(&self.package_paths, self.urdf.path());
        let xacro = Xacro { arguments: self.xacro_arguments.clone(), packages: packages.clone() };
        let mut meshes = MeshFinder::new(folder, &packages);
        let (mut robot, mut roles) = self.urdf.parse("the URDF", &xacro, |text| urdf::parse(text, &mut meshes))?;
        if let Some(document) = &self.srdf {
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
        if let Some(path) = &self.joint_limits {
            limits::apply_file(&mut robot, path).map_err(in_file(Status::InvalidRobot, path))?;
        }
        heed_mimics(&mut robot);
        fill_defaults(&mut robot);
        check_extent(&robot)
            .map_err(in_file(Status::InvalidRobot, self.urdf.path().unwrap_or(Path::new("the URDF"))))?;
        for warning in &robot.warnings {
            tracing::warn!("{warning}");
        }
        Ok(robot)
    }
}
