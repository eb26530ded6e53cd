//! XML, with errors that give the line.

use std::collections::BTreeSet;
use std::fmt::Display;

use roxmltree::{Document, Node, ParsingOptions};

use super::finite_numbers;
use crate::text::near_miss;

const MAX_NODES: u32 = 2_000_000;
const MAX_DEPTH: usize = 256;

pub(crate) fn parse(text: &str) -> Result<Document<'_>, String> {
    // Launch files often leave white space before the declaration, which XML forbids.
    let trimmed = text.trim_start_matches('\u{feff}').trim_start();
    let text = if trimmed.starts_with("<?xml") { trimmed } else { text };
    let options =
        ParsingOptions { allow_dtd: !text.contains("<!ENTITY"), nodes_limit: MAX_NODES, ..Default::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::DtdDetected => "it defines XML entities; write their values in place".into(),
        roxmltree::Error::NodesLimitReached => format!("it has more than the limit of {MAX_NODES} XML nodes"),
        error => format!("it is not well-formed XML: {error}"),
    })?;
    match document.descendants().find(|node| node.ancestors().nth(MAX_DEPTH).is_some()) {
        Some(node) => Err(at(node, format!("it is nested deeper than the limit of {MAX_DEPTH} levels"))),
        None => Ok(document),
    }
}

/// The outermost element, which must be a `tag`.
pub(crate) fn root<'a, 'input>(document: &'a Document<'input>, tag: &str) -> Result<Node<'a, 'input>, String> {
    let root = document.root_element();
    if root.has_tag_name(tag) { Ok(root) } else { Err(at(root, format!("the outermost tag must be <{tag}>"))) }
}

/// Says where in the file a fault is.
pub(crate) fn at(node: Node<'_, '_>, fault: impl Display) -> String {
    let line = node.document().text_pos_at(node.range().start).row;
    format!("line {line}, <{}>: {fault}", node.tag_name().name())
}

pub(crate) fn children<'a, 'input>(
    node: Node<'a, 'input>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

pub(crate) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, String> {
    node.attribute(name).ok_or_else(|| at(node, format!("it needs '{name}'")))
}

/// Exactly `count` finite numbers out of `text`, which belongs to `node`.
pub(crate) fn numbers(node: Node<'_, '_>, text: &str, count: usize) -> Result<Vec<f64>, String> {
    finite_numbers(text, count).map_err(|fault| at(node, fault))
}

/// The tags inside `node` that are not `known`. One that looks like a typo of a known tag is an error.
pub(crate) fn foreign_children(node: Node<'_, '_>, known: &[&str]) -> Result<BTreeSet<String>, String> {
    let foreign = node.children().filter(|child| child.is_element() && !known.contains(&child.tag_name().name()));
    let described = foreign.map(|child| match near_miss(child.tag_name().name(), known.iter().copied()) {
        Some(near) => Err(at(child, format!("there is no such tag (did you mean <{near}>?)"))),
        None => Ok(format!("<{}> in <{}>", child.tag_name().name(), node.tag_name().name())),
    });
    described.collect()
}

/// Lists what a file of some `format` holds that is not used.
pub(crate) fn unused_warning(format: &str, unused: BTreeSet<String>) -> Option<String> {
    (!unused.is_empty())
        .then(|| format!("these parts of the {format} are not used: {}", Vec::from_iter(unused).join(", ")))
}
