//! Makes planning groups out of joints.

use std::collections::{BTreeMap, HashSet};

use super::{Group, Joint, JointKind, Robot};
use crate::text::unknown;

/// The joints that a plan may not move, though they are not fixed in their files.
pub(crate) struct JointRoles {
    /// Spherical joints, and virtual ones that are not at the root or of no known type.
    pub unsupported: HashSet<String>,
    pub passive: HashSet<String>,
}

impl JointRoles {
    /// The group of those `members` that a plan can move.
    pub fn group(&self, robot: &Robot, name: &str, members: &[String]) -> Group {
        let carried = |joint: &String| {
            robot.joint_index.get(joint).map(|index| index + 1).or_else(|| Some(robot.multi_axis_joint(joint)?.child))
        };
        let mut links: Vec<_> = members.iter().filter_map(|joint| Some((carried(joint)?, joint))).collect();
        links.retain(|(link, _)| *link < robot.links.len());
        links.sort_unstable();
        links.dedup_by_key(|(link, _)| *link);
        let tip = robot.links[links.last().map_or(0, |last| last.0)].name.clone();
        let active = links.iter().filter(|(_, joint)| !self.passive.contains(*joint));
        let joints = active.flat_map(|&(link, _)| robot.steps(link)).filter(|&index| is_driven(&robot.joints[index]));
        let joints: Vec<_> = joints.collect();
        let refusal = match members.iter().find(|joint| self.unsupported.contains(*joint)) {
            Some(joint) => Some(format!(
                "its joint '{joint}' is spherical, or virtual and not planar or floating at the root; leave it out"
            )),
            None => joints.is_empty().then(|| "it has no joint that can be moved".into()),
        };
        let joint_names = joints.iter().map(|&index| robot.joints[index].name.clone()).collect();
        Group { name: name.into(), joint_names, tip, states: BTreeMap::new(), joints, has_max_metric: false, refusal }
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
pub(crate) fn chain(robot: &Robot, base: &str, tip: &str) -> Result<Vec<String>, String> {
    let above = |name: &str| match robot.link_index.get(name) {
        Some(&link) => Ok(joints_above(robot, link).collect::<HashSet<_>>()),
        None => Err(unknown("link", name, robot.links.iter().map(|link| link.name.as_str()))),
    };
    Ok(above(base)?.symmetric_difference(&above(tip)?).map(|&joint| robot.joints[joint].name.clone()).collect())
}

/// The robot's driven joints, if they lie on one unbranched chain. If it has none, its one planar or floating joint.
pub(crate) fn only_chain(robot: &Robot) -> Option<Vec<String>> {
    let Some(last) = robot.joints().iter().rposition(is_driven) else {
        return if let [only] = &robot.multi_axis[..] { Some(vec![only.name.clone()]) } else { None };
    };
    let on_chain = joints_above(robot, last + 1).map(|index| &robot.joints[index]).filter(|joint| is_driven(joint));
    let names: Vec<_> = on_chain.map(|joint| joint.name.clone()).collect();
    (names.len() == robot.joints().iter().filter(|joint| is_driven(joint)).count()).then_some(names)
}
