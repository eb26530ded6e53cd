use std::path::Path;

use serde::de::DeserializeOwned;
use serde_saphyr::Error;

use super::read_text;
use crate::text::near_miss;

/// Enough for an inline mesh of several hundred thousand triangles.
pub(super) const MAX_VALUES: usize = 5_000_000;
pub(super) const MAX_DEPTH: usize = 64;

/// Reads a file that holds one YAML document.
pub(crate) fn read_yaml<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    let text = read_text(path)?;
    // `ros2 topic echo` ends each message with this line.
    let text = text.trim_end().strip_suffix("\n---").unwrap_or(&text);
    if text.trim().is_empty() {
        return Err("it is empty".into());
    }
    let options = serde_saphyr::options! {
        budget: serde_saphyr::budget! { max_nodes: MAX_VALUES, max_events: 2 * MAX_VALUES, max_depth: MAX_DEPTH },
        // Passing over a tag such as `!degrees` would change what a number means.
        reject_unsupported_tags: true,
    };
    serde_saphyr::from_str_with_options(text, options).map_err(|error| explain(&error))
}

fn explain(error: &Error) -> String {
    if error.budget_breach().is_some() {
        let line = error.location().map_or(1, |location| location.line());
        return format!("line {line}: it is past a limit on YAML: {MAX_VALUES} values, {MAX_DEPTH} levels, or aliases");
    }
    match error.without_snippet() {
        Error::SerdeUnknownField { field, expected, .. } => match near_miss(field, expected.iter().copied()) {
            Some(near) => format!("there is no key '{field}' (did you mean '{near}'?)\n{error}"),
            None => error.to_string(),
        },
        Error::MultipleDocuments { .. } => "it holds several YAML documents; keep one".into(),
        _ => error.to_string(),
    }
}
