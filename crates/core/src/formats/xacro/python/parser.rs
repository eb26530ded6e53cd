//! Builds an expression's tree, by recursive descent through Python's levels of precedence.

use std::rc::Rc;

use super::lexer::{Token, tokens};
use super::{Budget, Result, Value};

/// From the loosest to the tightest.
const BINARY_LEVELS: [&[&str]; 6] = [&["|"], &["^"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/", "//", "%"]];
/// This also bounds the depth of a tree such as `1 + 1 + 1`.
const MAX_TOKENS: usize = 100_000;

pub enum Expr {
    Literal(Value),
    Name(String),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    /// `a < b <= c`.
    Comparison(Box<Expr>, Vec<(&'static str, Expr)>),
    /// The condition, then the values for true and for false.
    Conditional(Box<[Expr; 3]>),
    Attribute(Box<Expr>, String),
    Index(Box<[Expr; 2]>),
    /// The sequence, then start, stop and step.
    Slice(Box<[Expr; 4]>),
    Call(Box<Expr>, Vec<Argument>),
    ListComprehension(Box<Expr>, Vec<Clause>),
    Generator(Box<Expr>, Vec<Clause>),
    Lambda(Rc<Lambda>),
}

pub struct Lambda {
    pub parameters: Vec<String>,
    pub body: Expr,
}

pub enum Argument {
    Positional(Expr),
    Keyword(String, Expr),
    /// `*items`.
    Positionals(Expr),
    /// `**dictionary`.
    Keywords(Expr),
}

/// A part of a comprehension.
pub enum Clause {
    /// The target, which is a name or a tuple of targets, and what it runs through.
    For(Expr, Expr),
    If(Expr),
}

pub(super) fn parse(text: &str, budget: &Budget) -> Result<Expr> {
    budget.spend(text.len() / 4)?;
    let mut parser = Parser { tokens: tokens(text.trim())?, next: 0, budget };
    crate::text::check_count("tokens in one expression", parser.tokens.len(), MAX_TOKENS)?;
    let expr = parser.one_or_tuple(Parser::expression)?;
    if parser.next < parser.tokens.len() { Err(parser.unexpected()) } else { Ok(expr) }
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    budget: &'a Budget,
}

impl Parser<'_> {
    fn symbol_at(&self, ahead: usize) -> Option<&'static str> {
        if let Some(Token::Symbol(symbol)) = self.tokens.get(self.next + ahead) { Some(symbol) } else { None }
    }

    fn sees(&self, symbols: &[&str]) -> bool {
        self.symbol_at(0).is_some_and(|symbol| symbols.contains(&symbol))
    }

    fn take_any(&mut self, symbols: &[&str]) -> Option<&'static str> {
        self.symbol_at(0).filter(|symbol| symbols.contains(symbol)).inspect(|_| self.next += 1)
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.take_any(&[symbol]).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol) { Ok(()) } else { Err(format!("{}; '{symbol}' should come there", self.unexpected())) }
    }

    fn unexpected(&self) -> String {
        match self.tokens.get(self.next) {
            None => "it ends too soon".into(),
            Some(Token::Name(word) | Token::Symbol(word)) => format!("'{word}' is out of place"),
            Some(Token::Literal(value)) => format!("{} is out of place", value.describe()),
        }
    }

    fn name(&mut self) -> Result<String> {
        let Some(&Token::Name(name)) = self.tokens.get(self.next) else { return Err(self.unexpected()) };
        self.next += 1;
        Ok(name.into())
    }

    /// Items between commas, up to and with `close`.
    fn items<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(close) {
            items.push(item(self)?);
            if !self.take(",") {
                return self.expect(close).map(|()| items);
            }
        }
        Ok(items)
    }

    fn one_or_tuple(&mut self, item: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let first = item(self)?;
        if !self.sees(&[","]) {
            return Ok(first);
        }
        let mut items = vec![first];
        while self.take(",") && self.next < self.tokens.len() && !self.sees(&[")", "in"]) {
            items.push(item(self)?);
        }
        Ok(Expr::Tuple(items))
    }

    fn expression(&mut self) -> Result<Expr> {
        self.budget.nested(|| {
            if self.take("lambda") {
                let parameters = self.items(":", Self::name)?;
                return Ok(Expr::Lambda(Rc::new(Lambda { parameters, body: self.expression()? })));
            }
            let value = self.disjunction()?;
            if !self.take("if") {
                return Ok(value);
            }
            let condition = self.disjunction()?;
            self.expect("else")?;
            Ok(Expr::Conditional(Box::new([condition, value, self.expression()?])))
        })
    }

    fn left_to_right(&mut self, symbols: &[&str], operand: impl Fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let mut left = operand(self)?;
        while let Some(symbol) = self.take_any(symbols) {
            left = Expr::Binary(symbol, Box::new([left, operand(self)?]));
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Result<Expr> {
        self.left_to_right(&["or"], |parser| parser.left_to_right(&["and"], Self::negation))
    }

    fn negation(&mut self) -> Result<Expr> {
        if self.take("not") {
            return Ok(Expr::Unary("not", Box::new(self.budget.nested(|| self.negation())?)));
        }
        let (first, mut rest) = (self.binary(0)?, Vec::new());
        while let Some(symbol) = self.take_any(&["==", "!=", "<", "<=", ">", ">=", "in", "not", "is"]) {
            let symbol = match symbol {
                "not" => self.expect("in").map(|()| "not in")?,
                "is" if self.take("not") => "is not",
                _ => symbol,
            };
            rest.push((symbol, self.binary(0)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::Comparison(Box::new(first), rest) })
    }

    fn binary(&mut self, level: usize) -> Result<Expr> {
        match BINARY_LEVELS.get(level) {
            Some(symbols) => self.left_to_right(symbols, |parser| parser.binary(level + 1)),
            None => self.factor(),
        }
    }

    /// A sign binds more loosely than a power on its right: `-a**b` is `-(a**b)`.
    fn factor(&mut self) -> Result<Expr> {
        if let Some(sign) = self.take_any(&["-", "+", "~"]) {
            return Ok(Expr::Unary(sign, Box::new(self.budget.nested(|| self.factor())?)));
        }
        let base = self.primary()?;
        match self.take("**") {
            true => Ok(Expr::Binary("**", Box::new([base, self.budget.nested(|| self.factor())?]))),
            false => Ok(base),
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        let mut expr = self.atom()?;
        loop {
            expr = match self.take_any(&[".", "(", "["]) {
                Some(".") => Expr::Attribute(Box::new(expr), self.name()?),
                Some("(") => Expr::Call(Box::new(expr), self.items(")", Self::argument)?),
                Some(_) => self.subscript(expr)?,
                None => return Ok(expr),
            };
        }
    }

    fn argument(&mut self) -> Result<Argument> {
        match self.take_any(&["*", "**"]) {
            Some("*") => Ok(Argument::Positionals(self.expression()?)),
            Some(_) => Ok(Argument::Keywords(self.expression()?)),
            None if self.symbol_at(1) == Some("=") => {
                let name = self.name()?;
                self.expect("=")?;
                Ok(Argument::Keyword(name, self.expression()?))
            }
            None => Ok(Argument::Positional(self.expression_or_generator()?)),
        }
    }

    fn subscript(&mut self, sequence: Expr) -> Result<Expr> {
        let bound = |parser: &mut Self| match parser.sees(&[":", "]"]) {
            true => Ok(Expr::Literal(Value::None)),
            false => parser.expression(),
        };
        let start = if self.sees(&[":"]) { bound(self)? } else { self.expression()? };
        let expr = match self.take(":") {
            true => {
                let stop = bound(self)?;
                let step = if self.take(":") { bound(self)? } else { Expr::Literal(Value::None) };
                Expr::Slice(Box::new([sequence, start, stop, step]))
            }
            false => Expr::Index(Box::new([sequence, start])),
        };
        self.expect("]").map(|()| expr)
    }

    fn atom(&mut self) -> Result<Expr> {
        if let Some(Token::Literal(value)) = self.tokens.get(self.next) {
            let mut value = value.clone();
            self.next += 1;
            // Texts side by side are one text.
            while let (Value::Text(so_far), Some(Token::Literal(Value::Text(more)))) =
                (&value, self.tokens.get(self.next))
            {
                self.budget.spend_on_text(so_far.len())?;
                value = format!("{so_far}{more}").into();
                self.next += 1;
            }
            return Ok(Expr::Literal(value));
        }
        match self.take_any(&["(", "[", "{"]) {
            Some("(") if self.take(")") => Ok(Expr::Tuple(Vec::new())),
            Some("(") => {
                let inside = self.one_or_tuple(Self::expression_or_generator)?;
                self.expect(")").map(|()| inside)
            }
            Some("[") => self.list(),
            Some(_) => self.items("}", Self::entry).map(Expr::Dict),
            None => self.name().map(Expr::Name),
        }
    }

    fn entry(&mut self) -> Result<(Expr, Expr)> {
        let key = self.expression()?;
        self.expect(":")?;
        Ok((key, self.expression()?))
    }

    fn list(&mut self) -> Result<Expr> {
        if self.take("]") {
            return Ok(Expr::List(Vec::new()));
        }
        let first = self.expression()?;
        let list = match self.sees(&["for"]) {
            true => Expr::ListComprehension(Box::new(first), self.clauses()?),
            false if self.take(",") => {
                return Ok(Expr::List([first].into_iter().chain(self.items("]", Self::expression)?).collect()));
            }
            false => Expr::List(vec![first]),
        };
        self.expect("]").map(|()| list)
    }

    fn expression_or_generator(&mut self) -> Result<Expr> {
        let first = self.expression()?;
        Ok(if self.sees(&["for"]) { Expr::Generator(Box::new(first), self.clauses()?) } else { first })
    }

    fn clauses(&mut self) -> Result<Vec<Clause>> {
        let mut clauses = Vec::new();
        while let Some(keyword) = self.take_any(&["for", "if"]) {
            clauses.push(match keyword {
                "for" => {
                    let target = self.one_or_tuple(Self::atom)?;
                    self.expect("in")?;
                    Clause::For(target, self.disjunction()?)
                }
                _ => Clause::If(self.disjunction()?),
            });
        }
        Ok(clauses)
    }
}
