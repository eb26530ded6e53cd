//! Why a command failed.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fmt, io};

pub enum Error {
    Library(hindsight_core::Error),
    File(PathBuf, io::Error),
    NoProblems(PathBuf),
    NoRoutes,
    Output(io::Error),
}

impl Error {
    /// Blames an I/O error on a file.
    pub fn in_file(path: &Path) -> impl Fn(io::Error) -> Self {
        |error| Self::File(path.to_owned(), error)
    }

    pub fn exit_code(&self) -> ExitCode {
        match self {
            Self::Library(error) if !error.status.is_bad_input() => ExitCode::from(1),
            _ => ExitCode::from(2),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Library(error) => error.fmt(f),
            Self::File(path, error) => write!(f, "cannot use {}: {error}", path.display()),
            Self::NoProblems(folder) => {
                write!(f, "{} holds no problems; give a folder of sceneN.yaml and requestN.yaml", folder.display())
            }
            Self::NoRoutes => write!(f, "the cache has no routes to shorten; plan with it first, or give --request"),
            Self::Output(error) => write!(f, "cannot write the output: {error}"),
        }
    }
}

impl From<hindsight_core::Error> for Error {
    fn from(error: hindsight_core::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
