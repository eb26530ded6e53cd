//! Adds an SRDF's groups, states and disabled pairs to a robot.

use std::collections::{BTreeSet, HashSet};

use roxmltree::{Document, Node};

use super::groups::{JointRoles, chain};
use super::{JointValues, Robot};

pub(super) fn apply(robot: &mut Robot, roles: &mut JointRoles, text: &str) -> Result<(), String> {
    let document = Document::parse(text.trim_start()).map_err(|error| error.to_string())?;
    let root = document.root_element();
    let mut absent = BTreeSet::new();
    for joint in children(root, "virtual_joint") {
        let name = attribute(joint, "name")?;
        if attribute(joint, "child_link")? == robot.links[0].name {
            robot.virtual_joint = Some((name.into(), attribute(joint, "parent_frame")?.into()));
        }
        if attribute(joint, "type")? != "fixed" {
            roles.multi_axis.insert(name.into());
        }
    }
    for joint in root.descendants().filter(|node| node.has_tag_name("passive_joint")) {
        roles.passive.insert(attribute(joint, "name")?.into());
    }
    let mut pairs = Vec::new();
    for pair in children(root, "disable_collisions") {
        let [a, b] = [attribute(pair, "link1")?, attribute(pair, "link2")?];
        absent.extend([a, b].into_iter().filter(|link| !robot.link_index.contains_key(*link)));
        pairs.extend(robot.link_index.get(a).copied().zip(robot.link_index.get(b).copied()));
    }
    robot.disabled_pairs = Some(pairs);
    if children(root, "disable_default_collisions").next().is_some() {
        robot
            .warnings
            .push("the SRDF's <disable_default_collisions> is not applied, so those links are checked".into());
    }
    for node in children(root, "group") {
        let name = attribute(node, "name")?;
        let mut group = match members(robot, node, &mut absent) {
            Ok(members) => roles.group(robot, name, &members),
            Err(why) => super::Group { refusal: Some(why), ..roles.group(robot, name, &[]) },
        };
        for state in children(root, "group_state").filter(|state| state.attribute("group") == Some(name)) {
            group.states.insert(attribute(state, "name")?.into(), values(robot, state)?);
        }
        robot.groups.push(group);
    }
    absent.retain(|name| !roles.multi_axis.contains(*name));
    if !absent.is_empty() {
        robot.warnings.push(format!("the SRDF names links or joints that the URDF lacks: {absent:?}"));
    }
    Ok(())
}

/// The joints of a group and of its subgroups.
fn members<'a>(robot: &Robot, group: Node<'a, '_>, absent: &mut BTreeSet<&'a str>) -> Result<Vec<String>, String> {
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
                    let mut groups = children(member.document().root_element(), "group");
                    let subgroup = groups.find(|other| other.attribute("name") == Some(name));
                    let subgroup = subgroup.ok_or_else(|| format!("its subgroup '{name}' is not defined"))?;
                    pending.extend(seen.insert(name).then_some(subgroup));
                }
                _ => {}
            }
        }
    }
    Ok(joints)
}

fn values(robot: &Robot, state: Node<'_, '_>) -> Result<JointValues, String> {
    let mut values = JointValues::new();
    for joint in children(state, "joint") {
        let (name, text) = (attribute(joint, "name")?, attribute(joint, "value")?);
        if robot.joint_index.get(name).is_some_and(|&index| robot.joints[index].kind != super::JointKind::Fixed) {
            let value = text.trim().parse().map_err(|_| format!("line {}: '{text}' is not a number", line(joint)))?;
            values.insert(name.into(), value);
        }
    }
    Ok(values)
}

fn children<'a, 'input>(node: Node<'a, 'input>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, String> {
    node.attribute(name).ok_or_else(|| format!("line {}: <{}> needs '{name}'", line(node), node.tag_name().name()))
}

fn line(node: Node<'_, '_>) -> u32 {
    node.document().text_pos_at(node.range().start).row
}
