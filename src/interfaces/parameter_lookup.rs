//! Finds a parameter wherever a MoveIt user may have put it.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use hindsight_core::moveit::ConfigValue;
use rclrs::{Node, NodeState, ParameterValue};
use tracing::warn;

use crate::lock;

/// A parameter's value if it is set, and the handle that keeps it declared.
type Found = Option<(ParameterValue, Box<dyn Any + Send>)>;

/// Looks under the node's name, then under `move_group`, then in the files of the MoveIt config package.
#[derive(Clone)]
pub struct ParameterLookup {
    /// Weak, since a node that another thread destroys while the process exits crashes DDS.
    node: Weak<NodeState>,
    /// A second node named `move_group`. rclrs gives a node only the parameters under its own name.
    move_group: Weak<NodeState>,
    config: Arc<OnceLock<BTreeMap<String, ConfigValue>>>,
    found: Arc<Mutex<BTreeMap<String, Found>>>,
}

impl ParameterLookup {
    pub(crate) fn new(node: &Node, move_group: Option<&Node>) -> Self {
        let move_group = move_group.map(Arc::downgrade).unwrap_or_default();
        Self { node: Arc::downgrade(node), move_group, config: Arc::default(), found: Arc::default() }
    }

    pub(crate) fn set_config(&self, values: BTreeMap<String, ConfigValue>) {
        self.config.get_or_init(|| values);
    }

    /// What was set for a parameter that is not declared yet.
    pub(crate) fn given(&self, name: &str) -> Option<ParameterValue> {
        // Dropping the handle undeclares the parameter again.
        let read =
            |node: &Weak<NodeState>| node.upgrade()?.declare_parameter::<ParameterValue>(name).optional().ok()?.get();
        let (own, other) = (read(&self.node), read(&self.move_group));
        if own.is_some() && other.is_some() && own != other {
            warn!("Parameter '{name}' has another value for move_group, which is not used; set it in one place");
        }
        own.or(other)
    }

    /// One of MoveIt's parameters. If it is set, it is declared on `move_group` for clients to read.
    pub fn get(&self, name: &str) -> Option<ParameterValue> {
        let find = || {
            let value = self.given(name).or_else(|| self.config.get()?.get(name).map(parameter_value))?;
            Some((value.clone(), self.show(name, value)))
        };
        lock(&self.found).entry(name.into()).or_insert_with(find).as_ref().map(|(value, _)| value.clone())
    }

    /// Declares a parameter on `move_group` for as long as the returned handle lives, unless it is declared already.
    pub fn show(&self, name: &str, value: ParameterValue) -> Box<dyn Any + Send> {
        let node = self.move_group.upgrade().or_else(|| self.node.upgrade());
        Box::new(node.and_then(|node| node.declare_parameter(name).default(value).ignore_override().read_only().ok()))
    }

    fn typed<T>(
        &self,
        name: &str,
        kind: &str,
        read: impl FnOnce(ParameterValue) -> Option<T>,
    ) -> Result<Option<T>, String> {
        self.get(name).map(|value| read(value).ok_or_else(|| format!("parameter '{name}' must be {kind}"))).transpose()
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>, String> {
        self.typed(name, "true or false", |value| value.try_into().ok())
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>, String> {
        self.typed(name, "a finite number", |value| match value {
            ParameterValue::Double(number) if number.is_finite() => Some(number),
            ParameterValue::Integer(number) => Some(number as f64),
            _ => None,
        })
    }

    /// A number that cannot be negative.
    pub fn amount(&self, name: &str) -> Result<Option<f64>, String> {
        match self.number(name)? {
            Some(number) if number < 0.0 => Err(format!("parameter '{name}' must not be negative")),
            number => Ok(number),
        }
    }

    pub fn text(&self, name: &str) -> Result<Option<String>, String> {
        self.typed(name, "a string", |value| Some(Arc::<str>::try_from(value).ok()?.to_string()))
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>, String> {
        let texts = self.typed(name, "a list of strings", |value| Arc::<[Arc<str>]>::try_from(value).ok())?;
        Ok(texts.iter().flat_map(|texts| texts.iter()).map(ToString::to_string).collect())
    }
}

fn parameter_value(value: &ConfigValue) -> ParameterValue {
    match value {
        ConfigValue::Flag(flag) => ParameterValue::Bool(*flag),
        ConfigValue::Number(number) => ParameterValue::Double(*number),
        ConfigValue::Text(text) => ParameterValue::String(text.as_str().into()),
        ConfigValue::Texts(texts) => {
            ParameterValue::StringArray(texts.iter().map(|text| text.as_str().into()).collect())
        }
    }
}
