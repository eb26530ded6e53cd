//! The ROS parameters that `MoveItConfigsBuilder` makes of a config package's controllers, sensors and Cartesian limits.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Status};
use crate::formats::text::read_text;
use crate::formats::text::yaml_tree::{self, Content, Node};
use crate::text::in_file;

pub enum ConfigValue {
    Flag(bool),
    Number(f64),
    Text(String),
    Texts(Vec<String>),
}

/// The parameters by their dotted names. `package` is the package's folder.
pub fn read_parameters(package: &Path) -> Result<BTreeMap<String, ConfigValue>, Error> {
    let (config, mut values) = (package.join("config"), BTreeMap::new());
    for (path, prefix) in [
        (controllers_file(&config), ""),
        (config.join("sensors_3d.yaml"), ""),
        (config.join("pilz_cartesian_limits.yaml"), "robot_description_planning"),
    ] {
        if path.exists() {
            let root = read_text(&path).and_then(|text| yaml_tree::parse(&text));
            root.and_then(|root| flatten(prefix, &root, &mut values)).map_err(in_file(Status::InvalidRobot, &path))?;
        }
    }
    Ok(values)
}

/// The one with MoveIt's name, or else the only one that ends as the builder expects.
fn controllers_file(config: &Path) -> PathBuf {
    let named = ["moveit", "moveit2"].map(|name| config.join(format!("{name}_controllers.yaml")));
    let files = config.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let found: Vec<_> = files.filter(|path| path.to_string_lossy().ends_with("_controllers.yaml")).collect();
    let only = found.first().filter(|_| found.len() == 1);
    named.iter().find(|path| path.exists()).or(only).unwrap_or(&named[0]).clone()
}

fn flatten(name: &str, node: &Node, values: &mut BTreeMap<String, ConfigValue>) -> Result<(), String> {
    let value = match &node.content {
        _ if node.is_null() => return Ok(()),
        Content::Scalar { tag: Some(tag), .. } => return Err(node.at(format!("the tag {tag} is not supported"))),
        Content::Scalar { text, is_plain: false, .. } => ConfigValue::Text(text.clone()),
        Content::Scalar { text, .. } => match (text.to_lowercase().as_str(), text.parse()) {
            ("true" | "yes" | "on", _) => ConfigValue::Flag(true),
            ("false" | "no" | "off", _) => ConfigValue::Flag(false),
            (_, Ok(number)) => ConfigValue::Number(number),
            _ => ConfigValue::Text(text.clone()),
        },
        Content::Sequence(items) => {
            let mut texts = Vec::new();
            for (index, item) in items.iter().enumerate() {
                // ROS 1's sensors_3d.yaml lists each sensor's settings where ROS 2's lists its name.
                texts.push(item.text().map_or_else(|| format!("{name}_{index}"), String::from));
                if item.text().is_none() {
                    flatten(&texts[index], item, values)?;
                }
            }
            ConfigValue::Texts(texts)
        }
        Content::Mapping(_) => {
            for (key, value) in node.entries()? {
                let key = key.text().ok_or_else(|| key.at("a key must be a name"))?;
                flatten(format!("{name}.{key}").trim_start_matches('.'), value, values)?;
            }
            return Ok(());
        }
    };
    values.insert(name.into(), value);
    Ok(())
}
