//! Joint limits from MoveIt's `joint_limits.yaml`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use crate::formats::text::read_yaml;
use crate::robot::limits::is_limit;
use crate::robot::{Joint, JointKind, Robot};

#[derive(Deserialize)]
struct LimitsFile {
    joint_limits: BTreeMap<String, Limits>,
    default_velocity_scaling_factor: Option<f64>,
    default_acceleration_scaling_factor: Option<f64>,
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
    let factors = [file.default_velocity_scaling_factor, file.default_acceleration_scaling_factor];
    robot.default_scaling = factors.map(|factor| factor.filter(|factor| *factor > 0.0 && *factor <= 1.0));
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
        joint.max_jerk = given(self.has_jerk_limits, self.max_jerk).filter(|jerk| is_limit(*jerk));
        Ok(())
    }
}
