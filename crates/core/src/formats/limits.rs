//! Joint limits from MoveIt's `joint_limits.yaml`.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::text::yaml_tree::{self, Content, Node, boolean};
use super::xacro::quantity;
use crate::robot::limits::is_limit;
use crate::robot::{Joint, JointKind, Robot};
use crate::text::near_miss;

const SCALING_KEYS: [&str; 2] = ["default_velocity_scaling_factor", "default_acceleration_scaling_factor"];

/// Each limit's key, and the key that switches it off.
const LIMIT_KEYS: [(&str, &str); 9] = [
    ("min_position", "has_position_limits"),
    ("max_position", "has_position_limits"),
    ("soft_lower_limit", "has_soft_limits"),
    ("soft_upper_limit", "has_soft_limits"),
    ("max_velocity", "has_velocity_limits"),
    ("max_acceleration", "has_acceleration_limits"),
    ("max_deceleration", "has_deceleration_limits"),
    ("max_jerk", "has_jerk_limits"),
    ("max_effort", "has_effort_limits"),
];

/// What a file holds that has no effect.
#[derive(Default)]
struct Unused {
    /// Each setting, with the joints that have it.
    settings: BTreeMap<String, Vec<String>>,
    absent_joints: Vec<String>,
}

/// `path` names the text in warnings.
pub(super) fn apply_text(robot: &mut Robot, text: &str, path: &Path) -> Result<(), String> {
    let (root, mut unused) = (yaml_tree::parse(text)?, Unused::default());
    let mut settings = keyed(&root)?;
    // A ROS parameter file nests them below a node's name, `ros__parameters` and `robot_description_planning`.
    while let Some((_, only)) =
        settings.first_key_value().filter(|(key, _)| settings.len() == 1 && **key != "joint_limits")
    {
        let Ok(inner) = keyed(only) else { break };
        settings = inner;
    }
    let joints = keyed(settings.remove("joint_limits").ok_or("it has no key 'joint_limits'")?)?;
    for (key, factor) in SCALING_KEYS.iter().zip(&mut robot.default_scaling) {
        *factor = settings.get(key).and_then(|node| number(node).ok()).filter(|factor| *factor > 0.0 && *factor <= 1.0);
        factor.inspect(|_| _ = settings.remove(key));
    }
    unused.settings.extend(settings.into_keys().map(|key| (key.into(), Vec::new())));

    for (&name, node) in &joints {
        // Limits for a planar or floating joint hold for each of its axes.
        let axes = robot.multi_axis_joint(name).map(|joint| robot.links[joint.child].axes.clone());
        let Some(indices) = axes.or_else(|| robot.joint_index.get(name).map(|&index| index..index + 1)) else {
            check_spelling(robot, name, &joints.keys().copied().collect())?;
            unused.absent_joints.push(name.into());
            continue;
        };
        let mut ignored = Vec::new();
        let limits = read_limits(node, &mut ignored).map_err(|why| format!("joint '{name}': {why}"))?;
        for joint in robot.joints[indices].iter_mut().filter(|joint| joint.kind != JointKind::Fixed) {
            apply(&limits, joint).map_err(|why| format!("joint '{name}': {why}"))?;
        }
        ignored.into_iter().for_each(|setting| unused.settings.entry(setting).or_default().push(name.into()));
    }
    robot.warnings.extend(unused.warnings().map(|warning| format!("{}: {warning}", path.display())));
    Ok(())
}

/// One file often serves a robot with and without its gripper. But a name that is near that of a joint which the file
/// leaves out is a typo, and that joint would lose its limits.
fn check_spelling(robot: &Robot, name: &str, named: &HashSet<&str>) -> Result<(), String> {
    let left_out = robot.joints.iter().filter(|joint| joint.kind != JointKind::Fixed && !named.contains(&*joint.name));
    match near_miss(name, left_out.map(|joint| joint.name.as_str())) {
        Some(near) => Err(format!("there is no joint '{name}' (did you mean '{near}'?)")),
        None => Ok(()),
    }
}

/// The limits of one joint that are switched on. What has no effect is added to `ignored`.
fn read_limits(node: &Node, ignored: &mut Vec<String>) -> Result<BTreeMap<&'static str, f64>, String> {
    let mut given = keyed(node)?;
    let known = || LIMIT_KEYS.iter().flat_map(|&(key, switch)| [key, switch]);
    given.retain(|key, value| !value.is_null() || known().all(|other| other != *key));
    let mut limits = BTreeMap::new();
    for (key, switch) in LIMIT_KEYS {
        let is_on = given.get(switch).map(|node| truth(node)).transpose()?;
        match (is_on, given.get(key).map(|node| number(node)).transpose()?) {
            (Some(true), None) if key.starts_with("max") && key != "max_position" => {
                ignored.push(format!("{switch} with no {key}"))
            }
            // MoveIt applies a range whatever its switch says.
            (Some(false), Some(value)) if key.ends_with("position") && value != 0.0 => {
                ignored.push(format!("{key} with {switch} false"));
            }
            (Some(false), _) | (_, None) => {}
            (_, Some(_)) if key == "max_effort" => ignored.push(key.into()),
            // Setup Assistant writes 0 for a limit that is not set.
            (None, Some(0.0)) if matches!(key, "max_velocity" | "max_acceleration" | "max_deceleration") => {
                ignored.push(format!("{key} 0"))
            }
            (_, Some(jerk)) if key == "max_jerk" && !is_limit(jerk) => ignored.push(format!("{key} {jerk}")),
            (_, Some(value)) => _ = limits.insert(key, value),
        }
    }
    for (key, value) in given.into_iter().filter(|(key, _)| known().all(|other| other != *key)) {
        // `has_jerk` is no typo of `max_jerk`, nor `min_velocity` of `max_velocity`.
        let prefix = ["has_", "min_", "max_"].into_iter().find(|prefix| key.starts_with(prefix)).unwrap_or_default();
        let meant = near_miss(key, known().filter(|other| other.starts_with(prefix)))
            .or_else(|| limit_meant_by(key).filter(|_| number(value).is_ok()));
        // With no space after its colon, a key takes in its value.
        match meant.or_else(|| known().find(|other| key.starts_with(&format!("{other}:")))) {
            Some(near) => return Err(value.at(format!("there is no key '{key}' (did you mean '{near}'?)"))),
            None => ignored.push(key.into()),
        }
    }
    Ok(limits)
}

/// The key of the limit that one such as `max_vel` or `speed_limit` tries to set.
fn limit_meant_by(key: &str) -> Option<&'static str> {
    let key = key.to_lowercase();
    let quantity = ["maximum", "max", "limits", "limit", "_"].iter().fold(key, |rest, word| rest.replace(word, ""));
    match &*quantity {
        "vel" | "velocity" | "speed" => Some("max_velocity"),
        "acc" | "accel" | "acceleration" => Some("max_acceleration"),
        "dec" | "decel" | "deceleration" => Some("max_deceleration"),
        "jerk" => Some("max_jerk"),
        "" | "pos" | "position" | "upper" => Some("max_position"),
        "min" | "minpos" | "lower" => Some("min_position"),
        _ => None,
    }
}

fn apply(limits: &BTreeMap<&str, f64>, joint: &mut Joint) -> Result<(), String> {
    let get = |key: &str| limits.get(key).copied();
    // A trajectory has one limit for speeding up and slowing down, so the lower of the two holds.
    let acceleration =
        get("max_acceleration").into_iter().chain(get("max_deceleration").map(f64::abs)).min_by(f64::total_cmp);
    for (limit, value) in [(&mut joint.max_velocity, get("max_velocity")), (&mut joint.max_acceleration, acceleration)]
    {
        if let Some(value) = value.filter(|value| !is_limit(*value)) {
            return Err(format!("the limit {value} must be positive and finite"));
        }
        *limit = value.unwrap_or(*limit);
    }
    joint.max_jerk = get("max_jerk").or(joint.max_jerk);
    let (lower, upper) = (get("min_position"), get("max_position"));
    if lower.or(upper).is_some() {
        (joint.lower, joint.upper) = (lower.unwrap_or(joint.lower), upper.unwrap_or(joint.upper));
        if !(joint.lower.is_finite() && joint.upper.is_finite() && joint.lower <= joint.upper) {
            return Err("min_position and max_position must be finite, and in that order".into());
        }
        if joint.kind == JointKind::Continuous {
            joint.kind = JointKind::Revolute;
        }
    }
    joint.soft = [get("soft_lower_limit").unwrap_or(joint.soft[0]), get("soft_upper_limit").unwrap_or(joint.soft[1])];
    if joint.soft[0] < joint.soft[1] { Ok(()) } else { Err("soft_lower_limit must be below soft_upper_limit".into()) }
}

fn keyed(node: &Node) -> Result<BTreeMap<&str, &Node>, String> {
    if let Some(key) = node.repeated_keys().first() {
        return Err(key.at(format!("the key '{}' is given twice; keep one", key.text().unwrap_or_default())));
    }
    let entries = node.entries()?.into_iter();
    entries.map(|(key, value)| Ok((key.text().ok_or_else(|| key.at("a key must be a name"))?, value))).collect()
}

fn number(node: &Node) -> Result<f64, String> {
    let Content::Scalar { text, tag, .. } = &node.content else { return Err(node.at("a number should stand here")) };
    match tag.as_deref().filter(|tag| !tag.starts_with("!!")) {
        Some(unit) => quantity(unit, text).map_err(|why| node.at(why)),
        None => {
            text.to_lowercase().replace(".inf", "inf").replace(".nan", "nan").replace('_', "").trim().parse().map_err(
                |_| node.at(format!("'{text}' is not a number; write it as 1.5, or with a unit as !degrees 90")),
            )
        }
    }
}

fn truth(node: &Node) -> Result<bool, String> {
    node.text().and_then(|text| boolean(&text.to_lowercase())).ok_or_else(|| node.at("true or false should stand here"))
}

impl Unused {
    fn warnings(self) -> impl Iterator<Item = String> {
        let described = |(setting, joints): (String, Vec<String>)| match joints.is_empty() {
            true => setting,
            false => format!("{setting} (of {})", joints.join(", ")),
        };
        let settings: Vec<_> = self.settings.into_iter().map(described).collect();
        let lists =
            [("these settings are not applied", settings), ("the robot lacks these joints", self.absent_joints)];
        lists
            .into_iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(what, list)| format!("{what}: {}", list.join(", ")))
    }
}
