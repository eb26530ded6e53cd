//! Expands xacro macros as ROS's xacro 2.2 does, with no Python. What it cannot match, it refuses.

mod element;
mod expander;
mod files;
mod macros;
mod python;
mod scopes;
mod substitution;
mod yaml;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::thread;

use self::element::Element;
use self::expander::Expander;
pub(super) use self::yaml::quantity;
use super::packages::Packages;
use super::text::xml;

/// Expansion recurses, and the caller's stack may be small. Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;

#[derive(Default)]
pub(super) struct Expansion {
    pub text: String,
    had_macros: bool,
    /// The arguments that the files declare or read.
    pub known_arguments: BTreeSet<String>,
    pub warnings: BTreeSet<String>,
}

impl Expansion {
    /// Runs `parse` on the text. Its line numbers are not the file's if there were macros, so an error says so.
    pub fn parse<T>(&self, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T, String> {
        parse(&self.text)
            .map_err(|why| if self.had_macros { format!("once its macros are expanded: {why}") } else { why })
    }
}

/// Expands `text`, which is the file at `path` if it has one.
pub(super) fn expand(
    text: String,
    path: Option<&Path>,
    arguments: &BTreeMap<String, String>,
    packages: &Packages,
) -> Result<Expansion, String> {
    let document = xml::parse(&text)?;
    if !document.descendants().any(element::needs_expansion) {
        return Ok(Expansion { text: text.clone(), ..Expansion::default() });
    }
    on_large_stack(|| {
        let root = Element::read(&document, path.map(Into::into));
        Expander::new(path, arguments.clone(), packages).expand_document(&root)
    })
}

fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, String> + Send) -> Result<T, String> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let finished = worker.map_err(|error| format!("cannot start a thread for xacro: {error}"))?.join();
        finished.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
