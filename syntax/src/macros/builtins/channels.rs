//! The predefined channels: two rendezvous channels, and a process that carries values between them.

use super::containers::{fill, is_well_formed, shift_down};
use super::defining::record;
use super::numbers::expressions;
use crate::macros::calls::Invocation;
use crate::macros::definitions::{Body, Definition};
use crate::macros::engine::Engine;
use crate::macros::index::MacroKind;
use crate::macros::limits::Step;

pub(super) fn buffered(engine: &mut Engine, mut call: Invocation) -> Step {
    if !is_well_formed(engine, &mut call, 2) {
        return Ok(());
    }
    let Some((call, [size])) = expressions(engine, call, [1])? else { return Ok(()) };
    let drop_first = shift_down(engine, "buf", size)?;
    let process = format!(
        "byte buf[{size}];
byte buf_act = 0;
state q;
init q;
trans
 q -> q {{ guard not(buf_act == {size}); sync $1_in?buf[buf_act]; effect buf_act = buf_act+1; }},
 q -> q {{ guard not(buf_act == 0); sync $1_out!buf[0]; effect {drop_first}; }};"
    );
    declare(engine, call, 2, &process)
}

pub(super) fn asynchronous(engine: &mut Engine, call: Invocation) -> Step {
    declare(engine, call, 1, &holder("v", "tr -> ready { sync $1_out!v; }"))
}

pub(super) fn lossy(engine: &mut Engine, call: Invocation) -> Step {
    declare(engine, call, 1, &holder("v", "tr -> ready { },\n tr -> ready { sync $1_out!v; }"))
}

pub(super) fn bounded_lossy(engine: &mut Engine, call: Invocation) -> Step {
    let exits = "tr -> ready { guard lost < $2; effect lost = lost+1; },
 tr -> ready { sync $1_out!v; effect lost = 0; }";
    declare(engine, call, 2, &holder("v, lost = 0", exits))
}

/// The inside of a process that holds one value.
fn holder(variables: &str, exits: &str) -> String {
    format!("byte {variables};\nstate ready, tr;\ninit ready;\ntrans\n ready -> tr {{ sync $1_in?v; }},\n {exits};")
}

fn declare(engine: &mut Engine, mut call: Invocation, arguments: usize, process: &str) -> Step {
    if !is_well_formed(engine, &mut call, arguments) {
        return Ok(());
    }
    let channel = call.get(0);
    for (operation, end) in [('!', "in"), ('?', "out")] {
        let (name, body) = (format!("{channel}{operation}"), format!("{channel}_{end}{operation}"));
        let callee = record(engine, &call, &name, MacroKind::Derived, &body)?;
        engine.definitions.replace(&name, Definition { body: Body::Plain(body.into()), callee });
    }
    // The process is not scanned again, so the user's macros cannot capture its names.
    let process = fill(engine, &call, &format!("process channel_$1 {{\n{process}\n}}\n\n"))?;
    engine.spend(process.weight())?;
    engine.output.helper_processes.append(&process, 0..process.len());
    let declaration = fill(engine, &call, "channel $1_in, $1_out;\n")?;
    engine.rescan(declaration)
}
