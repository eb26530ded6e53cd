//! Expands xacro macros.

mod expressions;
mod size;

use std::any::Any;
use std::collections::HashMap;
use std::error::Error;
use std::path::{self, Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use xacro_rs::XacroProcessor;
use xacro_rs::extensions::{CwdExtension, EnvExtension, ExtensionHandler, OptEnvExtension};

use self::expressions::check_expressions;
use self::size::check_size;
use super::packages::Packages;
use crate::formats::text::{read_text, xml};

/// Tags and macro calls inside one another.
const MAX_DEPTH: usize = 200;
const MAX_TIME: Duration = Duration::from_secs(20);
/// xacro-rs recurses, and the caller's stack may be small.
const STACK_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub(super) struct Xacro {
    pub arguments: HashMap<String, String>,
    pub packages: std::sync::Arc<Packages>,
}

impl Xacro {
    /// Expands `text`, which is the file at `path` if it has one. `None` if it holds no macros.
    pub fn expand(&self, text: &str, path: Option<&Path>) -> Result<Option<String>, String> {
        let document = xml::parse(text)?;
        // The output of xacro may keep the namespace, so that alone tells nothing.
        let is_macro = |node: roxmltree::Node<'_, '_>| {
            node.tag_name().namespace().is_some_and(|uri| uri.contains("xacro"))
                || node.attributes().any(|given| ["${", "$("].iter().any(|mark| given.value().contains(mark)))
        };
        if !document.descendants().any(is_macro) {
            return Ok(None);
        }
        check_size(document.root_element())?;
        let body = document.input_text()[document.root_element().range()].to_owned();
        // xacro-rs finds relative names only from a file that it opens itself.
        let names_files = body.contains(":include") || body.contains("load_yaml");
        let path = path.filter(|path| names_files && path.is_file()).map(Path::to_owned);
        let (xacro, (sender, receiver)) = (self.clone(), mpsc::channel());
        let work = move || sender.send(xacro.run(&body, path.as_deref()));
        thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map_err(|error| format!("xacro: {error}"))?;
        match receiver.recv_timeout(MAX_TIME) {
            Ok(expanded) => expanded.map(Some),
            Err(RecvTimeoutError::Timeout) => Err(format!("its macros take longer than the limit of {MAX_TIME:?}")),
            Err(RecvTimeoutError::Disconnected) => Err("its macros cannot be expanded; run `xacro` on it first".into()),
        }
    }

    fn run(self, body: &str, path: Option<&Path>) -> Result<String, String> {
        let processor = self.processor();
        let expanded =
            path.map_or_else(|| processor.run_from_string_with_deps(body), |path| processor.run_with_deps(path));
        let (expanded, included) = expanded.map_err(|error| format!("xacro: {error}"))?;
        let check = |text: &str| check_expressions(text).and_then(|()| warn_of_empty_patterns(text, &included));
        check(body)?;
        for path in &included {
            read_text(path).and_then(|text| check(&text)).map_err(|why| format!("{}: {why}", path.display()))?;
        }
        Ok(expanded)
    }

    fn processor(self) -> XacroProcessor {
        XacroProcessor::builder()
            .with_args(self.arguments)
            .with_max_depth(MAX_DEPTH)
            .with_ros_yaml_units()
            .clear_extensions()
            .with_extension(Box::new(Finder(self.packages)))
            .with_extension(Box::new(CwdExtension))
            .with_extension(Box::new(EnvExtension))
            .with_extension(Box::new(OptEnvExtension::new()))
            .build()
    }
}

/// xacro-rs passes in silence over an include whose pattern matches no file.
fn warn_of_empty_patterns(text: &str, included: &[PathBuf]) -> Result<(), String> {
    let document = xml::parse(text)?;
    let includes = document.descendants().filter(|node| node.tag_name().name() == "include");
    for pattern in includes.filter_map(|node| node.attribute("filename")).filter(|name| name.contains(['*', '?', '[']))
    {
        let name = pattern.rsplit('/').next().unwrap_or(pattern);
        let (start, end) = (name.split(['*', '?', '[', '$']).next(), name.rsplit(['*', '?', ']', '}', ')']).next());
        let mut names = included.iter().filter_map(|path| path.file_name()?.to_str());
        if !names.any(|name| name.starts_with(start.unwrap_or("")) && name.ends_with(end.unwrap_or(""))) {
            tracing::warn!("xacro: no file was included for the pattern {pattern:?}");
        }
    }
    Ok(())
}

/// `$(find package)`.
struct Finder(std::sync::Arc<Packages>);

impl ExtensionHandler for Finder {
    fn resolve(&self, command: &str, arguments: &str) -> Result<Option<String>, Box<dyn Error>> {
        if command != "find" {
            return Ok(None);
        }
        let package = arguments.trim();
        let folder = self.0.find(package, None)?;
        Ok(Some(path::absolute(folder)?.display().to_string()))
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}
