//! What every file reader shares: decoding, YAML, and help with misspelt names.

mod decode;
mod names;

use std::path::Path;

pub(crate) use decode::{read_bytes, read_text};
pub(crate) use names::{near_miss, unknown};

use crate::error::{Error, Status};

/// Reads a file that holds one YAML document.
pub(crate) fn read_yaml<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, String> {
    serde_saphyr::from_str(&read_text(path)?).map_err(|error| error.to_string())
}

/// Turns a message into an error that names the file.
pub(crate) fn in_file(status: Status, path: &Path) -> impl Fn(String) -> Error {
    move |message| Error::new(status, format!("{}: {message}", path.display()))
}
