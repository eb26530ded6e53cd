//! What follows a dot: members of modules, keys of YAML dictionaries, and the methods of text, lists and dictionaries.

use std::rc::Rc;

use super::builtins::{member, new_dict, wrong_arguments};
use super::evaluate::Arguments;
use super::format::zero_filled;
use super::operators::{index, offset, positions};
use super::value::List;
use super::{Budget, Dict, Host, Result, Value, unsupported};

/// In Python these hide a key or a property of the same name.
const DICT_MEMBERS: [&str; 11] =
    ["keys", "values", "items", "get", "pop", "update", "copy", "setdefault", "clear", "popitem", "fromkeys"];
const NAMESPACE_MEMBERS: [&str; 6] = ["parent", "root", "depth", "top", "unevaluated", "recursive"];

pub(super) fn attribute(owner: Value, name: &str, host: &dyn Host) -> Result<Value> {
    match &owner {
        Value::Module(module) => member(module, name).map_or_else(|| unsupported(format!("{module}.{name}")), Ok),
        Value::Namespace(_) if DICT_MEMBERS.contains(&name) || NAMESPACE_MEMBERS.contains(&name) => {
            Err(format!("ROS's xacro does not read '{name}' of a namespace as a property; rename it"))
        }
        Value::Namespace(scope) => host.lookup(*scope, name)?.ok_or_else(|| format!("the namespace has no '{name}'")),
        Value::Dict(dict) if dict.is_yaml && !DICT_MEMBERS.contains(&name) => {
            index(&owner, &name.into(), host.budget())
        }
        Value::Dict(_) if !DICT_MEMBERS.contains(&name) => {
            Err(format!("this dictionary takes no dot; write ['{name}']"))
        }
        Value::Text(_) | Value::List(_) | Value::Tuple(_) | Value::Dict(_) => {
            Ok(Value::Method(Rc::new((owner, name.into()))))
        }
        _ => Err(format!("{} has no '{name}'", owner.describe())),
    }
}

pub(super) fn call_method(owner: &Value, name: &str, mut arguments: Arguments, budget: &Budget) -> Result<Value> {
    if let (Value::Dict(dict), "update") = (owner, name) {
        let added = new_dict(arguments, budget)?.entries.into_inner();
        return added.into_iter().try_for_each(|(key, value)| dict.insert(key, value, budget)).map(|()| Value::None);
    }
    if matches!(name, "split" | "rsplit") {
        arguments.place_keywords(&["sep", "maxsplit"], &[(0, Value::None)]);
    }
    let arguments = arguments.only_positional(name)?;
    match (owner, name, &arguments[..]) {
        (Value::Text(text), ..) => of_text(text, name, &arguments, budget),
        (Value::Dict(dict), ..) => of_dict(dict, name, &arguments, budget),
        (_, "count", [item]) => Ok(Value::Int(positions(owner, item, budget)?.len() as i128)),
        (_, "index" | "remove", [item]) => {
            let at =
                *positions(owner, item, budget)?.first().ok_or_else(|| format!("{} is no item", item.describe()))?;
            match (owner, name) {
                (_, "index") => Ok(Value::Int(at as i128)),
                (Value::List(list), _) => of_list(list, "pop", &[Value::Int(at as i128)], budget).map(|_| Value::None),
                _ => Err("a tuple cannot be changed".into()),
            }
        }
        (Value::List(list), ..) => of_list(list, name, &arguments, budget),
        _ => Err(wrong_arguments(name, &arguments)),
    }
}

fn of_list(list: &List, name: &str, arguments: &[Value], budget: &Budget) -> Result<Value> {
    let length = list.items.borrow().len();
    budget.spend(if name == "copy" { length } else { length / 16 })?;
    match (name, arguments) {
        ("copy", []) => return Ok(Value::list(list.items.borrow().clone())),
        ("pop", []) => return list.items.borrow_mut().pop().ok_or_else(|| "the list is empty".into()),
        ("pop", [at]) => return Ok(list.items.borrow_mut().remove(offset(at, length)?)),
        ("append", [item]) => list.items.borrow_mut().push(item.clone()),
        ("extend", [more]) => more.items(budget).map(|more| list.items.borrow_mut().extend(more))?,
        ("reverse", []) => list.items.borrow_mut().reverse(),
        ("insert", [at, item]) => {
            let (at, length) = (at.int()?, length as i128);
            list.items
                .borrow_mut()
                .insert((if at < 0 { at + length } else { at }).clamp(0, length) as usize, item.clone());
        }
        _ => return Err(wrong_arguments(name, arguments)),
    }
    Ok(Value::None)
}

fn of_dict(dict: &Rc<Dict>, name: &str, arguments: &[Value], budget: &Budget) -> Result<Value> {
    let default = || arguments.get(1).cloned().unwrap_or(Value::None);
    Ok(match (name, arguments) {
        ("keys", []) => Value::View(dict.clone(), "keys"),
        ("values", []) => Value::View(dict.clone(), "values"),
        ("items", []) => Value::View(dict.clone(), "items"),
        ("copy", []) => Value::Dict(Rc::new(new_dict(Arguments::positional(vec![Value::Dict(dict.clone())]), budget)?)),
        ("get", [key] | [key, _]) => dict.get(key, budget)?.unwrap_or_else(default),
        ("setdefault", [key] | [key, _]) => {
            let value = dict.get(key, budget)?.unwrap_or_else(default);
            dict.insert(key.clone(), value.clone(), budget).map(|()| value)?
        }
        ("pop", [key] | [key, _]) => match dict.position(key, budget)? {
            Some(at) => dict.entries.borrow_mut().remove(at).1,
            None => arguments.get(1).cloned().ok_or_else(|| format!("{} is no key", key.describe()))?,
        },
        _ => return Err(wrong_arguments(name, arguments)),
    })
}

fn of_text(text: &str, name: &str, arguments: &[Value], budget: &Budget) -> Result<Value> {
    use Value::{Bool, Int, Text};
    budget.spend_on_text(text.len())?;
    let place = |found: Option<usize>| Int(found.map_or(-1, |byte| text[..byte].chars().count() as i128));
    let is_all = |test: fn(&u8) -> bool| Bool(!text.is_empty() && text.as_bytes().iter().all(test));
    Ok(match (name, arguments) {
        ("lower", []) => text.to_lowercase().into(),
        ("upper", []) => text.to_uppercase().into(),
        ("capitalize" | "title", []) if text.is_ascii() => {
            let word_ends = |letter: char| name == "title" && !letter.is_ascii_alphabetic();
            let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..].to_lowercase();
            text.split_inclusive(word_ends).map(capitalized).collect::<String>().into()
        }
        ("isdigit" | "isnumeric" | "isdecimal", []) if text.is_ascii() => is_all(u8::is_ascii_digit),
        ("isalpha", []) if text.is_ascii() => is_all(u8::is_ascii_alphabetic),
        ("isalnum", []) if text.is_ascii() => is_all(u8::is_ascii_alphanumeric),
        ("strip" | "lstrip" | "rstrip", [] | [Value::None | Text(_)]) => {
            let is_cut =
                |letter: char| if let [Text(cut)] = arguments { cut.contains(letter) } else { letter.is_whitespace() };
            let text = if name == "rstrip" { text } else { text.trim_start_matches(is_cut) };
            if name == "lstrip" { text } else { text.trim_end_matches(is_cut) }.into()
        }
        ("startswith" | "endswith", [ends @ (Text(_) | Value::Tuple(_))]) => {
            let ends = if let Value::Tuple(ends) = ends { ends } else { arguments };
            let has = |end: &str| if name == "startswith" { text.starts_with(end) } else { text.ends_with(end) };
            Bool(ends.iter().map(Value::text).collect::<Result<Vec<_>>>()?.into_iter().any(has))
        }
        ("removeprefix", [Text(part)]) => text.strip_prefix(&**part).unwrap_or(text).into(),
        ("removesuffix", [Text(part)]) => text.strip_suffix(&**part).unwrap_or(text).into(),
        ("find", [Text(part)]) => place(text.find(&**part)),
        ("rfind", [Text(part)]) => place(text.rfind(&**part)),
        ("index", [Text(part)]) => {
            place(Some(text.find(&**part).ok_or_else(|| format!("'{part}' is not in '{text}'"))?))
        }
        ("count", [Text(part)]) => Int(text.matches(&**part).count() as i128),
        ("replace", [Text(old), Text(new), count @ ..]) if count.len() <= 1 => {
            budget.spend_on_text(text.matches(&**old).count().saturating_mul(new.len()))?;
            text.replacen(&**old, new, most(count.first())?).into()
        }
        ("zfill", [width]) => {
            let width = most(Some(&Int(width.int()?.max(0))))?;
            budget.spend_on_text(width).map(|()| zero_filled(text, width))?.into()
        }
        ("join", [parts]) => {
            let parts = parts.items(budget)?;
            let parts = parts.iter().map(Value::text).collect::<Result<Vec<_>>>()?;
            budget.spend_on_text(parts.iter().map(|part| part.len() + text.len()).sum())?;
            parts.join(text).into()
        }
        ("split" | "rsplit", [] | [_] | [_, _]) => {
            budget.spend(text.len())?;
            let pieces = most(arguments.get(1))?.saturating_add(1);
            let words: Vec<_> = match arguments.first() {
                None | Some(Value::None) if pieces == usize::MAX => text.split_whitespace().collect(),
                Some(Text(separator)) if !separator.is_empty() => match name {
                    "split" => text.splitn(pieces, &**separator).collect(),
                    _ => text.rsplitn(pieces, &**separator).collect::<Vec<_>>().into_iter().rev().collect(),
                },
                _ => return Err(wrong_arguments(name, arguments)),
            };
            Value::list(words.into_iter().map(Value::from).collect())
        }
        _ => return Err(wrong_arguments(name, arguments)),
    })
}

/// A count, where a negative one or none means no limit.
fn most(count: Option<&Value>) -> Result<usize> {
    Ok(usize::try_from(count.map_or(Ok(-1), Value::int)?).unwrap_or(usize::MAX))
}
