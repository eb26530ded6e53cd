//! Walks an expression's tree.

use std::rc::Rc;

use super::builtins::call_function;
use super::methods::{attribute, call_method};
use super::operators::{binary, comparison, index, slice, unary};
use super::parser::{Argument, Clause, Expr, parse};
use super::{Dict, Host, Result, ScopeId, Value, unsupported};

/// The price of a call or a container in steps. It also bounds how deep values can nest, and so the stack that freeing
/// them takes.
const ALLOCATION_STEPS: usize = 16;

pub fn evaluate(text: &str, host: &dyn Host, scope: ScopeId) -> Result<Value> {
    Frame { host, scope, locals: Vec::new() }.value(&parse(text, host.budget())?)
}

#[derive(Default)]
pub(super) struct Arguments {
    pub values: Vec<Value>,
    pub keywords: Vec<(String, Value)>,
}

impl Arguments {
    pub fn positional(values: Vec<Value>) -> Self {
        Self { values, keywords: Vec::new() }
    }

    pub fn take(&mut self, keyword: &str) -> Option<Value> {
        let at = self.keywords.iter().position(|(name, _)| name == keyword)?;
        Some(self.keywords.remove(at).1)
    }

    /// Moves keywords to their places among `parameters`. `defaults`, by place, fill the gaps before them.
    pub fn place_keywords(&mut self, parameters: &[&str], defaults: &[(usize, Value)]) {
        for (place, name) in parameters.iter().enumerate().skip(self.values.len()) {
            let default = defaults.iter().find(|(at, _)| *at == place).map(|(_, value)| value.clone());
            let Some(value) = self.take(name).or(default) else { return };
            self.values.push(value);
        }
    }

    pub fn only_positional(self, function: &str) -> Result<Vec<Value>> {
        match self.keywords.first() {
            Some((keyword, _)) => unsupported(format!("the argument '{keyword}' of {function}()")),
            None => Ok(self.values),
        }
    }
}

pub(super) fn call(function: &Value, mut arguments: Arguments, host: &dyn Host) -> Result<Value> {
    let text_bytes = arguments.values.iter().flat_map(Value::text).map(str::len).sum();
    host.budget().spend(ALLOCATION_STEPS).and(host.budget().spend_on_text(text_bytes))?;
    host.budget().nested(|| match function {
        Value::Function(name) => call_function(name, arguments, host),
        Value::Method(method) => call_method(&method.0, &method.1, arguments, host.budget()),
        Value::Lambda(lambda, scope) => {
            arguments.place_keywords(&lambda.parameters.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
            let values = arguments.only_positional("lambda")?;
            if values.len() != lambda.parameters.len() {
                return Err(format!("the lambda takes {} arguments, not {}", lambda.parameters.len(), values.len()));
            }
            let locals = lambda.parameters.iter().map(String::as_str).zip(values).collect();
            Frame { host, scope: *scope, locals }.value(&lambda.body)
        }
        _ => Err(format!("{} cannot be called", function.describe())),
    })
}

struct Frame<'a> {
    host: &'a dyn Host,
    scope: ScopeId,
    /// The variables of a lambda and of comprehensions, the innermost last.
    locals: Vec<(&'a str, Value)>,
}

impl<'a> Frame<'a> {
    fn value(&mut self, expr: &'a Expr) -> Result<Value> {
        let budget = self.host.budget();
        budget.nested(|| match expr {
            Expr::Literal(value) => Ok(value.clone()),
            Expr::Name(name) => self.lookup(name),
            Expr::List(items) => self.values(items).map(Value::list),
            Expr::Tuple(items) => Ok(Value::Tuple(self.values(items)?.into())),
            Expr::Dict(entries) => {
                budget.spend(ALLOCATION_STEPS)?;
                let dict = Dict::default();
                for (key, value) in entries {
                    dict.insert(self.value(key)?, self.value(value)?, budget)?;
                }
                Ok(Value::Dict(Rc::new(dict)))
            }
            Expr::Unary(symbol, operand) => unary(symbol, &self.value(operand)?),
            Expr::Binary(symbol @ ("and" | "or"), operands) => {
                let left = self.value(&operands[0])?;
                if left.is_true()? == (*symbol == "or") { Ok(left) } else { self.value(&operands[1]) }
            }
            Expr::Binary(symbol, operands) => {
                binary(symbol, &self.value(&operands[0])?, &self.value(&operands[1])?, budget)
            }
            Expr::Comparison(first, rest) => {
                let mut left = self.value(first)?;
                for (symbol, right) in rest {
                    let right = self.value(right)?;
                    if !comparison(symbol, &left, &right, budget)? {
                        return Ok(Value::Bool(false));
                    }
                    left = right;
                }
                Ok(Value::Bool(true))
            }
            Expr::Conditional(parts) => {
                let branch = if self.value(&parts[0])?.is_true()? { 1 } else { 2 };
                self.value(&parts[branch])
            }
            Expr::Attribute(owner, name) => attribute(self.value(owner)?, name, self.host),
            Expr::Index(parts) => index(&self.value(&parts[0])?, &self.value(&parts[1])?, budget),
            Expr::Slice(parts) => {
                let parts = self.values(&parts[..])?;
                slice(&parts[0], [&parts[1], &parts[2], &parts[3]], budget)
            }
            Expr::Call(function, arguments) => call(&self.value(function)?, self.arguments(arguments)?, self.host),
            Expr::ListComprehension(item, clauses) => self.comprehension(item, clauses).map(Value::list),
            Expr::Generator(item, clauses) => self.comprehension(item, clauses).map(Value::iterator),
            Expr::Lambda(lambda) if self.locals.is_empty() => Ok(Value::Lambda(lambda.clone(), self.scope)),
            Expr::Lambda(_) => unsupported("a lambda inside a lambda or a comprehension"),
        })
    }

    fn values(&mut self, exprs: &'a [Expr]) -> Result<Vec<Value>> {
        self.host.budget().spend(ALLOCATION_STEPS)?;
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn lookup(&self, name: &str) -> Result<Value> {
        if let Some((_, value)) = self.locals.iter().rfind(|(local, _)| *local == name) {
            return Ok(value.clone());
        }
        // ROS has only `python.abs`, but files that Hindsight has always taken use the short name.
        let found = self.host.lookup(self.scope, name)?.or((name == "abs").then_some(Value::Function("abs")));
        found.ok_or_else(|| format!("'{name}' is not defined"))
    }

    fn arguments(&mut self, written: &'a [Argument]) -> Result<Arguments> {
        let (mut arguments, budget) = (Arguments::default(), self.host.budget());
        for argument in written {
            match argument {
                Argument::Positional(expr) => arguments.values.push(self.value(expr)?),
                Argument::Positionals(expr) => arguments.values.extend(self.value(expr)?.items(budget)?),
                Argument::Keyword(name, expr) => arguments.keywords.push((name.clone(), self.value(expr)?)),
                Argument::Keywords(expr) => {
                    let Value::Dict(dict) = self.value(expr)? else { return Err("** takes a dictionary".into()) };
                    for (key, value) in dict.entries.borrow().iter() {
                        budget.spend(1 + key.text()?.len() / 16)?;
                        arguments.keywords.push((key.text()?.into(), value.clone()));
                    }
                }
            }
        }
        let mut seen = std::collections::HashSet::new();
        match arguments.keywords.iter().find(|(name, _)| !seen.insert(name.clone())) {
            Some((name, _)) => Err(format!("the argument '{name}' is given twice")),
            None => Ok(arguments),
        }
    }

    fn comprehension(&mut self, item: &'a Expr, clauses: &'a [Clause]) -> Result<Vec<Value>> {
        let budget = self.host.budget();
        budget.spend(ALLOCATION_STEPS)?;
        budget.nested(|| match clauses {
            [] => Ok(vec![self.value(item)?]),
            [Clause::If(condition), rest @ ..] => match self.value(condition)?.is_true()? {
                true => self.comprehension(item, rest),
                false => Ok(Vec::new()),
            },
            [Clause::For(target, source), rest @ ..] => {
                let (outer, mut made) = (self.locals.len(), Vec::new());
                for value in self.value(source)?.items(budget)? {
                    self.bind(target, value)?;
                    made.extend(self.comprehension(item, rest)?);
                    self.locals.truncate(outer);
                }
                Ok(made)
            }
        })
    }

    fn bind(&mut self, target: &'a Expr, value: Value) -> Result<()> {
        match target {
            Expr::Name(name) => self.locals.push((name, value)),
            Expr::Tuple(targets) | Expr::List(targets) => {
                let values = value.items(self.host.budget())?;
                if values.len() != targets.len() {
                    return Err(format!("{} values cannot fill {} names", values.len(), targets.len()));
                }
                targets.iter().zip(values).try_for_each(|(target, value)| self.bind(target, value))?;
            }
            _ => return Err("only names can follow 'for'".into()),
        }
        Ok(())
    }
}
