//! Joint limits from MoveIt's `joint_limits.yaml`, and defaults for those that no file gives.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::{Joint, JointKind, Robot};
use crate::text::read_yaml;

/// In radians or metres, and seconds.
const DEFAULT_LIMIT: f64 = 1.0;

#[derive(Deserialize)]
struct LimitsFile {
    joint_limits: BTreeMap<String, Limits>,
    #[serde(flatten)]
    others: BTreeMap<String, serde::de::IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Limits {
    has_position_limits: Option<bool>,
    min_position: Option<f64>,
    max_position: Option<f64>,
    has_velocity_limits: Option<bool>,
    max_velocity: Option<f64>,
    has_acceleration_limits: Option<bool>,
    max_acceleration: Option<f64>,
    has_deceleration_limits: Option<bool>,
    max_deceleration: Option<f64>,
    has_effort_limits: Option<bool>,
    max_effort: Option<f64>,
    has_jerk_limits: Option<bool>,
    max_jerk: Option<f64>,
}

pub(super) fn apply_file(robot: &mut Robot, path: &Path) -> Result<(), String> {
    let file: LimitsFile = read_yaml(path)?;
    let mut unused: Vec<_> = file.others.into_keys().collect();
    for (name, limits) in file.joint_limits {
        // Limits for a planar or floating joint hold for each of its axes.
        let named = robot.multi_axis_joint(&name).map(|joint| robot.links[joint.child].axes.clone());
        let named = named.or_else(|| robot.joint_index.get(&name).map(|&index| index..index + 1));
        for index in named.ok_or_else(|| robot.unknown_joint(&name))? {
            limits.apply(&mut robot.joints[index], &mut unused)?;
        }
    }
    if !unused.is_empty() {
        robot.warnings.push(format!("{}: these settings are not applied: {}", path.display(), unused.join(", ")));
    }
    Ok(())
}

impl Limits {
    /// Adds to `unused` what is given but has no effect.
    fn apply(&self, joint: &mut Joint, unused: &mut Vec<String>) -> Result<(), String> {
        let name = &joint.name;
        let given = |switch: Option<bool>, value: Option<f64>| value.filter(|_| switch != Some(false));
        let acceleration = given(self.has_acceleration_limits, self.max_acceleration);
        // A trajectory has one limit for speeding up and slowing down, so the lower of the two holds.
        let deceleration = given(self.has_deceleration_limits, self.max_deceleration).map(f64::abs);
        let gentler = acceleration.into_iter().chain(deceleration).min_by(f64::total_cmp);
        for (limit, value) in [
            (&mut joint.max_velocity, given(self.has_velocity_limits, self.max_velocity)),
            (&mut joint.max_acceleration, gentler),
        ] {
            if let Some(value) = value.filter(|value| !is_limit(*value)) {
                return Err(format!("joint '{name}': the limit {value} must be positive and finite"));
            }
            *limit = value.unwrap_or(*limit);
        }
        let [lower, upper] = [self.min_position, self.max_position].map(|x| given(self.has_position_limits, x));
        if lower.or(upper).is_some() {
            (joint.lower, joint.upper) = (lower.unwrap_or(joint.lower), upper.unwrap_or(joint.upper));
            if !(joint.lower.is_finite() && joint.upper.is_finite() && joint.lower <= joint.upper) {
                return Err(format!("joint '{name}': min_position and max_position must be finite, and in that order"));
            }
            if joint.kind == JointKind::Continuous {
                joint.kind = JointKind::Revolute;
            }
        }
        unused.extend(given(self.has_effort_limits, self.max_effort).map(|_| format!("max_effort of {name}")));
        unused.extend(given(self.has_jerk_limits, self.max_jerk).map(|_| format!("max_jerk of {name}")));
        Ok(())
    }
}

/// A mimic joint's top speed holds its leader back. Its range is too often sloppy to do the same, so that only warns.
pub(super) fn heed_mimics(robot: &mut Robot) {
    for index in 0..robot.joints.len() {
        let Joint { mimic: Some(mimic), max_velocity, lower, upper, .. } = robot.joints[index] else { continue };
        let leader = &mut robot.joints[mimic.leader];
        let most = max_velocity / mimic.multiplier.abs();
        if is_limit(most) && (most < leader.max_velocity || !is_limit(leader.max_velocity) && most < DEFAULT_LIMIT) {
            leader.max_velocity = most;
        }
        let ends = [leader.lower, leader.upper].map(|end| mimic.multiplier * end + mimic.offset);
        let is_planned = robot.groups.iter().any(|group| group.joints.contains(&mimic.leader));
        if is_planned && ends.iter().any(|end| *end < lower - 1e-3 || *end > upper + 1e-3) {
            let [name, leader] = [index, mimic.leader].map(|joint| &robot.joints[joint].name);
            robot
                .warnings
                .push(format!("'{leader}' can take its mimic '{name}' outside that joint's limits; narrow its own"));
        }
    }
}

pub(super) fn fill_defaults(robot: &mut Robot) {
    let mut lacking = [Vec::new(), Vec::new()];
    let own = robot.joints().len();
    for (index, joint) in robot.joints.iter_mut().enumerate() {
        let matters = match index < own {
            true => joint.kind != JointKind::Fixed && joint.mimic.is_none(),
            false => robot.groups.iter().any(|group| group.joints.contains(&index)),
        };
        for (limit, names) in [&mut joint.max_velocity, &mut joint.max_acceleration].into_iter().zip(&mut lacking) {
            if !is_limit(*limit) {
                *limit = DEFAULT_LIMIT;
                names.extend(matters.then_some(joint.name.as_str()));
            }
        }
    }
    for (names, kind) in lacking.iter().zip(["velocity", "acceleration"]).filter(|(names, _)| !names.is_empty()) {
        let names = names.join(", ");
        robot
            .warnings
            .push(format!("no {kind} limit for {names}: using {DEFAULT_LIMIT}; set it in a joint_limits.yaml"));
    }
}

fn is_limit(value: f64) -> bool {
    value.is_finite() && value >= 1e-9
}
