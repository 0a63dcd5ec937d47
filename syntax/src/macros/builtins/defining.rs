//! The macros that make, remove and look up definitions.

use std::rc::Rc;

use super::BUILTINS;
use crate::macros::calls::{Invocation, SAMPLE_LENGTH};
use crate::macros::contexts::Role;
use crate::macros::definitions::{Body, Definition};
use crate::macros::engine::Engine;
use crate::macros::index::{Callee, Macro, MacroKind};
use crate::macros::limits::Step;
use crate::macros::text::{Text, shorten};

/// Enters a macro that is named after the first argument of `call` into the index.
pub(super) fn record(engine: &mut Engine, call: &Invocation, name: &str, kind: MacroKind, body: &str) -> Step<Callee> {
    engine.spend(size_of::<Macro>() + name.len() + body.len())?;
    let range = engine.contexts.resolve(call.site);
    let name_range = call.span_of(0, &engine.contexts).range.unwrap_or(range);
    Ok(engine.index.add_macro(Macro { name: name.into(), kind, name_range, range, body: body.into() }))
}

/// A definition whose body is the second argument of `call`.
pub(super) fn definition(engine: &mut Engine, call: &Invocation, name: &str, kind: MacroKind) -> Step<Definition> {
    let argument = call.arguments.get(1);
    let body = match argument.and_then(|argument| argument.builtin) {
        Some(builtin) => Body::Builtin(builtin),
        None => {
            let text = argument.map(|argument| argument.text.clone()).unwrap_or_default();
            Body::Text { text: Rc::new(text), home: call.site.context }
        }
    };
    Ok(Definition { callee: record(engine, call, name, kind, body.as_str())?, body })
}

/// The definition that an argument names, which counts as a use of it.
pub(super) fn look_up(engine: &mut Engine, call: &Invocation, number: usize) -> Option<Definition> {
    let definition = engine.definitions.get(call.get(number))?.clone();
    let name_range = call.span_of(number, &engine.contexts).range;
    if let Some(used) = engine.index.add_use(name_range, None, definition.callee) {
        engine.index.uses[used].sample = shorten(definition.body.as_str(), SAMPLE_LENGTH);
    }
    Some(definition)
}

pub(super) fn define(engine: &mut Engine, call: Invocation) -> Step {
    let definition = definition(engine, &call, call.get(0), MacroKind::Defined)?;
    engine.definitions.replace(call.get(0), definition);
    Ok(())
}

pub(super) fn pushdef(engine: &mut Engine, call: Invocation) -> Step {
    let definition = definition(engine, &call, call.get(0), MacroKind::Defined)?;
    engine.definitions.push(call.get(0), definition);
    Ok(())
}

pub(super) fn default(engine: &mut Engine, call: Invocation) -> Step {
    let name = call.get(0).trim_end();
    let definition = match engine.definitions.get(name).cloned() {
        // A parameter may have the name of a builtin, such as `len`.
        None | Some(Definition { callee: Callee::Builtin(_), .. }) => {
            definition(engine, &call, name, MacroKind::Parameter)?
        }
        Some(Definition { body, callee }) => {
            engine.index.mark_used(callee);
            let parameter = record(engine, &call, name, MacroKind::Parameter, body.as_str())?;
            Definition { body, callee: if matches!(callee, Callee::Define(_)) { parameter } else { callee } }
        }
    };
    engine.definitions.replace(name, definition);
    Ok(())
}

pub(super) fn undefine(engine: &mut Engine, call: Invocation) -> Step {
    for (number, name) in call.all().enumerate() {
        look_up(engine, &call, number);
        engine.definitions.remove(name);
    }
    Ok(())
}

pub(super) fn popdef(engine: &mut Engine, call: Invocation) -> Step {
    for (number, name) in call.all().enumerate() {
        look_up(engine, &call, number);
        engine.definitions.pop(name);
    }
    Ok(())
}

pub(super) fn defn(engine: &mut Engine, call: Invocation) -> Step {
    let mut result = Text::default();
    for number in 0..call.arguments.len() {
        let Some(Definition { body, .. }) = look_up(engine, &call, number) else { continue };
        if let Body::Builtin(builtin) = body {
            if let Some(open) = engine.open_calls.last_mut().filter(|open| open.argument.text.is_empty()) {
                open.argument.builtin = Some(builtin).filter(|_| call.arguments.len() == 1);
            }
            continue;
        }
        let context = engine.contexts.open(call.site, Role::Result);
        result.push(&engine.quotes.open, context, None);
        match &body {
            Body::Text { text, home } => engine.graft(text, *home, context, &mut result)?,
            other => result.push(other.as_str(), context, None),
        }
        result.push(&engine.quotes.close, context, None);
        engine.afford(result.weight())?;
    }
    engine.rescan(result)
}

pub(super) fn indir(engine: &mut Engine, call: Invocation) -> Step {
    call_by_name(engine, call, false)
}

pub(super) fn builtin(engine: &mut Engine, call: Invocation) -> Step {
    call_by_name(engine, call, true)
}

fn call_by_name(engine: &mut Engine, mut call: Invocation, mut wants_builtin: bool) -> Step {
    // A chain such as `indir(indir, indir, …)` is followed here, where it takes no stack.
    for number in 0..call.arguments.len() {
        let name = call.get(number);
        let found = if wants_builtin {
            BUILTINS.iter().find(|builtin| builtin.name == name).map(Definition::of)
        } else {
            engine.definitions.get(name).cloned()
        };
        let Some(definition) = found.filter(|_| !name.is_empty()) else {
            let message = format!("there is no macro `{}` to call; define it, and quote its name", shorten(name, 40));
            engine.report("macro-undefined", call.site, message);
            break;
        };
        if let Body::Builtin(builtin) = definition.body
            && matches!(builtin.name, "indir" | "builtin")
        {
            wants_builtin = builtin.name == "builtin";
            continue;
        }
        let arguments = call.arguments.split_off(number + 1);
        let name = std::mem::take(&mut call.arguments[number].text);
        let call = Invocation { arguments, site: call.site, ..Invocation::new(name, definition, &engine.contexts) };
        return engine.invoke(call);
    }
    Ok(())
}
