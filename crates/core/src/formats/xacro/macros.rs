//! Defines and calls macros.

use std::rc::Rc;

use super::element::{Element, PREFIX};
use super::expander::Expander;
use super::python::{Result, ScopeId};
use super::scopes::{Property, literal};
use crate::text::{near_miss, unknown};

pub(super) struct Macro {
    body: Rc<Element>,
    parameters: Vec<Parameter>,
}

struct Parameter {
    /// That of a block starts with `*` or `**`.
    name: String,
    /// `name:=^`: if no value is given, the caller's property of this name is taken.
    is_inherited: bool,
    default: Option<String>,
}

impl Expander<'_> {
    pub fn define_macro(&self, element: &Rc<Element>, scope: ScopeId) -> Result<()> {
        let name = element.required("name")?;
        if name == "call" || name.contains('.') {
            return Err(format!("a macro cannot be named '{name}'"));
        }
        let (mut rest, mut parameters) = (element.attribute("params").unwrap_or_default().trim(), Vec::new());
        self.budget.spend(rest.len())?;
        while !rest.is_empty() {
            let (parameter, after) = first_parameter(rest)?;
            parameters.push(parameter);
            rest = after.trim_start();
        }
        let (name, definition) =
            (name.strip_prefix(PREFIX).unwrap_or(name), Macro { body: element.clone(), parameters });
        self.scopes.borrow_mut().get_mut(scope).macros.insert(name.into(), definition.into());
        Ok(())
    }

    pub fn call_macro(&self, name: &str, call: &Element, caller: ScopeId, parent: &mut Element) -> Result<()> {
        let found = self.scopes.borrow().find_macro(caller, name);
        let (outer, definition) = found.ok_or_else(|| self.unknown_macro(name, caller))?;
        let scope = self.scopes.borrow_mut().add(outer, false);
        let mut unset: Vec<_> = definition.parameters.iter().collect();
        for (key, text) in call.attributes.iter().filter(|(key, _)| !(call.tag == "xacro:call" && key == "macro")) {
            self.budget.spend(1 + unset.len() / 16)?;
            let names = definition.parameters.iter().map(|parameter| parameter.name.as_str());
            let at = unset.iter().position(|parameter| parameter.name == *key);
            unset.remove(at.ok_or_else(|| unknown("parameter", key, names))?);
            self.define(scope, key.clone(), Property::Value(literal(self.substitute(text, caller)?)?));
        }

        let mut content = call.emptied();
        self.expand_children(call, caller, &mut content)?;
        let mut blocks = content.elements().cloned();
        for Parameter { name, is_inherited, default } in unset {
            let inherited = if *is_inherited { self.property(caller, name)? } else { None };
            let property = match (inherited, default) {
                _ if name.starts_with('*') => {
                    Property::Block(blocks.next().ok_or_else(|| format!("it needs the block '{name}'"))?)
                }
                (Some(value), _) => Property::Value(literal(value)?),
                (None, Some(default)) => Property::Value(literal(self.substitute(default, caller)?)?),
                (None, None) => return Err(format!("it needs the parameter '{name}'")),
            };
            self.define(scope, name.clone(), property);
        }
        if let Some(block) = blocks.next() {
            return Err(format!("the macro has no block parameter for <{}>", block.tag));
        }
        self.splice(&definition.body, scope, parent)
    }

    fn unknown_macro(&self, name: &str, scope: ScopeId) -> String {
        let hint =
            near_miss(name, self.scopes.borrow().macro_names(scope)).map(|near| format!(" (did you mean '{near}'?)"));
        format!("there is no macro '{name}'{}", hint.unwrap_or_default())
    }
}

/// Reads `name`, `name:=default`, `name:=^` or `name:=^|default`, and returns what follows.
fn first_parameter(text: &str) -> Result<(Parameter, &str)> {
    let ends_name = |letter: char| letter.is_whitespace() || letter == ':' || letter == '=';
    let (name, after) = text.split_at(text.find(ends_name).unwrap_or(text.len()));
    let assigned =
        [":=", "="].iter().find_map(|sign| after.trim_start().strip_prefix(sign)).filter(|_| !name.is_empty());
    let Some(value) = assigned.map(str::trim_start) else {
        let (name, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        return Ok((Parameter { name: name.into(), is_inherited: false, default: None }, rest));
    };
    let inherited = value.strip_prefix("^|").or_else(|| value.strip_prefix('^'));
    let value = inherited.unwrap_or(value);
    let (default, rest) =
        value.split_at(default_length(value).ok_or_else(|| format!("the default of '{name}' lacks a quote"))?);
    let default = (!default.is_empty()).then(|| default.into());
    Ok((Parameter { name: name.into(), is_inherited: inherited.is_some(), default }, rest))
}

/// A default ends at white space, unless that is in quotes or in a `${}` or `$()` that starts it.
fn default_length(text: &str) -> Option<usize> {
    let ends_at = |at: usize| text[at..].chars().next().is_none_or(char::is_whitespace);
    let close = [("${", '}'), ("$(", ')')].into_iter().find(|(open, _)| text.starts_with(open));
    if let Some(end) =
        close.and_then(|(_, close)| text.match_indices(close).map(|(at, _)| at + 1).find(|&at| ends_at(at)))
    {
        return Some(end);
    }
    let mut quote = None;
    for (at, letter) in text.char_indices() {
        match (quote, letter) {
            (None, '\'' | '"') => quote = Some(letter),
            (None, _) if letter.is_whitespace() => return Some(at),
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
    }
    quote.is_none().then_some(text.len())
}
