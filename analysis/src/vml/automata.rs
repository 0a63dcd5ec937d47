//! Finds the states of each process, which VML does not declare.
//!
//! If every command of a process starts by testing one enumeration, and leaves it at a known value,
//! its values are the states. Any other process has a single state.

use statelens_checker::model::{Command, Display, Expr, Statement, VariableId};

use super::commands::{conjuncts, fixing};
use super::world::World;
use crate::outline::{AutomatonState, NamedValue, SiteKind};
use crate::symbols::SymbolId;

/// The values of `control` before and after the command.
fn ends(command: &Command, control: VariableId) -> Option<(usize, usize)> {
    let &(_, from) = command.at.iter().find(|(variable, _)| *variable == control)?;
    let mut to = from;
    for statement in &command.effect {
        match statement {
            Statement::Assign(place, Expr::Constant(value)) if place.variable == control => to = *value,
            Statement::Assign(place, _) | Statement::Choose(place) if place.variable == control => return None,
            _ => {}
        }
    }
    Some((from as usize, to as usize))
}

fn values_of(world: &World, variable: VariableId) -> Option<Vec<SymbolId>> {
    let Display::Names(names) = &world.variables[variable.index()].display else { return None };
    names.iter().map(|name| world.globals.get(name).copied()).collect()
}

pub(super) fn describe(world: &mut World) {
    let mut commands: Vec<Vec<Command>> = vec![Vec::new(); world.scopes.len()];
    for command in world.rules.iter().map(|rule| &rule.command) {
        command.processes.iter().for_each(|process| commands[process.0 as usize].push(command.clone()));
    }
    let fixed = world.initially.iter().flat_map(conjuncts).filter_map(fixing);
    let initial = rustc_hash::FxHashMap::from_iter(fixed.map(|(place, value)| (place.variable, value)));
    let owners = rustc_hash::FxHashMap::from_iter(
        world
            .scopes
            .iter()
            .enumerate()
            .flat_map(|(process, scope)| scope.locals.values().map(move |&local| (local, process)))
            .filter_map(|(local, process)| Some((world.symbol(local).variable?, process))),
    );

    for (process, commands) in commands.into_iter().enumerate() {
        let candidates = commands.first().into_iter().flat_map(|command| &command.at).map(|&(variable, _)| variable);
        let mut own = candidates.filter(|variable| world.scopes.len() == 1 || owners.get(variable) == Some(&process));
        let control = own.find_map(|variable| {
            Some((
                variable,
                values_of(world, variable)
                    .filter(|_| commands.iter().all(|command| ends(command, variable).is_some()))?,
            ))
        });
        let state = |name: &str, symbol, is_initial| AutomatonState {
            name: name.to_owned(),
            symbol,
            is_initial,
            is_committed: false,
            is_accepting: false,
        };
        let Some((control, values)) = control else {
            let automaton = &mut world.outline.automata[process];
            automaton.states = vec![state(&automaton.name, automaton.symbol, true)];
            continue;
        };
        let states = (0..).zip(values).map(|(value, symbol)| {
            state(&world.symbol(symbol).name, symbol, initial.get(&control).is_none_or(|&first| first == value))
        });
        (world.outline.automata[process].states, world.outline.automata[process].control) =
            (states.collect(), Some(control));
        for command in &commands {
            let (site, (from, to)) =
                (&mut world.outline.sites[command.origins[0].0 as usize], ends(command, control).unwrap_or_default());
            (site.kind, site.title) = (SiteKind::Transition { from, to, message: None }, None);
        }
    }

    // A search watches only scalars of the state, so a value that others can hold is left out.
    let is_watched = |variable: VariableId| {
        world.state.binary_search(&variable).is_ok() && world.variables[variable.index()].length.is_none()
    };
    let holders = Vec::from_iter(
        (0..world.variables.len() as u32)
            .map(VariableId)
            .filter_map(|variable| Some((variable, values_of(world, variable)?))),
    );
    let unwatched = rustc_hash::FxHashSet::from_iter(
        holders.iter().filter(|(variable, _)| !is_watched(*variable)).map(|(_, values)| values[0]),
    );
    let named = holders.iter().filter(|(variable, _)| is_watched(*variable)).flat_map(|(variable, values)| {
        let (holder, is_only_here) = (&world.variables[variable.index()].name, !unwatched.contains(&values[0]));
        (0..).zip(values).map(move |(value, &symbol)| NamedValue {
            symbol,
            variable: *variable,
            value,
            holder: holder.clone(),
            is_only_here,
        })
    });
    world.outline.values = named.collect();
}
