//! Which definitions each call can mean. A name is looked up when the call runs, so that depends on
//! the commands before the process that leads to it.

use rustc_hash::{FxHashMap, FxHashSet};
use statelens_checker::terms::{Name, Term, TermId};
use statelens_syntax::nearest;
use text_size::{TextRange, TextSize};

use super::world::{BodyId, Command, World};
use crate::database::Document;
use crate::diagnostic::{Diagnostic, counted};
use crate::symbols::{Access, Home};

/// Suggesting names costs a pass over all definitions for each.
const MOST_SUGGESTIONS: usize = 100;

type Table = FxHashMap<Name, BodyId>;

pub(super) fn resolve(world: &mut World, document: Document<'_>) {
    let (mut table, mut visited, mut early) = (Table::default(), FxHashSet::default(), FxHashMap::default());
    for command in world.script.clone() {
        match command {
            Command::Define(name, body) => {
                let replaced = table.insert(name, body).filter(|&old| old != body);
                if replaced.is_some_and(|old| world.bodies[old].is_reached) {
                    visited.clear();
                } else if let Some(old) = replaced {
                    let message = format!(
                        "this replaces the definition on {}, which no process has used",
                        document.line_name(world.symbol(world.bodies[old].symbol).name_range)
                    );
                    world.diagnostics.push(Diagnostic::warning(
                        "shadowed-name",
                        world.symbol(world.bodies[body].symbol).name_range,
                        message,
                    ));
                }
            }
            Command::Run(root) => {
                let mut pending = vec![root];
                while let Some(body) = pending.pop() {
                    if visited.insert(body) {
                        world.bodies[body].is_reached = true;
                        let missing = link(world, body, &table, &mut pending);
                        early.extend(missing.into_iter().map(|call| (call, root)));
                    }
                }
            }
            _ => {}
        }
    }
    for body in 0..world.bodies.len() {
        if !world.bodies[body].is_reached {
            link(world, body, &table, &mut Vec::new());
        }
    }
    inspect_calls(world, document, &table, &early);
    find_unguarded_recursion(world);
    find_unused(world, document, &table);
}

/// Gives the calls of `body` that have no definition.
fn link(world: &mut World, body: BodyId, table: &Table, callees: &mut Vec<BodyId>) -> Vec<TermId> {
    let mut missing = Vec::new();
    for id in world.bodies[body].terms.clone() {
        let Term::Call { process, .. } = &world.terms[id] else { continue };
        let Some(&callee) = table.get(process) else {
            missing.push(id);
            continue;
        };
        callees.push(callee);
        if !world.places[id].callees.contains(&callee) {
            world.places[id].callees.push(callee);
            world.bodies[callee].callers.push(id);
            world.refer(world.places[id].range, world.bodies[callee].symbol, Access::Read);
        }
    }
    missing
}

fn inspect_calls(world: &mut World, document: Document<'_>, table: &Table, early: &FxHashMap<TermId, BodyId>) {
    let mut found = Vec::new();
    for (id, (term, place)) in
        world.terms.iter().zip(&world.places).enumerate().filter(|(_, (_, place))| !place.is_damaged)
    {
        let Term::Call { process, arguments, .. } = term else { continue };
        let name = world.names[*process as usize].as_str();
        match (table.get(process), early.get(&id)) {
            (None, _) if world.lacks_definitions => {}
            (None, _) => {
                let known = table.keys().map(|&known| world.name(known)).chain(["ZERO", "STOP"]);
                let near = nearest(name, known.take(if found.len() < MOST_SUGGESTIONS { usize::MAX } else { 0 }));
                found.push(undefined(world, id, name, arguments.len(), near));
            }
            (Some(&late), Some(&command)) => {
                let [used, defined] = [command, late].map(|body| world.symbol(world.bodies[body].symbol).name_range);
                let (used, defined) = (document.line_name(used), document.line_name(defined));
                let message = format!(
                    "the process on {used} runs before `{name}` is defined on {defined}; move the definition up"
                );
                found.push(Diagnostic::error("undeclared", place.range, message));
                world.references.push(crate::symbols::Reference {
                    range: place.range,
                    symbol: world.bodies[late].symbol,
                    access: Access::Read,
                });
            }
            (Some(_), None) => {}
        }
        for callee in place.callees.iter().map(|&callee| &world.bodies[callee]) {
            if let Some(parameters) = callee.parameters.as_ref().filter(|all| all.len() != arguments.len()) {
                let message = format!(
                    "`{name}` takes {}, but this call gives {}",
                    counted(parameters.len() as u64, "argument"),
                    arguments.len()
                );
                let error = Diagnostic::error("wrong-arguments", place.range, message);
                found.push(error.with_related(world.symbol(callee.symbol).name_range, "it is defined here"));
            }
        }
    }
    world.diagnostics.extend(found);
}

fn undefined(world: &World, call: TermId, name: &str, arguments: usize, near: Option<&str>) -> Diagnostic {
    let range = world.places[call].range;
    let advice = match near {
        Some(near) => format!("did you mean `{near}`?"),
        None if world.numbers.get(name).is_some_and(|name| world.channels.contains_key(name)) => {
            format!("an input needs a continuation, as in `{name}: ZERO`")
        }
        None => "define it, or load the file that does".to_owned(),
    };
    let mut error = Diagnostic::error("undeclared", range, format!("there is no process `{name}`; {advice}"));
    if let Some(near) = near {
        error = error.with_fix(format!("Change to `{near}`"), [(range, near)]);
    }
    let parameters = Vec::from_iter((1..=arguments).map(|number| format!("x{number}"))).join(", ");
    let caller = &world.bodies[world.places[call].body];
    let whole = world.symbol(caller.symbol).range;
    // After a definition, so as not to part it from its comment; before a command, which needs it.
    let edit = match caller.name {
        Some(_) => (TextRange::empty(whole.end()), format!(" (define {name} ({parameters}) ZERO)")),
        None => (TextRange::empty(whole.start()), format!("(define {name} ({parameters}) ZERO) ")),
    };
    error.with_fix(format!("Define `{name}`"), [edit])
}

/// Behind an `if`, recursion may end, so only a check can tell.
fn find_unguarded_recursion(world: &mut World) {
    let is_guard = |id: TermId| matches!(world.terms[id], Term::Prefix { .. } | Term::If { .. });
    let mut edges = Vec::new();
    for (id, place) in
        world.places.iter().enumerate().filter(|(_, place)| !place.is_damaged && !place.callees.is_empty())
    {
        if !world.ancestors(id).any(is_guard) {
            edges.extend(place.callees.iter().map(|&callee| ([place.body, callee], id)));
        }
    }
    // What is left once the bodies that nothing enters, or that nothing leaves, are peeled off.
    for (own, other) in [(0, 1), (1, 0)] {
        let (mut degrees, mut neighbours) = (vec![0; world.bodies.len()], vec![Vec::new(); world.bodies.len()]);
        for (ends, _) in &edges {
            degrees[ends[own]] += 1;
            neighbours[ends[other]].push(ends[own]);
        }
        let mut peeled = Vec::from_iter((0..degrees.len()).filter(|&body| degrees[body] == 0));
        while let Some(body) = peeled.pop() {
            for &neighbour in &neighbours[body] {
                degrees[neighbour] -= 1;
                peeled.extend((degrees[neighbour] == 0).then_some(neighbour));
            }
        }
        edges.retain(|(ends, _)| degrees[ends[other]] > 0);
    }
    for ([caller, _], call) in edges {
        let name = &world.symbol(world.bodies[caller].symbol).name;
        let message = format!(
            "this call comes back to `{name}` without passing a prefix, so it never ends; put an action before it"
        );
        world.diagnostics.push(Diagnostic::error("recursion", world.places[call].range, message));
    }
}

/// A file without a process is a library, whose definitions are for others.
fn find_unused(world: &mut World, document: Document<'_>, table: &Table) {
    let has_process =
        world.bodies.iter().any(|body| body.name.is_none() && world.symbol(body.symbol).home == Home::Here);
    for &body in table.values().filter(|&&body| has_process && !world.is_partial && !world.bodies[body].is_reached) {
        let symbol = &world.symbols[world.bodies[body].symbol.index()];
        if symbol.range.end() <= TextSize::of(document.source()) {
            let warning =
                Diagnostic::warning("unused", symbol.name_range, format!("no process calls `{}`", symbol.name));
            let removal = crate::edits::removal(document.text(), symbol, [None, None]);
            world
                .diagnostics
                .push(warning.unnecessary().with_fix(format!("Remove `{}`", symbol.name), [(removal, "")]));
        }
    }
}
