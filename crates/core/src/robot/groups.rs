//! Makes planning groups out of joints.

use std::collections::{BTreeMap, HashSet};

use super::{Group, Joint, JointKind, Robot};
use crate::text::unknown;

/// The joints that a plan may not move, though they are not fixed in their files.
pub(super) struct JointRoles {
    /// Floating, planar and spherical joints, virtual ones included.
    pub multi_axis: HashSet<String>,
    pub passive: HashSet<String>,
}

impl JointRoles {
    /// The group of those `members` that a plan can move.
    pub fn group(&self, robot: &Robot, name: &str, members: &[String]) -> Group {
        let mut joints: Vec<_> = members.iter().filter_map(|joint| robot.joint_index.get(joint).copied()).collect();
        joints.sort_unstable();
        joints.dedup();
        let tip = robot.links[joints.last().map_or(0, |last| last + 1)].name.clone();
        joints.retain(|&index| is_driven(&robot.joints[index]) && !self.passive.contains(&robot.joints[index].name));
        let refusal = match members.iter().find(|joint| self.multi_axis.contains(*joint)) {
            Some(joint) => Some(format!("its joint '{joint}' has several axes; use a group without it")),
            None => joints.is_empty().then(|| "it has no joint that can be moved".into()),
        };
        let joint_names = joints.iter().map(|&index| robot.joints[index].name.clone()).collect();
        Group { name: name.into(), joint_names, tip, states: BTreeMap::new(), joints, refusal }
    }
}

fn is_driven(joint: &Joint) -> bool {
    joint.kind != JointKind::Fixed && joint.mimic.is_none()
}

/// The joints from a link up to the root.
fn joints_above(robot: &Robot, link: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(link.checked_sub(1), |&joint| robot.joints[joint].parent.checked_sub(1))
}

/// The joints between two links.
pub(super) fn chain(robot: &Robot, base: &str, tip: &str) -> Result<Vec<String>, String> {
    let above = |name: &str| match robot.link_index.get(name) {
        Some(&link) => Ok(joints_above(robot, link).collect::<HashSet<_>>()),
        None => Err(unknown("link", name, robot.links.iter().map(|link| link.name.as_str()))),
    };
    Ok(above(base)?.symmetric_difference(&above(tip)?).map(|&joint| robot.joints[joint].name.clone()).collect())
}

/// The robot's driven joints, if they lie on one unbranched chain.
pub(super) fn only_chain(robot: &Robot) -> Option<Vec<String>> {
    let last = robot.joints.iter().rposition(is_driven)?;
    let on_chain = joints_above(robot, last + 1).map(|index| &robot.joints[index]).filter(|joint| is_driven(joint));
    let names: Vec<_> = on_chain.map(|joint| joint.name.clone()).collect();
    (names.len() == robot.joints.iter().filter(|joint| is_driven(joint)).count()).then_some(names)
}
