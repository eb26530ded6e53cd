//! Splits an expression into tokens.

use super::{Result, Value, parse_float, parse_int, unsupported};

const SYMBOLS: [&str; 28] = [
    "**", "//", "==", "!=", "<=", ">=", "<<", ">>", "+", "-", "*", "/", "%", "<", ">", "&", "|", "^", "~", "(", ")",
    "[", "]", "{", "}", ",", ":", ".",
];
const KEYWORDS: [&str; 9] = ["and", "or", "not", "in", "is", "if", "else", "for", "lambda"];

#[derive(Clone)]
pub(super) enum Token<'a> {
    Literal(Value),
    Name(&'a str),
    /// An operator, a bracket or a keyword.
    Symbol(&'static str),
}

pub(super) fn tokens(mut rest: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start_matches([' ', '\t', '\n']);
        let (token, length) = match rest.as_bytes() {
            [] | [b'#', ..] if !rest.contains('\n') => return Ok(tokens),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(rest)?,
            [b'\'' | b'"', ..] => string(rest)?,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word(rest)?,
            _ => match SYMBOLS.into_iter().chain(["="]).find(|symbol| rest.starts_with(symbol)) {
                Some(symbol) => (Token::Symbol(symbol), symbol.len()),
                None => return Err(format!("'{}' cannot stand in an expression", rest.chars().next().unwrap_or(' '))),
            },
        };
        tokens.push(token);
        rest = &rest[length..];
    }
}

fn word_length(text: &str) -> usize {
    text.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').unwrap_or(text.len())
}

fn word(text: &str) -> Result<(Token<'_>, usize)> {
    let (word, after) = text.split_at(word_length(text));
    let token = match word {
        "True" => Token::Literal(Value::Bool(true)),
        "False" => Token::Literal(Value::Bool(false)),
        "None" => Token::Literal(Value::None),
        _ => match KEYWORDS.into_iter().find(|keyword| *keyword == word) {
            Some(keyword) => Token::Symbol(keyword),
            None if after.starts_with(['\'', '"']) => return unsupported(format!("the string prefix '{word}'")),
            None if word.starts_with("__") => return Err(format!("the name '{word}' is not allowed")),
            None => Token::Name(word),
        },
    };
    Ok((token, word.len()))
}

fn number(text: &str) -> Result<(Token<'_>, usize)> {
    let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| text.starts_with(prefix));
    if let Some((_, radix)) = radix {
        let word = &text[..word_length(text)];
        let value = i128::from_str_radix(&word[2..], radix).map_err(|_| format!("'{word}' is not a valid number"))?;
        return Ok((Token::Literal(Value::Int(value)), word.len()));
    }
    let digits_end = |from: usize| from + text[from..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'_').count();
    let whole = digits_end(0);
    let mut end = if text[whole..].starts_with('.') { digits_end(whole + 1) } else { whole };
    match text.as_bytes()[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = digits_end(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits_end(end + 2),
        _ => {}
    }
    let written = &text[..end];
    let value = match end == whole {
        true => parse_int(written)?.filter(|&value| value == 0 || !written.starts_with('0')).map(Value::Int),
        false => parse_float(written).map(Value::Float),
    };
    Ok((Token::Literal(value.ok_or_else(|| format!("'{written}' is not a valid number"))?), end))
}

fn string(text: &str) -> Result<(Token<'_>, usize)> {
    if text.starts_with("'''") || text.starts_with("\"\"\"") {
        return unsupported("text in triple quotes");
    }
    let (quote, mut content) = (char::from(text.as_bytes()[0]), String::new());
    let mut letters = text.char_indices().skip(1);
    while let Some((at, letter)) = letters.next() {
        match letter {
            '\n' => break,
            '\\' => match letters.next().map(|(_, escaped)| escaped) {
                Some('n') => content.push('\n'),
                Some('t') => content.push('\t'),
                Some('r') => content.push('\r'),
                Some(escaped @ ('\\' | '\'' | '"')) => content.push(escaped),
                Some(escaped) if "abfvxuUN01234567\n".contains(escaped) => {
                    return unsupported(format!("the escape '\\{escaped}'"));
                }
                other => content.extend(['\\'].into_iter().chain(other)),
            },
            _ if letter == quote => return Ok((Token::Literal(content.into()), at + 1)),
            _ => content.push(letter),
        }
    }
    Err("a quote is not closed".into())
}
