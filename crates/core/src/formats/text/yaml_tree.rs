//! YAML as a tree with its tags and lines, for files whose keys or types are not known beforehand.

use std::collections::HashMap;
use std::fmt::Display;
use std::rc::Rc;

use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle, Tag};

use super::yaml::{MAX_DEPTH, MAX_VALUES};
use crate::text::check_count;

pub(crate) struct Node {
    line: usize,
    pub content: Content,
    /// The levels and the values in it, with its aliases followed.
    depth: usize,
    size: usize,
}

pub(crate) enum Content {
    Scalar {
        text: String,
        is_plain: bool,
        tag: Option<String>,
    },
    Sequence(Vec<Rc<Node>>),
    /// Keys and values in turn.
    Mapping(Vec<Rc<Node>>),
}

/// Reads one document. An empty one is a null.
pub(crate) fn parse(text: &str) -> Result<Rc<Node>, String> {
    let (mut documents, mut anchors, mut count) = (Vec::new(), HashMap::new(), 0);
    // For each collection that has not ended: its line, its anchor, and its children so far.
    let mut open: Vec<(usize, usize, Vec<Rc<Node>>)> = Vec::new();
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| format!("it is not valid YAML: {error}"))?;
        let (line, anchor) = (span.start.line(), event.anchor_id().unwrap_or(0));
        let (node, anchor) = match &event {
            Event::Scalar { value, style, tag, .. } => {
                let is_plain = matches!(style, ScalarStyle::Plain { .. });
                let content = Content::Scalar { text: value.to_string(), is_plain, tag: tag.as_deref().map(tag_name) };
                (Node::new(line, content)?, anchor)
            }
            Event::Alias { anchor_id, .. } => (
                anchors.get(anchor_id).cloned().ok_or_else(|| format!("line {line}: an alias is inside its anchor"))?,
                0,
            ),
            Event::SequenceStart { .. } | Event::MappingStart { .. } => {
                if let Some(tag) = event.tag().map(tag_name).filter(|tag| tag != "!!seq" && tag != "!!map") {
                    return Err(format!("line {line}: the tag {tag} is not supported"));
                }
                open.push((line, anchor, Vec::new()));
                check_count("levels", open.len(), MAX_DEPTH)?;
                continue;
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let Some((line, anchor, children)) = open.pop() else { continue };
                let is_sequence = matches!(event, Event::SequenceEnd { .. });
                (
                    Node::new(
                        line,
                        if is_sequence { Content::Sequence(children) } else { Content::Mapping(children) },
                    )?,
                    anchor,
                )
            }
            Event::UnresolvedAlias { name, .. } => {
                return Err(format!("line {line}: the alias '{name}' has no anchor"));
            }
            _ => continue,
        };
        count += 1;
        check_count("values", count, MAX_VALUES)?;
        if anchor != 0 {
            anchors.insert(anchor, Rc::clone(&node));
        }
        open.last_mut().map_or(&mut documents, |(.., children)| children).push(node);
    }
    // `ros2 topic echo` ends each message with `---`.
    documents.retain(|document| !document.is_null());
    match documents.pop() {
        Some(_) if !documents.is_empty() => Err("it holds several YAML documents; keep one".into()),
        Some(only) => Ok(only),
        None => Node::new(1, Content::Scalar { text: String::new(), is_plain: true, tag: None }),
    }
}

fn tag_name(tag: &Tag) -> String {
    tag.core_suffix().map_or_else(|| tag.original(), |suffix| format!("!!{suffix}"))
}

/// A truth value of YAML 1.1, as PyYAML reads it.
pub(crate) fn boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "True" | "TRUE" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" => Some(true),
        "false" | "False" | "FALSE" | "no" | "No" | "NO" | "off" | "Off" | "OFF" => Some(false),
        _ => None,
    }
}

impl Node {
    fn new(line: usize, content: Content) -> Result<Rc<Self>, String> {
        let children = match &content {
            Content::Scalar { .. } => &[][..],
            Content::Sequence(children) | Content::Mapping(children) => children,
        };
        let depth = children.iter().map(|child| child.depth + 1).max().unwrap_or(0);
        let size = children.iter().fold(1_usize, |size, child| size.saturating_add(child.size));
        check_count("levels", depth, MAX_DEPTH)?;
        check_count("values, with its aliases followed", size, MAX_VALUES)?;
        Ok(Rc::new(Self { line, content, depth, size }))
    }

    /// Says where in the file a fault is.
    pub fn at(&self, fault: impl Display) -> String {
        format!("line {}: {fault}", self.line)
    }

    pub fn text(&self) -> Option<&str> {
        if let Content::Scalar { text, .. } = &self.content { Some(text) } else { None }
    }

    fn is_plain(&self, spellings: &[&str]) -> bool {
        matches!(&self.content, Content::Scalar { text, is_plain: true, tag: None } if spellings.contains(&text.as_str()))
    }

    pub fn is_null(&self) -> bool {
        self.is_plain(&["", "~", "null", "Null", "NULL"])
    }

    /// A mapping's keys and values, with those that `<<` merges first. Of two with one key, the later holds.
    pub fn entries(&self) -> Result<Vec<(&Node, &Node)>, String> {
        let children = match &self.content {
            Content::Mapping(children) => children,
            _ if self.is_null() => return Ok(Vec::new()),
            _ => return Err(self.at("keys with values should stand here")),
        };
        let (mut merged, mut own) = (Vec::new(), Vec::new());
        for [key, value] in children.as_chunks().0 {
            match &value.content {
                _ if !key.is_plain(&["<<"]) => own.push((&**key, &**value)),
                Content::Sequence(sources) => {
                    for source in sources.iter().rev() {
                        merged.extend(source.entries()?);
                    }
                }
                _ => merged.extend(value.entries()?),
            }
        }
        merged.extend(own);
        Ok(merged)
    }

    /// The keys that a mapping itself spells twice.
    pub fn repeated_keys(&self) -> Vec<&Node> {
        let Content::Mapping(children) = &self.content else { return Vec::new() };
        let mut seen = std::collections::HashSet::new();
        children.iter().step_by(2).map(|key| &**key).filter(|key| !seen.insert(key.text())).collect()
    }
}
