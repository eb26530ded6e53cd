use std::path::PathBuf;

/// Where a robot's description is.
#[derive(Clone, Debug)]
pub struct RobotSource {}

impl RobotSource {
    /// A URDF file.
    pub fn urdf_file(_path: impl Into<PathBuf>) -> Self { todo!() }
    /// A URDF's text, as `robot_description` holds it.
    pub fn urdf_text(_text: impl Into<String>) -> Self { todo!() }
    /// Adds an SRDF file.
    pub fn srdf_file(self, _path: impl Into<PathBuf>) -> Self { todo!() }
    /// Adds an SRDF's text.
    pub fn srdf_text(self, _text: impl Into<String>) -> Self { todo!() }
    /// Adds a MoveIt `joint_limits.yaml`.
    pub fn joint_limits_file(self, _path: impl Into<PathBuf>) -> Self { todo!() }
    /// Adds a folder in which `package://x/y` is `x/y`.
    pub fn package_path(self, _folder: impl Into<PathBuf>) -> Self { todo!() }
    /// Adds a group: the chain of joints from the link `base` to the link `tip`.
    pub fn chain(self, _group: impl Into<String>, _base: impl Into<String>, _tip: impl Into<String>) -> Self { todo!() }
    /// Reads the files.
    pub fn load(&self) -> Result<super::Robot, crate::Error> { todo!() }
}
