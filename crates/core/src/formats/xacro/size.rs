//! Refuses macros that are certain to expand without measure, since an expansion cannot be interrupted.

use std::collections::HashMap;

use roxmltree::Node;

use crate::text::check_count;

const MAX_TAGS: usize = 1_000_000;

/// Counts only what no condition guards, so it refuses nothing that might stay small.
pub(super) fn check_size(root: Node<'_, '_>) -> Result<(), String> {
    let mut sizes = HashMap::new();
    // A macro may call one that is defined after it, so the sizes grow pass by pass.
    for _ in 0..16 {
        for definition in root.children().filter(|node| node.tag_name().name() == "macro") {
            let size = inside(definition, &sizes);
            sizes.insert(definition.attribute("name").unwrap_or_default(), size);
        }
    }
    check_count("tags once its macros are expanded", inside(root, &sizes), MAX_TAGS)
}

fn inside(node: Node<'_, '_>, sizes: &HashMap<&str, usize>) -> usize {
    let size = |child: Node<'_, '_>| match child.tag_name().namespace().is_some_and(|uri| uri.contains("xacro")) {
        true => sizes.get(child.tag_name().name()).copied().unwrap_or(0),
        false => inside(child, sizes).saturating_add(1),
    };
    node.children().filter(Node::is_element).map(size).fold(0, usize::saturating_add)
}
