//! Values as text and text as numbers, as Python has them.

use super::{Budget, Result, Value, unsupported};

/// Of a field in `'%8.3f'`.
const MAX_WIDTH: usize = 1000;

impl Value {
    /// `str()`.
    pub fn to_text(&self, budget: &Budget) -> Result<String> {
        match self {
            Self::Text(text) => budget.spend_on_text(text.len()).map(|()| text.to_string()),
            _ => self.repr(budget),
        }
    }

    pub fn repr(&self, budget: &Budget) -> Result<String> {
        let each = |items: &[Value]| items.iter().map(|item| item.repr(budget)).collect::<Result<Vec<_>>>();
        let text = budget.nested(|| {
            Ok(match self {
                Self::None => "None".into(),
                Self::Bool(value) => if *value { "True" } else { "False" }.into(),
                Self::Int(value) => value.to_string(),
                Self::Float(value) => float_repr(*value),
                Self::Text(text) => text_repr(text)?,
                Self::Tuple(items) => {
                    format!("({}{})", each(items)?.join(", "), if items.len() == 1 { "," } else { "" })
                }
                Self::List(list) => format!("[{}]", each(&list.items.borrow())?.join(", ")),
                Self::Dict(dict) => {
                    let entry = |(key, value): &(Value, Value)| Ok(key.repr(budget)? + ": " + &value.repr(budget)?);
                    format!("{{{}}}", dict.entries.borrow().iter().map(entry).collect::<Result<Vec<_>>>()?.join(", "))
                }
                _ => return unsupported(format!("writing {} as text", self.describe())),
            })
        })?;
        budget.spend_on_text(text.len()).map(|()| text)
    }
}

fn float_repr(value: f64) -> String {
    if !value.is_finite() {
        return value.to_string().to_lowercase();
    }
    // Of two shortest forms that are equally near, Python takes the even one, and Rust the larger.
    let shortest = format!("{:e}", value.abs());
    let decimals = shortest.find('e').unwrap_or(0).saturating_sub(2);
    let even = Some(format!("{:.decimals$e}", value.abs())).filter(|even| even.parse() == Ok(value.abs()));
    let scientific = even.unwrap_or(shortest);
    let (mantissa, exponent) = split_exponent(&scientific);
    let digits = mantissa.replace('.', "");
    let unsigned = match exponent {
        -4..0 => format!("0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
        0..16 => {
            let whole = exponent as usize + 1;
            let padded = format!("{digits:0<width$}", width = whole + 1);
            format!("{}.{}", &padded[..whole], &padded[whole..])
        }
        _ => format!("{mantissa}e{exponent:+03}"),
    };
    if value.is_sign_negative() { format!("-{unsigned}") } else { unsigned }
}

fn split_exponent(scientific: &str) -> (&str, i32) {
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
    (mantissa, exponent.parse().unwrap_or(0))
}

fn text_repr(text: &str) -> Result<String> {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    let mut out = String::from(quote);
    for letter in text.chars() {
        match letter {
            '\\' | '\n' | '\t' | '\r' => out.extend(letter.escape_default()),
            _ if letter == quote => out.extend(['\\', quote]),
            _ if letter == ' ' || letter.is_ascii_graphic() || letter.is_alphanumeric() => out.push(letter),
            _ => return unsupported(format!("quoting the character {letter:?}")),
        }
    }
    out.push(quote);
    Ok(out)
}

/// Python allows one underscore between two digits.
fn without_underscores(text: &str) -> Option<String> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let is_allowed = |(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit);
    text.match_indices('_').all(is_allowed).then(|| text.trim().replace('_', ""))
}

/// `int(text)`, if the text is a whole number.
pub fn parse_int(text: &str) -> Result<Option<i128>> {
    let Some(text) = without_underscores(text) else { return Ok(None) };
    let digits = text.strip_prefix(['+', '-']).unwrap_or(&text);
    match !digits.is_empty() && digits.chars().all(char::is_numeric) {
        true => text.parse().map(Some).or_else(|_| unsupported(format!("the number {text}"))),
        false => Ok(None),
    }
}

/// `float(text)`, if the text is a number.
pub fn parse_float(text: &str) -> Option<f64> {
    without_underscores(text)?.parse().ok()
}

/// `template % values`.
pub(super) fn interpolate(template: &str, values: &Value, budget: &Budget) -> Result<String> {
    let values = if let Value::Tuple(items) = values { items } else { std::slice::from_ref(values) };
    let (mut values, mut out, mut rest) = (values.iter(), String::new(), template);
    while let Some((before, field)) = rest.split_once('%') {
        out += before;
        let end = field.find(|letter: char| !"-+.0123456789".contains(letter)).ok_or("a format ends too soon")?;
        let (options, kind) = (&field[..end], field[end..].chars().next().unwrap_or('%'));
        rest = &field[end + kind.len_utf8()..];
        let text = match (options, kind) {
            ("", '%') => "%".into(),
            _ => format_field(options, kind, values.next().ok_or("the format needs more values")?, budget)?,
        };
        budget.spend_on_text(text.len())?;
        out += &text;
    }
    if values.next().is_some() { Err("the format takes fewer values".into()) } else { Ok(out + rest) }
}

fn format_field(options: &str, kind: char, value: &Value, budget: &Budget) -> Result<String> {
    let refused = || unsupported(format!("the format '%{options}{kind}' for {}", value.describe()));
    let (flags, sizes) = options.split_at(options.find(|letter| !"-+0".contains(letter)).unwrap_or(options.len()));
    let size = |text: &str| format!("0{text}").parse().ok().filter(|size| *size <= MAX_WIDTH);
    let (width, precision) = sizes.split_once('.').map_or((sizes, None), |(width, precision)| (width, Some(precision)));
    let (Some(width), Some(decimals)) = (size(width), precision.map_or(Some(6), size)) else { return refused() };
    let mut text = match (kind, precision) {
        ('s', None) => value.to_text(budget)?,
        ('r', None) => value.repr(budget)?,
        ('d' | 'i', None) => super::math::to_int(value, f64::trunc)?.to_string(),
        ('f', _) if value.float()?.is_finite() => format!("{:.decimals$}", value.float()?),
        ('e', _) if value.float()?.is_finite() => {
            let scientific = format!("{:.decimals$e}", value.float()?);
            let (mantissa, exponent) = split_exponent(&scientific);
            format!("{mantissa}e{exponent:+03}")
        }
        _ => return refused(),
    };
    let is_number = !matches!(kind, 's' | 'r');
    if is_number && flags.contains('+') && !text.starts_with('-') {
        text.insert(0, '+');
    }
    Ok(if flags.contains('-') {
        format!("{text:<width$}")
    } else if is_number && flags.contains('0') {
        zero_filled(&text, width)
    } else {
        format!("{text:>width$}")
    })
}

/// Pads with zeros after any sign.
pub(super) fn zero_filled(text: &str, width: usize) -> String {
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    [sign, &"0".repeat(width.saturating_sub(text.chars().count())), digits].concat()
}
