//! Finds ROS packages, with or without ROS.

use std::env;
use std::path::{self, Path, PathBuf};

#[derive(Clone)]
pub(crate) struct Packages {
    /// Folders that hold packages, in the order of search.
    folders: Vec<PathBuf>,
    urdf: Option<PathBuf>,
}

impl Packages {
    pub fn new(package_paths: &[PathBuf], urdf: Option<&Path>) -> Self {
        let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
        let shares = env::split_paths(&prefixes).filter(|p| p.is_absolute()).map(|p| p.join("share"));
        Self {
            folders: package_paths.iter().cloned().chain(shares).collect(),
            urdf: urdf.and_then(|urdf| path::absolute(urdf).ok()),
        }
    }

    /// Where `package/rest` may be. The last resort is a folder of the package's name above the URDF.
    pub fn places(&self, inside: &str) -> Vec<PathBuf> {
        // Joining `/x` would drop the folder, and some robots write `package:///x`.
        let inside = inside.trim_start_matches('/');
        let package = inside.split('/').next().unwrap_or(inside);
        let own = self.urdf.iter().flat_map(|urdf| urdf.ancestors()).filter(|folder| folder.ends_with(package));
        let folders = self.folders.iter().map(PathBuf::as_path).chain(own.filter_map(Path::parent));
        folders.map(|folder| folder.join(inside)).collect()
    }
}

/// The first of `places` that exists; `what` names it in the error.
pub(super) fn first_present(what: &str, places: Vec<PathBuf>) -> Result<PathBuf, String> {
    let found = places.iter().find(|place| place.exists()).cloned();
    found.ok_or_else(|| match places.is_empty() {
        true => format!("there is nowhere to look for {what}; add a package path that holds it"),
        false => format!("{what} is at none of {places:?}; correct its name, or add a package path that holds it"),
    })
}
