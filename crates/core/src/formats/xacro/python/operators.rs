//! Arithmetic, comparisons, indices and slices.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::format::interpolate;
use super::{Budget, Result, Value, unsupported};
use crate::text::unknown;

const DIVISION_BY_ZERO: &str = "it divides by zero";

pub(super) fn unary(symbol: &str, operand: &Value) -> Result<Value> {
    match (symbol, operand.as_int()) {
        ("not", _) => Ok(Value::Bool(!operand.is_true()?)),
        ("-", Some(value)) => checked(value.checked_neg()),
        ("-", None) => Ok(Value::Float(-operand.float()?)),
        ("+", Some(value)) => Ok(Value::Int(value)),
        ("+", None) => operand.float().map(Value::Float),
        _ => Ok(Value::Int(!operand.int()?)),
    }
}

pub(super) fn checked(result: Option<i128>) -> Result<Value> {
    result.map_or_else(|| unsupported("a whole number of over 127 bits"), |value| Ok(Value::Int(value)))
}

pub(super) fn binary(symbol: &str, left: &Value, right: &Value, budget: &Budget) -> Result<Value> {
    use Value::{Bool, Int, List, Text, Tuple};
    match (symbol, left, right) {
        ("&", Bool(a), Bool(b)) => Ok(Bool(a & b)),
        ("|", Bool(a), Bool(b)) => Ok(Bool(a | b)),
        ("^", Bool(a), Bool(b)) => Ok(Bool(a ^ b)),
        ("/", ..) if left.is_number() && right.is_number() => {
            on_floats(symbol, left.exact_float()?, right.exact_float()?)
        }
        (_, Bool(_) | Int(_), Bool(_) | Int(_)) => on_ints(symbol, left.int()?, right.int()?),
        _ if left.is_number() && right.is_number() => on_floats(symbol, left.float()?, right.float()?),
        ("%", Text(template), _) => interpolate(template, right, budget).map(Value::from),
        ("+", Text(a), Text(b)) => budget.spend_on_text(a.len() + b.len()).map(|()| format!("{a}{b}").into()),
        ("+", List(_), List(_)) | ("+", Tuple(_), Tuple(_)) => {
            Ok(like(left, [stored_items(left, budget)?, stored_items(right, budget)?].concat()))
        }
        ("*", sequence @ (Text(_) | List(_) | Tuple(_)), count @ (Bool(_) | Int(_)))
        | ("*", count @ (Bool(_) | Int(_)), sequence @ (Text(_) | List(_) | Tuple(_))) => {
            let count = i64::try_from(count.int()?).map_err(|_| "it repeats too often")?.max(0) as usize;
            let length = sequence.len()?.saturating_mul(count);
            budget.spend(length)?;
            Ok(like(sequence, stored_items(sequence, budget)?.into_iter().cycle().take(length).collect()))
        }
        _ => Err(format!("'{symbol}' does not work on {} and {}", left.describe(), right.describe())),
    }
}

/// The items of a sequence, without the copies that [`Value::as_from_yaml`] makes.
fn stored_items(sequence: &Value, budget: &Budget) -> Result<Vec<Value>> {
    match sequence {
        Value::List(list) => budget.spend(sequence.len()?).map(|()| list.items.borrow().clone()),
        _ => sequence.items(budget),
    }
}

/// A sequence of the type of `model`.
fn like(model: &Value, items: Vec<Value>) -> Value {
    match model {
        Value::Text(_) => items.iter().flat_map(Value::text).collect::<String>().into(),
        Value::Tuple(_) => Value::Tuple(items.into()),
        Value::Range(_) => Value::Range(items.into()),
        _ => Value::list(items),
    }
}

fn on_ints(symbol: &str, a: i128, b: i128) -> Result<Value> {
    // Python rounds a quotient down, so a remainder has the sign of the divisor.
    let is_rounded_up = a.checked_rem(b).is_some_and(|rest| rest != 0 && (rest < 0) != (b < 0));
    let small = u32::try_from(b).ok();
    checked(match symbol {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "//" | "%" if b == 0 => return Err(DIVISION_BY_ZERO.into()),
        "//" => a.checked_div(b).map(|quotient| quotient - i128::from(is_rounded_up)),
        "%" => a.checked_rem(b).map(|rest| if is_rounded_up { rest + b } else { rest }),
        "**" if b < 0 => return on_floats(symbol, a as f64, b as f64),
        "**" => small.and_then(|power| a.checked_pow(power)),
        "<<" | ">>" if b < 0 => return Err("it shifts by a negative count".into()),
        "<<" => small.and_then(|shift| a.checked_mul(2_i128.checked_pow(shift)?)),
        ">>" => Some(a >> b.min(127)),
        "&" => Some(a & b),
        "|" => Some(a | b),
        _ => Some(a ^ b),
    })
}

fn on_floats(symbol: &str, a: f64, b: f64) -> Result<Value> {
    let is_rounded_up = a % b != 0.0 && (a % b < 0.0) != (b < 0.0);
    Ok(Value::Float(match symbol {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" | "//" | "%" if b == 0.0 => return Err(DIVISION_BY_ZERO.into()),
        "/" => a / b,
        "%" if is_rounded_up => a % b + b,
        "%" => (a % b).copysign(b),
        "//" => match (a - a % b) / b - f64::from(is_rounded_up) {
            0.0 => 0.0_f64.copysign(a / b),
            quotient => quotient.floor() + if quotient - quotient.floor() > 0.5 { 1.0 } else { 0.0 },
        },
        "**" if a.is_finite() && b.is_finite() && !a.powf(b).is_finite() => {
            return Err(format!("{a:?} ** {b:?} is no finite real number"));
        }
        "**" => a.powf(b),
        _ => return Err(format!("'{symbol}' works only on whole numbers")),
    }))
}

pub(super) fn comparison(symbol: &str, left: &Value, right: &Value, budget: &Budget) -> Result<bool> {
    match symbol {
        "==" | "!=" => Ok(left.equals(right, budget)? == (symbol == "==")),
        "in" | "not in" => Ok(contains(right, left, budget)? == (symbol == "in")),
        "is" | "is not" => {
            let is_unique = |value: &Value| matches!(value, Value::None | Value::Bool(_) | Value::Function(_));
            if !is_unique(left) && !is_unique(right) {
                return unsupported("'is' with other than None, True, False or a type");
            }
            Ok((left.type_name() == right.type_name() && left.equals(right, budget)?) == (symbol == "is"))
        }
        _ => {
            let order = left.compare(right, budget)?;
            Ok(matches!(
                (symbol, order),
                ("<" | "<=", Some(Less)) | (">" | ">=", Some(Greater)) | ("<=" | ">=", Some(Equal))
            ))
        }
    }
}

fn contains(container: &Value, item: &Value, budget: &Budget) -> Result<bool> {
    match container {
        Value::Text(text) => budget.spend_on_text(text.len()).and(item.text()).map(|part| text.contains(part)),
        Value::Dict(dict) | Value::View(dict, "keys") => Ok(dict.position(item, budget)?.is_some()),
        _ => Ok(!positions(container, item, budget)?.is_empty()),
    }
}

/// Where `item` is in a sequence.
pub(super) fn positions(sequence: &Value, item: &Value, budget: &Budget) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for (index, other) in stored_items(sequence, budget)?.iter().enumerate() {
        found.extend(item.matches(other, budget)?.then_some(index));
    }
    Ok(found)
}

/// An index that may count from the end.
pub(super) fn offset(index: &Value, length: usize) -> Result<usize> {
    let index = index.int()?;
    let from_start = usize::try_from(if index < 0 { index + length as i128 } else { index });
    from_start.ok().filter(|at| *at < length).ok_or_else(|| format!("there is no item {index} among {length}"))
}

pub(super) fn index(container: &Value, key: &Value, budget: &Budget) -> Result<Value> {
    let (item, is_yaml) = match container {
        Value::Dict(dict) => match dict.get(key, budget)? {
            Some(item) => (item, dict.is_yaml),
            None => {
                let keys =
                    container.items(budget)?.iter().map(|key| key.to_text(budget)).collect::<Result<Vec<_>>>()?;
                return Err(unknown("key", &key.to_text(budget)?, keys.iter().map(String::as_str)));
            }
        },
        Value::List(list) => (list.items.borrow()[offset(key, container.len()?)?].clone(), list.is_yaml),
        Value::Tuple(items) | Value::Range(items) => (items[offset(key, items.len())?].clone(), false),
        Value::Text(_) => (container.items(budget)?.swap_remove(offset(key, container.len()?)?), false),
        _ => return Err(format!("{} takes no index", container.describe())),
    };
    if is_yaml { item.as_from_yaml(budget) } else { Ok(item) }
}

pub(super) fn slice(sequence: &Value, [start, stop, step]: [&Value; 3], budget: &Budget) -> Result<Value> {
    if !matches!(sequence, Value::Text(_) | Value::Tuple(_) | Value::List(_) | Value::Range(_)) {
        return Err(format!("{} cannot be sliced", sequence.describe()));
    }
    let items = stored_items(sequence, budget)?;
    let given = |bound: &Value| if matches!(bound, Value::None) { Ok(None) } else { bound.int().map(Some) };
    let (length, step) = (items.len() as i128, given(step)?.unwrap_or(1));
    let (first, last) = if step > 0 { (0, length) } else { (length - 1, -1) };
    let place = |at: i128| (if at < 0 { at + length } else { at }).clamp(first.min(last), first.max(last));
    let indices = range(given(start)?.map_or(first, place), given(stop)?.map_or(last, place), step, budget)?;
    let part = like(sequence, indices.into_iter().map(|at| items[at as usize].clone()).collect());
    if matches!(sequence, Value::List(list) if list.is_yaml) { part.as_from_yaml(budget) } else { Ok(part) }
}

pub(super) fn range(start: i128, stop: i128, step: i128, budget: &Budget) -> Result<Vec<i128>> {
    if step == 0 {
        return Err("a step cannot be zero".into());
    }
    let numbers = std::iter::successors(Some(start), |at| at.checked_add(step));
    let before_stop = numbers.take_while(|&at| if step > 0 { at < stop } else { at > stop });
    before_stop.map(|at| budget.spend(1).map(|()| at)).collect()
}
