//! Finds the SRDF and the joint limits in a MoveIt config package.

use std::path::{Path, PathBuf};

use crate::monitor::description::{Description, Document, shared_folder};

/// Fills in what the other parameters leave out. `package` is a package's name, or its folder.
pub fn apply(package: &str, description: &mut Description) -> Result<(), String> {
    let own = Some(Path::new(package).join("config")).filter(|folder| package.contains('/') && folder.is_dir());
    let folder = own.or_else(|| shared_folder(&format!("{package}/config"))).ok_or_else(|| {
        format!("parameter 'moveit_config' is '{package}', which is no package or folder with a config/ in it")
    })?;
    let limits = Some(folder.join("joint_limits.yaml")).filter(|file| file.is_file());
    description.joint_limits = description.joint_limits.take().or(limits);
    if description.srdf.is_some() {
        return Ok(());
    }
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_srdf = |path: &PathBuf| [".srdf", ".srdf.xacro"].iter().any(|end| path.to_string_lossy().ends_with(end));
    match <[PathBuf; 1]>::try_from(files.filter(is_srdf).collect::<Vec<_>>()) {
        Ok([srdf]) => description.srdf = Some(Document::File(srdf)),
        Err(found) => {
            return Err(format!(
                "{} holds {} SRDF files; name one in the parameter 'srdf'",
                folder.display(),
                found.len()
            ));
        }
    }
    Ok(())
}
