//! Includes, YAML files and packages.

use std::path::{Path, PathBuf};

use super::element::Element;
use super::expander::Expander;
use super::python::{Result, ScopeId, Value};
use super::scopes::{Property, truth};
use super::yaml;
use crate::formats::text::{read_text, xml, yaml_tree};

/// The price in steps of a look at the disk.
const FILE_STEPS: usize = 200;

impl Expander<'_> {
    /// The file that holds the element being expanded.
    fn asking_file(&self) -> Option<PathBuf> {
        let own =
            self.open_elements.borrow().last().and_then(|element| element.source.path.as_deref().map(Path::to_owned));
        own.or_else(|| self.files.borrow().last().cloned())
    }

    /// Makers' files name drivers and simulators that planning does not need. So a package that is not found becomes
    /// `package://name`, which is an error only where a file is read from it.
    pub fn find_package(&self, name: &str) -> String {
        // The next step that is spent reports an exhausted budget.
        _ = self.budget.spend(FILE_STEPS);
        match self.packages.find(name, self.asking_file().as_deref()) {
            Ok(folder) => folder.display().to_string(),
            Err(_) => {
                self.warnings
                    .borrow_mut()
                    .insert(format!("the package '{name}' was not found; planning reads nothing from it"));
                format!("package://{name}")
            }
        }
    }

    pub fn resolve(&self, name: &str) -> Result<PathBuf> {
        self.budget.spend(FILE_STEPS)?;
        if let Some(wanted) = name.strip_prefix("package://") {
            return self.packages.find(wanted, self.asking_file().as_deref());
        }
        Ok(self.files.borrow().last().and_then(|file| file.parent()).unwrap_or(Path::new(".")).join(name))
    }

    fn read(&self, path: &Path) -> Result<String> {
        // Opening a pipe or a device could block.
        if path.exists() && !path.is_file() {
            return Err("it is not a file".into());
        }
        let text = read_text(path)?;
        self.budget.spend(FILE_STEPS + text.len() / 16).map(|()| text)
    }

    pub fn load_yaml(&self, name: &str) -> Result<Value> {
        let path = self.resolve(name)?;
        let loaded = self.read(&path).and_then(|text| yaml::to_value(&*yaml_tree::parse(&text)?, &self.budget));
        loaded.map_err(|why| format!("{}: {why}", path.display()))?.as_from_yaml(&self.budget)
    }

    pub fn include(&self, element: &Element, outer: ScopeId, parent: &mut Element) -> Result<()> {
        let scope = match element.attribute("ns").filter(|name| !name.is_empty()) {
            Some(name) => self.add_namespace(self.substitute_text(name, outer)?, outer),
            None => outer,
        };
        if element.elements().next().is_some() {
            self.warn("the tags inside it are not used");
        }
        let is_optional = element.attribute("optional").map_or(Ok(false), |text| truth(&text.into()))?;
        let pattern = self.resolve(&self.substitute_text(element.required("filename")?, outer)?)?;
        for path in self.matching_files(pattern)? {
            if is_optional && !path.exists() {
                self.warn(&format!("the optional file {} does not exist", path.display()));
                continue;
            }
            let named = |why| format!("{}: {why}", path.display());
            let text = self.read(&path).map_err(named)?;
            let root = Element::read(&xml::parse(&text).map_err(named)?, Some(path.as_path().into()));
            self.files.borrow_mut().push(path);
            self.splice(&root, scope, parent)?;
            self.files.borrow_mut().pop();
        }
        Ok(())
    }

    fn add_namespace(&self, name: String, outer: ScopeId) -> ScopeId {
        let scope = self.scopes.borrow_mut().add(outer, true);
        self.scopes.borrow_mut().get_mut(outer).namespaces.insert(name.clone(), scope);
        self.define(outer, name, Property::Value(Value::Namespace(scope)));
        scope
    }

    fn matching_files(&self, pattern: PathBuf) -> Result<Vec<PathBuf>> {
        let mut text = pattern.display().to_string();
        if !text.contains(['*', '?', '[']) || pattern.is_file() {
            return Ok(vec![pattern]);
        }
        // As in Python, `**` is no more than `*`, and neither matches a hidden file.
        while text.contains("**") {
            text = text.replace("**", "*");
        }
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let found = glob::glob_with(&text, options).map_err(|error| format!("'{text}': {error}"))?;
        let mut paths = found.map(|path| path.map_err(|error| error.to_string())).collect::<Result<Vec<_>>>()?;
        paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        if paths.is_empty() {
            self.warn(&format!("no file matches '{text}'"));
        }
        Ok(paths)
    }
}
