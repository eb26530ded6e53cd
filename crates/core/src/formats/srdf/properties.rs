//! An SRDF's `joint_property` tags: what a joint's motion costs, and how a base drives.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use roxmltree::Node;

use crate::formats::text::xml::{at, attribute, children, numbers};
use crate::robot::{JointKind, MotionModel, Robot};
use crate::text::{near_miss, unknown};

const NAMES: [&str; 4] = ["distance_weight", "angular_distance_weight", "motion_model", "turning_radius"];
const MODELS: [&str; 3] = ["holonomic", "reeds_shepp", "diff_drive"];
const WEIGHTS: RangeInclusive<f64> = 1e-3..=1e3;
const RADII: RangeInclusive<f64> = 1e-2..=1e2;

/// Adds to `unused` what is given but has no effect.
pub(super) fn apply(robot: &mut Robot, root: Node<'_, '_>, unused: &mut BTreeSet<String>) -> Result<(), String> {
    let mut joints = BTreeMap::<_, BTreeMap<_, _>>::new();
    for node in children(root, "joint_property") {
        let (joint, name) = (attribute(node, "joint_name")?, attribute(node, "property_name")?);
        if let Some(near) = near_miss(name, NAMES.into_iter()).filter(|near| *near != name) {
            return Err(at(node, format!("there is no property '{name}' (did you mean '{near}'?)")));
        }
        let earlier = joints.entry(joint).or_default().insert(name, node);
        unused.extend(earlier.map(|_| format!("the first of two properties '{name}' of joint '{joint}'")));
    }
    for (name, mut properties) in joints {
        let multi_axis = robot.multi_axis.iter().position(|joint| joint.name == name);
        let axes = multi_axis.map(|index| robot.links[robot.multi_axis[index].child].axes.clone());
        let Some(axes) = axes.or_else(|| robot.joint_index.get(name).map(|&index| index..index + 1)) else {
            // If a misspelt name were ignored, a car would be planned as if it could move sideways.
            if let Some(&node) = properties.get("motion_model") {
                let valid = robot.multi_axis.iter().map(|joint| joint.name.as_str());
                return Err(at(node, unknown("planar joint", name, valid)));
            }
            unused.insert(format!("the properties of the unknown joint '{name}'"));
            continue;
        };
        let model = motion_model(&mut properties, axes.len() == 3)?;
        let mut weight = |name| properties.remove(name).map_or(Ok(1.0), |node| within(node, WEIGHTS));
        let turns_freely = multi_axis.is_some() && !matches!(model, MotionModel::Car { .. });
        let whole = weight("distance_weight")?;
        let angular = if turns_freely { weight("angular_distance_weight")? } else { 1.0 };
        for axis in &mut robot.joints[axes] {
            axis.weight *= (whole * if axis.kind == JointKind::Prismatic { 1.0 } else { angular }) as f32;
        }
        multi_axis.inspect(|&index| robot.multi_axis[index].motion_model = model);
        unused.extend(properties.keys().map(|property| format!("the property '{property}' of joint '{name}'")));
    }
    Ok(())
}

fn motion_model(properties: &mut BTreeMap<&str, Node<'_, '_>>, is_planar: bool) -> Result<MotionModel, String> {
    let (model, radius) = (properties.remove("motion_model"), properties.remove("turning_radius"));
    let Some(node) = model.or(radius) else { return Ok(MotionModel::Holonomic) };
    match (model.map_or(Ok("holonomic"), |node| attribute(node, "value"))?, radius) {
        (name, _) if !MODELS.contains(&name) => Err(at(node, unknown("motion model", name, MODELS.into_iter()))),
        ("holonomic", None) => Ok(MotionModel::Holonomic),
        _ if !is_planar => Err(at(node, "only a planar joint can drive")),
        ("diff_drive", None) => Ok(MotionModel::Differential),
        ("reeds_shepp", Some(radius)) => Ok(MotionModel::Car { radius: within(radius, RADII)? }),
        _ => Err(at(node, "a car needs both the motion_model 'reeds_shepp' and a turning_radius")),
    }
}

fn within(node: Node<'_, '_>, range: RangeInclusive<f64>) -> Result<f64, String> {
    let value = numbers(node, attribute(node, "value")?, 1)?[0];
    let fault = || at(node, format!("the value is {value}; it must be from {} to {}", range.start(), range.end()));
    range.contains(&value).then_some(value).ok_or_else(fault)
}

/// Whether a group's `<metric>` is the max metric.
pub(super) fn has_max_metric(group: Node<'_, '_>) -> Result<bool, String> {
    let Some(node) = children(group, "metric").last() else { return Ok(false) };
    match attribute(node, "type")? {
        "euclidean" => Ok(false),
        "max" => Ok(true),
        other => Err(at(node, unknown("metric", other, ["euclidean", "max"].into_iter()))),
    }
}
