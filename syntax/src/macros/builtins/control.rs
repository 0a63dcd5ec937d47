//! The macros that choose text or steer the scanner.

use super::defining::look_up;
use super::numbers::integer;
use crate::macros::calls::Invocation;
use crate::macros::engine::Engine;
use crate::macros::limits::{Step, Stop};
use crate::macros::marks::Marks;
use crate::macros::text::{Text, shorten};

/// Every character of the input may be compared with a mark, so marks stay short.
const LONGEST_MARK: usize = 16;

fn choose(engine: &mut Engine, call: &Invocation, number: usize) -> Step {
    let mut result = Text::default();
    engine.insert_argument(call, number, call.site, &mut result)?;
    engine.rescan(result)
}

pub(super) fn ifdef(engine: &mut Engine, call: Invocation) -> Step {
    let is_defined = look_up(engine, &call, 0).is_some();
    choose(engine, &call, if is_defined { 1 } else { 2 })
}

pub(super) fn ifelse(engine: &mut Engine, call: Invocation) -> Step {
    let count = call.arguments.len();
    if count < 3 {
        return Ok(());
    }
    let mut case = 0;
    while case + 3 <= count && call.get(case) != call.get(case + 1) {
        case += 3;
    }
    choose(engine, &call, if case + 3 <= count { case + 2 } else { case })
}

pub(super) fn shift(engine: &mut Engine, call: Invocation) -> Step {
    let mut result = Text::default();
    engine.insert_list(&call, 1..call.arguments.len(), true, call.site, &mut result)?;
    engine.rescan(result)
}

pub(super) fn dnl(engine: &mut Engine, _: Invocation) -> Step {
    engine.input.skip(engine.input.length_through("\n"));
    Ok(())
}

pub(super) fn changequote(engine: &mut Engine, call: Invocation) -> Step {
    if call.arguments.is_empty() {
        engine.quotes = Marks::quotes();
    } else if let Some(marks) = given_marks(engine, &call, "'") {
        engine.quotes = marks;
    }
    Ok(())
}

pub(super) fn changecom(engine: &mut Engine, call: Invocation) -> Step {
    if let Some(marks) = given_marks(engine, &call, "\n") {
        engine.comments = marks;
    }
    Ok(())
}

fn given_marks(engine: &mut Engine, call: &Invocation, usual_close: &str) -> Option<Marks> {
    match (call.get(0), call.get(1)) {
        (open, close) if open.len().max(close.len()) > LONGEST_MARK => {
            let message = format!("a quote or comment mark has at most {LONGEST_MARK} bytes; choose a shorter one");
            engine.report("macro-bad-argument", call.site, message);
            None
        }
        ("", _) => Some(Marks::new("", "")),
        (open, "") => Some(Marks::new(open, usual_close)),
        (open, close) => Some(Marks::new(open, close)),
    }
}

pub(super) fn m4wrap(engine: &mut Engine, call: Invocation) -> Step {
    let mut text = Text::default();
    for number in 0..call.arguments.len() {
        text.push(if number == 0 { "" } else { " " }, call.site.context, None);
        engine.insert_argument(&call, number, call.site, &mut text)?;
    }
    engine.wrapped.push(text);
    Ok(())
}

pub(super) fn m4exit(engine: &mut Engine, call: Invocation) -> Step {
    if let Some(status) = integer(engine, &call, 0).filter(|&status| status != 0) {
        let message = format!("the model stops its own expansion with status {status}; check its parameters");
        engine.report("macro-exit", call.site, message);
    }
    engine.output.truncate(usize::MAX);
    Err(Stop::Exit)
}

pub(super) fn errprint(engine: &mut Engine, call: Invocation) -> Step {
    let range = engine.contexts.resolve(call.site);
    let message = || shorten(&call.all().collect::<Vec<_>>().join(" "), 500);
    engine.printed.entry((range.start(), range.end())).or_insert_with(message);
    Ok(())
}
