//! Where properties, blocks and macros are defined. A macro's scope lies inside that of its caller.

use std::collections::HashMap;
use std::rc::Rc;

use super::element::Element;
use super::macros::Macro;
use super::python::{Result, ScopeId, Value, parse_float, parse_int};

/// The scope of the outermost file.
pub(super) const TOP: ScopeId = 0;

#[derive(Clone)]
pub(super) enum Property {
    Value(Value),
    /// Text that is evaluated when it is first read.
    Lazy(Rc<str>),
    /// It is being evaluated, so reading it now is a cycle.
    Evaluating,
    /// Its key starts with `*` if the element itself is inserted, and with `**` if its content is.
    Block(Rc<Element>),
}

#[derive(Default)]
pub(super) struct Scope {
    pub parent: Option<ScopeId>,
    /// Whether an include with `ns` made it. Macros outside a namespace cannot be called from inside.
    pub is_namespace: bool,
    pub properties: HashMap<String, Property>,
    pub macros: HashMap<String, Rc<Macro>>,
    pub namespaces: HashMap<String, ScopeId>,
}

pub(super) struct Scopes(Vec<Scope>);

impl Scopes {
    pub fn new() -> Self {
        Self(vec![Scope::default()])
    }

    pub fn add(&mut self, parent: ScopeId, is_namespace: bool) -> ScopeId {
        self.0.push(Scope { parent: Some(parent), is_namespace, ..Scope::default() });
        self.0.len() - 1
    }

    pub fn get_mut(&mut self, scope: ScopeId) -> &mut Scope {
        &mut self.0[scope]
    }

    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&inner| self.0[inner].parent)
    }

    /// A property, and the scope that holds it.
    pub fn property(&self, scope: ScopeId, name: &str) -> Option<(ScopeId, Property)> {
        self.outwards(scope).find_map(|holder| Some((holder, self.0[holder].properties.get(name)?.clone())))
    }

    pub fn remove_property(&mut self, scope: ScopeId, name: &str) {
        while let Some((holder, _)) = self.property(scope, name) {
            self.0[holder].properties.remove(name);
        }
    }

    /// Where `scope="parent"` writes. From a macro, that is past the namespaces that hold the macro.
    pub fn parent_for_properties(&self, scope: ScopeId) -> Option<ScopeId> {
        self.outwards(scope).skip(1).find(|&outer| self.0[scope].is_namespace || !self.0[outer].is_namespace)
    }

    fn macro_scopes(&self, scope: ScopeId) -> impl Iterator<Item = &Scope> {
        let outer = |inner: &&Scope| inner.parent.filter(|_| !inner.is_namespace).map(|parent| &self.0[parent]);
        std::iter::successors(Some(&self.0[scope]), outer)
    }

    /// The macro `name` or `namespace.name`, and the scope that its own lies in.
    pub fn find_macro(&self, mut scope: ScopeId, mut name: &str) -> Option<(ScopeId, Rc<Macro>)> {
        while let Some((namespace, rest)) = name.split_once('.') {
            (scope, name) = (*self.macro_scopes(scope).find_map(|outer| outer.namespaces.get(namespace))?, rest);
        }
        Some((scope, self.macro_scopes(scope).find_map(|outer| outer.macros.get(name))?.clone()))
    }

    pub fn macro_names(&self, scope: ScopeId) -> impl Iterator<Item = &str> {
        self.macro_scopes(scope).flat_map(|outer| outer.macros.keys()).map(String::as_str)
    }
}

/// What a property holds when it is given `value`: text that spells a number or a truth value becomes one.
pub(super) fn literal(value: Value) -> Result<Value> {
    let Value::Text(text) = &value else { return Ok(value) };
    if let Some(quoted) = text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
        return Ok(quoted.into());
    }
    if text.contains('_') {
        return Ok(value);
    }
    let number = parse_int(text)?.map(Value::Int).or_else(|| parse_float(text).map(Value::Float));
    Ok(number.or_else(|| truth(&value).ok().map(Value::Bool)).unwrap_or(value))
}

/// A value as a condition. Unlike in Python, text must spell a truth value or a number.
pub(super) fn truth(value: &Value) -> Result<bool> {
    match value.text() {
        Ok("true" | "True") => Ok(true),
        Ok("false" | "False") => Ok(false),
        Ok(text) => parse_float(text).map(|x| x != 0.0).ok_or_else(|| format!("'{text}' is neither true nor false")),
        Err(_) => value.is_true(),
    }
}
