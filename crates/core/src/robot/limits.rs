//! Joint limits from MoveIt's `joint_limits.yaml`, and defaults for those that no file gives.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::{JointKind, Robot};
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
        let index = *robot.joint_index.get(&name).ok_or_else(|| robot.unknown_joint(&name))?;
        let joint = &mut robot.joints[index];
        let given = |switch: Option<bool>, value: Option<f64>| value.filter(|_| switch != Some(false));
        let acceleration = given(limits.has_acceleration_limits, limits.max_acceleration);
        // A trajectory has one limit for speeding up and slowing down, so the lower of the two holds.
        let deceleration = given(limits.has_deceleration_limits, limits.max_deceleration).map(f64::abs);
        let gentler = acceleration.into_iter().chain(deceleration).min_by(f64::total_cmp);
        for (limit, value) in [
            (&mut joint.max_velocity, given(limits.has_velocity_limits, limits.max_velocity)),
            (&mut joint.max_acceleration, gentler),
        ] {
            if let Some(value) = value.filter(|value| !is_limit(*value)) {
                return Err(format!("joint '{name}': the limit {value} must be positive and finite"));
            }
            *limit = value.unwrap_or(*limit);
        }
        let [lower, upper] = [limits.min_position, limits.max_position].map(|x| given(limits.has_position_limits, x));
        if lower.or(upper).is_some() {
            (joint.lower, joint.upper) = (lower.unwrap_or(joint.lower), upper.unwrap_or(joint.upper));
            if !(joint.lower.is_finite() && joint.upper.is_finite() && joint.lower <= joint.upper) {
                return Err(format!("joint '{name}': min_position and max_position must be finite, and in that order"));
            }
            if joint.kind == JointKind::Continuous {
                joint.kind = JointKind::Revolute;
            }
        }
        unused.extend(given(limits.has_effort_limits, limits.max_effort).map(|_| format!("max_effort of {name}")));
        unused.extend(given(limits.has_jerk_limits, limits.max_jerk).map(|_| format!("max_jerk of {name}")));
    }
    if !unused.is_empty() {
        robot.warnings.push(format!("{}: these settings are not applied: {}", path.display(), unused.join(", ")));
    }
    Ok(())
}

pub(super) fn fill_defaults(robot: &mut Robot) {
    let mut lacking = [Vec::new(), Vec::new()];
    for joint in &mut robot.joints {
        for (limit, names) in [&mut joint.max_velocity, &mut joint.max_acceleration].into_iter().zip(&mut lacking) {
            if !is_limit(*limit) {
                *limit = DEFAULT_LIMIT;
                names.extend((joint.kind != JointKind::Fixed && joint.mimic.is_none()).then_some(joint.name.as_str()));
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
    value.is_finite() && value > 0.0
}
