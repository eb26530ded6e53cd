//! Python's values, and how they compare.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use super::parser::Lambda;
use super::{Budget, Result, ScopeId, unsupported};

/// Up to here a float holds every whole number.
const LARGEST_EXACT: i128 = 1 << f64::MANTISSA_DIGITS;

#[derive(Clone)]
pub enum Value {
    None,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(Rc<str>),
    Tuple(Rc<[Value]>),
    List(Rc<List>),
    Dict(Rc<Dict>),
    Range(Rc<[Value]>),
    /// A dictionary's `keys`, `values` or `items`.
    View(Rc<Dict>, &'static str),
    /// What `map`, `zip` and generators give. It can be read once.
    Iterator(Rc<Cell<Option<Vec<Value>>>>),
    /// `math`, `python` or `xacro`.
    Module(&'static str),
    /// The properties of an include with `ns`.
    Namespace(ScopeId),
    Function(&'static str),
    Method(Rc<(Value, String)>),
    Lambda(Rc<Lambda>, ScopeId),
    /// A YAML date. It may be in a file, but nothing can be done with it.
    Date,
}

pub struct List {
    pub items: RefCell<Vec<Value>>,
    /// See [`Value::as_from_yaml`].
    pub is_yaml: bool,
}

#[derive(Default)]
pub struct Dict {
    /// In the order of insertion.
    pub entries: RefCell<Vec<(Value, Value)>>,
    /// See [`Value::as_from_yaml`].
    pub is_yaml: bool,
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl Value {
    pub fn list(items: Vec<Value>) -> Self {
        Self::List(Rc::new(List { items: items.into(), is_yaml: false }))
    }

    pub fn iterator(items: Vec<Value>) -> Self {
        Self::Iterator(Rc::new(Cell::new(Some(items))))
    }

    /// xacro hands out a shallow copy of each list and dictionary of a YAML file. Such a dictionary takes dotted keys.
    pub fn as_from_yaml(&self, budget: &Budget) -> Result<Self> {
        let copy = match self {
            Self::List(list) => Self::List(Rc::new(List { items: list.items.clone(), is_yaml: true })),
            Self::Dict(dict) => Self::Dict(Rc::new(Dict { entries: dict.entries.clone(), is_yaml: true })),
            other => return Ok(other.clone()),
        };
        budget.spend(copy.len()?).map(|()| copy)
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Self::None => "None",
            Self::Bool(_) => "bool",
            Self::Int(_) => "int",
            Self::Float(_) => "float",
            Self::Text(_) => "str",
            Self::Tuple(_) => "tuple",
            Self::List(_) => "list",
            Self::Dict(_) => "dict",
            Self::Range(_) => "range",
            Self::View(..) => "dictionary view",
            Self::Iterator(_) => "iterator",
            Self::Module(_) | Self::Namespace(_) => "namespace",
            Self::Function(_) | Self::Method(_) | Self::Lambda(..) => "function",
            Self::Date => "date",
        }
    }

    /// For error messages.
    pub fn describe(&self) -> String {
        match self {
            Self::None => "None".into(),
            Self::Text(text) => format!("the text '{text:.60}'"),
            Self::Bool(_) | Self::Int(_) | Self::Float(_) => self.repr(&Budget::default()).unwrap_or_default(),
            _ => format!("a value of type {}", self.type_name()),
        }
    }

    pub fn is_true(&self) -> Result<bool> {
        Ok(match self {
            Self::None => false,
            Self::Bool(_) | Self::Int(_) | Self::Float(_) => self.float()? != 0.0,
            Self::Text(text) => !text.is_empty(),
            Self::Tuple(_) | Self::List(_) | Self::Dict(_) | Self::Range(_) | Self::View(..) => self.len()? > 0,
            Self::Namespace(_) => return unsupported("a namespace as a condition"),
            _ => true,
        })
    }

    pub fn as_int(&self) -> Option<i128> {
        match *self {
            Self::Bool(value) => Some(value.into()),
            Self::Int(value) => Some(value),
            _ => None,
        }
    }

    pub fn int(&self) -> Result<i128> {
        self.as_int().ok_or_else(|| format!("{} is not a whole number", self.describe()))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Bool(_) | Self::Int(_) | Self::Float(_))
    }

    pub fn float(&self) -> Result<f64> {
        match *self {
            Self::Float(value) => Ok(value),
            _ => self.as_int().map(|value| value as f64).ok_or_else(|| format!("{} is not a number", self.describe())),
        }
    }

    /// For where Python does not round a whole number before it uses it.
    pub fn exact_float(&self) -> Result<f64> {
        match self.as_int() {
            Some(value) if !(-LARGEST_EXACT..=LARGEST_EXACT).contains(&value) => {
                unsupported(format!("the number {value} here"))
            }
            _ => self.float(),
        }
    }

    pub fn text(&self) -> Result<&str> {
        if let Self::Text(text) = self { Ok(text) } else { Err(format!("{} is not text", self.describe())) }
    }

    pub fn len(&self) -> Result<usize> {
        match self {
            Self::Text(text) => Ok(text.chars().count()),
            Self::Tuple(items) | Self::Range(items) => Ok(items.len()),
            Self::List(list) => Ok(list.items.borrow().len()),
            Self::Dict(dict) | Self::View(dict, _) => Ok(dict.entries.borrow().len()),
            _ => Err(format!("{} has no length", self.describe())),
        }
    }

    /// What a `for` runs through.
    pub fn items(&self, budget: &Budget) -> Result<Vec<Value>> {
        budget.spend(self.len().unwrap_or(0))?;
        let entries = |dict: &Dict| dict.entries.borrow().clone().into_iter();
        Ok(match self {
            Self::Text(text) => text.chars().map(|letter| String::from(letter).into()).collect(),
            Self::Tuple(items) | Self::Range(items) => items.to_vec(),
            Self::List(list) if list.is_yaml => {
                list.items.borrow().iter().map(|item| item.as_from_yaml(budget)).collect::<Result<_>>()?
            }
            Self::List(list) => list.items.borrow().clone(),
            Self::Dict(dict) | Self::View(dict, "keys") => entries(dict).map(|(key, _)| key).collect(),
            Self::View(dict, "values") => entries(dict).map(|(_, value)| value).collect(),
            Self::View(dict, _) => entries(dict).map(|(key, value)| Self::Tuple([key, value].into())).collect(),
            Self::Iterator(items) => items.take().map_or_else(|| unsupported("reading an iterator twice"), Ok)?,
            _ => return Err(format!("{} has no items", self.describe())),
        })
    }

    /// `==`.
    pub fn equals(&self, other: &Self, budget: &Budget) -> Result<bool> {
        let is_plain = |value: &Self| {
            value.is_number()
                || matches!(value, Self::None | Self::Text(_) | Self::Tuple(_) | Self::List(_) | Self::Dict(_))
        };
        budget.nested(|| match (self, other) {
            (Self::None, Self::None) => Ok(true),
            (Self::Text(a), Self::Text(b)) => budget.spend_on_text(a.len().min(b.len())).map(|()| a == b),
            (Self::Function(a), Self::Function(b)) => Ok(a == b),
            (Self::Tuple(_), Self::Tuple(_)) | (Self::List(_), Self::List(_)) => {
                Ok(self.len()? == other.len()? && self.first_difference(other, budget)?.is_none())
            }
            (Self::Dict(a), Self::Dict(b)) => {
                let mut is_equal = self.len()? == other.len()?;
                for (key, value) in a.entries.borrow().iter() {
                    is_equal =
                        is_equal && b.get(key, budget)?.map_or(Ok(false), |found| value.matches(&found, budget))?;
                }
                Ok(is_equal)
            }
            _ if self.is_number() && other.is_number() => Ok(self.compare(other, budget)? == Some(Ordering::Equal)),
            _ if is_plain(self) && is_plain(other) => Ok(false),
            _ => unsupported(format!("comparing {} with {}", self.describe(), other.describe())),
        })
    }

    /// Equality of the items of containers. There Python asks first whether two are one object, which only NaN shows.
    pub fn matches(&self, other: &Self, budget: &Budget) -> Result<bool> {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) if a.is_nan() && b.is_nan() => unsupported("comparing items that are NaN"),
            _ => self.equals(other, budget),
        }
    }

    fn first_difference(&self, other: &Self, budget: &Budget) -> Result<Option<[Self; 2]>> {
        for (a, b) in self.items(budget)?.into_iter().zip(other.items(budget)?) {
            if !a.matches(&b, budget)? {
                return Ok(Some([a, b]));
            }
        }
        Ok(None)
    }

    /// The order for `<` and its kin; `None` with NaN.
    pub fn compare(&self, other: &Self, budget: &Budget) -> Result<Option<Ordering>> {
        if let (Some(a), Some(b)) = (self.as_int(), other.as_int()) {
            return Ok(Some(a.cmp(&b)));
        }
        budget.nested(|| match (self, other) {
            (Self::Text(a), Self::Text(b)) => budget.spend_on_text(a.len().min(b.len())).map(|()| Some(a.cmp(b))),
            (Self::Tuple(_), Self::Tuple(_)) | (Self::List(_), Self::List(_)) => {
                match self.first_difference(other, budget)? {
                    Some([a, b]) => a.compare(&b, budget),
                    None => Ok(Some(self.len()?.cmp(&other.len()?))),
                }
            }
            _ if self.is_number() && other.is_number() => Ok(self.exact_float()?.partial_cmp(&other.exact_float()?)),
            _ => Err(format!("{} and {} have no order", self.describe(), other.describe())),
        })
    }

    fn check_key(&self, budget: &Budget) -> Result<()> {
        match self {
            Self::Tuple(items) => budget.nested(|| items.iter().try_for_each(|item| item.check_key(budget))),
            Self::None | Self::Bool(_) | Self::Int(_) | Self::Float(_) | Self::Text(_) => Ok(()),
            _ => Err(format!("{} cannot be a key", self.describe())),
        }
    }
}

impl Dict {
    pub fn position(&self, key: &Value, budget: &Budget) -> Result<Option<usize>> {
        let entries = self.entries.borrow();
        if let Value::Text(text) = key {
            budget.spend_on_text(entries.len().saturating_mul(1 + text.len() / 16))?;
            return Ok(entries.iter().position(|(other, _)| matches!(other, Value::Text(other) if other == text)));
        }
        key.check_key(budget)?;
        for (index, (other, _)) in entries.iter().enumerate() {
            if key.matches(other, budget)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    pub fn get(&self, key: &Value, budget: &Budget) -> Result<Option<Value>> {
        Ok(self.position(key, budget)?.map(|index| self.entries.borrow()[index].1.clone()))
    }

    pub fn insert(&self, key: Value, value: Value, budget: &Budget) -> Result<()> {
        match self.position(&key, budget)? {
            Some(index) => self.entries.borrow_mut()[index].1 = value,
            None => self.entries.borrow_mut().push((key, value)),
        }
        Ok(())
    }
}
