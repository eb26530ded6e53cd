//! Completes the joint limits that the files give.

use super::{Joint, JointKind, Robot};

/// In radians or metres, and seconds.
const DEFAULT_LIMIT: f64 = 1.0;

/// A mimic joint's top speed holds its leader back. Its range is too often sloppy to do the same, so that only warns.
pub(crate) fn heed_mimics(robot: &mut Robot) {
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
