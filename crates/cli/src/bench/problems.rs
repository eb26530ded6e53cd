//! Finds the problems in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::Error;

/// Ordered by the scene's path.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Problem {
    pub scene: PathBuf,
    pub request: PathBuf,
    pub name: String,
}

/// At least one problem, sorted.
pub fn below(folder: &Path) -> Result<Vec<Problem>, Error> {
    let mut problems = find_problems(folder, "")?;
    if problems.is_empty() {
        return Err(Error::NoProblems(folder.to_owned()));
    }
    problems.sort();
    Ok(problems)
}

fn find_problems(folder: &Path, prefix: &str) -> Result<Vec<Problem>, Error> {
    let mut problems = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::in_file(folder))? {
        let entry = entry.map_err(Error::in_file(folder))?;
        let name = entry.file_name().to_string_lossy().into_owned();
        // Links to folders are not followed, since they can loop.
        if entry.file_type().map_err(Error::in_file(folder))?.is_dir() {
            problems.extend(find_problems(&entry.path(), &format!("{prefix}{name}/"))?);
        } else if let Some(number) = name.strip_prefix("scene").and_then(|rest| rest.strip_suffix(".yaml")) {
            let request = folder.join(format!("request{number}.yaml"));
            problems.push(Problem { scene: entry.path(), request, name: format!("{prefix}{number}") });
        }
    }
    Ok(problems)
}
