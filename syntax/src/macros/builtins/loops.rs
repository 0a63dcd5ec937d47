//! The predefined loops. They run round by round, without recursion.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::containers::is_well_formed;
use super::defining::record;
use super::numbers::{expressions, made_argument};
use crate::macros::calls::Invocation;
use crate::macros::contexts::Span;
use crate::macros::definitions::{Body, Definition};
use crate::macros::engine::Engine;
use crate::macros::index::{Callee, MacroKind};
use crate::macros::limits::Step;
use crate::macros::text::Text;

const VARIABLE: usize = 0;
const BOUNDS: [usize; 2] = [1, 2];
const BODY: usize = 3;
const SEPARATOR: usize = 4;

/// The rounds that are still to come. It waits on the input, below the text of the current round.
pub(in crate::macros) struct Loop {
    call: Invocation,
    variable: Callee,
    values: RangeInclusive<i32>,
    is_separated: bool,
}

pub(super) fn forloop(engine: &mut Engine, call: Invocation) -> Step {
    start(engine, call, false)
}

pub(super) fn myloop(engine: &mut Engine, call: Invocation) -> Step {
    start(engine, call, true)
}

pub(super) fn forallx(engine: &mut Engine, mut call: Invocation) -> Step {
    // The call comes back with the arguments of a `forloop` once `N` is expanded.
    if !call.arguments.iter().any(|argument| argument.is_rescanned) {
        let head = ["x", "0", "N-1"].map(|text| made_argument(&call, text));
        call.arguments.splice(..0, head);
    }
    start(engine, call, false)
}

fn start(engine: &mut Engine, mut call: Invocation, is_separated: bool) -> Step {
    if !is_well_formed(engine, &mut call, BODY + 1) {
        return Ok(());
    }
    let Some((call, [first, last])) = expressions(engine, call, BOUNDS)? else { return Ok(()) };
    let first = if is_separated { first.min(last) } else { first };
    let variable = record(engine, &call, call.get(VARIABLE), MacroKind::LoopVariable, &format!("{first} to {last}"))?;
    engine.definitions.push(call.get(VARIABLE), Definition { body: Body::Plain("".into()), callee: variable });
    engine.input.push_loop(Box::new(Loop { call, variable, values: first..=last, is_separated }));
    Ok(())
}

impl Loop {
    pub(in crate::macros) fn advance(mut self: Box<Self>, engine: &mut Engine) -> Step {
        let call = &self.call;
        let name = call.get(VARIABLE);
        let Some(value) = self.values.next() else {
            engine.definitions.pop(name);
            return Ok(());
        };
        engine.count_call(call.site)?;
        engine.spend(name.len())?;
        let body = Body::Plain(value.to_string().into());
        engine.definitions.replace(name, Definition { body, callee: self.variable });
        let context = engine.contexts.open_call(call.site, |label| {
            write!(label, "{}({name} = {value})", call.name.as_str()).expect("a string takes any text");
        });
        let mut round = Text::default();
        engine.graft(&call.arguments[BODY].text, call.site.context, context, &mut round)?;
        if self.is_separated {
            // The space keeps a separator such as `and` apart from the body.
            round.push(" ", context, None);
            if !self.values.is_empty() {
                engine.insert_argument(call, SEPARATOR, Span { context, range: None }, &mut round)?;
            }
        }
        engine.input.push_loop(self);
        engine.rescan(round)
    }
}
