//! What `load_yaml` makes of a file: the types of YAML 1.1 as PyYAML has them, and xacro's tags for units.

use std::f64::consts::PI;
use std::rc::Rc;

use super::on_large_stack;
use super::python::{Budget, Dict, Host, Result, ScopeId, Value, evaluate, global, parse_float};
use crate::formats::text::yaml_tree::{Content, Node, boolean};
use crate::text::unknown;

/// In radians or metres.
const UNITS: [(&str, f64); 6] = [
    ("!radians", 1.0),
    ("!degrees", PI / 180.0),
    ("!meters", 1.0),
    ("!millimeters", 0.001),
    ("!foot", 0.3048),
    ("!inches", 0.0254),
];

/// Gives an expression only the names that xacro defines.
struct Constants<'a>(&'a Budget);

impl Host for Constants<'_> {
    fn budget(&self) -> &Budget {
        self.0
    }

    fn lookup(&self, _: ScopeId, name: &str) -> Result<Option<Value>> {
        Ok(global(name))
    }

    fn call(&self, function: &str, _: &str) -> Result<Value> {
        Err(format!("{function}() cannot be used in a YAML file"))
    }
}

/// The value of a scalar with a unit's tag, such as `!degrees 90` or `!radians pi/2`.
pub(in crate::formats) fn quantity(tag: &str, expression: &str) -> Result<f64> {
    on_large_stack(|| in_base_unit(tag, expression, &Budget::default()))
}

fn in_base_unit(tag: &str, expression: &str, budget: &Budget) -> Result<f64> {
    let unit = UNITS.iter().find(|(name, _)| *name == tag);
    let (_, factor) = unit.ok_or_else(|| unknown("tag", tag, UNITS.iter().map(|(name, _)| *name)))?;
    Ok(evaluate(expression, &Constants(budget), 0)?.float()? * factor)
}

pub(super) fn to_value(node: &Node, budget: &Budget) -> Result<Value> {
    budget.nested(|| match &node.content {
        Content::Scalar { text, is_plain, tag } => {
            budget.spend_on_text(text.len())?;
            scalar(text, *is_plain, tag.as_deref(), budget).map_err(|fault| node.at(fault))
        }
        Content::Sequence(items) => {
            items.iter().map(|item| to_value(item, budget)).collect::<Result<_>>().map(Value::list)
        }
        Content::Mapping { .. } => {
            let dict = Dict::default();
            for (key, value) in node.entries()? {
                dict.insert(to_value(key, budget)?, to_value(value, budget)?, budget)?;
            }
            Ok(Value::Dict(Rc::new(dict)))
        }
    })
}

fn scalar(text: &str, is_plain: bool, tag: Option<&str>, budget: &Budget) -> Result<Value> {
    match tag {
        None if is_plain => plain_scalar(text),
        None | Some("!!str") => Ok(text.into()),
        Some("!!float") => parse_float(text).map(Value::Float).ok_or_else(|| format!("'{text}' is no number")),
        Some(tag @ ("!!int" | "!!bool")) => Some(plain_scalar(text)?)
            .filter(|value| value.type_name() == &tag[2..])
            .ok_or_else(|| format!("'{text}' is no {tag}")),
        Some(tag) => in_base_unit(tag, text, budget).map(Value::Float),
    }
}

fn plain_scalar(text: &str) -> Result<Value> {
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let factor: i8 = if sign == "-" { -1 } else { 1 };
    Ok(match (sign, unsigned) {
        ("", "" | "~" | "null" | "Null" | "NULL") => Value::None,
        ("", ".nan" | ".NaN" | ".NAN") => Value::Float(f64::NAN),
        (_, ".inf" | ".Inf" | ".INF") => Value::Float(f64::from(factor) * f64::INFINITY),
        _ if is_date(text) => Value::Date,
        _ => match (boolean(text), integer(unsigned)?, float(unsigned)) {
            (Some(truth), ..) => Value::Bool(truth),
            (_, Some(whole), _) => Value::Int(i128::from(factor) * whole),
            // `-.5` is text.
            (.., Some(number)) if sign.is_empty() || !unsigned.starts_with('.') => {
                Value::Float(f64::from(factor) * number)
            }
            _ => text.into(),
        },
    })
}

fn is_digits(text: &str, radix: u32) -> bool {
    text.chars().all(|letter| letter.is_digit(radix) || letter == '_')
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

/// A leading 0 means octal, and `1:30` is in base 60.
fn integer(text: &str) -> Result<Option<i128>> {
    let (head, sixtieths) = text.split_once(':').map_or((text, None), |(head, rest)| (head, Some(rest)));
    let prefixed = [("0x", 16), ("0b", 2), ("0", 8)].into_iter().find(|(prefix, _)| head.starts_with(prefix));
    let (digits, radix) = prefixed.map_or((head, 10), |(prefix, radix)| (&head[prefix.len()..], radix));
    let is_number = starts_with_digit(text) && is_digits(digits, radix) && (radix == 8 || !digits.is_empty());
    let Some(places) = sixtieths.map_or(Some(Vec::new()), base_60_places).filter(|_| is_number) else {
        return Ok(None);
    };
    if radix != 10 && !places.is_empty() {
        return Ok(None);
    }
    let whole = i128::from_str_radix(&format!("0{}", digits.replace('_', "")), radix).ok();
    let value = whole
        .and_then(|whole| places.iter().try_fold(whole, |sum, &place| sum.checked_mul(60)?.checked_add(place.into())));
    value.map(Some).ok_or_else(|| format!("the number {text} is too large"))
}

fn base_60_places(text: &str) -> Option<Vec<u8>> {
    let place = |digits: &str| {
        digits.parse().ok().filter(|place| *place < 60 && digits.len() <= 2 && starts_with_digit(digits))
    };
    text.split(':').map(place).collect()
}

/// It needs a point, and an exponent needs a sign: `1e-3` and `1.0e3` are text.
fn float(text: &str) -> Option<f64> {
    let (whole, rest) = text.split_once('.')?;
    let number = |text: &str| text.replace('_', "").parse::<f64>().ok();
    if let Some((head, sixtieths)) = whole.split_once(':') {
        let mut places = base_60_places(sixtieths)
            .filter(|_| starts_with_digit(head) && is_digits(head, 10) && is_digits(rest, 10))?;
        let last = number(&format!("{}.{rest}", places.pop()?))?;
        let higher = places.into_iter().rev().map(f64::from).chain(number(head));
        return Some(higher.zip(1..).fold(last, |sum, (place, power)| sum + place * 60_f64.powi(power)));
    }
    let (fraction, exponent) = rest.split_once(['e', 'E']).unwrap_or((rest, "+0"));
    let is_exponent = exponent.starts_with(['+', '-']) && !exponent.contains('_');
    let is_number = starts_with_digit(if whole.is_empty() { fraction } else { whole })
        && is_digits(whole, 10)
        && is_digits(fraction, 10);
    number(text).filter(|_| is_number && is_exponent)
}

/// `2024-01-31`, alone or before a time.
fn is_date(text: &str) -> bool {
    let (day, time) = text.split_once(['T', 't', ' ']).unwrap_or((text, ""));
    let lengths: Vec<_> = day.split('-').map(str::len).collect();
    let has_shape = if time.is_empty() {
        lengths == [4, 2, 2]
    } else {
        matches!(lengths[..], [4, 1 | 2, 1 | 2]) && time.contains(':')
    };
    has_shape && day.chars().all(|letter| letter.is_ascii_digit() || letter == '-')
}
