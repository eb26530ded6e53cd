//! Checks a URDF's tags, attributes and numbers. urdf-rs passes over those that it does not know, so a typo could
//! drop or move collision geometry.

use std::collections::{BTreeSet, HashMap};

use roxmltree::Node;

use crate::formats::text::finite_numbers;
use crate::formats::text::xml::{self, at, attribute, children};
use crate::text::{check_count, near_miss, unknown};

const MAX_JOINTS: usize = 1000;
const MAX_COLLISIONS: usize = 20_000;

const JOINT_TYPES: [&str; 7] = ["revolute", "continuous", "prismatic", "fixed", "floating", "planar", "spherical"];
const SHAPES: [&str; 5] = ["box", "cylinder", "sphere", "mesh", "capsule"];

/// A URDF cut down to what planning uses, so that a fault in a `<visual>` or an `<inertial>` stops nothing.
#[derive(Default)]
pub(super) struct Checked {
    pub text: String,
    /// By joint, the `acceleration`, `deceleration` and `jerk` of URDF 1.2, which urdf-rs does not read.
    pub higher_limits: HashMap<String, [Option<f64>; 3]>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
enum Value {
    Text,
    OptionalText,
    Numbers(usize),
    OptionalNumbers(usize),
    /// A number that urdf-rs demands, though 0 can stand for it.
    NumberOrZero,
    /// It is not passed on to urdf-rs.
    Unused,
}

fn attributes(tag: &str) -> &'static [(&'static str, Value)] {
    use Value::{NumberOrZero, Numbers, OptionalNumbers, OptionalText, Text, Unused};
    match tag {
        "robot" => &[("name", OptionalText), ("version", OptionalText)],
        "link" => &[("name", Text)],
        "joint" => &[("name", Text), ("type", Text)],
        "origin" => &[("xyz", OptionalNumbers(3)), ("rpy", OptionalNumbers(3)), ("quat_xyzw", OptionalNumbers(4))],
        "parent" | "child" => &[("link", Text)],
        "axis" => &[("xyz", Numbers(3))],
        "limit" => &[
            ("lower", NumberOrZero),
            ("upper", NumberOrZero),
            ("velocity", NumberOrZero),
            ("effort", Unused),
            ("acceleration", Unused),
            ("deceleration", Unused),
            ("jerk", Unused),
        ],
        "mimic" => &[("joint", Text), ("multiplier", OptionalNumbers(1)), ("offset", OptionalNumbers(1))],
        "safety_controller" => &[
            ("soft_lower_limit", NumberOrZero),
            ("soft_upper_limit", NumberOrZero),
            ("k_velocity", NumberOrZero),
            ("k_position", Unused),
        ],
        "box" => &[("size", Numbers(3))],
        "cylinder" | "capsule" => &[("radius", Numbers(1)), ("length", Numbers(1))],
        "sphere" => &[("radius", Numbers(1))],
        "mesh" => &[("filename", Text), ("scale", OptionalNumbers(3))],
        _ => &[("name", Unused)],
    }
}

/// The tags inside `tag` that are read, and those that are known to have no bearing on a plan.
fn contents(tag: &str) -> [&'static [&'static str]; 2] {
    match tag {
        "robot" => [&["link", "joint"], &["material", "gazebo", "transmission", "ros2_control", "sensor"]],
        "link" => [&["collision"], &["visual", "inertial", "contact"]],
        "collision" => [&["origin", "geometry"], &["material", "surface"]],
        "geometry" => [&SHAPES, &[]],
        "joint" => [
            &["origin", "parent", "child", "axis", "limit", "mimic", "safety_controller"],
            &["dynamics", "calibration"],
        ],
        _ => [&[], &[]],
    }
}

pub(super) fn check(text: &str) -> Result<Checked, String> {
    let document = xml::parse(text)?;
    let root = xml::root(&document, "robot")?;
    let links = || children(root, "link");
    check_count("joints", children(root, "joint").count(), MAX_JOINTS)?;
    check_count("links", links().count(), MAX_JOINTS + 1)?;
    check_count("<collision> tags", links().flat_map(|link| children(link, "collision")).count(), MAX_COLLISIONS)?;
    let (mut checked, mut unused) = (Checked::default(), BTreeSet::new());
    copy_element(root, &mut checked.text, &mut unused)?;
    checked.warnings.extend(xml::unused_warning("URDF", unused));
    for joint in children(root, "joint") {
        let Some(limit) = children(joint, "limit").next() else { continue };
        let [acceleration, deceleration, jerk] = ["acceleration", "deceleration", "jerk"].map(|name| {
            let value = limit
                .attribute(name)
                .map(|text| text.trim().parse().map_err(|_| at(limit, format!("{name}: '{text}' is not a number"))));
            value.transpose()
        });
        checked.higher_limits.insert(attribute(joint, "name")?.into(), [acceleration?, deceleration?, jerk?]);
    }
    let unseen = links().filter(|&link| has(link, "visual") && !has(link, "collision"));
    let unseen = unseen.filter_map(|link| link.attribute("name")).collect::<Vec<_>>().join(", ");
    if !unseen.is_empty() {
        checked.warnings.push(format!("these links have a <visual> but no <collision>, so are not checked: {unseen}"));
    }
    Ok(checked)
}

fn has(node: Node<'_, '_>, tag: &'static str) -> bool {
    children(node, tag).next().is_some()
}

/// Writes the parts of `node` that are read to `out`, and notes those that are no part of URDF in `unused`.
fn copy_element(node: Node<'_, '_>, out: &mut String, unused: &mut BTreeSet<String>) -> Result<(), String> {
    let tag = node.tag_name().name();
    let [read, harmless] = contents(tag);
    // A link's or a joint's name helps more than the line, above all in the output of xacro.
    let named = |fault: String| match node.attribute("name") {
        Some(name) if matches!(tag, "link" | "joint") => format!("{tag} '{name}': {fault}"),
        _ => fault,
    };
    unused.extend(xml::foreign_children(node, &[read, harmless].concat()).map_err(named)?);
    *out += &format!("<{tag}{}>", copy_attributes(node, unused).map_err(named)?);
    for child in node.children().filter(Node::is_element) {
        match read.contains(&child.tag_name().name()) {
            true => copy_element(child, out, unused),
            false => check_skipped(child),
        }
        .map_err(named)?;
    }
    *out += &format!("</{tag}>");
    check_parts(node).map_err(named)
}

fn copy_attributes(node: Node<'_, '_>, unused: &mut BTreeSet<String>) -> Result<String, String> {
    let known = attributes(node.tag_name().name());
    for name in node.attributes().map(|given| given.name()).filter(|name| known.iter().all(|(key, _)| key != name)) {
        if let Some(near) = near_miss(name, known.iter().map(|(key, _)| *key)) {
            return Err(at(node, format!("there is no attribute '{name}' (did you mean '{near}'?)")));
        }
        unused.insert(format!("'{name}' of <{}>", node.tag_name().name()));
    }
    let mut out = String::new();
    for &(name, kind) in known {
        let (value, count) = match (kind, node.attribute(name)) {
            (Value::Unused, _) | (Value::OptionalText | Value::OptionalNumbers(_), None) => continue,
            (Value::NumberOrZero, given) => (given.unwrap_or("0"), Some(1)),
            (Value::Text | Value::OptionalText, _) => (attribute(node, name)?, None),
            (Value::Numbers(count) | Value::OptionalNumbers(count), _) => (attribute(node, name)?, Some(count)),
        };
        // Exporters write an infinite bound where a joint has none.
        let is_unbounded = matches!(kind, Value::NumberOrZero) && value.trim().parse().is_ok_and(f64::is_infinite);
        if let Some(count) = count.filter(|_| !is_unbounded) {
            finite_numbers(value, count).map_err(|fault| at(node, format!("{name}: {fault}")))?;
        }
        out += &format!(" {name}=\"{}\"", value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;"));
    }
    Ok(out)
}

/// Refuses collision geometry where it would not be read.
fn check_skipped(node: Node<'_, '_>) -> Result<(), String> {
    let in_link = node.parent_element().filter(|parent| parent.has_tag_name("link"));
    let is_only_geometry = !node.has_tag_name("visual") && in_link.is_some_and(|link| !has(link, "collision"));
    let is_lost =
        |inner: &Node<'_, '_>| inner.has_tag_name("collision") || is_only_geometry && inner.has_tag_name("geometry");
    // Gazebo's tags hold collision settings of their own.
    match node.descendants().find(is_lost).filter(|_| !node.has_tag_name("gazebo")) {
        Some(lost) => Err(at(lost, "geometry counts only as <link><collision><geometry>; move it there")),
        None => Ok(()),
    }
}

/// Checks that `node` has each part that it needs, once.
fn check_parts(node: Node<'_, '_>) -> Result<(), String> {
    let tag = node.tag_name().name();
    let needed: &[_] = match tag {
        "robot" => &["link"],
        "collision" => &["geometry"],
        "joint" => match attribute(node, "type")? {
            "revolute" | "prismatic" => &["parent", "child", "limit"],
            kind if JOINT_TYPES.contains(&kind) => &["parent", "child"],
            kind => return Err(at(node, unknown("type", kind, JOINT_TYPES.into_iter()))),
        },
        "geometry" => {
            let inside: Vec<_> =
                node.children().filter(Node::is_element).map(|shape| shape.tag_name().name()).collect();
            if !matches!(inside[..], [shape] if SHAPES.contains(&shape)) {
                return Err(at(node, format!("it must hold one box, cylinder, sphere or mesh, not {inside:?}")));
            }
            &[]
        }
        "origin" if node.has_attribute("quat_xyzw") => {
            if matches!(node.document().root_element().attribute("version"), None | Some("1.0")) {
                return Err(at(node, "quat_xyzw needs <robot version=\"1.1\">; add that, or use rpy"));
            }
            &[]
        }
        _ => &[],
    };
    if let Some(part) = needed.iter().find(|part| !has(node, part)) {
        return Err(at(node, format!("it needs a <{part}>")));
    }
    let single = if matches!(tag, "joint" | "collision") { contents(tag)[0] } else { &[] };
    match single.iter().find_map(|part| children(node, part).nth(1)) {
        Some(second) => Err(at(second, format!("a <{tag}> takes only one"))),
        None => Ok(()),
    }
}
