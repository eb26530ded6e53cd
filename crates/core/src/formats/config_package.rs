//! Finds a robot's files in a MoveIt config package, as `MoveItConfigsBuilder` does.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::packages::{Packages, list, package_name};
use super::text::read_text;
use super::text::yaml_tree::{self, Node};

pub(super) struct ConfigPackage {
    pub folder: PathBuf,
    setup: Setup,
    /// What the robot may be called in the names of its files. The builder is told; here it is inferred.
    robot_names: Vec<String>,
}

/// What Setup Assistant records in `.setup_assistant`.
#[derive(Default)]
struct Setup {
    urdf: Option<Location>,
    srdf: Option<Location>,
}

struct Location {
    package: Option<String>,
    relative_path: String,
    xacro_args: Option<String>,
}

impl Setup {
    fn read(path: &Path) -> Result<Self, String> {
        // ROS 1's version writes some keys in capitals, and ROS 2's writes some twice.
        fn child<'a>(node: Option<&'a Node>, key: &str) -> Option<&'a Node> {
            let mut entries = node?.entries().ok()?.into_iter();
            let found = entries.rfind(|(name, _)| name.text().is_some_and(|name| name.eq_ignore_ascii_case(key)));
            found.map(|(_, value)| value).filter(|value| !value.is_null())
        }
        let root = yaml_tree::parse(&read_text(path)?)?;
        let location = |kind: &str| {
            let node = child(child(Some(&root), "moveit_setup_assistant_config"), kind);
            let text = |key: &str| {
                child(node, key)
                    .map(|value| value.text().map(String::from).ok_or_else(|| value.at(format!("{key} must be text"))))
                    .transpose()
            };
            let (package, xacro_args) = (text("package")?, text("xacro_args")?);
            Ok::<_, String>(text("relative_path")?.map(|relative_path| Location { package, relative_path, xacro_args }))
        };
        Ok(Self { urdf: location("urdf")?, srdf: location("srdf")? })
    }
}

impl ConfigPackage {
    /// Opens a folder, or else the package of that name.
    pub fn open(folder_or_name: &Path, packages: &mut Packages) -> Result<Self, String> {
        let is_config = |folder: &Path| ["config", ".setup_assistant"].iter().any(|part| folder.join(part).exists());
        let folder = match folder_or_name.to_str().filter(|name| !name.contains(['/', '.'])) {
            Some(name) if !is_config(folder_or_name) => {
                packages.search_around(Path::new("."));
                packages.find(name, Some(Path::new(".")))?
            }
            _ => folder_or_name.to_owned(),
        };
        let folder = folder.canonicalize().map_err(|error| format!("cannot open it: {error}"))?;
        if !is_config(&folder) {
            return Err("it is no MoveIt config package: it has neither config/ nor .setup_assistant".into());
        }
        packages.search_around(&folder);
        let record = folder.join(".setup_assistant");
        let setup = if record.exists() { Setup::read(&record) } else { Ok(Setup::default()) };
        let setup = setup.map_err(|why| format!(".setup_assistant: {why}"))?;

        let srdf_name = setup.srdf.as_ref().and_then(|srdf| srdf.relative_path.rsplit('/').next()?.split('.').next());
        let own_names = [package_name(&folder), folder.file_name().map(|name| name.to_string_lossy().into())];
        let own_names = own_names.iter().flatten().filter_map(|name| name.strip_suffix("_moveit_config"));
        let robot_names = srdf_name.into_iter().chain(own_names).map(String::from).collect();
        Ok(Self { folder, setup, robot_names })
    }

    pub fn urdf(&self, packages: &Packages) -> Result<PathBuf, String> {
        // Setup Assistant wraps the maker's URDF in this file, and the builder prefers it.
        if let Some(wrapper) = self.named("config", "urdf.xacro") {
            return Ok(wrapper);
        }
        match &self.setup.urdf {
            Some(Location { package: Some(package), relative_path, .. }) if !package.is_empty() => packages
                .find(&format!("{package}/{relative_path}"), Some(&self.folder))
                .map_err(|why| format!(".setup_assistant: {why}")),
            Some(location) => Ok(self.folder.join(&location.relative_path)),
            None => self.only_file("urdf"),
        }
    }

    pub fn srdf(&self) -> Result<PathBuf, String> {
        match &self.setup.srdf {
            Some(location) => Ok(self.folder.join(&location.relative_path)),
            None => self.only_file("srdf"),
        }
    }

    pub fn joint_limits(&self) -> Option<PathBuf> {
        Some(self.folder.join("config/joint_limits.yaml")).filter(|path| path.exists())
    }

    /// The arguments of the URDF's macros.
    pub fn xacro_arguments(&self) -> Result<BTreeMap<String, String>, String> {
        let text = self.setup.urdf.as_ref().and_then(|urdf| urdf.xacro_args.as_deref()).unwrap_or_default();
        // ROS 1's version also records options such as `--inorder`.
        let arguments = text.split_whitespace().filter(|word| !word.starts_with('-')).map(|word| {
            let pair = word.split_once(":=").map(|(name, value)| (name.into(), value.into()));
            pair.ok_or_else(|| format!(".setup_assistant: '{word}' in xacro_args must be NAME:=VALUE"))
        });
        arguments.collect()
    }

    fn named(&self, folder: &str, extension: &str) -> Option<PathBuf> {
        let mut paths = self.robot_names.iter().map(|name| self.folder.join(format!("{folder}/{name}.{extension}")));
        paths.find(|path| path.is_file())
    }

    /// The file of a `kind`, "urdf" or "srdf", that has the robot's name, or else the only one.
    fn only_file(&self, kind: &str) -> Result<PathBuf, String> {
        let (folders, extensions) = (["config", kind], [kind.to_owned(), format!("{kind}.xacro")]);
        let named = folders.iter().find_map(|folder| extensions.iter().find_map(|end| self.named(folder, end)));
        let files = folders.iter().flat_map(|folder| fs::read_dir(self.folder.join(folder))).flatten().flatten();
        let has_kind =
            |path: &PathBuf| extensions.iter().any(|end| path.to_string_lossy().ends_with(&format!(".{end}")));
        let found: BTreeSet<_> = files.map(|entry| entry.path()).filter(has_kind).collect();
        let kind = kind.to_uppercase();
        named.or_else(|| found.first().filter(|_| found.len() == 1).cloned()).ok_or_else(|| match found.is_empty() {
            true => format!("it names no {kind}; give the {kind} as well"),
            false => format!("it does not say which {kind} to use; give one of {}", list(&found)),
        })
    }
}
