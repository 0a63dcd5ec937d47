//! The macros that compute, and the reading of numeric arguments.

use crate::macros::arithmetic::evaluate;
use crate::macros::calls::{Argument, Invocation, OpenCall};
use crate::macros::contexts::Role;
use crate::macros::engine::Engine;
use crate::macros::limits::Step;
use crate::macros::text::{Text, shorten};

/// Evaluating a byte of an expression costs as much as copying this many.
const EVALUATION_COST: usize = 4;

/// An argument that is a decimal number. An empty one counts as 0.
pub(super) fn integer(engine: &mut Engine, call: &Invocation, number: usize) -> Option<i32> {
    let text = call.get(number).trim_ascii();
    let value = if text.is_empty() { Ok(0) } else { text.parse::<i64>() };
    if value.is_err() {
        let (name, text) = (call.short_name(), shorten(text, 40));
        let message =
            format!("`{name}` needs a number, not `{text}`; define the name, or compute the value with `eval`");
        engine.report("macro-not-a-number", call.site, message);
    }
    value.ok().map(|value| value as i32)
}

/// The values of the arguments of a predefined macro that are expressions, and the call.
///
/// An argument that is not yet a number may hold quoted macros. Then it is expanded once more,
/// this gives `None`, and the macro is called again.
pub(super) fn expressions<const N: usize>(
    engine: &mut Engine,
    call: Invocation,
    numbers: [usize; N],
) -> Step<Option<(Invocation, [i32; N])>> {
    let mut values = [0; N];
    for (value, number) in values.iter_mut().zip(numbers) {
        engine.spend(call.get(number).len() * EVALUATION_COST)?;
        match evaluate(call.get(number)) {
            Ok(found) => *value = found,
            Err(problem) if call.arguments[number].is_rescanned => {
                report_expression(engine, &call, number, &problem);
                return Ok(None);
            }
            Err(_) => return expand_again(engine, call, number).map(|()| None),
        }
    }
    Ok(Some((call, values)))
}

fn expand_again(engine: &mut Engine, call: Invocation, number: usize) -> Step {
    let mut text = Text::default();
    engine.insert_argument(&call, number, call.site, &mut text)?;
    text.push(")", engine.contexts.open(call.site, Role::Result), None);
    let site = call.site;
    engine.open_calls.push(OpenCall { rescans: Some(number), ..OpenCall::new(call, site) });
    engine.rescan(text)
}

/// An argument that a predefined macro adds to its own call.
pub(super) fn made_argument(call: &Invocation, text: impl Into<String>) -> Argument {
    Argument { text: Text::made(text, call.site.context), ..Argument::default() }
}

fn report_expression(engine: &mut Engine, call: &Invocation, number: usize, problem: &str) {
    let message = format!("`{}` cannot compute `{}`: {problem}", call.short_name(), shorten(call.get(number), 60));
    engine.report("macro-bad-expression", call.site, message);
}

pub(super) fn add(engine: &mut Engine, call: &Invocation, step: i32) -> Step {
    let Some(value) = integer(engine, call, 0) else { return Ok(()) };
    engine.give(call, value.wrapping_add(step).to_string())
}

pub(super) fn eval(engine: &mut Engine, call: Invocation) -> Step {
    let radix = if call.get(1).is_empty() { Some(10) } else { integer(engine, &call, 1) };
    let (Some(radix), Some(width)) = (radix, integer(engine, &call, 2)) else { return Ok(()) };
    let (Ok(radix @ 1..=36), Ok(width)) = (u32::try_from(radix), usize::try_from(width)) else {
        engine.report(
            "macro-bad-argument",
            call.site,
            "give `eval` a radix from 1 to 36 and a width of 0 or more".into(),
        );
        return Ok(());
    };
    engine.spend(call.get(0).len() * EVALUATION_COST)?;
    let value = match evaluate(call.get(0)) {
        Ok(value) => value,
        Err(problem) => {
            report_expression(engine, &call, 0, &problem);
            return Ok(());
        }
    };
    let magnitude = value.unsigned_abs();
    engine.afford(if radix == 1 { width.max(magnitude as usize) } else { width })?;
    let digits = digits(magnitude, radix);
    let zeros = "0".repeat(width.saturating_sub(digits.len()));
    engine.give(&call, [if value < 0 { "-" } else { "" }, &zeros, &digits].concat())
}

fn digits(value: u32, radix: u32) -> String {
    match radix {
        1 if value > 0 => "1".repeat(value as usize),
        1 | 10 => value.to_string(),
        _ => {
            let quotients = std::iter::successors(Some(value), |rest| Some(rest / radix).filter(|&rest| rest > 0));
            let digits: Vec<char> = quotients.filter_map(|rest| char::from_digit(rest % radix, radix)).collect();
            digits.into_iter().rev().collect()
        }
    }
}
