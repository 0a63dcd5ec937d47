//! The names that every model has.

use statelens_checker::model::Range;

use super::types::{Type, WIDE};
use super::world::Meaning;

const INTEGER_TYPES: [(&str, Range); 5] = [
    ("int8", Range::new(-128, 127)),
    ("uint8", Range::new(0, 255)),
    ("int16", Range::new(-32_768, 32_767)),
    ("uint16", Range::new(0, 65_535)),
    ("int32", WIDE),
];

const DOUBLE_CONSTANTS: &str = "DBL_MAX DBL_MIN FLT_MAX FLT_MIN M_1_PI M_2_PI M_2_SQRTPI M_E M_LN10 M_LN2 M_LOG10E M_LOG2E M_PI M_PI_2 M_PI_4 \
     M_SQRT1_2 M_SQRT2";

/// Functions of doubles that give a double, and those that give an integer or a boolean.
const TO_DOUBLE: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 fabs fdim floor fma \
     fmax fmin fmod hypot ldexp lgamma ln log log10 log1p log2 logb nextafter pow random random_arcsine random_beta \
     random_gamma random_normal random_poisson random_tri random_weibull round sin sinh sqrt tan tanh tgamma trunc";
const TO_INTEGER: &str = "fint fpclassify ilogb isfinite isinf isnan isnormal isunordered signbit";

pub(super) fn predefined(name: &str) -> Option<Meaning> {
    for (stem, range) in INTEGER_TYPES {
        let limit = |value| Some(Meaning::Constant(value, Type::INT));
        match name.strip_prefix(&stem.to_uppercase()) {
            Some("_MIN") => return limit(range.min),
            Some("_MAX") => return limit(range.max),
            _ if name.strip_prefix(stem) == Some("_t") => return Some(Meaning::Type(Type::Int(Some(range)).into())),
            _ => {}
        }
    }
    match name {
        "string" => Some(Meaning::Type(Type::Text.into())),
        _ => lists(DOUBLE_CONSTANTS, name).then_some(Meaning::Double(None)),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Abs,
    ToDouble,
    ToInteger,
    /// Of templates that are spawned.
    Dynamic,
}

pub(super) fn function(name: &str) -> Option<Builtin> {
    match name {
        "abs" => Some(Builtin::Abs),
        "exit" | "numOf" => Some(Builtin::Dynamic),
        _ if lists(TO_DOUBLE, name) => Some(Builtin::ToDouble),
        _ => lists(TO_INTEGER, name).then_some(Builtin::ToInteger),
    }
}

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}
