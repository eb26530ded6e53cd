//! The `math` module, and rounding.

use std::f64::consts::{E, PI, TAU};

use super::operators::checked;
use super::{Result, Value, unsupported};

const FUNCTIONS: &str = "sin cos tan asin acos atan atan2 sinh cosh tanh exp expm1 log log2 log10 log1p sqrt pow hypot \
    fabs fmod copysign radians degrees floor ceil trunc isnan isinf isfinite isclose";

pub fn member(name: &str) -> Option<Value> {
    let constants = [("pi", PI), ("e", E), ("tau", TAU), ("inf", f64::INFINITY), ("nan", f64::NAN)];
    let constant = constants.into_iter().find(|(known, _)| *known == name).map(|(_, value)| Value::Float(value));
    constant.or_else(|| FUNCTIONS.split(' ').find(|known| *known == name).map(Value::Function))
}

pub(super) fn call(name: &str, arguments: &[Value]) -> Result<Value> {
    let numbers = arguments.iter().map(Value::float).collect::<Result<Vec<_>>>()?;
    let result = match (name, &numbers[..]) {
        ("floor", [_]) => return to_int(&arguments[0], f64::floor).map(Value::Int),
        ("ceil", [_]) => return to_int(&arguments[0], f64::ceil).map(Value::Int),
        ("trunc", [_]) => return to_int(&arguments[0], f64::trunc).map(Value::Int),
        ("isnan", [x]) => return Ok(Value::Bool(x.is_nan())),
        ("isinf", [x]) => return Ok(Value::Bool(x.is_infinite())),
        ("isfinite", [x]) => return Ok(Value::Bool(x.is_finite())),
        ("isclose", [a, b]) => {
            return Ok(Value::Bool(a == b || (a - b).is_finite() && (a - b).abs() <= 1e-9 * a.abs().max(b.abs())));
        }
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => x.cos(),
        ("tan", [x]) => x.tan(),
        ("asin", [x]) => x.asin(),
        ("acos", [x]) => x.acos(),
        ("atan", [x]) => x.atan(),
        ("atan2", [y, x]) => y.atan2(*x),
        ("sinh", [x]) => x.sinh(),
        ("cosh", [x]) => x.cosh(),
        ("tanh", [x]) => x.tanh(),
        ("exp", [x]) => x.exp(),
        ("expm1", [x]) => x.exp_m1(),
        ("log", [x]) => x.ln(),
        ("log", [x, base]) if *x > 0.0 && *base > 0.0 && *base != 1.0 => x.ln() / base.ln(),
        ("log2", [x]) => x.log2(),
        ("log10", [x]) => x.log10(),
        ("log1p", [x]) => x.ln_1p(),
        ("sqrt", [x]) => x.sqrt(),
        ("pow", [x, y]) => x.powf(*y),
        ("hypot", _) => numbers.iter().fold(0.0, |length, x| x.hypot(length)),
        ("fabs", [x]) => x.abs(),
        ("fmod", [x, y]) => x % y,
        // The sign of NaN differs between machines.
        ("copysign", [x, y]) if !y.is_nan() => x.copysign(*y),
        ("radians", [x]) => x.to_radians(),
        ("degrees", [x]) => x.to_degrees(),
        _ => return Err(format!("{name}() does not take {numbers:?}")),
    };
    let is_new_nan = result.is_nan() && !numbers.iter().any(|x| x.is_nan());
    match is_new_nan || result.is_infinite() && numbers.iter().all(|x| x.is_finite()) {
        true => Err(format!("{name}() of {numbers:?} is no finite real number")),
        false => Ok(Value::Float(result)),
    }
}

pub(super) fn to_int(number: &Value, rounding: fn(f64) -> f64) -> Result<i128> {
    match (number.as_int(), rounding(number.float()?)) {
        (Some(whole), _) => Ok(whole),
        (None, rounded) if !rounded.is_finite() => Err(format!("{rounded} has no whole number")),
        (None, rounded) => checked((rounded.abs() < i128::MAX as f64).then_some(rounded as i128))?.int(),
    }
}

/// A tie goes to the even digit, judged on the float's exact value.
pub(super) fn round(number: &Value, decimals: &Value) -> Result<Value> {
    if matches!(decimals, Value::None) {
        return to_int(number, f64::round_ties_even).map(Value::Int);
    }
    let Ok(decimals) = u8::try_from(decimals.int()?).map(usize::from) else {
        return unsupported(format!("round() to {} decimals", decimals.describe()));
    };
    match number.as_int() {
        Some(whole) => Ok(Value::Int(whole)),
        None => format!("{:.decimals$}", number.float()?).parse().map(Value::Float).map_err(|error| error.to_string()),
    }
}
