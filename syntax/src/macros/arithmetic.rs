//! The expressions of `eval`: those of C on 32-bit integers that wrap, with `**` for powers.

use super::limits::MAX_EVAL_DEPTH;
use super::marks::{starts_name, word_length};
use super::text::shorten;

/// Each with its precedence. An operator comes before those that are a prefix of it.
const OPERATORS: [(&str, u8); 20] = [
    ("||", 1),
    ("&&", 2),
    ("|", 3),
    ("^", 4),
    ("&", 5),
    ("==", 6),
    ("!=", 6),
    ("=", 6),
    ("<<", 8),
    (">>", 8),
    ("<=", 7),
    (">=", 7),
    ("<", 7),
    (">", 7),
    ("+", 9),
    ("-", 9),
    ("**", 11),
    ("*", 10),
    ("/", 10),
    ("%", 10),
];
const UNARY: u8 = 12;

/// The value, or what is wrong and how to mend it. Nothing counts as 0.
pub(super) fn evaluate(expression: &str) -> Result<i32, String> {
    if expression.trim_ascii().is_empty() {
        return Ok(0);
    }
    let mut reader = Reader { rest: expression, depth: 0 };
    let value = reader.expression(0, true)?;
    if reader.rest.is_empty() { Ok(value) } else { Err(reader.unexpected("an operator")) }
}

struct Reader<'a> {
    rest: &'a str,
    depth: usize,
}

impl Reader<'_> {
    /// An operand that `&&` or `||` skips is not `live`, and may divide by zero.
    fn expression(&mut self, weakest: u8, live: bool) -> Result<i32, String> {
        self.depth += 1;
        if self.depth > MAX_EVAL_DEPTH {
            return Err(format!("it nests past the limit of {MAX_EVAL_DEPTH} levels; simplify it"));
        }
        let mut left = self.operand(live)?;
        loop {
            self.rest = self.rest.trim_ascii_start();
            let first = self.rest.as_bytes().first();
            let next =
                OPERATORS.iter().find(|(sign, _)| sign.as_bytes().first() == first && self.rest.starts_with(sign));
            let Some(&(operator, precedence)) = next.filter(|(_, precedence)| *precedence >= weakest) else { break };
            self.rest = &self.rest[operator.len()..];
            let is_decided = operator == "&&" && left == 0 || operator == "||" && left != 0;
            let right = self.expression(precedence + u8::from(operator != "**"), live && !is_decided)?;
            left = match apply(operator, left, right) {
                Err(problem) if live => return Err(problem.into()),
                value => value.unwrap_or(0),
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, live: bool) -> Result<i32, String> {
        self.rest = self.rest.trim_ascii_start();
        match self.rest.bytes().next() {
            Some(b'0'..=b'9') => self.number(),
            Some(b'(') => {
                self.rest = &self.rest[1..];
                let value = self.expression(0, live)?;
                self.rest = self.rest.strip_prefix(')').ok_or_else(|| self.unexpected("`)`"))?;
                Ok(value)
            }
            Some(sign @ (b'+' | b'-' | b'~' | b'!')) => {
                self.rest = &self.rest[1..];
                let value = self.expression(UNARY, live)?;
                Ok(match sign {
                    b'-' => value.wrapping_neg(),
                    b'~' => !value,
                    b'!' => i32::from(value == 0),
                    _ => value,
                })
            }
            Some(byte) if starts_name(byte) => {
                let name = shorten(&self.rest[..word_length(self.rest)], 40);
                Err(format!(
                    "`{name}` has no value here; define it first, as in `default({name}, 1)`, and do not quote it"
                ))
            }
            _ => Err(self.unexpected("a number")),
        }
    }

    fn number(&mut self) -> Result<i32, String> {
        let (radix, digits) = match self.rest.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &self.rest[2..]),
            [b'0', b'b' | b'B', ..] => (2, &self.rest[2..]),
            [b'0', b'r' | b'R', ..] => (self.rest[2..].split_once(':'))
                .and_then(|(radix, digits)| {
                    Some((radix.parse().ok().filter(|radix| (1..=36).contains(radix))?, digits))
                })
                .ok_or_else(|| self.unexpected("a radix from 1 to 36, as in `0r3:12`,"))?,
            [b'0', ..] => (8, self.rest),
            _ => (10, self.rest),
        };
        let (mut value, mut length) = (0u32, 0);
        for digit in digits.chars().map_while(|digit| digit.to_digit(radix.max(2))) {
            (value, length) = (value.wrapping_mul(radix).wrapping_add(digit), length + 1);
        }
        self.rest = &digits[length..];
        Ok(value.cast_signed())
    }

    fn unexpected(&self, wanted: &str) -> String {
        match self.rest {
            "" => format!("add {wanted} at its end"),
            rest => format!("write {wanted} in place of `{}`", shorten(rest, 12)),
        }
    }
}

fn apply(operator: &str, left: i32, right: i32) -> Result<i32, &'static str> {
    Ok(match operator {
        "/" | "%" if right == 0 => return Err("it divides by zero; change the divisor"),
        "**" if right < 0 => return Err("the exponent is negative; make it 0 or more"),
        "**" if left == 0 && right == 0 => return Err("0 ** 0 has no value; change one side"),
        "**" => left.wrapping_pow(right.cast_unsigned()),
        "*" => left.wrapping_mul(right),
        "/" => left.wrapping_div(right),
        "%" => left.wrapping_rem(right),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "<<" => left.wrapping_shl(right.cast_unsigned()),
        ">>" => left.wrapping_shr(right.cast_unsigned()),
        "&" => left & right,
        "^" => left ^ right,
        "|" => left | right,
        "<" => i32::from(left < right),
        "<=" => i32::from(left <= right),
        ">" => i32::from(left > right),
        ">=" => i32::from(left >= right),
        "!=" => i32::from(left != right),
        "&&" => i32::from(left != 0 && right != 0),
        "||" => i32::from(left != 0 || right != 0),
        _ => i32::from(left == right),
    })
}
