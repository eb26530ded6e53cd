//! The part of Python that xacro files use: expressions over numbers, text, lists and dictionaries.
//!
//! An expression gives what CPython gives, or an error. Nothing here can reach a file or a process.

mod builtins;
mod evaluate;
mod format;
mod lexer;
mod math;
mod methods;
mod operators;
mod parser;
mod value;

use std::cell::Cell;

pub(super) use builtins::global;
pub(super) use evaluate::evaluate;
pub(super) use format::{parse_float, parse_int};
pub(super) use math::member as math_member;
pub(super) use value::{Dict, Value};

/// About a second of work, and a few hundred megabytes.
const MAX_STEPS: usize = 10_000_000;
/// Of tags, macro calls, expressions and values inside one another. It is Python's own limit on recursion.
const MAX_DEPTH: usize = 1000;

pub(super) type Result<T> = std::result::Result<T, String>;

/// Which of a [`Host`]'s sets of names an expression sees.
pub(super) type ScopeId = usize;

/// What an expression can ask of the program that evaluates it.
pub(super) trait Host {
    fn budget(&self) -> &Budget;
    fn lookup(&self, scope: ScopeId, name: &str) -> Result<Option<Value>>;
    /// Calls a function of the `xacro` module that takes one text: `load_yaml`, `abs_filename`, `arg` or `warning`.
    fn call(&self, function: &str, argument: &str) -> Result<Value>;
}

/// Ends an expansion that would take too long, or too much memory or stack.
#[derive(Default)]
pub(super) struct Budget {
    steps: Cell<usize>,
    depth: Cell<usize>,
}

impl Budget {
    pub fn spend(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get().saturating_add(steps));
        match self.steps.get() <= MAX_STEPS {
            true => Ok(()),
            false => Err(format!("the macros take more than the limit of {MAX_STEPS} steps")),
        }
    }

    pub fn spend_on_text(&self, bytes: usize) -> Result<()> {
        self.spend(bytes / 16)
    }

    /// Runs `work` one level deeper.
    pub fn nested<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.spend(1)?;
        if self.depth.get() == MAX_DEPTH {
            return Err(format!("it is nested deeper than the limit of {MAX_DEPTH} levels; does it use itself?"));
        }
        self.depth.set(self.depth.get() + 1);
        let result = work();
        self.depth.set(self.depth.get() - 1);
        result
    }
}

/// Refuses something that is valid Python.
fn unsupported<T>(what: impl std::fmt::Display) -> Result<T> {
    Err(format!("{what} is not supported; write it another way, or expand the file with ROS's xacro first"))
}
