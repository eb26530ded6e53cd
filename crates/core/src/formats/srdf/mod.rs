//! Adds an SRDF's groups, states and disabled pairs to a robot.

mod properties;

use std::collections::{BTreeSet, HashSet};

use roxmltree::Node;

use crate::formats::text::xml::{self, at, attribute, children, numbers};
use crate::geometry::{Pose, Vector};
use crate::robot::groups::{JointRoles, chain};
use crate::robot::{Group, JointKind, JointValues, Robot};
use crate::text::{check_count, unknown};

const MAX_GROUPS: usize = 256;

const TAGS: [&str; 10] = [
    "group",
    "group_state",
    "virtual_joint",
    "passive_joint",
    "joint_property",
    "disable_collisions",
    "enable_collisions",
    "disable_default_collisions",
    // These two have no bearing on a plan.
    "end_effector",
    "link_sphere_approximation",
];
const GROUP_TAGS: [&str; 6] = ["chain", "joint", "link", "group", "passive_joint", "metric"];

pub(super) fn apply(robot: &mut Robot, roles: &mut JointRoles, text: &str) -> Result<(), String> {
    let document = xml::parse(text)?;
    let root = xml::root(&document, "robot")?;
    let groups: Vec<_> = children(root, "group").collect();
    check_count("groups", groups.len(), MAX_GROUPS)?;
    let mut unused = xml::foreign_children(root, &TAGS)?;
    for &group in &groups {
        unused.extend(xml::foreign_children(group, &GROUP_TAGS)?);
    }
    let mut absent = BTreeSet::new();
    for joint in children(root, "virtual_joint") {
        add_virtual_joint(robot, roles, joint, &mut absent, &mut unused)?;
    }
    for joint in root.descendants().filter(|node| node.has_tag_name("passive_joint")) {
        let Some(name) = joint.attribute("name") else {
            unused.insert("a <passive_joint> with no name".into());
            continue;
        };
        let is_virtual = robot.virtual_joint.as_ref().is_some_and(|(own, _)| own == name);
        absent.extend((!robot.joint_index.contains_key(name) && !is_virtual).then_some(name));
        roles.passive.insert(name.into());
    }
    properties::apply(robot, root, &mut unused)?;
    robot.disabled_pairs = Some(disabled_pairs(robot, root, &mut absent)?);
    for &node in &groups {
        let name = attribute(node, "name")?;
        if robot.groups.iter().any(|group| group.name == name) {
            return Err(at(node, format!("two groups are named '{name}'")));
        }
        let group = match members(robot, node, &groups, &mut absent) {
            Ok(members) => roles.group(robot, name, &members),
            Err(why) => Group { refusal: Some(why), ..roles.group(robot, name, &[]) },
        };
        let root_link = Some(robot.links[0].name.as_str());
        let names_root = children(node, "link").any(|link| link.attribute("name") == root_link);
        if names_root && robot.links[0].axes.clone().any(|axis| !group.joints.contains(&axis)) {
            unused
                .insert(format!("the root link in group '{name}' (to move it, add its virtual <joint> to the group)"));
        }
        robot.groups.push(Group { has_max_metric: properties::has_max_metric(node)?, ..group });
    }
    for state in children(root, "group_state") {
        let (name, values) = (attribute(state, "name")?, values(robot, state, &mut absent)?);
        match robot.groups.iter_mut().find(|group| state.attribute("group") == Some(&group.name)) {
            Some(group) => {
                let earlier = group.states.insert(name.into(), values);
                unused.extend(earlier.map(|_| format!("the first of two states '{name}' of group '{}'", group.name)));
            }
            None => unused.extend([format!("the state '{name}' of no known group")]),
        }
    }
    robot.warnings.extend(xml::unused_warning("SRDF", unused));
    absent.retain(|name| !roles.unsupported.contains(*name) && robot.multi_axis_joint(name).is_none());
    if !absent.is_empty() {
        robot.warnings.push(format!("the SRDF names links or joints that the URDF lacks: {absent:?}"));
    }
    Ok(())
}

fn add_virtual_joint<'a>(
    robot: &mut Robot,
    roles: &mut JointRoles,
    joint: Node<'a, '_>,
    absent: &mut BTreeSet<&'a str>,
    unused: &mut BTreeSet<String>,
) -> Result<(), String> {
    let keys = ["name", "type", "parent_frame", "child_link"];
    let [Some(name), Some(kind), Some(parent), Some(child)] = keys.map(|key| joint.attribute(key)) else {
        // Setup Assistant has written such tags, and MoveIt passes over them.
        let lacking: Vec<_> = keys.into_iter().filter(|key| !joint.has_attribute(*key)).collect();
        unused.insert(format!("a <virtual_joint> with no {}", lacking.join(" or ")));
        return Ok(());
    };
    absent.extend((!robot.link_index.contains_key(child)).then_some(child));
    let is_at_root = child == robot.links[0].name && !robot.joint_index.contains_key(name);
    let displaced = if is_at_root { robot.virtual_joint.replace((name.into(), parent.into())) } else { None };
    unused.extend(
        displaced
            .map(|(earlier, _)| format!("the parent frame of the virtual joint '{earlier}', which '{name}' replaces")),
    );
    match kind {
        "fixed" if is_at_root => {}
        "planar" | "floating" if is_at_root => {
            robot.add_axes(name, parent, 0, (kind == "planar").then_some(Vector::Z)).map_err(|why| at(joint, why))?;
        }
        _ => {
            roles.unsupported.extend((kind != "fixed").then(|| name.into()));
            let why =
                if is_at_root { format!("has the unknown type '{kind}'") } else { "is not above the root link".into() };
            unused.insert(format!("the virtual joint '{name}', which {why}"));
        }
    }
    Ok(())
}

/// As in MoveIt, `enable_collisions` makes exceptions to `disable_default_collisions` only.
fn disabled_pairs<'a>(
    robot: &Robot,
    root: Node<'a, '_>,
    absent: &mut BTreeSet<&'a str>,
) -> Result<Vec<(usize, usize)>, String> {
    let mut link = |node: Node<'a, '_>, key: &str| {
        let name = attribute(node, key)?;
        let index = robot.link_index.get(name).copied();
        absent.extend(index.is_none().then_some(name));
        Ok::<_, String>(index)
    };
    let ordered = |a: usize, b: usize| (a.min(b), a.max(b));
    let mut unchecked = HashSet::new();
    for node in children(root, "disable_default_collisions") {
        unchecked.extend(link(node, "link")?);
    }
    let others = |a: usize| (0..robot.links.len()).filter(move |&b| a != b).map(move |b| ordered(a, b));
    let mut pairs: BTreeSet<_> = unchecked.iter().copied().flat_map(others).collect();
    for node in children(root, "enable_collisions") {
        // If a misspelt name were ignored here, a collision check would be lost.
        let [a, b] = ["link1", "link2"].map(|key| {
            let (name, links) = (attribute(node, key)?, robot.links.iter().map(|link| link.name.as_str()));
            robot.link_index.get(name).copied().ok_or_else(|| at(node, unknown("link", name, links)))
        });
        pairs.remove(&ordered(a?, b?));
    }
    for node in children(root, "disable_collisions") {
        pairs.extend(link(node, "link1")?.zip(link(node, "link2")?).map(|(a, b)| ordered(a, b)));
    }
    Ok(pairs.into_iter().collect())
}

/// The joints of a group and of its subgroups.
fn members<'a, 'i>(
    robot: &Robot,
    group: Node<'a, 'i>,
    groups: &[Node<'a, 'i>],
    absent: &mut BTreeSet<&'a str>,
) -> Result<Vec<String>, String> {
    let (mut joints, mut pending, mut seen) = (Vec::new(), vec![group], HashSet::new());
    while let Some(group) = pending.pop() {
        for member in group.children() {
            match member.tag_name().name() {
                "chain" => {
                    joints.extend(chain(robot, attribute(member, "base_link")?, attribute(member, "tip_link")?)?)
                }
                "joint" => {
                    let name = attribute(member, "name")?;
                    absent.extend(Some(name).filter(|name| !robot.joint_index.contains_key(*name)));
                    joints.push(name.into());
                }
                "link" => {
                    let name = attribute(member, "name")?;
                    match robot.link_index.get(name) {
                        Some(0) => {}
                        Some(link) => joints.push(robot.joints[link - 1].name.clone()),
                        None => absent.extend([name]),
                    }
                }
                "group" => {
                    let name = attribute(member, "name")?;
                    let subgroup = groups.iter().copied().find(|other| other.attribute("name") == Some(name));
                    let subgroup = subgroup.ok_or_else(|| format!("its subgroup '{name}' is not defined"))?;
                    pending.extend(seen.insert(name).then_some(subgroup));
                }
                _ => {}
            }
        }
    }
    Ok(joints)
}

fn values<'a>(robot: &Robot, state: Node<'a, '_>, absent: &mut BTreeSet<&'a str>) -> Result<JointValues, String> {
    let mut values = JointValues::new();
    for joint in children(state, "joint") {
        let name = attribute(joint, "name")?;
        if let Some(multi_axis) = robot.multi_axis_joint(name) {
            let given = |count| numbers(joint, attribute(joint, "value")?, count);
            values.extend(match (given(3), given(7).as_deref()) {
                (Ok(planar), _) if multi_axis.axis_names.len() == 3 => {
                    multi_axis.axis_names.iter().cloned().zip(planar).collect()
                }
                (_, Ok(&[x, y, z, i, j, k, w])) => {
                    multi_axis.values(&Pose { position: [x, y, z], orientation: [i, j, k, w] }).unwrap_or_default()
                }
                // The Setup Assistant writes a lone 0 for such a joint. A goal that lacks it is refused by name.
                _ => JointValues::new(),
            });
            continue;
        }
        match robot.joint_index.get(name).map(|&index| robot.joints[index].kind) {
            Some(JointKind::Fixed) => {}
            Some(_) => values.extend([(name.into(), numbers(joint, attribute(joint, "value")?, 1)?[0])]),
            None => absent.extend([name]),
        }
    }
    Ok(values)
}
