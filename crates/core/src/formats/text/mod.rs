//! What every file reader shares: decoding, YAML, XML and numbers.

mod decode;
pub(crate) mod xml;
mod yaml;
pub(crate) mod yaml_tree;

use std::str::FromStr;

pub(crate) use decode::{decode, read_bytes, read_text};
pub(crate) use yaml::read_yaml;

/// The numbers between white space.
pub(crate) fn list<T: FromStr>(text: &str) -> Result<Vec<T>, String> {
    let number = |word: &str| {
        word.parse().map_err(|_| match word.contains(',') {
            true => format!("'{word}' is not a number; write decimals with a point, and spaces between numbers"),
            false => format!("'{word}' is not a valid number"),
        })
    };
    text.split_whitespace().map(number).collect()
}

/// Exactly `count` finite numbers.
pub(crate) fn finite_numbers(text: &str, count: usize) -> Result<Vec<f64>, String> {
    let numbers: Vec<f64> = list(text)?;
    match numbers.len() == count && numbers.iter().all(|x| x.is_finite()) {
        true => Ok(numbers),
        false => Err(format!("'{}' must be {count} finite number{}", text.trim(), if count == 1 { "" } else { "s" })),
    }
}
