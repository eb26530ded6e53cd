//! The names that xacro defines for every expression, and the functions behind them.

use std::cmp::Ordering;
use std::rc::Rc;

use super::evaluate::{Arguments, call};
use super::operators::{binary, checked, range};
use super::{Budget, Dict, Host, Result, Value, math, parse_float, parse_int, unsupported};

/// Of the `python` module. These are also global.
const COMMON: &str = "list dict map len str float int bool min max round sorted range";
const PYTHON: &str = "abs all any divmod enumerate filter isinstance ord repr reversed sum tuple type zip";
/// Of the `xacro` module. These are also global.
const FILES: &str = "load_yaml abs_filename dotify";
const XACRO: &str = "arg message warning error print_location fatal tokenize";

fn function(names: &'static str, name: &str) -> Option<Value> {
    names.split(' ').find(|known| *known == name).map(Value::Function)
}

pub fn global(name: &str) -> Option<Value> {
    let module = ["math", "python", "xacro"].into_iter().find(|known| *known == name).map(Value::Module);
    module.or_else(|| math::member(name)).or_else(|| function(COMMON, name)).or_else(|| function(FILES, name))
}

pub(super) fn member(module: &str, name: &str) -> Option<Value> {
    match module {
        "math" => math::member(name),
        "python" => function(COMMON, name).or_else(|| function(PYTHON, name)),
        _ => function(FILES, name).or_else(|| function(XACRO, name)),
    }
}

pub(super) fn call_function(name: &'static str, mut arguments: Arguments, host: &dyn Host) -> Result<Value> {
    let budget = host.budget();
    match name {
        "dict" => return new_dict(arguments, budget).map(|dict| Value::Dict(Rc::new(dict))),
        "min" | "max" | "sorted" => return ordered(name, arguments, host),
        "round" => arguments.place_keywords(&["number", "ndigits"], &[]),
        "enumerate" | "sum" => arguments.place_keywords(&["", "start"], &[]),
        "tokenize" => arguments.place_keywords(&["s", "sep", "skip_empty"], &[(1, ",; ".into())]),
        "message" | "warning" | "error" => _ = arguments.take("print_location"),
        _ => {}
    }
    let arguments = arguments.only_positional(name)?;
    let items = |value: &Value| value.items(budget);
    let truths = |value: &Value| items(value)?.iter().map(Value::is_true).collect::<Result<Vec<_>>>();
    let apply = |function: &Value, values: Vec<Value>| call(function, Arguments::positional(values), host);
    Ok(match (name, &arguments[..]) {
        _ if math::member(name).is_some() => math::call(name, &arguments)?,
        ("str", []) => "".into(),
        ("str", [value]) => value.to_text(budget)?.into(),
        ("repr", [value]) => value.repr(budget)?.into(),
        ("bool", [value]) => Value::Bool(value.is_true()?),
        ("int", [Value::Text(text)]) => {
            Value::Int(parse_int(text)?.ok_or_else(|| format!("'{text}' is no whole number"))?)
        }
        ("int", [number]) => Value::Int(math::to_int(number, f64::trunc)?),
        ("float", [Value::Text(text)]) => {
            Value::Float(parse_float(text).ok_or_else(|| format!("'{text}' is no number"))?)
        }
        ("float", [number]) => Value::Float(number.float()?),
        ("round", [number]) => math::round(number, &Value::None)?,
        ("round", [number, decimals]) => math::round(number, decimals)?,
        ("abs", [Value::Float(number)]) => Value::Float(number.abs()),
        ("abs", [number]) => checked(number.int()?.checked_abs())?,
        ("divmod", [a, b]) => Value::Tuple([binary("//", a, b, budget)?, binary("%", a, b, budget)?].into()),
        ("ord", [letter @ Value::Text(text)]) if letter.len()? == 1 => {
            Value::Int(text.chars().map(|c| c as i128).sum())
        }
        ("len", [value]) => Value::Int(value.len()? as i128),
        ("list", []) => Value::list(Vec::new()),
        ("list", [value]) => Value::list(items(value)?),
        ("tuple", [value]) => Value::Tuple(items(value)?.into()),
        ("all", [value]) => Value::Bool(!truths(value)?.contains(&false)),
        ("any", [value]) => Value::Bool(truths(value)?.contains(&true)),
        ("sum", [value, start @ ..]) if start.len() <= 1 && !matches!(start, [Value::Text(_)]) => {
            let start = start.first().cloned().unwrap_or(Value::Int(0));
            items(value)?.iter().try_fold(start, |sum, item| binary("+", &sum, item, budget))?
        }
        ("range", [_] | [_, _] | [_, _, _]) => {
            let bounds = arguments.iter().map(Value::int).collect::<Result<Vec<_>>>()?;
            let (start, stop) = if let [stop] = bounds[..] { (0, stop) } else { (bounds[0], bounds[1]) };
            Value::Range(
                range(start, stop, bounds.get(2).copied().unwrap_or(1), budget)?.into_iter().map(Value::Int).collect(),
            )
        }
        ("reversed", [value]) if value.len().is_ok() => Value::iterator(items(value)?.into_iter().rev().collect()),
        ("enumerate", [value, start @ ..]) if start.len() <= 1 => {
            let start = start.first().map_or(Ok(0), Value::int)?;
            let pair = |(item, index)| Ok(Value::Tuple([checked(start.checked_add(index))?, item].into()));
            Value::iterator(items(value)?.into_iter().zip(0..).map(pair).collect::<Result<_>>()?)
        }
        ("zip", columns) => Value::iterator(rows(columns, budget)?.map(|row| Value::Tuple(row.into())).collect()),
        ("map", [function, columns @ ..]) if !columns.is_empty() => {
            Value::iterator(rows(columns, budget)?.map(|row| apply(function, row)).collect::<Result<_>>()?)
        }
        ("filter", [function, value]) => {
            let mut kept = Vec::new();
            for item in items(value)? {
                let verdict =
                    if let Value::None = function { item.clone() } else { apply(function, vec![item.clone()])? };
                kept.extend(verdict.is_true()?.then_some(item));
            }
            Value::iterator(kept)
        }
        ("isinstance", [value, Value::Tuple(types)]) => Value::Bool(is_instance(value, types)?),
        ("isinstance", [value, kind]) => Value::Bool(is_instance(value, std::slice::from_ref(kind))?),
        ("type", [value @ (Value::Bool(_) | Value::Int(_) | Value::Float(_) | Value::Text(_) | Value::Tuple(_))]) => {
            Value::Function(value.type_name())
        }
        ("type", [Value::List(list)]) if !list.is_yaml => Value::Function("list"),
        ("type", [Value::Dict(dict)]) if !dict.is_yaml => Value::Function("dict"),
        ("dotify", [dict @ Value::Dict(_)]) => dict.as_from_yaml(budget)?,
        ("tokenize", [text, options @ ..]) if options.len() <= 2 => tokenize(text.text()?, options, budget)?,
        ("load_yaml" | "abs_filename" | "arg", [text]) => host.call(name, text.text()?)?,
        ("message" | "print_location", _) => "".into(),
        ("warning" | "error" | "fatal", words) => {
            let message = words.iter().map(|word| word.to_text(budget)).collect::<Result<Vec<_>>>()?.join(" ");
            if name == "fatal" { Err(message) } else { host.call("warning", &message) }?
        }
        _ => return Err(wrong_arguments(name, &arguments)),
    })
}

pub(super) fn wrong_arguments(name: &str, arguments: &[Value]) -> String {
    let described: Vec<_> = arguments.iter().map(Value::describe).collect();
    format!("{name}() is unknown, or does not take these arguments: [{}]", described.join(", "))
}

fn rows(columns: &[Value], budget: &Budget) -> Result<impl Iterator<Item = Vec<Value>>> {
    let columns = columns.iter().map(|column| column.items(budget)).collect::<Result<Vec<_>>>()?;
    let count = columns.iter().map(Vec::len).min().unwrap_or(0);
    Ok((0..count).map(move |row| columns.iter().map(|column| column[row].clone()).collect()))
}

fn is_instance(value: &Value, types: &[Value]) -> Result<bool> {
    types.iter().try_fold(false, |found, kind| match kind {
        Value::Function(name @ ("bool" | "int" | "float" | "str" | "tuple" | "list" | "range" | "dict"))
            if !matches!(value, Value::Module(_) | Value::Namespace(_)) =>
        {
            Ok(found || value.type_name() == *name || *name == "int" && matches!(value, Value::Bool(_)))
        }
        _ => unsupported(format!("isinstance() of {} and {}", value.describe(), kind.describe())),
    })
}

/// `dict(...)`.
pub(super) fn new_dict(arguments: Arguments, budget: &Budget) -> Result<Dict> {
    let dict = Dict::default();
    let pairs = match &arguments.values[..] {
        [] => Vec::new(),
        [Value::Dict(source)] => Value::View(source.clone(), "items").items(budget)?,
        [pairs] => pairs.items(budget)?,
        values => return Err(wrong_arguments("dict", values)),
    };
    for pair in pairs {
        let [key, value] = pair.items(budget)?.try_into().map_err(|_| "dict() takes pairs of a key and a value")?;
        dict.insert(key, value, budget)?;
    }
    for (key, value) in arguments.keywords {
        dict.insert(key.into(), value, budget)?;
    }
    Ok(dict)
}

/// `min`, `max` and `sorted`.
fn ordered(name: &str, mut arguments: Arguments, host: &dyn Host) -> Result<Value> {
    let budget = host.budget();
    let key = arguments.take("key").filter(|key| !matches!(key, Value::None));
    let option = (arguments.values.len() == 1)
        .then(|| arguments.take(if name == "sorted" { "reverse" } else { "default" }))
        .flatten();
    let items = match &arguments.only_positional(name)?[..] {
        [items] => items.items(budget)?,
        items if items.len() > 1 && name != "sorted" => items.to_vec(),
        items => return Err(wrong_arguments(name, items)),
    };
    let is_descending = name == "max" || name == "sorted" && option.as_ref().map_or(Ok(0), Value::int)? != 0;
    let before = if is_descending { Ordering::Greater } else { Ordering::Less };
    // Each item is put in its place by bisection, since a comparison can fail and the standard sorts do not allow that.
    let mut sorted: Vec<(Value, Value)> = Vec::new();
    for item in items {
        let rank =
            key.as_ref().map_or(Ok(item.clone()), |key| call(key, Arguments::positional(vec![item.clone()]), host))?;
        let (mut low, mut high) = (0, sorted.len());
        while low < high {
            let middle = low.midpoint(high);
            match rank.compare(&sorted[middle].0, budget)? {
                Some(order) if order == before => high = middle,
                Some(_) => low = middle + 1,
                None => return unsupported(format!("{name}() of NaN")),
            }
        }
        budget.spend((sorted.len() - low) / 16)?;
        sorted.insert(low, (rank, item));
        sorted.truncate(if name == "sorted" { usize::MAX } else { 1 });
    }
    let mut sorted = sorted.into_iter().map(|(_, item)| item);
    match name {
        "sorted" => Ok(Value::list(sorted.collect())),
        _ => sorted.next().or(option).ok_or_else(|| format!("{name}() has no items")),
    }
}

fn tokenize(text: &str, options: &[Value], budget: &Budget) -> Result<Value> {
    let separators = options.first().map_or(Ok(",; "), Value::text)?;
    let skips_empty = options.get(1).map_or(Ok(true), Value::is_true)?;
    // xacro puts the separators in a regular expression, where these mean something else.
    if separators.is_empty() || separators.contains(['\\', '[', ']', '^']) || separators.trim_matches('-').contains('-')
    {
        return unsupported(format!("tokenize() at '{separators}'"));
    }
    budget.spend(text.len().saturating_mul(1 + separators.len() / 16))?;
    let words = text.split(|letter| separators.contains(letter)).filter(|word| !(skips_empty && word.is_empty()));
    Ok(Value::list(words.map(Value::from).collect()))
}
