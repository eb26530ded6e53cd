//! The joint limits that MoveIt's launch files pass as the parameters `robot_description_planning.joint_limits.*`.

use hindsight_core::Robot;
use rclrs::ParameterValue;

use crate::interfaces::parameter_lookup::ParameterLookup;

/// rclrs cannot list the parameters that were set, so each is asked for.
const KEYS: [&str; 13] = [
    "has_position_limits",
    "min_position",
    "max_position",
    "has_velocity_limits",
    "max_velocity",
    "has_acceleration_limits",
    "max_acceleration",
    "has_deceleration_limits",
    "max_deceleration",
    "has_jerk_limits",
    "max_jerk",
    "has_effort_limits",
    "max_effort",
];

/// Those for the robot's joints as the text of a `joint_limits.yaml`, if there are any.
pub fn as_yaml(lookup: &ParameterLookup, robot: &Robot) -> Result<Option<String>, String> {
    let multi_axis = robot.multi_axis_joints().iter().map(|joint| &joint.name);
    let names: std::collections::BTreeSet<_> =
        robot.joints().iter().map(|joint| &joint.name).chain(multi_axis).collect();
    let mut text = String::new();
    for joint in names {
        let mut entries = Vec::new();
        for key in KEYS {
            let name = format!("robot_description_planning.joint_limits.{joint}.{key}");
            match lookup.get(&name) {
                Some(ParameterValue::Bool(flag)) => entries.push(format!("{key}: {flag}")),
                _ => entries.extend(lookup.number(&name)?.map(|number| format!("{key}: {number}"))),
            }
        }
        if !entries.is_empty() {
            text += &format!("  {joint:?}: {{{}}}\n", entries.join(", "));
        }
    }
    Ok((!text.is_empty()).then(|| format!("joint_limits:\n{text}")))
}
