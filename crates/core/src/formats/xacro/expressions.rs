//! Refuses the expressions that xacro-rs evaluates otherwise than Python, since they would misplace geometry.

use crate::formats::text::xml::{self, at};

pub(super) fn check_expressions(text: &str) -> Result<(), String> {
    let document = xml::parse(text)?;
    for node in document.descendants() {
        let starts = node.attributes().flat_map(|given| given.value().split("${").skip(1));
        for expression in starts.filter_map(|start| start.split('}').next()) {
            if let Some(advice) = doubt(expression) {
                return Err(at(node, format!("'{expression}' may not give what it does in Python; {advice}")));
            }
        }
    }
    Ok(())
}

fn doubt(expression: &str) -> Option<&'static str> {
    let outside_quotes: String = expression.split(['\'', '"']).step_by(2).collect::<Vec<_>>().join("q");
    let code = [" and ", " or ", " if ", " else "].iter().fold(outside_quotes, |code, word| code.replace(word, ","));
    let code = code.replace(char::is_whitespace, "");
    let comparisons =
        |part: &str| part.matches(['<', '>']).count() + part.matches("==").count() + part.matches("!=").count();
    if code.contains('%') || code.contains("round(") {
        Some("write it without % and round()")
    } else if code.split([',', '(', ')']).any(|part| comparisons(part) > 1) {
        Some("join the comparisons with 'and'")
    } else {
        code.match_indices('-').any(|(at, _)| negates_a_power(&code[..at], &code[at + 1..])).then_some("write -(a**b)")
    }
}

/// Whether the minus between `before` and `after` is a sign, and its operand is raised to a power.
fn negates_a_power(before: &str, after: &str) -> bool {
    let is_operand = |letter: char| letter.is_alphanumeric() || "_.".contains(letter);
    if before.ends_with(is_operand) || before.ends_with([')', ']']) {
        return false;
    }
    let mut depth = 0;
    let rest = after.trim_start_matches(|letter| {
        depth += i32::from("([".contains(letter));
        let is_inside = depth > 0 || is_operand(letter);
        depth -= i32::from(")]".contains(letter));
        is_inside
    });
    rest.starts_with("**")
}
