//! Exact times: how they are chosen, shown and read back.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::{Delays, Time};
use crate::trace::Value;

pub(in crate::timed) type Rational = BigRational;

/// A saved time with more characters is not read.
const MAX_TEXT: usize = 4096;
const MAX_DECIMALS: usize = 12;

impl Time for Rational {
    fn whole(value: i64) -> Self {
        Self::from_integer(value.into())
    }

    fn advanced(self, delay: &Self, rate: i32) -> Self {
        if rate == 1 { self + delay } else { self + delay * BigInt::from(rate) }
    }

    fn over(self, divisor: i32) -> Self {
        if divisor == 1 { self } else { self / BigInt::from(divisor) }
    }
}

/// The least whole delay if there is one. Otherwise an early one, after which the time is simple.
pub(in crate::timed) fn simplest_delay(delays: &Delays<Rational>, now: &Rational) -> Option<Rational> {
    for (start, _) in delays.intervals() {
        let whole = if start.is_after { start.instant.floor() + BigInt::one() } else { start.instant.ceil() };
        if delays.contains(&whole) {
            return Some(whole);
        }
    }
    match delays.intervals().next()? {
        (start, Some(end)) if start.is_after => Some(simplest_between(now + &start.instant, now + &end.instant) - now),
        (start, _) => Some(start.instant.clone()),
    }
}

/// The number with the least denominator that is strictly between the two, by continued fractions.
fn simplest_between(mut low: Rational, mut high: Rational) -> Rational {
    let mut terms = Vec::new();
    let last = loop {
        let floor = low.floor();
        if &floor + BigInt::one() < high {
            break floor + BigInt::one();
        }
        if floor == low {
            let rest = (high - &floor).recip().floor() + BigInt::one();
            break floor + rest.recip();
        }
        (low, high) = ((high - &floor).recip(), (low - &floor).recip());
        terms.push(floor);
    };
    terms.into_iter().rfold(last, |rest, term| term + rest.recip())
}

/// As `3`, `2.5` or `7/3`. It must not be negative.
pub(super) fn show(time: &Rational) -> Value {
    if let Some(whole) = time.numer().to_i64().filter(|_| time.is_integer()) {
        return Value::Number(whole);
    }
    let scaled = time.fract() * BigInt::from(10).pow(MAX_DECIMALS as u32);
    if time.is_integer() || !scaled.is_integer() {
        return Value::Name(time.to_string());
    }
    let decimals = format!("{:0>MAX_DECIMALS$}", scaled.to_string());
    Value::Name(format!("{}.{}", time.trunc(), decimals.trim_end_matches('0')))
}

pub(super) fn parse(value: &Value) -> Option<Rational> {
    let text = match value {
        Value::Number(whole) => return Some(Rational::whole(*whole)),
        Value::Name(text) if text.len() <= MAX_TEXT => text,
        _ => return None,
    };
    let Some((whole, decimals)) = text.split_once('.') else { return text.parse().ok() };
    Some(Rational::new(format!("{whole}{decimals}").parse().ok()?, BigInt::from(10).pow(decimals.len() as u32)))
}

/// Appends a time that is not negative to the words of a state.
pub(super) fn encode(time: &Rational, words: &mut Vec<i32>) {
    for part in [time.numer(), time.denom()] {
        let digits = part.iter_u32_digits();
        words.push(digits.len() as i32);
        words.extend(digits.map(u32::cast_signed));
    }
}

/// Takes one time off the front of `words`.
pub(super) fn decode(words: &mut &[i32]) -> Rational {
    let mut part = || {
        let (digits, rest) = words[1..].split_at(words[0] as usize);
        *words = rest;
        digits.iter().rfold(BigInt::zero(), |high, digit| (high << 32) + digit.cast_unsigned())
    };
    Rational::new_raw(part(), part())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(above: i64, below: i64) -> Rational {
        Rational::new(above.into(), below.into())
    }

    #[test]
    fn times_are_shown_and_read_back() {
        let huge = Rational::whole(i64::MAX) * BigInt::from(10);
        let cases = [
            (ratio(0, 1), "0"),
            (ratio(5, 2), "2.5"),
            (ratio(7, 3), "7/3"),
            (ratio(1, 20), "0.05"),
            (huge, "92233720368547758070"),
        ];
        for (time, text) in cases {
            assert_eq!(show(&time).to_string(), text);
            assert_eq!(parse(&show(&time)), Some(time.clone()));
            let mut words = Vec::new();
            encode(&time, &mut words);
            assert_eq!(decode(&mut &words[..]), time);
        }
        for text in ["", "1/0", "1.2.3", ".", "soon"] {
            assert_eq!(parse(&Value::Name(text.to_owned())), None, "{text}");
        }
    }

    #[test]
    fn no_number_in_an_interval_is_simpler_than_the_chosen_one() {
        let all: Vec<Rational> =
            (1..=14).flat_map(|below| (0..=2 * below).map(move |above| ratio(above, below))).collect();
        let ends = || all.iter().filter(|end| *end.denom() <= 7.into());
        for (low, high) in ends().flat_map(|low| ends().map(move |high| (low, high))).filter(|(low, high)| low < high) {
            let first = all.iter().find(|inner| low < *inner && *inner < high);
            assert_eq!(Some(&simplest_between(low.clone(), high.clone())), first);
        }
    }
}
