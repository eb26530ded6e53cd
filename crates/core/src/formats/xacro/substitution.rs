//! Replaces `${expression}` and `$(command)` in text.

use std::{env, path};

use super::expander::Expander;
use super::python::{Budget, Host, Result, ScopeId, Value, evaluate, math_member, parse_float, parse_int};
use crate::text::unknown;

/// The scope of `$(eval)`, which sees the arguments and no properties.
const ARGUMENTS: ScopeId = ScopeId::MAX;
const COMMANDS: [&str; 6] = ["arg", "find", "env", "optenv", "eval", "cwd"];

impl Expander<'_> {
    pub fn substitute_text(&self, text: &str, scope: ScopeId) -> Result<String> {
        self.substitute(text, scope)?.to_text(&self.budget)
    }

    /// Text that is one expression and nothing else keeps that expression's type.
    pub fn substitute(&self, text: &str, scope: ScopeId) -> Result<Value> {
        self.budget.spend(1 + text.len() / 16)?;
        let (mut rest, mut parts) = (text, Vec::new());
        while !rest.is_empty() {
            let (part, length) = self.first_part(rest, scope)?;
            parts.push(part);
            rest = &rest[length..];
        }
        match <[Value; 1]>::try_from(parts) {
            Ok([only]) => Ok(only),
            Err(parts) => {
                parts.iter().map(|part| part.to_text(&self.budget)).collect::<Result<String>>().map(Value::from)
            }
        }
    }

    /// The value of the expression, command or plain text that `text` starts with, and its length.
    fn first_part(&self, text: &str, scope: ScopeId) -> Result<(Value, usize)> {
        let dollars = text.bytes().take_while(|&byte| byte == b'$').count();
        let close = match text.as_bytes().get(dollars) {
            // `$${` stands for `${`.
            Some(b'{' | b'(') if dollars > 1 => return Ok((text[1..=dollars].into(), dollars + 1)),
            Some(b'{') if dollars == 1 => '}',
            Some(b'(') if dollars == 1 => ')',
            _ => {
                let end = text[dollars..].find('$').map_or(text.len(), |at| dollars + at);
                return Ok((text[..end].into(), end));
            }
        };
        let end = text.find(close).ok_or_else(|| format!("'{text:.80}' lacks a '{close}'"))?;
        let value = self.budget.nested(|| {
            let inside = self.substitute(&text[2..end], scope)?;
            match close {
                '}' => evaluate(inside.text()?, self, scope),
                _ => self.run_command(&inside.to_text(&self.budget)?).map(Value::from),
            }
        });
        // Of many expressions that use one another, the innermost few tell enough.
        let explained =
            |fault: String| if fault.len() < 600 { format!("{fault}, in {:.200}", &text[..=end]) } else { fault };
        Ok((value.map_err(explained)?, end + 1))
    }

    fn run_command(&self, command: &str) -> Result<String> {
        if let Some(expression) = command.strip_prefix("eval ") {
            return evaluate(expression, self, ARGUMENTS)?.to_text(&self.budget);
        }
        let mut result = match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["arg", name] => self.argument(name)?,
            ["find", package] => self.find_package(package),
            ["env", name] => env::var(name).map_err(|_| format!("the environment variable {name} is not set"))?,
            ["optenv", name, ref default @ ..] => env::var(name).unwrap_or_else(|_| default.join(" ")),
            ["cwd"] => path::absolute(".").map_err(|error| error.to_string())?.display().to_string(),
            [name, ..] if !COMMANDS.contains(&name) => return Err(unknown("command", name, COMMANDS.into_iter())),
            _ => return Err("the command has the wrong number of words".into()),
        };
        // The value of an argument or a variable may itself ask for a package.
        while let Some((before, rest)) = result.split_once("$(find ") {
            let Some((package, after)) = rest.split_once(')') else { break };
            self.budget.spend(result.len())?;
            result = [before, &self.find_package(package.trim()), after].concat();
        }
        self.budget.spend_on_text(result.len()).map(|()| result)
    }

    fn argument(&self, name: &str) -> Result<String> {
        self.known_arguments.borrow_mut().insert(name.into());
        let value = self.arguments.borrow().get(name).cloned();
        value.ok_or_else(|| format!("the argument '{name}' has no value; give it as a xacro argument"))
    }

    /// A name in `$(eval)`. An argument becomes a number or a truth value if it spells one.
    fn eval_name(&self, name: &str) -> Result<Option<Value>> {
        let truth = |text: &str| text.parse().ok().map(Value::Bool);
        if let Some(constant) = truth(name).or_else(|| math_member(name)) {
            return Ok(Some(constant));
        }
        let text = self.argument(name)?;
        if matches!(name, "arg" | "env" | "optenv" | "find" | "dirname") {
            return Err(format!("in $(eval), '{name}' is a function and not the argument"));
        }
        let number =
            if text.contains('.') { parse_float(&text).map(Value::Float) } else { parse_int(&text)?.map(Value::Int) };
        Ok(Some(number.or_else(|| truth(&text.to_lowercase())).unwrap_or_else(|| text.into())))
    }
}

impl Host for Expander<'_> {
    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn lookup(&self, scope: ScopeId, name: &str) -> Result<Option<Value>> {
        if scope == ARGUMENTS { self.eval_name(name) } else { self.property(scope, name) }
    }

    fn call(&self, function: &str, argument: &str) -> Result<Value> {
        match function {
            "arg" => self.argument(argument).map(Value::from),
            "abs_filename" => Ok(self.resolve(argument)?.display().to_string().into()),
            "load_yaml" => self.load_yaml(argument),
            _ => {
                self.warn(argument);
                Ok("".into())
            }
        }
    }
}
