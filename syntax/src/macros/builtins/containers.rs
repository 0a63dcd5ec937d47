//! The predefined stacks and queues: an array `s`, and a count `s_act` of the cells in use.

use super::defining::definition;
use super::numbers::{expressions, made_argument};
use crate::macros::calls::Invocation;
use crate::macros::contexts::ROOT;
use crate::macros::definitions::Body;
use crate::macros::engine::Engine;
use crate::macros::index::MacroKind;
use crate::macros::limits::Step;
use crate::macros::marks::is_name;
use crate::macros::text::{Text, shorten};

/// Checks that a predefined macro has enough arguments, and trims the first.
fn has_arguments(engine: &mut Engine, call: &mut Invocation, count: usize) -> bool {
    let is_complete = call.arguments.len() >= count && !call.get(0).trim().is_empty();
    if is_complete {
        call.arguments[0].text.trim_end();
    } else if let Body::Builtin(builtin) = call.definition.body {
        engine.report(
            "macro-missing-argument",
            call.site,
            format!("an argument is missing; write `{}`", builtin.signature),
        );
    }
    is_complete
}

/// Checks that a predefined macro has enough arguments, and that the first is a name.
pub(super) fn is_well_formed(engine: &mut Engine, call: &mut Invocation, count: usize) -> bool {
    if !has_arguments(engine, call, count) {
        return false;
    }
    if !is_name(call.get(0)) {
        let message = format!(
            "`{}` needs a name first, not `{}`; if the name is already a macro, quote it or choose another",
            call.short_name(),
            shorten(call.get(0), 40)
        );
        engine.report("macro-bad-argument", call.site, message);
    }
    is_name(call.get(0))
}

pub(super) fn fill(engine: &mut Engine, call: &Invocation, template: &str) -> Step<Text> {
    engine.substitute(call, &Text::made(template, ROOT), ROOT)
}

fn give_filled(engine: &mut Engine, mut call: Invocation, count: usize, template: &str) -> Step {
    if !has_arguments(engine, &mut call, count) {
        return Ok(());
    }
    let text = fill(engine, &call, template)?;
    engine.rescan(text)
}

pub(super) fn declare(engine: &mut Engine, mut call: Invocation) -> Step {
    if !is_well_formed(engine, &mut call, 2) {
        return Ok(());
    }
    let name = format!("{}_size", call.get(0));
    let size = definition(engine, &call, &name, MacroKind::Derived)?;
    engine.definitions.replace(&name, size);
    give_filled(engine, call, 2, "byte $1[$2];\nbyte $1_act = 0;\n")
}

pub(super) fn full(engine: &mut Engine, call: Invocation) -> Step {
    give_filled(engine, call, 1, "$1_act == $1_size")
}

pub(super) fn empty(engine: &mut Engine, call: Invocation) -> Step {
    give_filled(engine, call, 1, "$1_act == 0")
}

pub(super) fn top(engine: &mut Engine, call: Invocation) -> Step {
    give_filled(engine, call, 1, "$1[$1_act-1]")
}

pub(super) fn front(engine: &mut Engine, call: Invocation) -> Step {
    give_filled(engine, call, 1, "$1[0]")
}

pub(super) fn push(engine: &mut Engine, call: Invocation) -> Step {
    give_filled(engine, call, 2, "$1[$1_act] = $2, $1_act = $1_act+1")
}

pub(super) fn pop(engine: &mut Engine, call: Invocation) -> Step {
    give_filled(engine, call, 1, "$1[$1_act-1] = 0, $1_act = $1_act-1")
}

pub(super) fn pop_front(engine: &mut Engine, mut call: Invocation) -> Step {
    if !has_arguments(engine, &mut call, 1) {
        return Ok(());
    }
    if !call.arguments.get(1).is_some_and(|size| size.is_rescanned) {
        call.arguments.truncate(1);
        call.arguments.push(made_argument(&call, format!("{}_size", call.get(0))));
    }
    let Some((mut call, [size])) = expressions(engine, call, [1])? else { return Ok(()) };
    call.arguments.truncate(1);
    let effects = shift_down(engine, "$1", size)?;
    give_filled(engine, call, 1, &effects)
}

/// The effects that drop the first cell of a queue.
pub(super) fn shift_down(engine: &mut Engine, queue: &str, size: i32) -> Step<String> {
    const COST_OF_MOVE: usize = 64;
    let last = size.max(1) - 1;
    engine.spend((last as usize).saturating_mul(COST_OF_MOVE))?;
    let moves: String = (0..last).map(|cell| format!("{queue}[{cell}] = {queue}[{}], ", cell + 1)).collect();
    Ok(format!("{moves}{queue}[{last}] = 0, {queue}_act = {queue}_act-1"))
}
