//! An XML tree that can be built up and written out. Comments are left out.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use roxmltree::Document;

pub(super) const PREFIX: &str = "xacro:";

#[derive(Clone)]
pub(super) struct Element {
    /// With its prefix, as are the names of the attributes.
    pub tag: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Node>,
    pub source: Rc<Source>,
    pub line: usize,
}

#[derive(Clone)]
pub(super) enum Node {
    Element(Rc<Element>),
    Text(String),
    /// A CDATA section, in which nothing is substituted.
    Verbatim(String),
}

/// The document that an element comes from.
pub(super) struct Source {
    pub path: Option<Rc<Path>>,
    /// The URI of each prefix.
    namespaces: BTreeMap<String, String>,
}

/// The output of xacro may still declare its namespace, so a declaration alone tells nothing.
pub(super) fn needs_expansion(node: roxmltree::Node<'_, '_>) -> bool {
    node.is_element() && tag(node).starts_with(PREFIX)
        || node.attributes().any(|given| ["${", "$("].iter().any(|mark| given.value().contains(mark)))
}

fn tag(node: roxmltree::Node<'_, '_>) -> String {
    let written = &node.document().input_text()[node.range().start + 1..];
    let written = written.split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap_or_default();
    match written.contains(':') && node.tag_name().namespace().is_some_and(|uri| uri.contains("xacro")) {
        true => format!("{PREFIX}{}", node.tag_name().name()),
        false => written.into(),
    }
}

impl Element {
    pub fn read(document: &Document<'_>, path: Option<Rc<Path>>) -> Self {
        let declared = document.descendants().flat_map(|node| node.namespaces());
        let namespaces = declared.filter_map(|space| Some((space.name()?.into(), space.uri().into()))).collect();
        let line_ends: Vec<_> = document.input_text().match_indices('\n').map(|(at, _)| at).collect();
        Self::convert(document.root_element(), &Rc::new(Source { path, namespaces }), &line_ends)
    }

    fn convert(node: roxmltree::Node<'_, '_>, source: &Rc<Source>, line_ends: &[usize]) -> Self {
        let input = node.document().input_text();
        let children = node.children().filter_map(|child| {
            if child.is_element() {
                return Some(Node::Element(Rc::new(Self::convert(child, source, line_ends))));
            }
            let text = child.text().filter(|_| child.is_text())?.into();
            let next_markup = input[child.range().start..].trim_start_matches(|letter| letter != '<');
            Some(if next_markup.starts_with("<![CDATA[") { Node::Verbatim(text) } else { Node::Text(text) })
        });
        Self {
            tag: tag(node),
            attributes: node
                .attributes()
                .map(|given| (input[given.range_qname()].into(), given.value().into()))
                .collect(),
            children: children.collect(),
            source: source.clone(),
            line: 1 + line_ends.partition_point(|&end| end < node.range().start),
        }
    }

    /// A copy with no attributes or children.
    pub fn emptied(&self) -> Self {
        Self {
            tag: self.tag.clone(),
            attributes: Vec::new(),
            children: Vec::new(),
            source: self.source.clone(),
            line: self.line,
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn required(&self, name: &str) -> Result<&str, String> {
        self.attribute(name).ok_or_else(|| format!("it needs '{name}'"))
    }

    pub fn set_attribute(&mut self, name: String, value: String) {
        match self.attributes.iter_mut().find(|(key, _)| *key == name) {
            Some(known) => known.1 = value,
            None => self.attributes.push((name, value)),
        }
    }

    pub fn elements(&self) -> impl Iterator<Item = &Rc<Element>> {
        self.children.iter().filter_map(|child| if let Node::Element(element) = child { Some(element) } else { None })
    }

    /// Its file, line and tag, for messages.
    pub fn place(&self) -> String {
        let file = self.source.path.as_ref().map(|path| format!(" of {}", path.display())).unwrap_or_default();
        format!("line {}{file}, <{}>", self.line, self.tag)
    }

    pub fn write(&self, depth: usize, out: &mut String) {
        *out += &format!("<{}", self.tag);
        let names = self.attributes.iter().map(|(name, _)| name).chain([&self.tag]);
        let prefixes = names.filter_map(|name| self.source.namespaces.get_key_value(name.split_once(':')?.0));
        let declarations = prefixes.map(|(prefix, uri)| (format!("xmlns:{prefix}"), uri.clone()));
        let mut declarations: BTreeMap<_, _> = declarations.collect();
        declarations.retain(|name, _| self.attribute(name).is_none());
        for (name, value) in declarations.iter().chain(self.attributes.iter().map(|(name, value)| (name, value))) {
            let value = escaped(value).replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;");
            *out += &format!(" {name}=\"{value}\"");
        }
        out.push('>');
        let is_indented = self.elements().next().is_some();
        for child in &self.children {
            match child {
                Node::Element(element) => {
                    *out += &format!("\n{}", "  ".repeat(depth + 1));
                    element.write(depth + 1, out);
                }
                Node::Text(text) if is_indented && text.trim().is_empty() => {}
                Node::Text(text) | Node::Verbatim(text) => *out += &escaped(text),
            }
        }
        if is_indented {
            *out += &format!("\n{}", "  ".repeat(depth));
        }
        match self.children.is_empty() {
            true => out.insert(out.len() - 1, '/'),
            false => *out += &format!("</{}>", self.tag),
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\r', "&#13;")
}
