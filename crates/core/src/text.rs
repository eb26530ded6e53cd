//! The wording that error messages share: file names, limits on counts, and help with misspelt names.

use std::path::Path;

use crate::error::{Error, Status};

/// Turns a message into an error that names the file.
pub(crate) fn in_file(status: Status, path: &Path) -> impl Fn(String) -> Error {
    move |message| Error::new(status, format!("{}: {message}", path.display()))
}

/// Refuses more `things` than `limit`.
pub(crate) fn check_count(things: &str, count: usize, limit: usize) -> Result<(), String> {
    if count <= limit { Ok(()) } else { Err(format!("it has more than the limit of {limit} {things}")) }
}

/// The valid name that `name` is most likely a typo of, if any is close.
pub(crate) fn near_miss<'a>(name: &str, valid: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let alike = valid.filter(|other| other.len().abs_diff(name.len()) <= 2 * char::MAX.len_utf8());
    let distances = alike.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    distances.min().filter(|(distance, _)| *distance <= 2).map(|(_, other)| other)
}

/// Says that there is no `kind` called `name`, and what there is.
pub(crate) fn unknown<'a>(kind: &str, name: &str, valid: impl Iterator<Item = &'a str>) -> String {
    let valid: Vec<_> = valid.collect();
    let hint = near_miss(name, valid.iter().copied()).map(|near| format!(" (did you mean '{near}'?)"));
    format!("there is no {kind} '{name}'{}; the {kind}s are: {}", hint.unwrap_or_default(), valid.join(", "))
}
