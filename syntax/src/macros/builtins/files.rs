//! The macros that concern files and diversions.

use std::rc::Rc;

use super::numbers::integer;
use crate::macros::calls::Invocation;
use crate::macros::engine::Engine;
use crate::macros::limits::Step;
use crate::macros::text::{Text, shorten};

/// Asking for a file costs as much as this many bytes of text, which bounds the number of files.
const REQUEST_COST: usize = 64 << 10;

pub(super) fn divert(engine: &mut Engine, call: Invocation) -> Step {
    if let Some(diversion) = integer(engine, &call, 0) {
        engine.output.divert(diversion);
    }
    Ok(())
}

pub(super) fn undivert(engine: &mut Engine, call: Invocation) -> Step {
    if call.arguments.is_empty() {
        let moved = engine.output.undivert_all();
        return engine.spend(moved);
    }
    for name in call.all().filter(|name| !name.is_empty()) {
        let moved = match name.parse() {
            Ok(diversion) => engine.output.undivert(diversion),
            Err(_) => {
                let text = read(engine, &call, name, true)?;
                engine.output.sink().append(&text, 0..text.len());
                text.weight()
            }
        };
        engine.spend(moved)?;
    }
    Ok(())
}

pub(super) fn include(engine: &mut Engine, call: Invocation) -> Step {
    let text = read(engine, &call, call.get(0), true)?;
    engine.rescan(text)
}

pub(super) fn sinclude(engine: &mut Engine, call: Invocation) -> Step {
    let text = read(engine, &call, call.get(0), false)?;
    engine.rescan(text)
}

fn read(engine: &mut Engine, call: &Invocation, name: &str, must_exist: bool) -> Step<Text> {
    if !engine.included.contains_key(name) {
        engine.spend(REQUEST_COST)?;
        let text = engine.options.include.map_or_else(|| Err("files are not available here".into()), |read| read(name));
        engine.included.insert(name.into(), text.map(Rc::from));
    }
    match engine.included[name].clone() {
        Ok(text) => {
            engine.afford(text.len())?;
            Ok(Text::made(&*text, engine.open_context(call)))
        }
        Err(reason) => {
            if must_exist {
                let message = format!("cannot read `{}`: {reason}; check the name of the file", shorten(name, 200));
                engine.report("macro-include", call.site, message);
            }
            Ok(Text::default())
        }
    }
}

pub(super) fn line(engine: &mut Engine, call: Invocation) -> Step {
    let offset = usize::from(engine.contexts.resolve(engine.contexts.outermost(call.site)).start());
    engine.give(&call, engine.line_starts.partition_point(|&start| start <= offset).to_string())
}

pub(super) fn refuse(engine: &mut Engine, call: Invocation) -> Step {
    let message = format!(
        "`{}` never runs, because a model may not run commands or create files; pass the result with `-D` or `include`",
        call.short_name()
    );
    engine.report("macro-refused", call.site, message);
    Ok(())
}
