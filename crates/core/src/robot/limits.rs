//! Completes the joint limits that the files give.

use super::{Joint, JointKind, Robot};

/// In radians or metres, and seconds.
const DEFAULT_LIMIT: f64 = 1.0;

/// Lowers a leader's velocity, acceleration and jerk limits to what its mimic joints allow. Makers often give a mimic
/// joint a wrong range, so a range that is exceeded only warns.
pub(crate) fn apply_mimic_limits(robot: &mut Robot) {
    for index in 0..robot.joints.len() {
        let Joint { mimic: Some(mimic), max_velocity, max_acceleration, max_jerk, lower, upper, .. } =
            robot.joints[index]
        else {
            continue;
        };
        let leader = &mut robot.joints[mimic.leader];
        let allowed = |limit: f64| Some(limit / mimic.multiplier.abs()).filter(|most| is_limit(*most));
        for (limit, own) in [(&mut leader.max_velocity, max_velocity), (&mut leader.max_acceleration, max_acceleration)]
        {
            let current = if is_limit(*limit) { *limit } else { DEFAULT_LIMIT };
            *limit = allowed(own).filter(|most| *most < current).unwrap_or(*limit);
        }
        leader.max_jerk = leader.max_jerk.into_iter().chain(max_jerk.and_then(allowed)).reduce(f64::min);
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

pub(crate) fn fill_defaults(robot: &mut Robot) {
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

pub(crate) fn is_limit(value: f64) -> bool {
    value.is_finite() && value >= 1e-9
}
