//! Walks a document in order and carries out its xacro tags.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Expansion;
use super::element::{Element, Node, PREFIX};
use super::python::{Budget, Result, ScopeId, Value, global};
use super::scopes::{Property, Scopes, TOP, literal, truth};
use crate::formats::packages::Packages;

/// The price of a tag in steps.
const TAG_STEPS: usize = 10;
/// How many of the macro calls and includes that led to a fault its message lists.
const MAX_CALLERS: usize = 4;

pub(super) struct Expander<'a> {
    pub packages: &'a Packages,
    pub budget: Budget,
    pub scopes: RefCell<Scopes>,
    pub arguments: RefCell<BTreeMap<String, String>>,
    pub known_arguments: RefCell<BTreeSet<String>>,
    /// The files being included, the innermost last. Relative names start from it, even in a macro of another file.
    pub files: RefCell<Vec<PathBuf>>,
    /// The elements being expanded, the innermost last. After a fault they are left as they were.
    pub open_elements: RefCell<Vec<Rc<Element>>>,
    pub warnings: RefCell<BTreeSet<String>>,
}

impl<'a> Expander<'a> {
    pub fn new(path: Option<&Path>, arguments: BTreeMap<String, String>, packages: &'a Packages) -> Self {
        Self {
            packages,
            budget: Budget::default(),
            scopes: RefCell::new(Scopes::new()),
            arguments: RefCell::new(arguments),
            known_arguments: RefCell::default(),
            files: RefCell::new(path.into_iter().map(Path::to_owned).collect()),
            open_elements: RefCell::default(),
            warnings: RefCell::default(),
        }
    }

    pub fn expand_document(self, root: &Element) -> Result<Expansion> {
        let mut text = String::from("<?xml version=\"1.0\"?>\n");
        self.expand(root, TOP).map_err(|fault| self.locate(root, &fault))?.write(0, &mut text);
        Ok(Expansion {
            text,
            had_macros: true,
            known_arguments: self.known_arguments.take(),
            warnings: self.warnings.take(),
        })
    }

    fn locate(&self, root: &Element, fault: &str) -> String {
        let open = self.open_elements.borrow();
        let is_caller = |element: &&Rc<Element>| {
            element.tag.strip_prefix(PREFIX).is_some_and(|name| !matches!(name, "if" | "unless"))
        };
        let callers = open.iter().rev().skip(1).filter(is_caller).take(MAX_CALLERS);
        let callers: String = callers.map(|caller| format!("\n  from {}", caller.place())).collect();
        let innermost = open.last().map_or(root, |element| element);
        // The caller names the outermost file.
        let place = if Rc::ptr_eq(&innermost.source, &root.source) {
            format!("line {}, <{}>", innermost.line, innermost.tag)
        } else {
            innermost.place()
        };
        format!("{place}: {fault}{callers}")
    }

    /// Warns of something in the element that is being expanded.
    pub fn warn(&self, message: &str) {
        let place = self.open_elements.borrow().last().map_or("xacro".into(), |element| element.place());
        self.warnings.borrow_mut().insert(format!("{place}: {message}"));
    }

    /// A copy of `element` with its attributes and its content expanded.
    pub fn expand(&self, element: &Element, scope: ScopeId) -> Result<Element> {
        let mut expanded = element.emptied();
        for (name, value) in element.attributes.iter().filter(|(name, _)| !name.starts_with(PREFIX)) {
            self.budget.spend(1 + name.len() / 16)?;
            expanded.attributes.push((name.clone(), self.substitute_text(value, scope)?));
        }
        self.expand_children(element, scope, &mut expanded).map(|()| expanded)
    }

    pub fn expand_children(&self, element: &Element, scope: ScopeId, parent: &mut Element) -> Result<()> {
        for child in &element.children {
            match child {
                Node::Text(text) => parent.children.push(Node::Text(self.substitute_text(text, scope)?)),
                Node::Verbatim(text) => {
                    self.budget.spend_on_text(text.len()).map(|()| parent.children.push(child.clone()))?
                }
                Node::Element(child) => {
                    self.open_elements.borrow_mut().push(child.clone());
                    self.budget.spend(TAG_STEPS + child.tag.len() / 16)?;
                    self.budget.nested(|| self.expand_into(child, scope, parent))?;
                    self.open_elements.borrow_mut().pop();
                }
            }
        }
        Ok(())
    }

    /// Adds the content of `element` to `parent`, without the element itself.
    pub fn splice(&self, element: &Element, scope: ScopeId, parent: &mut Element) -> Result<()> {
        parent.children.extend(self.expand(element, scope)?.children);
        Ok(())
    }

    fn expand_into(&self, element: &Rc<Element>, scope: ScopeId, parent: &mut Element) -> Result<()> {
        let Some(tag) = element.tag.strip_prefix(PREFIX) else {
            return self.expand(element, scope).map(|expanded| parent.children.push(Node::Element(expanded.into())));
        };
        self.warn_of_unknown_attributes(tag, element);
        let text_of = |name: &str| self.substitute_text(element.required(name)?, scope);
        match tag {
            "property" => self.define_property(element, scope)?,
            "macro" => self.define_macro(element, scope)?,
            "include" => self.include(element, scope, parent)?,
            "insert_block" => self.insert_block(element.required("name")?, scope, parent)?,
            "if" | "unless" => {
                if truth(&self.substitute(element.required("value")?, scope)?)? == (tag == "if") {
                    self.splice(element, scope, parent)?;
                }
            }
            "arg" => {
                let name = text_of("name")?;
                self.known_arguments.borrow_mut().insert(name.clone());
                // Old versions of xacro let the default be left out.
                if element.attribute("default").is_some() && !self.arguments.borrow().contains_key(&name) {
                    let default = text_of("default")?;
                    self.arguments.borrow_mut().insert(name, default);
                }
            }
            "element" => {
                let mut renamed = Element { tag: xml_name(text_of("xacro:name")?)?, ..(**element).clone() };
                renamed.attributes.retain(|(name, _)| name != "xacro:name");
                self.budget.nested(|| self.expand_into(&renamed.into(), scope, parent))?;
            }
            "attribute" => {
                if parent.tag.starts_with(PREFIX) {
                    self.warn(&format!("as in ROS, it has no effect directly inside <{}>", parent.tag));
                }
                parent.set_attribute(xml_name(text_of("name")?)?, text_of("value")?);
            }
            "call" => self.call_macro(&text_of("macro")?, element, scope, parent)?,
            name => self.call_macro(name, element, scope, parent)?,
        }
        Ok(())
    }

    fn warn_of_unknown_attributes(&self, tag: &str, element: &Element) {
        let known: &[_] = match tag {
            "property" => &["name", "value", "default", "remove", "scope", "lazy_eval"],
            "macro" => &["name", "params"],
            "include" => &["filename", "ns", "optional"],
            "insert_block" => &["name"],
            "if" | "unless" => &["value"],
            "arg" => &["name", "default"],
            "attribute" => &["name", "value"],
            _ => return,
        };
        for (name, _) in element.attributes.iter().filter(|(name, _)| !known.contains(&name.as_str())) {
            self.warn(&format!("the attribute '{name}' is not used"));
        }
    }

    fn insert_block(&self, name: &str, scope: ScopeId, parent: &mut Element) -> Result<()> {
        let block = |stars: &str| match self.scopes.borrow().property(scope, &format!("{stars}{name}")) {
            Some((_, Property::Block(block))) => Some(block),
            _ => None,
        };
        if let Some(block) = block("**") {
            return self.splice(&block, scope, parent);
        }
        let block = block("*").ok_or_else(|| format!("the block '{name}' is not defined"))?;
        parent.children.push(Node::Element(self.expand(&block, scope)?.into()));
        Ok(())
    }

    fn define_property(&self, element: &Rc<Element>, scope: ScopeId) -> Result<()> {
        let name = self.substitute_text(element.required("name")?, scope)?;
        let is_word = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        if !is_word || name.is_empty() || name.starts_with(char::is_numeric) || name.starts_with("__") {
            return Err(format!("'{name}' cannot name a property; use letters, digits and '_'"));
        }
        let switch = |key: &str, unset: bool| match element.attribute(key).filter(|text| !text.is_empty()) {
            Some(text) => truth(&self.substitute(text, scope)?),
            None => Ok(unset),
        };
        let is_defined = self.scopes.borrow().property(scope, &name).is_some() || global(&name).is_some();
        let value = match (element.attribute("value"), element.attribute("default"), switch("remove", false)?) {
            (None, None, true) => {
                self.scopes.borrow_mut().remove_property(scope, &name);
                return Ok(());
            }
            (None, Some(_), false) if is_defined => return Ok(()),
            (value, None, false) | (None, value, false) => value,
            _ => return Err("it takes only one of 'value', 'default' and 'remove'".into()),
        };
        let is_lazy = switch("lazy_eval", true)?;
        let (holder, is_lazy) = match element.attribute("scope").unwrap_or("local") {
            "global" => (Some(TOP), false),
            "parent" => (self.scopes.borrow().parent_for_properties(scope), false),
            "local" => (Some(scope), is_lazy),
            other => {
                self.warn(&format!("the scope '{other}' is neither 'parent' nor 'global', so the property is local"));
                (Some(scope), is_lazy)
            }
        };
        let Some(holder) = holder else {
            self.warn(&format!("'{name}' is not defined, since the outermost scope has no parent"));
            return Ok(());
        };
        let (key, property) = match value {
            None => (format!("**{name}"), Property::Block(element.clone())),
            Some(text) if is_lazy => match literal(text.into())? {
                Value::Text(text) => (name, Property::Lazy(text)),
                value => (name, Property::Value(value)),
            },
            Some(text) => (name, Property::Value(literal(self.substitute(text, scope)?)?)),
        };
        self.define(holder, key, property);
        Ok(())
    }

    pub fn define(&self, scope: ScopeId, name: String, property: Property) {
        self.scopes.borrow_mut().get_mut(scope).properties.insert(name, property);
    }

    /// A property's value, or that of a name that xacro defines.
    pub fn property(&self, scope: ScopeId, name: &str) -> Result<Option<Value>> {
        let found = self.scopes.borrow().property(scope, name);
        match found {
            None => Ok(global(name)),
            Some((_, Property::Value(value))) => Ok(Some(value)),
            Some((_, Property::Block(_))) => Ok(None),
            Some((_, Property::Evaluating)) => {
                Err(format!("'{name}' is defined by itself; to use its earlier value, set lazy_eval=\"false\""))
            }
            Some((holder, Property::Lazy(text))) => {
                self.define(holder, name.into(), Property::Evaluating);
                let value = literal(self.substitute(&text, holder)?)?;
                self.define(holder, name.into(), Property::Value(value.clone()));
                Ok(Some(value))
            }
        }
    }
}

fn xml_name(name: String) -> Result<String> {
    let is_valid = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_alphanumeric() || "_.:-".contains(letter));
    if is_valid { Ok(name) } else { Err(format!("'{name}' is no valid name in XML")) }
}
